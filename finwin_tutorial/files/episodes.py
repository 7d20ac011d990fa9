"""From a log's columns to its episodes."""

import shlex
from typing import NamedTuple

import numpy as np

from ..core.trajectory import FIRST_STEP, MID_EPISODE, TERMINAL_STEP, Trajectory
from ..method.episodes import as_episodes
from ..policies.automata import START_OBSERVATION
from ..support.arguments import Array, Names
from ..support.tables import printable
from .cells import (
    canonical_key,
    decimal_separator,
    is_empty,
    join_labels,
    parse_flags,
    parse_labels,
    parse_numbers,
)
from .columns import Sheet

MAX_LABELS = 1000

Labels = tuple[Array, Names]  # each row's index among the names, or -1; and the names


class Layout(NamedTuple):
    """What the columns of a log mean: the arguments of :func:`read_log`, once checked."""

    observations: list[str]
    action: str
    rewards: list[str]
    keys: list[str]
    ended: str | None
    order: str | None
    observed_after: bool

    @property
    def columns(self) -> list[str]:
        """The names of all the columns that are used."""
        names = [*self.observations, self.action, *self.rewards, *self.keys, self.ended, self.order]
        return [name for name in dict.fromkeys(names) if name is not None]


def option_text(option: str, name: str) -> str:
    """Say how to give an option to :func:`read_log`, and to the command."""
    return f"{option}={name!r} (--{option} {shlex.quote(printable(name))} on the command line)"


def episode_numbers(sheet: Sheet, keys: list[str]) -> Array:
    """Number each row's episode, in the order in which they begin; -1 if its key is missing."""
    episode = np.zeros(len(sheet.lines), dtype=np.int64)
    is_missing = np.zeros(len(sheet.lines), dtype=bool)
    for key in keys:
        codes, names = parse_labels(sheet.columns[key], sheet.delimiter == ";", canonical_key)
        joint_codes = episode * (len(names) + 1) + codes + 1
        _, first_rows, inverse = np.unique(joint_codes, return_index=True, return_inverse=True)
        ranks = np.argsort(np.argsort(first_rows))
        episode = ranks[inverse]
        is_missing |= codes < 0
    return np.where(is_missing, -1, episode)


def _drop_unused_labels(column: str, codes: Array, names: Names) -> tuple[Array, Names]:
    """Drop the labels that no step has, and renumber the rest."""
    used, codes = np.unique(codes, return_inverse=True)
    if len(used) > MAX_LABELS:
        raise ValueError(
            f"The column {column!r} holds {len(used):,} distinct labels, and the most is "
            f"{MAX_LABELS:,}. If it is a measurement, round it or cut it into a few bins."
        )
    return codes, tuple(names[i] for i in used)


def _lag(values: Array, first: object) -> Array:
    """Return the previous row's value for each row, and ``first`` for row 0."""
    return np.concatenate([np.array([first], dtype=values.dtype), values[:-1]])


def _parse_steps(sheet: Sheet, layout: Layout) -> tuple[Labels, Labels, Array]:
    """Return each row's observation, action and reward."""
    reward_columns = [sheet.columns[name] for name in layout.rewards]
    rewards = np.sum([parse_numbers(sheet, column) for column in reward_columns], axis=0)
    decimal_commas = sheet.delimiter == ";" or any(
        decimal_separator(sheet, column) == "," for column in reward_columns
    )
    parts = [parse_labels(sheet.columns[name], decimal_commas) for name in layout.observations]
    nothing = np.zeros(len(rewards), dtype=np.int64), (START_OBSERVATION,)
    actions = parse_labels(sheet.columns[layout.action], decimal_commas)
    return join_labels(parts or [nothing]), actions, rewards


def _no_steps_error(sheet: Sheet, layout: Layout) -> ValueError:
    for name in layout.columns:
        if name != layout.ended and is_empty(sheet.columns[name]):
            return ValueError(
                f"The column {name!r} is empty in every row. Fill it, or name another."
            )
    return ValueError("No row has all of its cells filled in, so there is no step to read.")


def split_into_episodes(sheet: Sheet, layout: Layout) -> tuple[list[Trajectory], Array]:
    """Return the episodes, and the rows that have an empty cell."""
    (observations, observation_names), (actions, action_names), rewards = _parse_steps(
        sheet, layout
    )
    if layout.ended:
        end_flags = parse_flags(sheet, sheet.columns[layout.ended])
    else:
        end_flags = np.zeros_like(observations)
    episode = episode_numbers(sheet, layout.keys)
    lacks_key = episode < 0
    is_incomplete = (
        (observations < 0) | (actions < 0) | np.isnan(rewards) | (end_flags < 0) | lacks_key
    )
    if is_incomplete.all():
        raise _no_steps_error(sheet, layout)

    # From here on each episode's rows stand together. A row without a key could belong to any.
    rows = np.argsort(episode, kind="stable")[np.count_nonzero(lacks_key) :]
    keyless_rows_before = lacks_key.cumsum()[rows]
    observations = observations[rows]
    is_terminal = end_flags[rows] == 1
    is_usable = ~is_incomplete[rows]
    starts_episode = (np.diff(episode[rows], prepend=-1) > 0) | _lag(is_terminal, False)
    follows_gap = (np.diff(keyless_rows_before, prepend=0) > 0) & ~starts_episode
    if layout.observed_after:  # each step observes the outcome of the row before
        outcome_names = (name for name in observation_names if name != START_OBSERVATION)
        new_names = (START_OBSERVATION, *outcome_names)
        index = {name: i for i, name in enumerate(new_names)}
        new_codes = np.array([*map(index.get, observation_names), -1])  # -1 stays -1
        observations = np.where(starts_episode, 0, _lag(new_codes[observations], -1))
        observation_names = new_names
        is_usable &= (observations >= 0) & ~follows_gap
    if not is_usable.any():
        raise ValueError("No complete row follows an observation, so there is no step to read.")

    # A segment is an unbroken stretch of an episode's usable rows. Each becomes a Trajectory.
    starts_segment = (starts_episode | follows_gap | ~_lag(is_usable, False))[is_usable]
    segment = starts_segment.cumsum() - 1
    began_mid_episode = ~starts_episode[is_usable][starts_segment][segment]
    flags = (
        FIRST_STEP * starts_segment
        + MID_EPISODE * began_mid_episode
        + TERMINAL_STEP * is_terminal[is_usable]
    )
    observations, observation_names = _drop_unused_labels(
        ", ".join(layout.observations), observations[is_usable], observation_names
    )
    actions, action_names = _drop_unused_labels(
        layout.action, actions[rows][is_usable], action_names
    )
    columns = [observations, actions, rewards[rows][is_usable]]
    episodes = as_episodes(
        columns, flags, observation_names=observation_names, action_names=action_names
    )
    return episodes, np.flatnonzero(is_incomplete)
