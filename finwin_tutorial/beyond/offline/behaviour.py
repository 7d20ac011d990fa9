"""Estimate the behaviour policy by a context tree, and test whether it is random play.

A *situation* is a context in which the players acted clearly otherwise than the earlier situations
predict. Each step belongs to the last situation that its history ends with. This is a Markov chain
of variable order: see Rissanen (1983), "A universal data compression system".
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from ...core.contexts import (
    MAX_CONTEXT_LENGTH,
    START,
    Context,
    Contexts,
    action_contexts,
    contexts_by_length,
    positions_in_episode,
)
from ...support.arguments import Array
from ...support.probability import normalised
from ..em.encoding import EncodedSteps

MIN_CONTEXT_VISITS = 3
EVIDENCE_NATS = 4.0  # that a situation must gain, beyond the cost of naming it and its frequencies
MAX_LAG_STEPS = 8
DEPENDENCE_STANDARD_ERRORS = 4.0
HABIT_SHARE = 0.8  # of the steps: to take one action more often is a habit


@dataclass(frozen=True)
class Behaviour:
    """The situations of a log: the empty one, any of the actions alone, and then the others.

    Those of each kind come shortest first.

    Attributes:
        counts: ``[situation, a]``, over the steps that belong to the situation.
        probabilities: ``[situation, a]``, the estimated behaviour policy.
        situation_of_step: ``[t]``.
    """

    situations: list[Context]
    counts: Array
    probabilities: Array
    situation_of_step: Array


def _grow_tree(steps: EncodedSteps, levels: Iterable[Contexts]) -> tuple[Behaviour, float]:
    """Add the situations of each level in turn. Also return what they gain, beyond their cost."""
    n_actions = len(steps.alphabet.action_names)
    situations: list[Context] = [()]
    frequencies = normalised(np.bincount(steps.actions, minlength=n_actions)[None] * 1.0)
    situation_of_step = np.zeros(len(steps), dtype=np.int64)
    evidence = 0.0
    for level in levels:
        taken = steps.actions[level.steps]
        own = normalised(level.counts * 1.0)
        inherited = frequencies[situation_of_step[level.steps], taken]
        gain = np.bincount(level.ids, np.log(own[level.ids, taken] / inherited))
        n_parameters = np.count_nonzero(own, axis=1) - 1
        cost = np.log(len(own) + 1) + n_parameters * np.log(level.counts.sum(axis=1)) / 2
        is_new = gain > cost + EVIDENCE_NATS
        evidence += (gain - cost - EVIDENCE_NATS)[is_new].sum()
        moved = is_new[level.ids]
        new_index = len(situations) + is_new.cumsum() - 1
        situation_of_step[level.steps[moved]] = new_index[level.ids[moved]]
        situations += map(tuple, level.entries[is_new].tolist())
        frequencies = np.concatenate([frequencies, own[is_new]])
    counts = np.zeros_like(frequencies)
    np.add.at(counts, (situation_of_step, steps.actions), 1)
    # Longer situations may have taken nearly all of a situation's steps, so it needs a prior.
    probabilities = normalised(counts + MIN_CONTEXT_VISITS * frequencies)
    return Behaviour(situations, counts, probabilities, situation_of_step), evidence


def estimate_behaviour(steps: EncodedSteps, max_length: float = np.inf) -> Behaviour:
    """Return the better of two context trees, of which one begins with the actions alone."""
    arguments = steps.actions, steps.flags, len(steps.alphabet.action_names), MIN_CONTEXT_VISITS

    def grow(first_levels: Iterable[Contexts]) -> tuple[Behaviour, float]:
        later_levels = contexts_by_length(steps.observations, *arguments)
        levels = chain(first_levels, islice(later_levels, MAX_CONTEXT_LENGTH))
        return _grow_tree(steps, (x for x in levels if x.entries.shape[1] <= max_length))

    return max(grow([]), grow(action_contexts(*arguments)), key=lambda tree: tree[1])[0]


def _dependence_z_score(clues: Array, actions: Array) -> float:
    """Return Pearson's chi-squared test of independence, as a z-score (Wilson and Hilferty)."""
    rows, columns = (np.unique(x, return_inverse=True)[1] for x in (clues, actions))
    if not (rows.any() and columns.any()):
        return 0.0
    counts = np.zeros((rows.max() + 1, columns.max() + 1))
    np.add.at(counts, (rows, columns), 1)
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / len(rows)
    degrees = rows.max() * columns.max()
    ratio = ((counts - expected) ** 2 / expected).sum() / degrees
    variance = 2 / (9 * degrees)
    return float((ratio ** (1 / 3) - 1 + variance) / np.sqrt(variance))


def has_habits(steps: EncodedSteps, behaviour: Behaviour) -> bool:
    """Whether the players favour one action, or act on a situation or on one of the last steps.

    A step's symbol holds its reward, so this also notices a player who reacts to rewards.
    """
    if len(behaviour.situations) > 1 or behaviour.probabilities.max() > HABIT_SHARE:
        return True
    position = positions_in_episode(steps.flags)
    earlier_steps = (
        np.where(position >= lag, np.roll(steps.symbols, lag), START)
        for lag in range(1, MAX_LAG_STEPS + 1)
    )
    return any(
        _dependence_z_score(clues, steps.actions) > DEPENDENCE_STANDARD_ERRORS
        for clues in chain([steps.observations], earlier_steps)
    )
