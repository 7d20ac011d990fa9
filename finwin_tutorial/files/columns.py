"""A table's columns as text, whatever its source: find its header, and pick columns by name."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ..support.arguments import Array, suggestion
from .encodings import INVISIBLE_CHARACTERS

MAX_TITLE_LINES = 100  # the header is looked for within these
MAX_TELLING_COLUMNS = 8
CHUNK_ROWS = 2000
MEMORY_BYTES_PER_ROW = 250
NUMERAL_PATTERN = re.compile(r"\W*\d[\d\W]*([eE]\W?\d+\W*)?|\W*(true|false)\W*", re.IGNORECASE)


class Request(NamedTuple):
    """The names of the columns to read.

    Attributes:
        reward: One of the ``required``, whose numbers tell a row from a line of a note.
        is_telling: Picks a few more by their headings, under which they are then kept.
    """

    required: list[str]
    reward: str
    is_telling: Callable[[str], object] = lambda _: False


class Column(NamedTuple):
    """A column of text, stored as categories: row i holds ``cells[codes[i]]``."""

    name: str
    cells: list[str]
    codes: Array


class Sheet(NamedTuple):
    """The columns that were asked for, by the names under which they were asked for.

    Attributes:
        lines: ``[row]``, where each row stands in the source.
        line_format: How a message names one of those places.
        delimiter: The file's, or ``""``.
        doubt: A warning about how the file was read, or ``""``.
    """

    columns: dict[str, Column]
    lines: Array
    line_format: str = "line {}"
    delimiter: str = ""
    doubt: str = ""

    def location(self, row: int) -> str:
        """Say where a row is, for a message."""
        return self.line_format.format(self.lines[row])

    def take(self, rows: Array) -> "Sheet":
        """Return these rows, in this order."""
        columns = {name: x._replace(codes=x.codes[rows]) for name, x in self.columns.items()}
        return self._replace(columns=columns, lines=self.lines[rows])


def normalize_name(name: str) -> str:
    """Fold the case, spacing and quoting of a column's name."""
    return re.sub(r"[\s_]+", " ", name.translate(INVISIBLE_CHARACTERS)).strip(" \"'#").casefold()


def missing_names(cells: Iterable[str], request: Request) -> int:
    """Return how many of the required names are not among ``cells``."""
    return len(set(map(normalize_name, request.required)) - set(map(normalize_name, set(cells))))


def _no_column_error(name: str, header: Sequence[str], request: Request) -> ValueError:
    known = [cell.strip()[:40] for cell in header if cell.strip()]
    words = known[0].split() if len(known) == 1 else known
    lacks_all = missing_names(header, request) == missing_names([], request)
    if lacks_all and any(map(NUMERAL_PATTERN.fullmatch, words)):
        remedy = "The table seems to have no header: add a first row that names the columns."
    else:
        remedy = (
            "Name the columns with observation=, action= and reward= (on the command line, "
            "--observation and so on)."
        )
        if name == "observation":
            remedy += " If nothing is observed, give observation=None (--no-observation)."
    return ValueError(f"There is no column {name!r}. {suggestion(name, known)} {remedy}")


def column_indices(header: Sequence[str], request: Request) -> dict[str, int]:
    """Find each name in ``header``, exactly if possible, or else without regard to case."""
    places: dict[str, list[int]] = {normalize_name(name): [] for name in request.required}
    for i, cell in enumerate(header):
        if (folded := cell and normalize_name(cell)) in places:
            places[folded].append(i)
    indices = {}
    for name in request.required:
        matches = places[normalize_name(name)]
        matches = [i for i in matches if header[i].strip() == name] or matches
        if len(matches) == 1:
            indices[name] = matches[0]
        elif matches:
            raise ValueError(f"{len(matches)} columns are called {name!r}. Rename all but one.")
        else:
            raise _no_column_error(name, header, request)
    unused = ((cell.strip(), i) for i, cell in enumerate(header) if i not in indices.values())
    telling = ((cell, i) for cell, i in unused if cell and request.is_telling(cell))
    return dict(islice(telling, MAX_TELLING_COLUMNS)) | indices


def float_text(text: str) -> str:
    """Respell a true number such as 2.125, so that among text it is not taken for thousands."""
    return text + "0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text


def encode_columns(rows: Iterator[Sequence[str]], indices: dict[str, int]) -> dict[str, Column]:
    """Give each distinct cell of a column an integer code. A short row ends in empty cells."""
    codebooks: dict[str, dict[str, int]] = {name: defaultdict(count().__next__) for name in indices}
    codes: dict[str, list[Array]] = {name: [np.empty(0, dtype=np.int64)] for name in indices}
    places = list(indices.values())
    last_place = max(places)
    pick = itemgetter(*places, last_place)  # one more, so that even one column gives a tuple
    picked = (
        pick(row) if last_place < len(row) else [row[i] if i < len(row) else "" for i in places]
        for row in rows
    )
    while chunk := list(islice(picked, CHUNK_ROWS)):
        for name, cells in zip(indices, zip(*chunk)):
            codes[name].append(np.array(list(map(codebooks[name].__getitem__, cells))))
    return {
        name: Column(name, list(codebooks[name]), np.concatenate(codes[name])) for name in indices
    }
