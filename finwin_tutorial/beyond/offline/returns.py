"""What a log's players earned, and what any policy could, from the logged rewards alone."""

import numpy as np

from ...core.contexts import positions_in_episode
from ...core.trajectory import MID_EPISODE, TERMINAL_STEP
from ...support.arguments import Array
from ..em.encoding import EncodedSteps

MIN_STARTS = 5  # with fewer, the average over the log stands for the start


def _steady_value(rewards: Array, ends: Array, discount: float) -> float:
    """Return the value of earning the mean reward at each step, and ending at the mean rate."""
    return float(rewards.mean() / (1 - discount * (1 - ends.mean())))


def is_from_start(steps: EncodedSteps) -> Array:
    """Return a mask of the steps whose record began at the start of its episode."""
    first_steps = np.arange(len(steps)) - positions_in_episode(steps.flags)
    return np.asarray(steps.flags[first_steps] & MID_EPISODE == 0)


def count_starts(steps: EncodedSteps) -> int:
    """Return the number of records that begin at the start of an episode."""
    return int(np.count_nonzero(steps.flags[steps.sequence_starts] & MID_EPISODE == 0))


def shows_the_start(steps: EncodedSteps) -> bool:
    """Whether enough records begin at the start of an episode to average their returns."""
    return count_starts(steps) >= MIN_STARTS


def mean_return(steps: EncodedSteps, discount: float) -> float:
    """Return the mean discounted return of records that begin at their episodes' starts.

    A record that merely stops would have earned more. So step t gets the mean reward of the records
    that reach it, times the probability that an episode lasts so long (the Kaplan-Meier estimate).
    After the longest record, play is taken to go on as in the second half of that time.
    """
    position = positions_in_episode(steps.flags)
    ends = steps.flags & TERMINAL_STEP > 0
    n_records = np.bincount(position)
    mean_rewards = np.bincount(position, steps.rewards) / n_records
    survival = np.cumprod(np.append(1, discount * (1 - np.bincount(position, ends) / n_records)))
    is_late = position >= len(n_records) // 2
    tail = _steady_value(steps.rewards[is_late], ends[is_late], discount)
    return float(survival @ np.append(mean_rewards, tail))


def average_return(steps: EncodedSteps, discount: float) -> float:
    """Return the discounted return from a typical step of the log, in place of its start."""
    return _steady_value(steps.rewards, steps.flags & TERMINAL_STEP > 0, discount)


def value_range(steps: EncodedSteps, discount: float) -> tuple[float, float]:
    """Return the least and the greatest return that the logged rewards can add up to.

    The extremes are to be paid one reward for ever, or to end at once with a final one.
    """
    ends = steps.flags & TERMINAL_STEP > 0
    returns = np.where(ends, steps.rewards, steps.rewards / (1 - discount))
    return float(returns.min()), float(returns.max())
