"""What may be amiss in a log that could be read. Each remark is part of one warning."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import product

import numpy as np

from ..core.trajectory import Trajectory
from ..support.arguments import Array
from .cells import has_true_flag, is_empty, may_mark_thousands, parse_labels
from .columns import Column, Sheet, normalize_name
from .episodes import MAX_LABELS, Layout, option_text
from .headings import role_of
from .ordering import disorder_remark, is_end

# An array that NumPy cut short, a lost letter, a database's null, or a spreadsheet's error.
DAMAGED_LABEL_PATTERN = re.compile(
    r"^\[.* \.\.\.|\N{REPLACEMENT CHARACTER}|^\\N$|^#[A-Z/0]+[!?]$", re.DOTALL
)
ROUNDED_KEY_PATTERN = re.compile(r"\d[.,]\d{1,5}E\+\d\d")
MIN_STEPS_PER_LABEL = 10  # for an observation that always goes with one reward to be no accident


def _normalize_spelling(name: str) -> str:
    """Fold case, width, spacing and a final dot; but case may be meant in ``A``, or in ``Aa``."""
    if len(name) <= 2 and len(set(name.casefold())) == 1:
        return name
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())


def _spelling_remarks(episode: Trajectory) -> Iterator[str]:
    for names in (episode.observation_names, episode.action_names):
        if damaged := next(filter(DAMAGED_LABEL_PATTERN.search, names), ""):
            yield f"The label {damaged[:60]!r} seems damaged, so it may stand for several, or none."
        first_spellings: dict[str, str] = {}
        for name in names:
            first_spelling = first_spellings.setdefault(_normalize_spelling(name), name)
            if first_spelling != name:
                yield (
                    f"The labels {first_spelling!r} and {name!r} were kept apart. "
                    "If they mean the same, spell them alike."
                )
                break


def _is_one_to_one(first: Column, second: Column) -> bool:
    """Whether two columns hold the same few labels under other names."""
    if max(len(first.cells), len(second.cells)) > MAX_LABELS:
        return False
    x, y = (parse_labels(column, False)[0] for column in (first, second))
    x, y = (codes[(x >= 0) & (y >= 0)] for codes in (x, y))
    n_x, n_y, n_pairs = (len(np.unique(z)) for z in (x, y, x * MAX_LABELS + y))
    return bool(1 < n_x == n_y == n_pairs <= len(x) / MIN_STEPS_PER_LABEL)


def _sees_its_reward(sheet: Sheet, layout: Layout) -> bool:
    """Whether an observation is a reward's own column, or that column under other names."""
    return not layout.observed_after and any(
        normalize_name(seen) == normalize_name(paid)
        or _is_one_to_one(sheet.columns[seen], sheet.columns[paid])
        for seen, paid in product(layout.observations, layout.rewards)
    )


def _unused_column_remark(sheet: Sheet, layout: Layout, name: str) -> str:
    column = sheet.columns[name]
    role = role_of(name)
    if role in ("clock", "time"):
        return "" if layout.order else disorder_remark(sheet, layout, name, role == "clock")
    unused = f"The column {name!r} was not used."
    if role == "end" and not layout.ended and has_true_flag(column):
        return f"{unused} If it marks the episodes, give {option_text('ended', name)}."
    if layout.keys:
        return ""
    if role == "episode" and np.any((np.diff(column.codes) != 0) & ~is_end(sheet, layout)[:-1]):
        return f"{unused} If it marks the episodes, give {option_text('episode', name)}."
    if role == "truncation" and has_true_flag(column):
        return f"{unused} If episodes stop there, give episode= a column that numbers them."
    return ""


def remarks(
    sheet: Sheet, layout: Layout, episodes: list[Trajectory], incomplete_rows: Array
) -> Iterator[str]:
    """Describe rows that were left out, labels that may be typos, and columns that may matter."""
    yield sheet.doubt
    if len(incomplete_rows):
        how_many = (
            "1 row has" if len(incomplete_rows) == 1 else f"{len(incomplete_rows):,} rows have"
        )
        yield (
            f"{how_many} an empty cell (the first is {sheet.location(incomplete_rows[0])}). "
            "Such a row is left out, and its episode is cut there."
        )
    if layout.ended and is_empty(sheet.columns[layout.ended]):
        yield f"The column {layout.ended!r} is empty in every row, so no episode ends."
    for name in layout.rewards:
        if may_mark_thousands(sheet, sheet.columns[name]):
            yield f"Marks in {name!r} were read as decimal. If they mark thousands, remove them."
    for name in layout.keys:
        if key := next(filter(ROUNDED_KEY_PATTERN.fullmatch, sheet.columns[name].cells), ""):
            yield f"The key {key!r} seems rounded by a spreadsheet, so episodes may have merged."
    if _sees_its_reward(sheet, layout):
        yield (
            "Each row's observation gives away its reward, so the policy would see the reward "
            "before it acts. If it is the action's outcome, give "
            f"{option_text('observed', 'after')}."
        )
    yield from _spelling_remarks(episodes[0])
    for name in (name for name in sheet.columns if name not in layout.columns):
        yield _unused_column_remark(sheet, layout, name)
