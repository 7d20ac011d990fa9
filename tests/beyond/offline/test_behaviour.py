"""The context tree, and the test for random play."""

import math

import numpy as np
import pytest
from hypothesis import given, settings

import finwin_tutorial as fw
from finwin_tutorial.beyond.em.encoding import encode_steps
from finwin_tutorial.beyond.offline.behaviour import (
    _dependence_z_score,
    estimate_behaviour,
    has_habits,
)
from finwin_tutorial.core.contexts import ANY, START
from tests.beyond.offline.helpers import (
    encoded,
    histories,
    kept_by,
    last_fitting,
    record,
    t_maze_expert,
)
from tests.strategies import logs

pytestmark = pytest.mark.filterwarnings("error")


def habits(steps):
    return has_habits(steps, estimate_behaviour(steps))


@settings(max_examples=15)
@given(logs())
def test_each_step_is_counted_in_the_last_situation_that_fits(runs):
    runs = runs * 20  # so that every accident looks like a habit
    steps = encode_steps(runs)
    behaviour = estimate_behaviour(steps)
    situations = behaviour.situations
    whole = [history for run in runs for history in histories(run)]
    index = {x: last_fitting(x, situations) for x in set(whole)}
    counts = np.zeros((len(situations), runs[0].n_actions))
    for history, action in zip(whole, steps.actions):
        counts[index[history], action] += 1
    assert behaviour.situation_of_step.tolist() == [index[x] for x in whole]
    assert behaviour.counts.tolist() == counts.tolist()
    assert situations[0] == () and situations[1:] == sorted(
        situations[1:], key=lambda x: (ANY not in x, len(x))
    )
    np.testing.assert_allclose(behaviour.probabilities.sum(axis=1), 1)


@pytest.mark.parametrize(("visits", "situations"), [(7, [()]), (8, [(), (0,), (1,)])])
def test_a_situation_must_gain_four_nats_more_than_its_name_costs(visits, situations):
    """Each visit gains log 2, and to name one of two contexts costs log 3."""
    steps = encode_steps([record([o], [o]) for o in (0, 1)] * visits)
    assert estimate_behaviour(steps).situations == situations


def test_the_frequencies_are_the_players_and_an_action_never_taken_has_none():
    actions = [0] * 90 + [1] * 10 + [1] * 100
    steps = encode_steps([record([t // 100], [a], sizes=(2, 3)) for t, a in enumerate(actions)])
    np.testing.assert_allclose(
        estimate_behaviour(steps).probabilities, [[0.45, 0.55, 0], [0.9, 0.1, 0], [0, 1, 0]]
    )


def test_a_first_move_is_a_situation():
    behaviour = estimate_behaviour(encode_steps([record([0] * 6, [1] + [0] * 5)] * 20))
    assert behaviour.counts[behaviour.situation_of_step[0]].tolist() == [0, 20]
    assert behaviour.situations[behaviour.situation_of_step[0]][0] == START


def test_the_tree_reaches_back_to_the_cue_unless_it_is_held_short():
    steps = encode_steps(kept_by(t_maze_expert, fw.make("t-maze"), 1000))
    for max_length, is_sure in [(7, True), (6, False)]:
        counts = estimate_behaviour(steps, max_length).counts
        assert (counts.max(axis=1).sum() == len(steps)) == is_sure


def test_dependence_is_pearsons_statistic_as_a_z_score():
    """The table [[30, 10], [10, 30]] has a chi-squared of 20, on one degree of freedom."""
    clues, actions = np.repeat([[5, 5, 9, 9], [0, 2, 0, 2]], [30, 10, 10, 30], axis=1)
    expected = (20 ** (1 / 3) - 7 / 9) / math.sqrt(2 / 9)
    assert _dependence_z_score(clues, actions) == pytest.approx(expected)
    assert _dependence_z_score(0 * clues, actions) == _dependence_z_score(clues, 0 * actions) == 0


@pytest.mark.parametrize("n_observations", [1, 3, 300])
def test_random_play_is_seldom_a_habit_even_with_unequal_odds(n_observations):
    def is_habit(rng):
        observations = rng.integers(n_observations, size=3000)
        actions = rng.choice(3, 3000, p=[0.6, 0.3, 0.1])
        return habits(
            encoded(observations, actions, rng.normal(actions), sizes=(n_observations, 3))
        )

    assert sum(is_habit(np.random.default_rng(seed)) for seed in range(20)) <= 3


def test_a_long_rota_is_found_whatever_was_observed():
    observations = np.random.default_rng(0).integers(9, size=2000)
    behaviour = estimate_behaviour(
        encoded(observations, 1 * (np.arange(2000) % 20 == 19), sizes=(9, 2))
    )
    assert behaviour.counts.max(axis=1).sum() >= 1999
    assert all(ANY in situation for situation in behaviour.situations[1:])


@pytest.mark.parametrize(("share", "is_habit"), [(0.77, False), (0.83, True)])
def test_a_favourite_action_is_a_habit(share, is_habit):
    actions = np.random.default_rng(0).permutation(1000) < 1000 * share
    assert habits(encoded([0] * 1000, 1 * actions)) == is_habit


@pytest.mark.parametrize(("lag", "noticed"), [(1, True), (8, True), (9, False)])
def test_a_reaction_to_rewards_is_a_habit_that_no_situation_shows(lag, noticed):
    observations, rewards = np.random.default_rng(0).integers(2, size=(2, 1000))
    steps = encoded(observations, np.roll(rewards, lag), rewards)
    assert estimate_behaviour(steps).situations == [()] and habits(steps) == noticed


def test_a_slight_lean_on_each_of_many_observations_is_a_habit():
    rng = np.random.default_rng(0)
    observations = rng.integers(200, size=2000)
    actions = 1 * (rng.random(2000) < np.where(observations % 2, 0.7, 0.3))
    steps = encoded(observations, actions, sizes=(200, 2))
    assert estimate_behaviour(steps).evidence == 0 and habits(steps)


def test_one_lopsided_situation_with_little_evidence_is_no_habit():
    steps = encode_steps(fw.sample_episodes(fw.make("probe"), 100_000, length=50, seed=1005))
    assert estimate_behaviour(steps).probabilities.max() > 0.8 and not habits(steps)
