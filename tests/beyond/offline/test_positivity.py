"""What the players never tried, and how much of a policy's play needs it."""

import numpy as np
import pytest
from hypothesis import given

from finwin_tutorial.beyond.em.encoding import encode_steps
from finwin_tutorial.beyond.offline.positivity import (
    long_streak_warning,
    never_tried_text,
    off_limits,
    unsupported_share,
)
from finwin_tutorial.policies.automata import Automaton
from finwin_tutorial.policies.simulation import Play
from tests.beyond.offline.helpers import encoded, loans, record
from tests.strategies import logs, seeds

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ([[50, 0], [0, 50]], [[0, 1], [1, 0]]),
        ([[50, 50], [0, 0]], []),
        ([[50, 0], [0, 0]], [[0, 1], [1, 1]]),
        ([[980, 20], [30, 0]], []),
        ([[981, 19], [30, 0]], [[1, 1]]),
        ([[950, 30, 3], [30, 0, 0]], []),
        ([[950, 30, 2], [30, 0, 0]], [[1, 2]]),
        ([[950, 50], [200, 0]], []),
        ([[950, 50], [240, 0], [5, 0]], [[1, 1], [2, 1]]),
        ([[500, 500], [30, 0]], [[1, 1]]),
    ],
    ids=[
        "no slips",
        "never visited",
        "never taken",
        "twenty slips",
        "nineteen slips",
        "three of its own",
        "two of its own",
        "eight missing",
        "ten missing",
        "a choice is no slip",
    ],
)
def test_an_untried_action_is_off_limits_unless_luck_explains_it(counts, expected):
    assert np.argwhere(off_limits(np.array(counts, dtype=float))).tolist() == expected


@given(logs(), seeds)
def test_each_episode_counts_by_the_discount_at_its_first_forbidden_step(runs, seed):
    rng, steps = np.random.default_rng(seed), encode_steps(runs)
    n_o, n_a = runs[0].n_observations, runs[0].n_actions
    tracker = Automaton(rng.integers(4, size=n_o), rng.integers(4, size=(4, n_a, n_o)), None)
    forbidden, discount = rng.random((4, n_a)) < 0.25, [0.7, 0.7, 0][seed % 3]

    def weight(run):
        node = tracker.first[run.observations[0]]
        for t, a in enumerate(run.actions):
            if forbidden[node, a]:
                return discount**t
            node = tracker.updates[node, a, run.observations[(t + 1) % len(run)]]
        return 0

    play = Play(steps.observations, steps.actions, steps.flags)
    share = unsupported_share(play, tracker, forbidden, discount)
    assert share == pytest.approx(np.mean([weight(run) for run in runs]))


def test_the_hole_is_named_and_only_for_the_actions_asked_about():
    steps = encode_steps(loans([0.9, 0.7, 0.5, 0], 400))
    assert "never tried 'lend' after '... D'." in never_tried_text(steps, np.arange(2))
    assert never_tried_text(steps, np.array([0])) == ""


@pytest.mark.parametrize(("visits", "named"), [(9, False), (12, True)])
def test_a_hole_is_named_once_more_than_nine_tries_were_due(visits, named):
    steps = encode_steps([record([0], [1])] * 90 + [record([1], [0])] * visits)
    assert bool(never_tried_text(steps, np.array([1]))) == named


def test_a_hole_may_lie_after_an_action():
    observations = np.random.default_rng(0).integers(2, size=200)
    text = never_tried_text(encoded(observations, np.arange(200) % 2), np.array([1]))
    assert text.endswith("'a1' after '... a1, (any)'.")


def test_three_holes_are_listed_with_the_commonest_first():
    observations = np.repeat(np.arange(6), [300, 30, 40, 70, 50, 60])
    text = never_tried_text(encoded(observations, 1 * (observations == 0), sizes=(6, 2)), [1])
    assert "'a1' after '... o3' or '... o5' or '... o4' or 2 more." in text


def test_four_actions_are_listed_and_one_never_taken_needs_no_place():
    text = never_tried_text(encoded([0] * 5, [0] * 5, sizes=(1, 7)), np.arange(7))
    assert "'a1' at all; nor 'a2' at all" in text and "'a4' at all; nor 2 more actions" in text


@pytest.mark.parametrize(
    ("spells", "discount", "warned"), [(10, 0.9, True), (10, 0.75, False), (9, 0.75, True)]
)
def test_a_policy_is_doubted_if_most_of_it_lies_beyond_the_logs_spells(spells, discount, warned):
    """Ten spells of 3 leave 0.9^3 = 0.73 beyond, or 0.75^3 = 0.42. Nine leave 0.75^2 = 0.56."""
    actions = [1, 1, 1, 0] * spells + [1, 1, 0] * 20
    for_ever = Play(np.zeros(200, int), np.ones(200, int), 1 * (np.arange(200) == 0))
    message = long_streak_warning(for_ever, encoded([0] * len(actions), actions), discount)
    assert (f"'a1', which the log hardly ever shows {spells - 6} times" in message) == warned
    assert bool(message) == warned


@pytest.mark.parametrize(("usual", "warned"), [(4, False), (5, True)])
def test_spells_on_one_observation_count_where_the_players_mostly_did_otherwise(usual, warned):
    """Like a queue: action 1 has long spells on o0, but on o1 it comes only twice in a row."""
    observations = ([0] * 40 + [1] * (usual + 2)) * 10
    actions = ([1] * 40 + [0] * usual + [1, 1]) * 10
    for_ever = Play(np.ones(200, int), np.ones(200, int), 1 * (np.arange(200) == 0))
    message = long_streak_warning(for_ever, encoded(observations, actions), 0.9)
    assert ("'a1' on 'o1', which the log hardly ever shows 3 times" in message) == warned
    assert bool(message) == warned


def test_spells_count_for_an_action_that_is_not_the_policys_commonest():
    """It opens with four of action 1, of which the log shows only three: 0.9^3 lies beyond."""
    play = Play(np.zeros(20, int), 1 * (np.arange(20) < 4), 1 * (np.arange(20) == 0))
    actions = ([1] * 3 + [0] * 20) * 10
    assert "'a1'" in long_streak_warning(play, encoded([0] * len(actions), actions), 0.9)


@pytest.mark.parametrize(("short_episodes", "warned"), [(5, True), (6, False)])
def test_episodes_count_by_their_discounted_steps_and_not_by_their_number(short_episodes, warned):
    """The long one has 0.9^3 / 0.1 = 7.3 beyond, of 10. That is 0.49 of 15, and 0.46 of 16."""
    t = np.arange(200 + short_episodes)
    play = Play(0 * t, 1 * (t >= short_episodes), 1 * (t <= short_episodes))
    actions = [1, 1, 1, 0] * 10
    assert bool(long_streak_warning(play, encoded([0] * 40, actions), 0.9)) == warned
