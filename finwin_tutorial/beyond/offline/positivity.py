"""The support check: which actions the players never tried, and whether a policy needs them."""

from collections.abc import Iterator

import numpy as np

from ...core.contexts import context_text, contexts_to_report, positions_in_episode
from ...core.trajectory import FIRST_STEP
from ...policies.automata import Automaton
from ...policies.simulation import Play
from ...support.arguments import Array
from ..em.encoding import EncodedSteps

MAX_SLIP_SHARE = 0.1  # of a situation's visits: an action that is taken less often is a slip
MIN_SLIPS_PER_ACTION = 3
MIN_SLIPS = 20  # of all the actions together
SIGNIFICANT_MISSING_SLIPS = 9  # if so many are expected, none at all has probability 1e-4
MIN_STREAKS = 10  # of one action and one length, for the log to show what they do
MAX_SHARE_BEYOND = 0.48  # of a policy's discounted steps, once it has gone beyond the log
MIN_COMMON_SHARE = 0.1  # of a policy's steps, for an observation to have its spells counted
MAX_UNUSUAL_RATIO = 0.5  # to the count of the players' usual action on an observation
LISTED_ACTIONS = 4  # in a warning
LISTED_CONTEXTS = 3  # for each of them


def off_limits(counts: Array) -> Array:
    """Return ``[situation, a]``: whether the action was never tried there, and not by mere luck.

    It is luck if the players do try that action now and then, and at their rate of slips its
    absence is nowhere a surprise.
    """
    visits = counts.sum(axis=1, keepdims=True)
    is_rare = counts < MAX_SLIP_SHARE * visits
    slips = (counts * is_rare).sum(axis=0)
    slip_rate = slips / (visits * is_rare).sum(axis=0).clip(min=1)
    never_tried = (counts == 0) & (visits > 0)
    is_avoided = (never_tried * visits * slip_rate > SIGNIFICANT_MISSING_SLIPS).any(axis=0)
    is_explored = (slips >= MIN_SLIPS_PER_ACTION) & (slips.sum() >= MIN_SLIPS) & ~is_avoided
    return np.asarray((never_tried & ~is_explored) | ~counts.any(axis=0))


def unsupported_share(play: Play, tracker: Automaton, forbidden: Array, discount: float) -> float:
    """Return the mean of gamma^t, where t is an episode's first step with a forbidden action.

    An episode with no such step counts as 0. ``forbidden[node, a]`` is over the tracker's nodes.
    """
    position = positions_in_episode(play.flags)
    running = np.flatnonzero(position == 0)  # the current step of each episode
    n_episodes = len(running)
    nodes = tracker.first[play.observations[running]]
    has_next = np.append(position[1:] > 0, False)
    total = 0.0
    for t in range(position.max() + 1):
        strays = forbidden[nodes, play.actions[running]]
        total += discount**t * np.count_nonzero(strays)
        goes_on = has_next[running] & ~strays
        running = running[goes_on] + 1
        nodes = tracker.updates[
            nodes[goes_on], play.actions[running - 1], play.observations[running]
        ]
    return total / n_episodes


def never_tried_text(steps: EncodedSteps, actions: Array) -> str:
    """Say where each of ``actions`` was never tried, though it was due; or return "".

    It names the shortest such contexts, and the commonest first.
    """
    if not len(actions):
        return ""
    names = steps.alphabet.observation_names, steps.alphabet.action_names
    rates = np.bincount(steps.actions, minlength=len(names[1])) / len(steps)
    places = {a: "at all" for a in actions if rates[a] == 0}
    levels = contexts_to_report(
        steps.observations, steps.actions, steps.flags, len(rates), SIGNIFICANT_MISSING_SLIPS
    )
    for level in levels:
        visits = level.counts.sum(axis=1)
        for a in set(actions) - set(places):
            missing = (level.counts[:, a] == 0) * visits * rates[a]
            holes = np.argsort(-missing, kind="stable")[: sum(missing > SIGNIFICANT_MISSING_SLIPS)]
            texts = [repr(context_text(tuple(level.entries[i]), *names)) for i in holes]
            if len(texts) > LISTED_CONTEXTS:
                texts[LISTED_CONTEXTS:] = [f"{len(texts) - LISTED_CONTEXTS} more"]
            if texts:
                places[a] = f"after {' or '.join(texts)}"
    listed = [f"{names[1][a]!r} {places[a]}" for a in sorted(places)]
    if len(listed) > LISTED_ACTIONS:
        listed[LISTED_ACTIONS:] = [f"{len(listed) - LISTED_ACTIONS} more actions somewhere"]
    return f"The players never tried {'; nor '.join(listed)}." if listed else ""


def _streak_lengths(kinds: Array, flags: Array) -> Array:
    """Return, for each step, how many steps in a row have been of its kind."""
    is_change = kinds != np.roll(kinds, 1)
    return positions_in_episode(flags | np.where(is_change, FIRST_STEP, 0)) + 1


def comes_soon(is_marked: Array, play: Play, discount: float) -> bool:
    """Whether many of the discounted steps of ``play`` are at or after a mark in their episode."""
    position = positions_in_episode(play.flags)
    t = np.arange(len(position))
    last_mark = np.maximum.accumulate(np.where(is_marked, t, -1))
    return bool(
        np.average(last_mark >= t - position, weights=discount**position) > MAX_SHARE_BEYOND
    )


def _kinds_of_spell(play: Play, steps: EncodedSteps) -> Iterator[tuple[str, Array, Array]]:
    """Yield a name, and the steps of that kind in ``play`` and in the log.

    A kind is an action, or an action on a common observation where players mostly did otherwise.
    """
    common = np.flatnonzero(np.bincount(play.observations) > MIN_COMMON_SHARE * len(play.flags))
    counts = {
        o: np.bincount(steps.actions[steps.observations == o], minlength=play.actions.max() + 1)
        for o in common
    }
    for a in np.unique(play.actions):
        name = repr(steps.alphabet.action_names[a])
        yield name, play.actions == a, steps.actions == a
        for o in common:
            if counts[o][a] < MAX_UNUSUAL_RATIO * counts[o].max():
                logged = (steps.actions == a) & (steps.observations == o)
                played = (play.actions == a) & (play.observations == o)
                yield f"{name} on {steps.alphabet.observation_names[o]!r}", played, logged


def long_streak_warning(play: Play, steps: EncodedSteps, discount: float) -> str:
    """Warn if a policy soon keeps to one action for longer than the log often shows."""
    for name, played, logged in _kinds_of_spell(play, steps):
        lengths = _streak_lengths(logged, steps.flags)[logged]
        longest = np.count_nonzero(np.bincount(lengths) >= MIN_STREAKS)
        if comes_soon(played & (_streak_lengths(played, play.flags) > longest), play, discount):
            how_often = f"{longest + 1} times in a row" if longest else "at all"
            return (
                f"The policy keeps taking {name}, which the log hardly ever shows {how_often}. If "
                "its effect builds up or wears off, the forecast cannot know, and the policy may "
                "do harm. Log long spells of it first."
            )
    return ""
