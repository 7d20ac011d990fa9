"""Read columns from a table in memory: a dictionary, a structured array, or a data frame."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..support.arguments import short_repr
from ..support.limits import require_memory
from .columns import MEMORY_BYTES_PER_ROW, Column, Request, Sheet, column_indices, encode_columns


def _column_keys(table: Any) -> list[Any]:
    if isinstance(table, Mapping):
        return list(table)
    if isinstance(table, np.ndarray) and table.dtype.names:
        return list(table.dtype.names)
    if hasattr(type(table), "collect_schema"):  # polars, lazy or not
        return list(table.collect_schema())
    if hasattr(type(table), "column_names"):  # Arrow
        return list(table.column_names)
    if hasattr(table, "columns"):
        return list(table.columns)
    raise ValueError(
        f"source must be a path, a data frame or a dictionary of columns, not {short_repr(table)}."
    )


def _values(column: Any) -> Iterable[Any]:
    """Return a column's values as Python's or NumPy's own, with None for a null."""
    if hasattr(column, "to_numpy"):
        array = np.asarray(column)
        if array.dtype in (np.float16, np.float32):  # as a Python float, 0.1 would gain digits
            return array
    for method in ("to_pylist", "to_list"):
        if hasattr(column, method):
            return list(getattr(column, method)())
    return column  # type: ignore[no-any-return]


def _cell_text(value: object, encoding: str | None) -> str:
    if value is None or value is np.ma.masked:
        return ""
    if isinstance(value, bytes):
        return value.decode(encoding or "utf-8", errors="backslashreplace")
    return str(value)


def _texts(column: Any, encoding: str | None) -> list[str]:
    """Return each cell as it prints; but arrays in full, if printing would hide a difference."""
    values = _values(column)
    texts = [_cell_text(value, encoding) for value in values]
    kinds = set(map(type, values))
    if all(issubclass(kind, str | bytes) or not hasattr(kind, "__len__") for kind in kinds):
        return texts
    with np.printoptions(threshold=sys.maxsize, linewidth=sys.maxsize, floatmode="unique"):
        arrays = (np.asarray(x) if hasattr(x, "__array__") and np.ndim(x) else x for x in values)
        full_texts = [_cell_text(value, encoding) for value in arrays]
    is_cut = any("..." in text for text in texts)
    return full_texts if is_cut or len(set(full_texts)) > len(set(texts)) else texts


def read_frame(table: Any, request: Request, encoding: str | None = None) -> Sheet:
    """Read the columns of a table. The ``encoding`` is that of any cells that hold bytes."""
    keys = _column_keys(table)
    indices = column_indices([str(key) for key in keys], request)
    if hasattr(type(table), "collect"):  # a lazy frame: compute only these columns
        table = table.select([keys[i] for i in set(indices.values())]).collect()
    columns = {name: table[keys[i]] for name, i in indices.items()}
    for name, column in columns.items():
        if isinstance(column, str | Mapping) or not hasattr(column, "__len__"):
            raise ValueError(f"The column {name!r} must be a list, not {short_repr(column)}.")
    lengths = {name: len(column) for name, column in columns.items()}
    if len(set(lengths.values())) > 1:
        raise ValueError(f"The columns must have one length, but their lengths are {lengths}.")
    n_rows = max(lengths.values())
    require_memory("rows", n_rows, lambda n: MEMORY_BYTES_PER_ROW * n)
    encoded: dict[str, Column] = {}
    for name, column in columns.items():
        encoded |= encode_columns(zip(_texts(column, encoding)), {name: 0})
    return Sheet(encoded, np.arange(n_rows), "row {} (from 0)")
