"""Policies judged against a clone, by judges whose values are known."""

import numpy as np
import pytest
from hypothesis import given, settings

import finwin_tutorial as fw
from finwin_tutorial.beyond.em.encoding import encode_steps
from finwin_tutorial.beyond.offline.behaviour import estimate_behaviour
from finwin_tutorial.beyond.offline.panel import (
    judge,
    negligible_gain,
    play_in,
    random_play_ratings,
    ratings,
)
from tests import plain
from tests.beyond.offline.helpers import encoded, record
from tests.helpers import try_or_cash
from tests.policies.examples import always, episodes_of
from tests.strategies import lengths, models, seeds

pytestmark = pytest.mark.filterwarnings("error")

ALWAYS = [always(a, ["o0"], ["a0", "a1", "a2"]) for a in range(3)]


def bandit(*rewards):
    """To take one action for ever is worth twice its reward."""
    return fw.POMDP(transition=[[1]], observation=[[1]], state_reward=[rewards], discount=0.5)


def pulls(*counts):
    """A log of so many pulls of each arm, in random order. Its rewards have a spread of 1."""
    actions = np.random.default_rng(0).permutation(np.repeat(range(3), counts))
    return encoded(0 * actions, actions, np.resize([-1, 1], len(actions)), sizes=(1, 3))


def verdict(policies, judges, steps):
    return judge(policies, judges, steps, estimate_behaviour(steps))


@settings(max_examples=15)
@given(models(), lengths, seeds)
def test_a_rating_is_the_exact_value_in_each_judge(env, m, seed):
    policy, other = plain.random_policy(env, m, seed), env.replace(discount=0.3)
    expected = [plain.true_value(each, policy.probabilities, m) for each in (env, other)]
    steps = encode_steps([fw.sample(env, 5, seed=0)])
    assert ratings(policy, [env, other], steps) == pytest.approx(expected)


@settings(max_examples=15)
@given(models(), seeds)
def test_a_window_model_rates_a_policy_as_evaluate_does(env, seed):
    policy, mdp = plain.random_policy(env, 2, seed), fw.superstate_mdp(env, 2)
    steps = encode_steps([fw.sample(env, 5, seed=0)])
    assert ratings(policy, [mdp], steps) == pytest.approx([fw.evaluate(policy, mdp)])


@settings(max_examples=8)
@given(models(depends_on="observation"), seeds)
def test_play_in_a_window_model_earns_that_models_value(env, seed):
    policy, mdp = plain.random_policy(env, 2, seed), fw.superstate_mdp(env.replace(discount=0.6), 2)
    observations, actions, _ = play_in(policy, mdp)
    returns = env.observation_reward[observations, actions].reshape(-1, 20) @ 0.6 ** np.arange(20)
    error = 4 * returns.std() / 1000**0.5 + 0.005
    assert returns.mean() == pytest.approx(fw.evaluate(policy, mdp), abs=error)


def test_play_in_a_window_model_ends_as_the_logs_episodes_did():
    env = try_or_cash()
    mdp = fw.estimate(fw.sample_episodes(env, 4000, seed=0), 1, discount=0.9)
    episodes = episodes_of(play_in(always("try", env.observations, env.actions), mdp))
    assert np.mean([len(actions) for _, actions in episodes]) == pytest.approx(2, abs=0.2)


def test_random_play_draws_alike_from_the_actions_that_were_taken():
    values = random_play_ratings([bandit(1, 100, 5), bandit(0, 100, -1)], pulls(9, 0, 1))
    assert values == pytest.approx([6, -1])


@pytest.mark.parametrize(("ended", "horizon"), [(False, 10), (True, 1 / (1 - 0.9 / 2))])
def test_a_negligible_gain_is_a_hundredth_of_the_spread_on_every_step(ended, horizon):
    steps = encode_steps([record([0, 0], [0, 0], [1, 7], ended=ended)])
    assert negligible_gain(steps, 0.9) == pytest.approx(0.03 * horizon)


def test_the_best_worst_case_wins_and_not_the_best_mean():
    judges = [bandit(0, 9, 2), bandit(0, 1, 2)]
    assert verdict(ALWAYS[1:], judges, pulls(900, 50, 50)) is ALWAYS[2]
    assert verdict(ALWAYS[:0:-1], judges, pulls(900, 50, 50)) is ALWAYS[2]


@pytest.mark.parametrize(("doubter", "wins"), [(-1, False), (0.005, False), (0.02, True)])
def test_every_judge_must_grant_more_than_a_negligible_gain(doubter, wins):
    judges = [bandit(0, 1, -9), bandit(0, doubter, -9)]
    policy = verdict([ALWAYS[1]] * 2, judges, pulls(900, 50, 50))
    assert (policy is ALWAYS[1]) == wins
    assert policy.agent().act("o0") == ("a1" if wins else "a0")


def test_a_policy_that_needs_an_untried_action_loses_however_well_it_is_rated():
    assert verdict(ALWAYS[1:], [bandit(0, 1, 99)] * 2, pulls(900, 100, 0)) is ALWAYS[1]


def test_after_a_step_that_luck_left_untried_a_policy_counts_as_random_play():
    def chosen(tries):
        slipping = [record([0], [int(t % 20 == 0)], sizes=(2, 3)) for t in range(1000)]
        others = [record([1], [2], sizes=(2, 3))] * 30 + [record([1], [1], sizes=(2, 3))] * tries
        env = fw.POMDP(
            transition=[[1]], observation=[[0, 1]], state_reward=[[-50, 1, 0]], discount=0.5
        )
        policy = always(1, env.observations, env.actions)
        return verdict([policy], [env], encode_steps(slipping + others)) is policy

    assert chosen(tries=1) and not chosen(tries=0)


def test_the_clone_draws_its_actions_only_if_the_rarer_ones_are_needed():
    steps = pulls(700, 300, 0)
    plain_copy = verdict(ALWAYS[2:], [bandit(1, 0, 0)], steps)
    mixed_copy = verdict(ALWAYS[2:], [bandit(0, 1, 0)], steps)
    assert isinstance(plain_copy, fw.Controller) and plain_copy.agent().act("o0") == "a0"
    assert mixed_copy.probabilities.tolist() == [pytest.approx([0.7, 0.3, 0])]
