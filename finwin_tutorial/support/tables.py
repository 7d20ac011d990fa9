"""Labelled tables, as text for a terminal and as HTML for a notebook."""

import html
import re
from collections.abc import Iterable, Sequence, Sized
from itertools import islice
from numbers import Integral, Real
from typing import Any

MAX_ROWS = 40  # the rows that print
MAX_COLUMNS = 12  # the columns that print
MAX_ITERATOR_ROWS = 200_000  # the rows taken from an iterator, which may be endless
# Control characters, line and paragraph separators, changes of direction, and lone surrogates.
CONTROL_PATTERN = re.compile(r"[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def escape(text: str) -> str:
    """Escape ``text`` for HTML, including the delimiters that MathJax would act on."""
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(text))


def printable(text: str) -> str:
    r"""Write line breaks, and whatever else would steer a terminal, as escapes such as ``\n``."""
    return CONTROL_PATTERN.sub(lambda match: ascii(match[0])[1:-1], text)


def _format_cell(value: object, digits: int) -> str:
    if value is None:
        return "-"
    if not isinstance(value, Real) or isinstance(value, Integral):
        return str(value)
    x = float(value)
    return f"{x:.{digits}e}" if abs(x) >= 1e9 else f"{x:z.{digits}f}"


class Table:
    """Rows under a header. It prints as text or as HTML, cut short if it is long or wide.

    Args:
        header: The columns' names.
        rows: Each has a cell for each column.
        title: A line above the table.
        digits: The decimal places with which floats print.
        most_rows: The number of rows that print.

    >>> table = fw.Table(["m", "value"], [(1, 0.8), (2, 4.5)], digits=2)
    >>> table
    m  value
    1   0.80
    2   4.50
    >>> table.header, table.rows[1]
    (('m', 'value'), (2, 4.5))
    """

    def __init__(
        self,
        header: Iterable[object],
        rows: Iterable[Iterable[object]],
        *,
        title: str = "",
        digits: int = 3,
        most_rows: int = MAX_ROWS,
    ) -> None:
        row_limit = None if isinstance(rows, Sized) else max(MAX_ITERATOR_ROWS, most_rows) + 1
        self._header = tuple(map(str, header))
        self._title = title
        self._rows = tuple(map(tuple, islice(rows, row_limit)))
        self._whole = len(self._rows) != row_limit  # whether no row was left out
        if any(len(row) != len(self._header) for row in self._rows):
            raise ValueError(
                f"Each row of the table needs {len(self._header)} cells, as the header has."
            )
        printed_header = list(self._header[: MAX_COLUMNS + 1])
        printed_rows = [row[: len(printed_header)] for row in self._rows[: most_rows + 1]]
        # Whether each column is aligned to the left.
        self._left = [
            all(isinstance(row[i], str) for row in printed_rows) for i in range(len(printed_header))
        ]
        self._lines = [printed_header] + [
            [_format_cell(value, digits) for value in row] for row in printed_rows
        ]
        if len(printed_rows) > most_rows:
            self._lines[-1] = ["..."] * len(printed_header)
        if len(printed_header) > MAX_COLUMNS:
            for line in self._lines:
                line[-1] = "..."

    @property
    def header(self) -> tuple[str, ...]:
        """The columns' names."""
        return self._header

    @property
    def rows(self) -> tuple[tuple[Any, ...], ...]:
        """Every row, with its cells as they were given, neither rounded nor cut."""
        if not self._whole:
            raise ValueError(
                f"The rows came from an iterator, of which only {len(self._rows)} were taken. "
                "Make the table from a list to read them all back."
            )
        return self._rows

    def __setstate__(self, state: dict[str, Any]) -> None:
        header, *rows = map(tuple, state["_lines"])  # an early pickle holds only what printed
        vars(self).update({"_header": header, "_rows": tuple(rows), "_whole": True} | state)

    def _printable(self) -> tuple[str, list[list[str]]]:
        """Return the title, which may have several lines, and the cells, which may not."""
        title = "\n".join(map(printable, self._title.split("\n")))
        return title, [list(map(printable, line)) for line in self._lines]

    def __repr__(self) -> str:
        title, cells = self._printable()
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines = [
            "  ".join(
                text.ljust(width) if left else text.rjust(width)
                for text, width, left in zip(line, widths, self._left)
            ).rstrip()
            for line in cells
        ]
        return "\n".join([title, *lines] if title else lines)

    def _repr_html_(self) -> str:
        def html_row(line: Sequence[str], tag: str) -> str:
            cells = (
                f'<{tag} style="text-align:{"left" if left else "right"};padding:.15em .7em;'
                f'white-space:nowrap">{escape(text)}</{tag}>'
                for text, left in zip(line, self._left)
            )
            return f"<tr>{''.join(cells)}</tr>"

        title, lines = self._printable()
        title = title and f"<div><em>{escape(title)}</em></div>"
        body = "".join(html_row(line, "td") for line in lines[1:])
        header = html_row(lines[0], "th")
        return (
            f'<div class="finwin-table mathjax_ignore" style="overflow-x:auto">{title}'
            f'<table style="margin:.2em 0 .8em;width:auto"><thead>{header}'
            f"</thead><tbody>{body}</tbody></table></div>"
        )


def preview_table(
    header: Iterable[object], rows: Iterable[Iterable[object]], **options: Any
) -> Table:
    """Tabulate just the rows that print, for a record that may have millions."""
    return Table(header, islice(rows, MAX_ROWS + 1), **options)


def matrix_table(
    title: str, corner: str, rows: Iterable[str], columns: Sequence[str], values: Iterable[Any]
) -> Table:
    """Return a matrix as a table with labelled rows and columns."""
    labelled_rows = ([name, *row] for name, row in zip(rows, values))
    return preview_table([corner, *columns], labelled_rows, title=printable(title))
