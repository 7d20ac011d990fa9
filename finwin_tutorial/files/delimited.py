"""Read columns from text with commas, or other delimiters, between its cells."""

import csv
import io
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any, TextIO

import numpy as np

from ..support.limits import limits, require_memory
from .columns import (
    MAX_TITLE_LINES,
    MEMORY_BYTES_PER_ROW,
    Request,
    Sheet,
    column_indices,
    encode_columns,
    missing_names,
)
from .encodings import INVISIBLE_CHARACTERS, decode_with_doubt
from .row_checks import leaves_quote_open, may_be_shifted
from .unpacking import MEMORY_BYTES_PER_FILE_BYTE

DELIMITERS = ",;\t| "
MAX_HEADER_CHARACTERS = 4_000_000  # with the titles above it
MEMORY_BYTES_PER_ROW_CHARACTER = 50  # while one row is split into cells

Record = tuple[int, list[str], list[str]]  # a row's first line number, its lines, and its cells


def _csv_reader(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _longest_row() -> int:
    return int(min(limits.memory / MEMORY_BYTES_PER_ROW_CHARACTER, 2**30)) + 1


def _require_row_memory(size: int, place: str) -> None:
    context = f" or more, in {place},"
    require_memory("characters", size, lambda n: MEMORY_BYTES_PER_ROW_CHARACTER * n, context)


def _find_header(first_lines: list[str], request: Request) -> tuple[int, str]:
    """Return the index and delimiter of the line that looks most like the header."""
    candidates = []
    for index, line in enumerate(first_lines):
        for delimiter in DELIMITERS:
            cells: list[str] = next(_csv_reader([line], delimiter), [])
            n_filled = sum(bool(cell.strip()) for cell in cells)
            is_plausible = delimiter != " " and n_filled > 1 and not line.startswith("#")
            n_missing = missing_names(cells, request)
            if delimiter == " " and n_missing:  # any title splits at spaces
                n_missing = missing_names([], request)
            if n_filled:
                candidates.append(((n_missing, not is_plausible), (index, delimiter)))
    if not candidates:
        raise ValueError("It is empty. A log has a header, and then a row for each step.")
    _, best = min(candidates, key=lambda candidate: candidate[0])
    return best


def _records(stream: TextIO, delimiter: str, line_number: int) -> Iterator[Record]:
    """Yield each row, from the line of this number on. A quoted cell may take several lines."""
    lines: list[str] = []
    longest = _longest_row()

    def feed() -> Iterator[str]:
        size = 0
        for line in iter(partial(stream.readline, longest), ""):
            size = size + len(line) if lines else len(line)
            if size >= longest:
                _require_row_memory(size, f"line {line_number}, or a quotation that it leaves open")
            lines.append(line)
            yield line.rstrip() + "\n" if delimiter == " " else line

    for cells in _csv_reader(feed(), delimiter):
        yield line_number, lines, cells
        line_number += len(lines)
        lines = []


def _checked_rows(
    records: Iterator[Record], header: Record, delimiter: str, reward_index: int, numbers: list[int]
) -> Iterator[list[str]]:
    """Yield the rows below the header that are not blank, and fill in their line ``numbers``."""
    header_number, (header_line, *_), names = header
    for number, lines, row in chain([header], records):
        if len(lines) > 1 and leaves_quote_open(lines, len(row), delimiter, reward_index):
            raise ValueError(
                f"Line {number} cannot be read: it leaves a quotation mark open, which swallows "
                "the next rows. Close it or remove it; or, if it is right, pass a data frame."
            )
        if number == header_number or not row:
            continue
        if not (row[0].isalnum() or "".join(row).translate(INVISIBLE_CHARACTERS).strip()):
            continue
        # A stray delimiter may end a row, but not a cell that is filled, or quoted.
        if len(row) > len(names) and (
            "".join(row[len(names) :]).strip() or lines[-1].endswith('""\n')
        ):
            raise ValueError(
                f"Line {number} has {len(row)} cells, but the header has {len(names)}. "
                "Name every column, and put quotes around a cell that holds the delimiter."
            )
        if delimiter == " " and may_be_shifted(lines[0], len(row) < len(names), header_line):
            raise ValueError(
                f"Line {number} has {len(row)} words for {len(names)} headings, and spaces cannot "
                "show which belongs where. Write NA in an empty cell, and quote a cell or heading "
                "of several words; or separate the cells with commas."
            )
        numbers.append(number)
        yield row


def _read_stream(stream: TextIO, request: Request) -> Sheet:
    first_lines = stream.read(MAX_HEADER_CHARACTERS).split("\n")[:MAX_TITLE_LINES]
    n_title_lines, delimiter = _find_header(first_lines, request)
    stream.seek(0)
    list(islice(iter(stream.readline, ""), n_title_lines))
    records = _records(stream, delimiter, n_title_lines + 1)
    header = next(records)
    _, _, names = header
    first_rows = list(islice(records, 1))
    if names[0] == "#" and delimiter == " " and all(len(x) < len(names) for _, _, x in first_rows):
        del names[0]  # numpy.savetxt writes its header as a comment
    indices = column_indices(names, request)
    records = chain(first_rows, records)
    numbers: list[int] = []
    rows = _checked_rows(records, header, delimiter, indices[request.reward], numbers)
    columns = encode_columns(rows, indices)
    return Sheet(columns, np.array(numbers), delimiter=delimiter)


def read_delimited(raw: bytes, request: Request, encoding: str | None = None) -> Sheet:
    """Read the columns of a delimited text file, from its bytes."""
    n_rows = max(raw.count(b"\n"), raw.count(b"\r"), 1)
    _require_row_memory(len(raw) // (n_rows + 1), "one line")
    bytes_per_row = MEMORY_BYTES_PER_ROW + MEMORY_BYTES_PER_FILE_BYTE * len(raw) / n_rows
    require_memory("rows", n_rows, lambda n: bytes_per_row * n)
    text, doubt = decode_with_doubt(raw, encoding)
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise ValueError("It is not text. Save it as CSV or .xlsx, or pass a data frame.")
    stream = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8")  # it reads any line end
    del raw, text
    usual_limit = csv.field_size_limit(max(_longest_row(), MAX_HEADER_CHARACTERS))
    try:
        return _read_stream(stream, request)._replace(doubt=doubt)
    except ValueError as error:
        raise type(error)(f"{error} {doubt}".strip()) from None
    finally:
        csv.field_size_limit(usual_limit)
