"""Read columns from an Excel workbook, through openpyxl, which is an optional extra."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..support.limits import require_memory
from ..support.result_warning import abbreviated_list
from .columns import (
    MAX_TITLE_LINES,
    Request,
    Sheet,
    column_indices,
    encode_columns,
    float_text,
    missing_names,
)

EXCEL_MAX_ROWS = 2**20
EXCEL_DIGITS = 15  # that it shows of a number, so that 0.1 + 0.2 is 0.3
MEMORY_BYTES_PER_XML_BYTE = 8
ERROR_VALUES = "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"  # read as empty cells


def _cell_text(value: object) -> str:
    if isinstance(value, float) and not value.is_integer():
        return float_text(f"{value:.{EXCEL_DIGITS}g}")
    return "" if value is None or value in ERROR_VALUES else str(value)


def _find_header(worksheet: Any, request: Request) -> tuple[int, int, list[str]]:
    """Return the likeliest header: how many names it lacks, its row's number, and its cells."""
    worksheet.reset_dimensions()  # some programs record the wrong size
    rows = worksheet.iter_rows(max_row=MAX_TITLE_LINES, values_only=True)
    texts = enumerate(([_cell_text(value) for value in row] for row in rows), start=1)
    headers = [(missing_names(row, request), n, row) for n, row in texts if sum(map(bool, row)) > 1]
    return min(headers, default=(len(request.required) + 1, 0, []))


def _read_worksheets(worksheets: list[Any], request: Request) -> Sheet:
    headers = {worksheet: _find_header(worksheet, request) for worksheet in worksheets}
    logs = [repr(each.title) for each, (n_missing, _, _) in headers.items() if not n_missing]
    if len(logs) > 1:
        raise ValueError(
            f"The sheets {abbreviated_list(logs)} each hold a log. Put their rows on one sheet, or "
            "pass the one that you mean as a data frame."
        )
    worksheet = min(headers, key=lambda each: headers[each][0])
    _, header_number, header = headers[worksheet]
    indices = column_indices(header, request)
    numbers = []

    def filled_rows() -> Iterator[list[str]]:
        rows = worksheet.iter_rows(header_number + 1, EXCEL_MAX_ROWS, values_only=True)
        for number, row in enumerate(rows, start=header_number + 1):
            if row.count(None) < len(row):
                numbers.append(number)
                yield [_cell_text(row[i]) if i < len(row) else "" for i in indices.values()]

    columns = encode_columns(filled_rows(), {name: i for i, name in enumerate(indices)})
    others = [
        repr(each.title)
        for each, (n_missing, _, cells) in headers.items()
        if each is not worksheet and cells and (n_missing == 1 or len(cells) == len(header))
    ]
    doubt = f"Only the sheet {worksheet.title!r} was read, and not {abbreviated_list(others)}."
    return Sheet(columns, np.array(numbers), "row {}", doubt=doubt if others else "")


def read_workbook(raw: bytes, request: Request) -> Sheet:
    """Read the one visible sheet that has the required columns, with formulas' saved values."""
    try:
        import openpyxl
    except ImportError:
        raise ValueError(
            "Reading a workbook needs openpyxl, so save it as CSV, or run: pip install openpyxl"
        ) from None
    try:
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(raw)).infolist())
        require_memory("bytes", size, lambda n: MEMORY_BYTES_PER_XML_BYTE * n, ", once unpacked,")
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
            workbook = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            visible = [each for each in workbook.worksheets if each.sheet_state == "visible"]
            return _read_worksheets(visible, request)
    except ValueError:
        raise
    except Exception as error:  # a damaged part makes openpyxl raise almost anything
        raise ValueError(f"It cannot be read as a workbook ({error!r}). Save it as CSV.") from None
