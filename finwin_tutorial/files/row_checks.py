"""Two ways in which a text file's rows go wrong unseen: stray quotes, and shifted columns."""

import csv
import re

from .cells import MISSING_WORDS
from .columns import NUMERAL_PATTERN

WORD_PATTERN = re.compile(r'"[^"]*"|\S+')
PHRASE_PATTERN = re.compile(r"\S+( \S+)*")  # words with single spaces between them


def _is_well_quoted(lines: list[str], delimiter: str) -> bool:
    trimmed = (re.sub(r'" +', '" ' if delimiter == " " else '"', line) for line in lines)
    try:
        next(csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return True


def _cells_of_own(line: str, delimiter: str) -> list[str]:
    """Split a line as if it were a row, and a quotation mark with no partner meant nothing."""
    line = re.sub(r'"[^"]*"', lambda quoted: quoted[0].replace(delimiter, "_"), line.rstrip("\n"))
    return re.findall(r"\S+", line) if delimiter == " " else line.split(delimiter)


def leaves_quote_open(lines: list[str], n_cells: int, delimiter: str, reward_index: int) -> bool:
    """Whether a row of several lines is really several rows, joined by stray quotation marks.

    It is if the quotation is never properly closed. It is also if its first and last lines could
    each be a whole row, or if three or more lines could all be rows but for one cell.
    """
    lines = [line for line in lines if line.strip()]
    if len(lines) < 2:
        return False
    if not _is_well_quoted(lines, delimiter):
        return True
    rows = [_cells_of_own(line, delimiter) for line in lines]
    rewards = [row[reward_index] if reward_index < len(row) else "none" for row in rows]
    if rewards[0].startswith(" ") != rewards[-1].startswith(" "):
        return False  # in prose a space follows the comma, and in this table none does
    is_number = [bool(NUMERAL_PATTERN.fullmatch(reward)) for reward in rewards]
    ends_fit = all(is_number[i] or rewards[i].strip() in MISSING_WORDS for i in (0, -1))
    all_fit = len(rows) > 2 and all(is_number) and min(map(len, rows)) >= n_cells - 1
    return all_fit or (ends_fit and len(rows[-1]) >= n_cells)


def _lines_up(cell: re.Match[str], heading: re.Match[str]) -> bool:
    return cell.start() == heading.start() or cell.end() == heading.end()


def may_be_shifted(line: str, is_short: bool, header_line: str) -> bool:
    """Whether, between spaces, a line's words may belong to other columns than they fall in.

    They may if the line is short, or if its phrases line up with the headings and its words do not.
    """
    if "  " not in header_line and "  " not in line.rstrip():
        return is_short
    indent = len(header_line) - len(header_line.lstrip())
    if " " in line[:indent].lstrip():
        return True  # a whole word stands before the first heading, as an index does
    if all(map(_lines_up, WORD_PATTERN.finditer(line), WORD_PATTERN.finditer(header_line))):
        return False
    headings = list(WORD_PATTERN.finditer(header_line))
    starts, ends = {x.start() for x in headings}, {x.end() for x in headings}
    phrases = list(PHRASE_PATTERN.finditer(line))
    is_aligned = all(x.start() in starts for x in phrases) or all(x.end() in ends for x in phrases)
    return is_short or (len(phrases) > 1 and is_aligned)
