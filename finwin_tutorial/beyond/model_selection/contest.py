"""Fit the candidates, and find those whose held-out score is near the best."""

import numpy as np

from ...support.arguments import Array
from ...support.limits import TooLargeError
from ...support.progress import ProgressCallback
from ..em.fitting import fit_with_restarts, require_fit_memory
from .candidates import Candidate, HMMCandidate, Split, WindowCandidate, windows_within_limits
from .scores import hmm_score, paired_z_score, window_scores

HMM_STATE_COUNTS = 2, 4, 8, 16
SIGNIFICANT_STANDARD_ERRORS = 2.0
NEGLIGIBLE_SHORTFALL_FRACTION = 0.1  # of the worst candidate's shortfall in predicting rewards


def held_out_mask(block_ids: Array, rng: np.random.Generator) -> Array:
    """Return a mask of the steps in a random fifth of the blocks."""
    n_blocks = block_ids[-1] + 1
    return np.isin(block_ids, rng.permutation(n_blocks)[: max(1, round(n_blocks / 5))])


def near_best_candidates(
    candidates: list[Candidate], standard_errors: float = SIGNIFICANT_STANDARD_ERRORS
) -> list[Candidate]:
    """Return those that score about as well as the best: first on rewards, and then in total.

    Rewards come first, because a rare one could be lost in the noise of the observations.
    """
    best = max(candidates, key=lambda each: each.score.rewards.sum())
    shortfalls = [best.score.rewards.sum() - each.score.rewards.sum() for each in candidates]
    shortlist = [
        each
        for each, shortfall in zip(candidates, shortfalls)
        if paired_z_score(best.score.rewards, each.score.rewards) <= standard_errors
        or shortfall < NEGLIGIBLE_SHORTFALL_FRACTION * max(shortfalls)
    ]
    best = max(shortlist, key=lambda each: each.score.total.sum())
    return [
        each
        for each in shortlist
        if paired_z_score(best.score.total, each.score.total) <= standard_errors
    ]


def fit_candidates(
    split: Split, rng: np.random.Generator, advance: ProgressCallback, habits: bool
) -> list[Candidate]:
    """Return the candidates in order of preference: hidden states first, and small before large.

    If the players had ``habits``, every size is fitted, since a larger fit may predict no better
    and yet disagree about a new policy.
    """
    scores = window_scores(split.steps, split.is_held_out)
    windows = [WindowCandidate(*pair) for pair in zip(windows_within_limits(split.steps), scores)]
    hmms: list[HMMCandidate] = []
    for n_states in HMM_STATE_COUNTS:
        try:
            require_fit_memory(split.training, n_states)
        except TooLargeError:
            if hmms or windows:
                break
        fit = fit_with_restarts(split.training, n_states, rng, advance)
        hmms.append(HMMCandidate(n_states, hmm_score(fit.counts, split.held_out, habits), fit))
        leader = near_best_candidates([*hmms, *windows])[0]
        if not habits and leader.name in [each.name for each in hmms[:-1]]:
            break  # twice as many states were no better
    return [*hmms, *windows]


def panel_of(near_best: list[Candidate]) -> list[Candidate]:
    """Return the fits, and the shortest window: the longer ones are smoothed towards it."""
    fits: list[Candidate] = [each for each in near_best if isinstance(each, HMMCandidate)]
    return fits + near_best[len(fits) : len(fits) + 1]
