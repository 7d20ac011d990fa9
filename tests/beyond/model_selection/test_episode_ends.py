import numpy as np
import pytest

import finwin_tutorial as fw
from finwin_tutorial.beyond.em.encoding import encode_steps
from finwin_tutorial.beyond.model_selection.episode_ends import (
    hasty_ends_warning,
    short_episodes_remark,
    unflagged_ends_warning,
)
from finwin_tutorial.policies.simulation import Play
from tests.beyond.model_selection.helpers import run
from tests.helpers import lost_keys


def log(*episodes, ended=True):
    """Each word is an episode, with a letter for each action."""
    names = {"observation_names": ["here"], "action_names": ["g", "q", "w"]}
    return [
        fw.Trajectory([0] * len(word), list(word), [1.0] * len(word), ended=ended, **names)
        for word in episodes
    ]


def test_an_action_that_nothing_follows_suggests_an_end():
    words = ["gq", "ggq", "g"] * 10
    assert "No step ever follows 'q', yet" in unflagged_ends_warning(
        encode_steps(log(*words, ended=False))
    )
    assert not unflagged_ends_warning(encode_steps(log(*words)))
    assert not unflagged_ends_warning(
        encode_steps(log(*words[1:], ended=False))
    )  # 19 times may be chance
    assert not unflagged_ends_warning(encode_steps(log(*words, "qg", ended=False)))
    with pytest.warns(fw.ResultWarning, match="ended="):
        fw.learn_from(log(*words, ended=False), discount=0.5, seed=0)


def test_short_episodes_are_remarked_on_if_an_action_ends_them_within_the_horizon():
    steps = encode_steps(log(*["gq"] * 100, *["gggq"] * 100, "g" * 30 + "q"))
    assert (
        "passed 4 steps" in (remark := short_episodes_remark(steps, 0.8)) and "'q' taken" in remark
    )
    assert not short_episodes_remark(steps, 0.7)  # it looks only 3.3 steps ahead
    assert not short_episodes_remark(
        encode_steps(log(*["gg", "ggg"] * 50)), 0.9
    )  # no action is to blame
    assert not short_episodes_remark(
        encode_steps(log(*["g", "q"] * 50)), 0.9
    )  # there is no longer play


@pytest.mark.slow
def test_making_the_ending_action_rare_finds_what_only_long_play_shows():
    env = lost_keys()
    uniform = fw.sample_episodes(env, 2000, length=50, seed=0)
    assert "'locksmith' taken rarely" in fw.learn_from(uniform, discount=0.98, seed=0).summary
    patient = fw.sample_episodes(env, 6000, length=50, seed=0, policy=[[0.49, 0.49, 0.02]])
    found = fw.learn_from(patient, discount=0.98, seed=0)
    best = fw.optimal_value(env, seconds=None, rounds=10).lower
    assert fw.evaluate(found.policy, env) >= 1.05 * best and "rarely" not in found.summary


@pytest.mark.parametrize(
    ("played", "ended", "warned"),
    [
        ([2, 4, 9], True, True),
        ([2, 5, 9], True, False),
        ([4, 4], True, False),
        ([2, 4, 9], False, False),
    ],
)
def test_a_policy_is_doubted_if_it_mostly_ends_sooner_than_any_logged_episode(
    played, ended, warned
):
    flags = 1 * np.concatenate([np.arange(n) == 0 for n in played])
    steps = encode_steps([run([0] * 5, ended=ended)] * 20 + [run([0], ended=True, started=False)])
    message = hasty_ends_warning(Play(0 * flags, 0 * flags, flags), steps)
    assert ("sooner than 5 steps" in message) == warned == bool(message)
