"""Read columns from a table in memory: a dictionary, a structured array, or a data frame."""

import re
import sys
from collections.abc import Mapping
from datetime import date
from numbers import Number
from types import NoneType
from typing import Any

import numpy as np

from ..support.arguments import short_repr
from ..support.limits import limits, require_memory
from .columns import (
    MEMORY_BYTES_PER_ROW,
    Column,
    Request,
    Sheet,
    column_indices,
    encode_columns,
    float_text,
)

SCALAR_TYPES = str, bytes, Number, date, NoneType, np.generic
# Patterns for the names that pandas, polars and Arrow give to these types.
NARROW_FLOATS: dict[str, type[np.floating[Any]]] = {
    r"[fF]loat32|\bfloat\b": np.float32,
    "[fF]loat16|halffloat": np.float16,
}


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


def _shortened(value: Any, narrow_type: type[np.floating[Any]]) -> Any:
    """Undo the digits that a narrow float, such as 0.1, gains as one of Python's."""
    if isinstance(value, list):
        return [_shortened(item, narrow_type) for item in value]
    is_narrow = isinstance(value, float) and float(narrow_type(value)) == value
    return float(str(narrow_type(value))) if is_narrow else value


def _values(column: Any) -> list[Any]:
    """Return a column's values as Python's or NumPy's own, with None for a null."""
    if hasattr(column, "to_pylist"):
        values, type_name = column.to_pylist(), repr(column.type)
    elif hasattr(column, "to_list"):
        values, type_name = column.to_list(), repr(getattr(column, "dtype", ""))
    else:
        return [value.as_py() if hasattr(value, "as_py") else value for value in column]
    for pattern, narrow_type in NARROW_FLOATS.items():
        if re.search(pattern, type_name):
            return [_shortened(value, narrow_type) for value in values]
    return list(values)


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
    if all(issubclass(kind, SCALAR_TYPES) for kind in kinds):
        if str in kinds and len(kinds) > 1:
            return [float_text(x) if isinstance(v, float) else x for v, x in zip(values, texts)]
        return texts
    with np.printoptions(threshold=sys.maxsize, floatmode="unique"):  # for arrays inside objects
        lists = (
            np.asarray(x).tolist() if hasattr(x, "__array__") and np.ndim(x) else x for x in values
        )
        full_texts = [sys.intern(_cell_text(value, encoding)) for value in lists]
    is_cut = any("..." in text for text in texts)
    return full_texts if is_cut or len(set(full_texts)) > len(set(texts)) else texts


def _collected(lazy_frame: Any, keys: set[str]) -> Any:
    """Compute only these columns, and only enough rows to see whether there are too many."""
    most_rows = int(min(limits.memory / MEMORY_BYTES_PER_ROW, 2**31))
    try:
        return lazy_frame.select(keys).head(most_rows + 1).collect()
    except Exception as error:  # of polars' own classes
        raise ValueError(f"The lazy frame cannot be computed: {error}") from None


def _length(column: Any) -> int | None:
    return (
        len(column)
        if hasattr(column, "__len__") and not isinstance(column, str | Mapping)
        else None
    )


def read_frame(table: Any, request: Request, encoding: str | None = None) -> Sheet:
    """Read the columns of a table. The ``encoding`` is that of any cells that hold bytes."""
    keys = _column_keys(table)
    indices = column_indices([str(key) for key in keys], request)
    if hasattr(type(table), "collect"):
        table = _collected(table, {keys[i] for i in indices.values()})
    columns = {name: table[keys[i]] for name, i in indices.items()}
    for name in request.required:
        if _length(columns[name]) is None:
            raise ValueError(
                f"The column {name!r} must be a list, not {short_repr(columns[name])}."
            )
    lengths = {name: len(columns[name]) for name in request.required}
    if len(set(lengths.values())) > 1:
        raise ValueError(f"The columns must have one length, but their lengths are {lengths}.")
    n_rows = max(lengths.values())
    require_memory("rows", n_rows, lambda n: MEMORY_BYTES_PER_ROW * n)
    encoded: dict[str, Column] = {}
    for name, column in columns.items():
        if _length(column) == n_rows:
            encoded |= encode_columns(zip(_texts(column, encoding)), {name: 0})
    return Sheet(encoded, np.arange(n_rows), "row {} (from 0)")
