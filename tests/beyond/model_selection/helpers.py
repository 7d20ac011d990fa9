"""Logs that the tests of model selection share."""

import numpy as np

import finwin_tutorial as fw
from finwin_tutorial.beyond.em.encoding import encode_steps
from finwin_tutorial.beyond.model_selection.candidates import HMMCandidate, Split
from finwin_tutorial.beyond.model_selection.choice import Choice
from finwin_tutorial.beyond.model_selection.scores import Score


def run(observations, rewards=None, n_observations=2, **flags):
    zeros = [0] * len(observations)
    return fw.Trajectory(
        observations, zeros, rewards or zeros, n_observations=n_observations, n_actions=1, **flags
    )


def split(learning, testing):
    steps = encode_steps([*learning, *testing])
    return Split(steps, np.arange(len(steps)) >= sum(map(len, learning)), 0.5)


def shift_register(steps, sticky=0, back=2):
    """Paid for naming the observation before last. A sticky player repeats an older action."""
    rng = np.random.default_rng(0)
    observations, actions = rng.integers(6, size=(2, steps))
    for t in np.flatnonzero(rng.random(steps) < sticky):
        actions[t] = actions[t - back]
    return fw.Trajectory(
        observations, actions, np.roll(observations, 1) == actions, n_observations=6, n_actions=6
    )


def score(outcomes, rewards=0):
    """The score of one step, so that a difference is a lead in standard errors."""
    return Score(np.array([float(outcomes)]), np.array([float(rewards)]))


TWO_STATES = HMMCandidate(2, score(0), None)


def cycling(held, pairs=1, n=1000, starts=(True,)):
    """Runs that go round so many of 48 pairs of observation and action."""
    observations, actions = np.divmod(np.arange(n) % pairs, 6)
    sizes = {"n_observations": 8, "n_actions": 6}
    steps = encode_steps(
        [fw.Trajectory(observations, actions, [0] * n, **sizes, started=x) for x in starts]
    )
    return Split(steps, np.arange(len(steps)) < held, 0.9)


def last_fifth_held_out(runs, discount=0.9):
    steps = encode_steps(runs)
    return Split(steps, np.arange(len(steps)) >= 0.8 * len(steps), discount)


def choice_of(candidate=TWO_STATES, policy=None, forecast=(0, 0, 0), **flags):
    return Choice(candidate, fw.make("probe-as-printed"), policy, fw.Forecast(*forecast), **flags)
