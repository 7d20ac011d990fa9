"""Sort a log's rows by time, and notice rows that are out of order."""

import math
import re
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np

from ..support.arguments import Array
from .cells import (
    canonical_label,
    cell_error,
    decimal_separator,
    may_mark_thousands,
    parse_flags,
    parse_number,
)
from .columns import Column, Sheet
from .episodes import Layout, episode_numbers, option_text

CHECKED_ROWS = 20_000  # of a column that was not asked for
MIN_PATTERN_ROWS = 8  # fewer may fall or start again by chance


def _moment(cell: str, separator: str) -> tuple[str, Any]:
    """Return the kind of a cell, or "" if it is no number or ISO date; and its exact value."""
    text = re.sub(" UTC$", "Z", canonical_label(cell))
    with suppress(ValueError):
        return "a number", int(text)
    with suppress(ValueError):
        number = parse_number(cell, separator)
        if math.isfinite(number) and not text.isalpha():
            return "a number", number
    with suppress(ValueError):
        date = datetime.fromisoformat(text + "-01" if re.fullmatch(r"\d{4}-\d\d", text) else text)
        finer_digits = "".join(re.findall(r"\.\d{6}(\d+)", text)).rstrip("0")  # below microseconds
        return f"a date {'with' if date.tzinfo else 'without'} a time zone", (date, finer_digits)
    return "", None


def _ranks(values: list[Any]) -> Array:
    rank_of = {value: rank for rank, value in enumerate(sorted(set(values)))}
    return np.array([rank_of[value] for value in values], dtype=np.int64)


def _times(sheet: Sheet, column: Column) -> Array:
    """Return each row's rank in a column of numbers, or of ISO dates."""
    separator = decimal_separator(sheet, column)
    if may_mark_thousands(sheet, column):
        raise ValueError(f"In {column.name!r}, marks may stand for thousands. Remove any that do.")
    kinds, values = zip(*(_moment(cell, separator) for cell in column.cells))
    for code, kind in enumerate(kinds):
        if not kind or kind != kinds[0]:
            problem = (
                f"which is {kind}, unlike the first" if kind else "which cannot be put in order"
            )
            remedy = "order= needs numbers alone, or ISO dates such as 2024-12-31 14:05."
            raise cell_error(sheet, column, code, f"{problem}. {remedy}")
    return _ranks(list(values))[column.codes]


def _rough_times(column: Column) -> Array:
    """Return each row's rank, reading times such as 31/12/2024 or 14:05 by their digits."""
    digits = [tuple(map(int, re.findall(r"\d{1,20}", cell)[:6])) for cell in column.cells]
    if all(len(x) > 2 and x[0] <= 31 < x[2] for x in digits):  # the year comes last
        month = 0 if any(x[1] > 12 for x in digits) else 1
        digits = [(x[2], x[month], x[1 - month], *x[3:]) for x in digits]
    return _ranks(digits)[column.codes]


def _successive_rows(episode: Array) -> tuple[Array, Array]:
    """Return each row that has a later one of the same episode, and that next row."""
    rows = np.argsort(episode, kind="stable")
    is_pair = (np.diff(episode[rows]) == 0) & (episode[rows[1:]] >= 0)
    return rows[:-1][is_pair], rows[1:][is_pair]


def is_end(sheet: Sheet, layout: Layout) -> Array:
    """Return whether each row is flagged as the end of its episode."""
    if layout.ended is None:
        return np.zeros(len(sheet.lines), dtype=bool)
    return np.asarray(parse_flags(sheet, sheet.columns[layout.ended]) == 1)


def _runs_downwards(earlier: Array, later: Array) -> bool:
    return bool(np.sum(later < earlier) > 2 * np.sum(later > earlier))


def disorder_remark(sheet: Sheet, layout: Layout, name: str, is_clock: bool) -> str:
    """Remark on an unused column of times that falls, or on a clock that goes back even once."""
    column = sheet.columns[name]
    pairs = np.array(_successive_rows(episode_numbers(sheet, layout.keys)))[:, :CHECKED_ROWS]
    has_digit = np.array([any(map(str.isdigit, cell)) for cell in column.cells])
    pairs = pairs[:, has_digit[column.codes[pairs]].all(axis=0)]
    if not pairs.size:
        return ""
    used, codes = np.unique(column.codes[pairs.ravel()], return_inverse=True)
    sample = Column(name, [column.cells[i] for i in used], codes)
    try:
        earlier, later = _times(sheet.take(pairs.ravel()), sample).reshape(2, -1)
    except ValueError:
        earlier, later = _rough_times(sample).reshape(2, -1)
        is_clock = False
    sort = f"Rows are read as they stand: to sort them, give {option_text('order', name)}."
    if _runs_downwards(earlier, later):
        return f"The column {name!r} runs downwards, so the newest rows may come first. {sort}"
    goes_back = (later < earlier) & ~is_end(sheet, layout)[pairs[0]]
    if not (is_clock and goes_back.any()):
        return ""
    return (
        f"The column {name!r} goes back in {sheet.location(pairs[1, goes_back.argmax()])}. If "
        f"another episode begins there, give episode= the columns that tell them apart. {sort}"
    )


def _ties_remark(sheet: Sheet, layout: Layout, times: Array) -> str:
    """Remark on equal times within an episode, if keeping their order is probably wrong."""
    episode = episode_numbers(sheet, layout.keys)
    moments = episode * len(times) + times
    if len(np.unique(moments)) == len(moments):
        return ""
    rows, next_rows = _successive_rows(episode)
    earlier, later = times[rows], times[next_rows]
    is_long = len(times) >= MIN_PATTERN_ROWS
    is_falling = _runs_downwards(earlier, later) or _runs_downwards(times[:-1], times[1:])
    if is_long and is_falling and np.any(earlier == later):
        return (
            f"The newest rows come first, and some have the same {layout.order!r}. Those keep "
            "their order, which is probably backwards. Reverse the table, or give a finer time."
        )
    falls = later < earlier
    is_sawtooth = is_long and (is_falling or _runs_downwards(later, earlier))
    if falls.any() and (is_sawtooth or is_end(sheet, layout)[rows[falls]].all()):
        return (
            f"The column {layout.order!r} starts again within an episode, so sorting by it may mix "
            "several. Give episode= the columns that tell them apart."
        )
    return ""


def sort_rows(sheet: Sheet, layout: Layout) -> tuple[Sheet, str]:
    """Sort stably by ``layout.order``, if there is one; and remark on ties that may mislead."""
    if layout.order is None:
        return sheet, ""
    times = _times(sheet, sheet.columns[layout.order])
    return sheet.take(np.argsort(times, kind="stable")), _ties_remark(sheet, layout, times)
