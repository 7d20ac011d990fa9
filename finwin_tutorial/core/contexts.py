"""The contexts in which a record's steps were taken: the suffixes of their histories.

A *context* is a tuple that ends with an observation, such as ``(o,)``, ``(a, o)`` or ``(o, a, o)``.
Unlike a window it may open with an action, or with ``START`` if it goes back to an episode's start.
"""

from collections.abc import Iterator
from itertools import chain, groupby, islice
from typing import NamedTuple

import numpy as np

from ..support.arguments import Array, Names
from .trajectory import FIRST_STEP, MID_EPISODE

START = -1  # stands where the action before an episode's first observation would
ANY = -2  # stands for an observation, in a context of the actions alone
Context = tuple[int, ...]
MAX_CONTEXT_LENGTH = 24  # twelve observations, and the actions before them
MAX_ACTION_CONTEXT_LENGTH = 64  # thirty-two actions
MAX_WRITTEN_REPEATS = 3  # of one step, in a context's text


class Contexts(NamedTuple):
    """The contexts of one length that occur in a record.

    Attributes:
        steps: The steps whose context of this length is among them.
        ids: For each of those steps, its context's row in the other two arrays.
        entries: ``[context, position]``, oldest entry first.
        counts: ``[context, a]``, how often each action was taken there.
    """

    steps: Array
    ids: Array
    entries: Array
    counts: Array


def positions_in_episode(flags: Array) -> Array:
    """Return, for each step, the number of steps of its record that came before it."""
    steps = np.arange(len(flags))
    return np.asarray(steps - np.maximum.accumulate(np.where(flags & FIRST_STEP, steps, 0)))


def contexts_by_length(
    observations: Array, actions: Array, flags: Array, n_actions: int, min_visits: int
) -> Iterator[Contexts]:
    """For the lengths 1, 2, ..., yield the contexts that occur at least ``min_visits`` times."""
    position = positions_in_episode(flags)
    previous_actions = np.where(position == 0, START, np.roll(actions, 1))
    history = np.column_stack([previous_actions, observations]).ravel()
    steps = np.arange(len(flags))
    history_length = 2 * position + np.where(flags[steps - position] & MID_EPISODE, 1, 2)
    radix = history.max() + 3
    ids = np.zeros(len(steps), dtype=np.int64)
    length = 1
    while len(steps):
        codes = ids * radix + history[2 * steps + 2 - length] + 2  # one entry further back
        _, ids, visits = np.unique(codes, return_inverse=True, return_counts=True)
        is_common = visits[ids] >= min_visits
        steps = steps[is_common]
        _, examples, ids = np.unique(ids[is_common], return_index=True, return_inverse=True)
        entries = history[2 * steps[examples, None] + np.arange(2 - length, 2)]
        counts = np.bincount(ids * n_actions + actions[steps], minlength=len(examples) * n_actions)
        yield Contexts(steps, ids, entries, counts.reshape(-1, n_actions))
        length += 1
        has_more = history_length[steps] >= length
        steps = steps[has_more]
        ids = ids[has_more]


def action_contexts(
    actions: Array, flags: Array, n_actions: int, min_visits: int
) -> Iterator[Contexts]:
    """Yield the contexts with ``ANY`` for each observation. A rota depends on nothing more."""
    levels = contexts_by_length(np.full(len(actions), ANY), actions, flags, n_actions, min_visits)
    return islice(levels, 1, MAX_ACTION_CONTEXT_LENGTH, 2)


def contexts_to_report(
    observations: Array, actions: Array, flags: Array, n_actions: int, min_visits: int
) -> list[Contexts]:
    """Return the contexts of both kinds, shortest first."""
    whole = contexts_by_length(observations, actions, flags, n_actions, min_visits)
    levels = chain(
        action_contexts(actions, flags, n_actions, min_visits), islice(whole, MAX_CONTEXT_LENGTH)
    )
    return sorted((x for x in levels if len(x.steps)), key=lambda level: level.entries.shape[1])


def context_text(context: Context, observation_names: Names, action_names: Names) -> str:
    """Return a context in names, oldest first. Dots stand for whatever came before it."""
    entries = context if len(context) % 2 == 0 else (START, *context)
    parts = []
    for (a, o), repeats in groupby(zip(entries[::2], entries[1::2])):
        step = "(any)" if o == ANY else observation_names[o]
        step = step if a == START else f"{action_names[a]}, {step}"
        n = len(list(repeats))
        parts += [step] * n if n <= MAX_WRITTEN_REPEATS else [f"[{step}] {n} times"]
    return ("(beginning) " if context[0] == START else "... ") + ", ".join(parts)
