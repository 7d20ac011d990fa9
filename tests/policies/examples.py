"""Policies that several test files share."""

import numpy as np

import finwin_tutorial as fw

COIN_TOSS = fw.WindowPolicy(fw.Windows(1, 999, 1), probabilities=np.full((1, 999), 1 / 999))


def always(action, observations, actions):
    sizes = len(observations), len(actions), 1
    windows = fw.Windows(*sizes, observations=observations, actions=actions)
    return fw.WindowPolicy(windows, [action] * len(observations))


def episodes_of(play):
    """Cut simulated play into lists of (observations, actions)."""
    starts = np.flatnonzero(play.flags)[1:]
    columns = (np.split(column, starts) for column in (play.observations, play.actions))
    return [(observations.tolist(), actions.tolist()) for observations, actions in zip(*columns)]
