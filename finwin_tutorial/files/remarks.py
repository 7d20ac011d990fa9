"""What may be amiss in a log that could be read. Each remark is part of one warning."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from ..core.trajectory import Trajectory
from ..support.arguments import Array
from .cells import has_true_flag, is_empty, may_mark_thousands
from .columns import Sheet, normalize_name
from .episodes import Layout
from .ordering import disorder_remark

END_COLUMNS = ["terminated", "terminal", "done", "ended", "end", "finished", "closed", "over"]
END_COLUMNS += ["complete", "completed", "resolved", "is done", "is terminal", "game over"]
# An array that NumPy cut short, or a letter that was lost, before the log was saved.
DAMAGED_LABEL_PATTERN = re.compile(r"^\[.* \.\.\.|\N{REPLACEMENT CHARACTER}", re.DOTALL)
MIN_STEPS_PER_LABEL = 10  # for an observation that always goes with one reward to be no accident


def episode_columns(layout: Layout) -> list[str]:
    """Return the unused columns that would mark episodes, had they been named."""
    if layout.ended:
        return []
    names = END_COLUMNS if layout.keys else [*END_COLUMNS, "episode"]
    return [name for name in names if name not in map(normalize_name, layout.columns)]


def _normalize_spelling(name: str) -> str:
    """Fold case, width, spacing and a final dot; but case may be meant in ``A``, or in ``Aa``."""
    if len(name) <= 2 and len(set(name.casefold())) == 1:
        return name
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())


def _spelling_remarks(episode: Trajectory) -> Iterator[str]:
    for names in (episode.observation_names, episode.action_names):
        if damaged := next(filter(DAMAGED_LABEL_PATTERN.search, names), ""):
            yield f"The label {damaged[:60]!r} has lost a part, so it may stand for several."
        first_spellings: dict[str, str] = {}
        for name in names:
            first_spelling = first_spellings.setdefault(_normalize_spelling(name), name)
            if first_spelling != name:
                yield (
                    f"The labels {first_spelling!r} and {name!r} were kept apart. "
                    "If they mean the same, spell them alike."
                )
                break


def _sees_its_reward(layout: Layout, episodes: list[Trajectory]) -> bool:
    """Whether the observation is the reward's own column, or the reward under other names."""
    if layout.observed_after:
        return False
    if set(map(normalize_name, layout.observations)) & set(map(normalize_name, layout.rewards)):
        return True
    observations = np.concatenate([episode.observations for episode in episodes])
    rewards = np.concatenate([episode.rewards for episode in episodes])
    reward_of = np.zeros(episodes[0].n_observations)
    reward_of[observations] = rewards
    is_one_to_one = len(set(reward_of)) == len(reward_of) and all(
        reward_of[observations] == rewards
    )
    return is_one_to_one and 1 < len(reward_of) <= len(rewards) / MIN_STEPS_PER_LABEL


def _unused_column_remarks(sheet: Sheet, layout: Layout) -> Iterator[str]:
    for name, column in sheet.columns.items():
        option = "episode" if name == "episode" else "ended"
        if name not in episode_columns(layout):
            if name not in layout.columns and not layout.order:
                yield disorder_remark(sheet, layout, name)
        elif len(column.cells) > 1 if option == "episode" else has_true_flag(column):
            yield (
                f"The column {name!r} was not used. If it marks the episodes, give "
                f"{option}={name!r} (--{option} {name} on the command line)."
            )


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
        if sheet.delimiter == ";" and may_mark_thousands(sheet.columns[name]):
            yield f"Points in {name!r} were read as decimal. If they mark thousands, remove them."
    if _sees_its_reward(layout, episodes):
        yield (
            "Each row's observation gives away its reward, so the policy would see the reward "
            "before it acts. If it is the action's outcome, give observed='after' (--observed "
            "after on the command line)."
        )
    yield from _spelling_remarks(episodes[0])
    yield from _unused_column_remarks(sheet, layout)
