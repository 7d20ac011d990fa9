"""Two checks that need no model: whether a log drifts, and whether rare events decide it.

Each returns a warning, or else "".
"""

from itertools import pairwise

import numpy as np

from ...core.contexts import positions_in_episode
from ...core.trajectory import TERMINAL_STEP
from ...support.arguments import Array
from ...support.result_warning import abbreviated_list
from ..em.encoding import EncodedSteps

DRIFT_BATCHES = 8  # in the first two fifths of the log, and as many in the last two
MIN_BATCH_STEPS = 5  # with one action
DRIFT_STANDARD_ERRORS = 6.0  # Student's t for 16 batches exceeds it with probability 3e-5
TREND_STANDARD_ERRORS = 2.5  # for each of three successive changes
MIN_DRIFT = 0.1  # in standard deviations of what drifts
COMMON_OBSERVATIONS = 10  # so many are checked for drift
RARE_EVENTS = 10
MIN_RARE_SHIFT = 0.2  # of an action's mean reward, as a fraction of a typical reward


def _means(values: Array, groups: Array) -> Array:
    """Return the mean of the ``values`` in each of the groups 0, 1, ...; or 0 if it has none."""
    return np.asarray(np.bincount(groups, values) / np.bincount(groups).clip(min=1))


def _t_statistic(first: Array, second: Array) -> float:
    """Return by how many standard errors the mean of ``second`` exceeds that of ``first``."""
    if min(len(first), len(second)) < 2:
        return 0.0
    variance = first.var(ddof=1) / len(first) + second.var(ddof=1) / len(second)
    return float((second.mean() - first.mean()) / np.sqrt(variance + 1e-18))


def _standardised(values: Array) -> Array:
    """Return ``values`` with mean 0 and variance 1; or zeros, if they differ by rounding alone."""
    varies = values.std() > 1e-9 * np.abs(values).max()
    return (values - values.mean()) / values.std() if varies else np.zeros(len(values))


def _drifts(values: Array, batches: Array) -> bool:
    """Whether the first batches differ from the last. Batch means allow for slow hidden states."""
    means = _means(_standardised(values), batches)
    numbers = np.flatnonzero(np.bincount(batches) >= MIN_BATCH_STEPS)
    early = means[numbers[numbers < DRIFT_BATCHES]]
    late = means[numbers[numbers >= 1.5 * DRIFT_BATCHES]]
    if min(len(early), len(late)) < DRIFT_BATCHES - 2:
        return False
    is_large = abs(late.mean() - early.mean()) > MIN_DRIFT
    return bool(is_large and abs(_t_statistic(early, late)) > DRIFT_STANDARD_ERRORS)


def _keeps_changing(values: Array, quarters: Array, episodes: Array) -> bool:
    """Whether ``values`` go one way through the episodes' four quarters, and do not level off."""
    values = _standardised(values)
    samples = [
        _means(values[quarters == q], np.unique(episodes[quarters == q], return_inverse=True)[1])
        for q in range(4)
    ]
    z_scores = np.array([_t_statistic(*pair) for pair in pairwise(samples)])
    if not max(z_scores.min(), -z_scores.max()) > TREND_STANDARD_ERRORS:
        return False
    changes = np.abs(np.diff([sample.mean() for sample in samples]))
    return bool(changes[-1] > changes[0] / 2 and changes.sum() > MIN_DRIFT)


def _actions_with_trend(steps: EncodedSteps) -> list[int]:
    """Return the actions whose rewards are still changing when the records stop.

    Episodes that end of themselves show their whole course, so they do not count, unless all of
    them have one length: then it is a clock that ends them.
    """
    lengths = np.diff(steps.sequence_starts, append=len(steps))
    episodes = np.repeat(np.arange(len(lengths)), lengths)
    has_ended = np.bincount(episodes, steps.flags & TERMINAL_STEP) > 0
    is_cut = (lengths >= 4) & (~has_ended | (lengths.min() == lengths.max()))
    quarters = 4 * positions_in_episode(steps.flags) // lengths[episodes]
    masks = {a: (steps.actions == a) & is_cut[episodes] for a in np.unique(steps.actions)}
    return [
        a
        for a, mask in masks.items()
        if mask.any() and _keeps_changing(steps.rewards[mask], quarters[mask], episodes[mask])
    ]


def drift_warning(steps: EncodedSteps) -> str:
    """Warn if the log's beginning differs from its end, or if rewards never settle in episodes."""
    actions = steps.alphabet.action_names
    observations = steps.alphabet.observation_names
    batches = np.arange(len(steps)) * int(2.5 * DRIFT_BATCHES) // len(steps)
    drifting = [
        f"the reward of {actions[a]!r}"
        for a in np.unique(steps.actions)
        if _drifts(steps.rewards[steps.actions == a], batches[steps.actions == a])
    ]
    drifting += [
        f"how often {observations[o]!r} is seen"
        for o in np.argsort(-np.bincount(steps.observations), kind="stable")[:COMMON_OBSERVATIONS]
        if _drifts((steps.observations == o) * 1.0, batches)
    ]
    if drifting:
        return (
            f"The log drifts: its first and last parts differ in {abbreviated_list(drifting)}. "
            "If the problem or the players changed, the forecast mixes old and new, so learn from "
            "the recent part alone. (Episodes sorted by their kind look the same.)"
        )
    if changing := [repr(actions[a]) for a in _actions_with_trend(steps)]:
        return (
            f"The rewards of {abbreviated_list(changing)} drift all through each episode, and have "
            "not settled when its record stops, so the forecast guesses at what comes later. Log "
            "longer episodes, or put the stage of the episode in the observation."
        )
    return ""


def rare_events_warning(steps: EncodedSteps) -> str:
    """Warn if a few steps hold most of the variance of an action's rewards, and move its mean."""
    typical_reward = np.abs(steps.rewards).mean()
    names = []
    for a in np.unique(steps.actions):
        rewards = steps.rewards[steps.actions == a]
        deviations = np.sort(np.abs(rewards - np.median(rewards)))
        largest = deviations[-RARE_EVENTS:]
        if (
            largest @ largest > deviations @ deviations / 2
            and largest.sum() / len(rewards) > MIN_RARE_SHIFT * typical_reward
        ):
            names.append(repr(steps.alphabet.action_names[a]))
    if not names:
        return ""
    return (
        f"A few rare rewards or losses decide what {abbreviated_list(names)} seems to be worth, so "
        "the policy and the forecast may rest on luck. Log more, until such events have happened "
        "dozens of times."
    )
