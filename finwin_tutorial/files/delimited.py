"""Read columns from text with commas, or other delimiters, between its cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any, TextIO

import numpy as np

from ..support.limits import limits, require_memory
from .columns import (
    MAX_TITLE_LINES,
    MEMORY_BYTES_PER_ROW,
    NUMERAL_PATTERN,
    Request,
    Sheet,
    column_indices,
    encode_columns,
    missing_names,
)
from .encodings import INVISIBLE_CHARACTERS, decode_with_doubt
from .unpacking import MEMORY_BYTES_PER_FILE_BYTE

DELIMITERS = ",;\t| "
MAX_HEADER_CHARACTERS = 4_000_000  # with the titles above it
MEMORY_BYTES_PER_ROW_CHARACTER = 50  # while one row is split into cells

Record = tuple[int, list[str], list[str]]  # a row's first line number, its lines, and its cells


def _csv_reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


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


def _leaves_quote_open(lines: list[str], delimiter: str, reward_index: int) -> bool:
    """Whether a row of several lines is really several rows, joined by a stray quotation mark.

    It is if the quotation is never properly closed, or if most of its lines hold a reward.
    """
    lines = [line for line in lines if line.strip()]
    if len(lines) < 2:
        return False
    try:
        next(_csv_reader((re.sub(r'" +', '"', line) for line in lines), delimiter, strict=True))
    except csv.Error:
        return True
    split_lines = (line.split(None if delimiter == " " else delimiter) for line in lines)
    first, *others = ("".join(cells[reward_index : reward_index + 1]) for cells in split_lines)
    # In prose a space follows the comma, and in most tables none does.
    rewards = [
        x for x in others if NUMERAL_PATTERN.fullmatch(x) and (x[0] != " " or first[:1] == " ")
    ]
    return bool(NUMERAL_PATTERN.fullmatch(first)) and len(rewards) > len(others) / 2


def _stands_under(line: str, header_line: str) -> bool:
    """Whether a line's words begin or end just where the first words of an aligned header do."""
    pairs = zip(re.finditer(r"\S+", line), re.finditer(r"\S+", header_line))
    return "  " in header_line and all(
        x.start() == y.start() or x.end() == y.end() for x, y in pairs
    )


def _checked_rows(
    records: Iterator[Record], header: Record, delimiter: str, reward_index: int, numbers: list[int]
) -> Iterator[list[str]]:
    """Yield the rows below the header that are not blank, and fill in their line ``numbers``."""
    header_number, (header_line, *_), names = header
    for number, lines, row in chain([header], records):
        if len(lines) > 1 and _leaves_quote_open(lines, delimiter, reward_index):
            raise ValueError(
                f"Line {number} cannot be read: it leaves a quotation mark open, which swallows "
                "the next rows. Close it or remove it; or, if it is right, pass a data frame."
            )
        if number == header_number or not row:
            continue
        if not (row[0].isalnum() or "".join(row).translate(INVISIBLE_CHARACTERS).strip()):
            continue
        if len(row) > len(names) and "".join(row[len(names) :]).strip():
            raise ValueError(
                f"Line {number} has {len(row)} cells, but the header has {len(names)}. "
                "Name every column, and put quotes around a cell that holds the delimiter."
            )
        if delimiter == " " and len(row) < len(names) and not _stands_under(lines[0], header_line):
            raise ValueError(
                f"Line {number} has {len(row)} cells, but the header has {len(names)}, and spaces "
                "cannot show which is empty. Write NA in its place, or separate cells with commas."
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
    indices = column_indices(header[2], request)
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
