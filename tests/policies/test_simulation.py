"""Episodes played side by side, against exact values."""

import numpy as np
import pytest
from hypothesis import given, settings

import finwin_tutorial as fw
from finwin_tutorial.policies.agents import automaton_of
from finwin_tutorial.policies.simulation import noise_world, pomdp_world, simulate
from tests import plain
from tests.helpers import coin, try_or_cash
from tests.policies.examples import always, episodes_of
from tests.strategies import lengths, models, seeds


def played(policy, env):
    return simulate(automaton_of(policy), pomdp_world(env))


@settings(max_examples=15)
@given(models(depends_on="observation"), lengths, seeds)
def test_the_episodes_earn_the_exact_value(env, m, seed):
    env, policy = env.replace(discount=0.6), plain.random_policy(env, m, seed)
    observations, actions, _ = played(policy, env)
    returns = env.observation_reward[observations, actions].reshape(-1, 20) @ 0.6 ** np.arange(20)
    exact = plain.true_value(env, policy.probabilities, m)
    assert returns.mean() == pytest.approx(exact, abs=4 * returns.std() / 1000**0.5 + 0.005)


@settings(max_examples=5)
@given(models(), lengths, seeds)
def test_each_action_is_the_policys_own(env, m, seed):
    policy = plain.random_policy(env, m, 4 * seed)
    for observations, actions in episodes_of(played(policy, env))[:10]:
        agent = policy.agent()
        assert [agent.act(o) for o in observations] == [env.actions[a] for a in actions]


@pytest.mark.parametrize(("discount", "length"), [(0, 20), (0.9, 30), (0.95, 60), (0.999, 200)])
def test_an_episode_lasts_three_horizons_within_limits(discount, length):
    env = coin(discount=discount)
    episodes = episodes_of(played(always(0, env.observations, env.actions), env))
    assert [len(actions) for _, actions in episodes] == [length] * (20_000 // length)


@pytest.mark.parametrize(("action", "shares"), [("cash", [1]), ("try", [1 / 2, 1 / 4, 1 / 8])])
def test_an_episode_stops_at_a_terminal_state(action, shares):
    env = try_or_cash()
    play = played(always(action, env.observations, env.actions), env)
    sizes = [len(actions) for _, actions in episodes_of(play)]
    assert np.bincount(sizes)[1:4] / len(sizes) == pytest.approx(shares, abs=0.05)
    assert not play.observations.any()


def test_noise_shows_every_observation_alike_and_always_in_the_same_order():
    automaton = automaton_of(fw.WindowPolicy(fw.Windows(4, 2, 1), [0, 1, 1, 0]))
    play, again = (simulate(automaton, noise_world(4)) for _ in range(2))
    pairs = np.bincount(4 * play.observations[1:] + play.observations[:-1])
    assert pairs / pairs.sum() == pytest.approx([1 / 16] * 16, abs=0.01)
    np.testing.assert_array_equal(play, again)
