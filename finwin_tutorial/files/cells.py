"""Parse the text in a log's cells as labels, numbers, flags or missing values."""

import math
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal

import numpy as np

from ..support.arguments import Array, Names
from .columns import Column, Sheet
from .encodings import DASHES_TO_HYPHEN, INVISIBLE_CHARACTERS

MISSING_WORDS = {"", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NAN", "NaT", "NULL"}
TRUE_WORDS = {"true", "t", "yes", "y", "1"}
FALSE_WORDS = {"false", "f", "no", "n", "0"}

# With no leading zero, since "01" may be a pattern of bits; and "1e3" may be a serial number.
_NUMBER_PATTERN = re.compile(r"[+-]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][+-]\d{1,3})?", re.ASCII)
_DECIMAL_COMMA_PATTERN = re.compile(r"[+-]?\d+,\d+", re.ASCII)
_THOUSANDS_PATTERNS = {
    separator: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{separator}]\d{{3}})+") for separator in ",."
}


def _normalize_cell(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(INVISIBLE_CHARACTERS))
    return cell.strip()


def canonical_label(cell: str) -> str:
    """Return the canonical spelling of a label: ``1.0`` and ``+1`` are both ``1``."""
    text = _normalize_cell(cell)
    numeral = text.translate(DASHES_TO_HYPHEN)
    if _NUMBER_PATTERN.fullmatch(numeral):
        digits = f"{Decimal(numeral) or Decimal():f}"  # -0 is 0; Pyodide lacks the format "z"
        return digits.rstrip("0").rstrip(".") if "." in digits else digits
    return text.capitalize() if text.lower() in ("true", "false") else text


def canonical_key(cell: str) -> str:
    """Return the spelling of an episode's key: ``1.0`` is ``1``, but ``1.10`` is not ``1.1``."""
    label = canonical_label(cell)
    return _normalize_cell(cell) if "." in label else label


def _sort_key(name: str) -> tuple[float, str]:
    return float(name) if _NUMBER_PATTERN.fullmatch(name) else math.inf, name


def _sorted_codes(labels: list[str], codes: Array) -> tuple[Array, Names]:
    names = tuple(sorted(set(labels) - MISSING_WORDS, key=_sort_key))
    index = {name: i for i, name in enumerate(names)}
    return np.array([index.get(label, -1) for label in labels], dtype=np.int64)[codes], names


def parse_labels(
    column: Column, decimal_commas: bool, spelling: Callable[[str], str] = canonical_label
) -> tuple[Array, Names]:
    """Return each row's index among the sorted labels, or -1 if it is missing; and the labels."""
    labels = [spelling(cell) for cell in column.cells]
    if decimal_commas:
        with_point = {
            label: spelling(label.replace(",", "."))
            for label in labels
            if _DECIMAL_COMMA_PATTERN.fullmatch(label)
        }
        # If two would merge, they are pairs and not decimals, as in 1,1 and 1,10.
        if len(set(with_point.values())) == len(with_point):
            labels = [with_point.get(label, label) for label in labels]
    return _sorted_codes(labels, column.codes)


def _quoted(part: str) -> str:
    return '"' + part.replace('"', '""') + '"' if "," in part or part[0] == '"' else part


def join_labels(parts: list[tuple[Array, Names]]) -> tuple[Array, Names]:
    """Make one label, such as ``a, b``, of several columns' labels. It is missing if any is."""
    if len(parts) == 1:
        return parts[0]
    table = np.column_stack([codes for codes, _ in parts])
    distinct_rows, codes = np.unique(table, axis=0, return_inverse=True)
    labels = [
        ", ".join(_quoted(names[i]) for i, (_, names) in zip(row, parts)) if min(row) >= 0 else ""
        for row in distinct_rows.tolist()
    ]
    return _sorted_codes(labels, codes.ravel())


def cell_error(sheet: Sheet, column: Column, code: int, problem: str) -> ValueError:
    """Return an error that names the first row whose cell is ``column.cells[code]``."""
    location = sheet.location(int((column.codes == code).argmax()))
    return ValueError(f"In {location}, {column.name!r} is {column.cells[code][:40]!r}, {problem}")


def decimal_separator(sheet: Sheet, column: Column) -> str:
    """Work out from the whole column whether decimals follow a point or a comma."""
    with_comma = [i for i, cell in enumerate(column.cells) if "," in cell]
    if not with_comma:
        return "."
    for text in (_normalize_cell(cell).translate(DASHES_TO_HYPHEN) for cell in column.cells):
        separators = re.findall("[.,]", text)
        if len(separators) > 1 and len(set(separators)) == 1:
            return "." if separators[0] == "," else ","
        if separators and not _THOUSANDS_PATTERNS[separators[-1]].fullmatch(text):
            return str(separators[-1])
    if sheet.delimiter == ";":
        return ","
    problem = "in which the comma may mark decimals or thousands. Write numbers without commas."
    raise cell_error(sheet, column, with_comma[0], problem)


def may_mark_thousands(sheet: Sheet, column: Column) -> bool:
    """Whether the marks that are read as decimal could all mark thousands, and well may."""
    cells = [cell for cell in map(_normalize_cell, column.cells) if cell not in MISSING_WORDS]
    marked = [cell for cell in cells if "." in cell or "," in cell]
    for mark, pattern in _THOUSANDS_PATTERNS.items():
        if (
            marked
            and all(map(pattern.fullmatch, marked))
            and mark == decimal_separator(sheet, column)
        ):
            # Whoever writes 1.200 for 1.2 also writes 950.000 for 950.
            is_uneven = len(marked) < len(cells) and any(cell[-1] == "0" for cell in marked)
            return is_uneven or (sheet.delimiter, mark) == (";", ".")
    return False


def parse_number(cell: str, separator: str) -> float:
    """Return the number in a cell whose decimals follow ``separator``, or NaN if it is missing."""
    text = re.sub(r"(?<=\d)[\s'](?=\d{3}\b)", "", _normalize_cell(cell).translate(DASHES_TO_HYPHEN))
    if text in MISSING_WORDS or text.lower() in ("none", "null", "na"):
        return math.nan
    if text.lower() in ("true", "false"):
        return float(text.lower() == "true")
    thousands_separator = "," if separator == "." else "."
    integer_part, _, fraction = text.partition(separator)
    if _THOUSANDS_PATTERNS[thousands_separator].fullmatch(integer_part):
        return float(f"{integer_part.replace(thousands_separator, '')}.{fraction}")
    return float(text.replace(",", "."))


def parse_numbers(sheet: Sheet, column: Column) -> Array:
    """Return each row's number, or NaN if it is missing."""
    separator = decimal_separator(sheet, column)
    values = np.full(len(column.cells), math.inf)
    for code, cell in enumerate(column.cells):
        try:
            values[code] = float(cell) if separator == "." else parse_number(cell, separator)
        except ValueError:
            with suppress(ValueError):
                values[code] = parse_number(cell, separator)
    if np.isinf(values).any():
        problem = "which is not a finite number. Correct it, or leave the cell empty."
        raise cell_error(sheet, column, int(np.isinf(values).argmax()), problem)
    return np.asarray(values[column.codes])


def is_empty(column: Column) -> bool:
    """Whether no row has a value."""
    return all(canonical_label(cell) in MISSING_WORDS | {"None", "null"} for cell in column.cells)


def _flag_words(column: Column) -> list[str]:
    return [canonical_label(cell.replace(",", ".")) for cell in column.cells]


def has_true_flag(column: Column) -> bool:
    """Whether any row's flag is set."""
    return any(word.lower() in TRUE_WORDS for word in _flag_words(column))


def parse_flags(sheet: Sheet, column: Column) -> Array:
    """Return each row's flag: 1 for true, 0 for false, and -1 for missing.

    A blank cell is missing if the column has an explicit false anywhere. Otherwise it is false.
    """
    words = _flag_words(column)
    for code, word in enumerate(words):
        if word not in MISSING_WORDS and word.lower() not in TRUE_WORDS | FALSE_WORDS:
            raise cell_error(sheet, column, code, "which is no flag. Write True or False, 1 or 0.")
    blank_value = -1 if any(word.lower() in FALSE_WORDS for word in words) else 0
    values = [
        blank_value if word in MISSING_WORDS else int(word.lower() in TRUE_WORDS) for word in words
    ]
    return np.array(values, dtype=np.int64)[column.codes]
