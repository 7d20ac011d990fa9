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
MIN_SITUATION_STEPS = 10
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
        evidence: The log-likelihood that the situations gain, beyond their cost.
    """

    situations: list[Context]
    counts: Array
    probabilities: Array
    situation_of_step: Array
    evidence: float = 0.0

    @property
    def untried(self) -> Array:
        """``[situation, a]``: never taken. One with few steps also counts those that it lost."""
        has_enough = self.counts.sum(axis=1, keepdims=True) >= MIN_SITUATION_STEPS
        return np.asarray(np.where(has_enough, self.counts, self.probabilities) == 0)


def _grow_tree(steps: EncodedSteps, levels: Iterable[Contexts]) -> Behaviour:
    """Add the situations of each level in turn."""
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
        if level.entries.shape[1] == 1 and _depends(steps.actions, steps.observations):
            is_new = gain > 0  # players who go by the observation go by a rare one too
        moved = is_new[level.ids]
        new_index = len(situations) + is_new.cumsum() - 1
        situation_of_step[level.steps[moved]] = new_index[level.ids[moved]]
        situations += map(tuple, level.entries[is_new].tolist())
        frequencies = np.concatenate([frequencies, own[is_new]])
    counts = np.zeros_like(frequencies)
    np.add.at(counts, (situation_of_step, steps.actions), 1)
    # Longer situations may have taken nearly all of a situation's steps, so it needs a prior.
    probabilities = normalised(counts + MIN_CONTEXT_VISITS * frequencies)
    return Behaviour(situations, counts, probabilities, situation_of_step, evidence)


def estimate_behaviour(steps: EncodedSteps, max_length: float = np.inf) -> Behaviour:
    """Return the better of two context trees, of which one begins with the actions alone."""
    arguments = steps.actions, steps.flags, len(steps.alphabet.action_names)
    observations = next(contexts_by_length(steps.observations, *arguments, min_visits=1))

    def grow(first_levels: Iterable[Contexts]) -> Behaviour:
        later_levels = contexts_by_length(steps.observations, *arguments, MIN_CONTEXT_VISITS)
        levels = chain(first_levels, [observations], islice(later_levels, 1, MAX_CONTEXT_LENGTH))
        return _grow_tree(steps, (x for x in levels if x.entries.shape[1] <= max_length))

    return max(
        grow([]),
        grow(action_contexts(*arguments, MIN_CONTEXT_VISITS)),
        key=lambda tree: tree.evidence,
    )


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


def _depends(actions: Array, clues: Array) -> bool:
    return _dependence_z_score(clues, actions) > DEPENDENCE_STANDARD_ERRORS


def has_habits(steps: EncodedSteps, behaviour: Behaviour) -> bool:
    """Whether the players favour one action, or act on a situation or on one of the last steps.

    A step's symbol holds its reward, so this also notices a player who reacts to rewards.
    """
    favourite_share = np.bincount(steps.actions).max() / len(steps)
    if behaviour.evidence > EVIDENCE_NATS or favourite_share > HABIT_SHARE:
        return True
    position = positions_in_episode(steps.flags)
    earlier_steps = (
        np.where(position >= lag, np.roll(steps.symbols, lag), START)
        for lag in range(1, MAX_LAG_STEPS + 1)
    )
    return any(_depends(steps.actions, x) for x in chain([steps.observations], earlier_steps))
