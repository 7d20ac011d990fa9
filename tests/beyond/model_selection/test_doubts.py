"""Each reason for doubt, on both sides of its threshold."""

import numpy as np
import pytest

import finwin_tutorial as fw
from finwin_tutorial.beyond.model_selection.candidates import HMMCandidate, WindowCandidate
from finwin_tutorial.beyond.model_selection.doubts import (
    doubts,
    largest_candidate_warning,
    longer_memory_warning,
    loss_warning,
    positivity_warning,
    short_log_warning,
)
from finwin_tutorial.beyond.model_selection.scores import Score
from finwin_tutorial.beyond.offline.behaviour import estimate_behaviour
from finwin_tutorial.policies.simulation import Play
from tests.beyond.model_selection.helpers import (
    TWO_STATES,
    choice_of,
    cycling,
    last_fifth_held_out,
    shift_register,
)
from tests.beyond.offline.helpers import (
    kept_by,
    loans,
    looks_then_bets,
    random_episodes,
    repeats_what_paid,
    steady,
)

pytestmark = pytest.mark.filterwarnings("error")

PLAY = Play(np.array([0]), np.array([0]), np.array([1]))  # one step
LOGGED = fw.Forecast(5, 4, 6)


def with_behaviour(runs):
    split = last_fifth_held_out(runs)
    return split, estimate_behaviour(split.steps)


@pytest.fixture(scope="module")
def sound():
    return with_behaviour(random_episodes(steady))


@pytest.mark.parametrize(
    ("pairs", "needed", "advice"),
    [
        (1, 250, "1,250 at the very least."),
        (25, 250, "1,250 at the very least."),
        (26, 260, "1,300 at the very least, or merge rare observations."),
        (48, 480, "2,400 at the very least, or merge rare observations."),
    ],
)
def test_a_choice_needs_250_held_out_steps_and_ten_for_each_pair_that_occurs(pairs, needed, advice):
    warning = short_log_warning(cycling(needed - 1, pairs))
    assert "1,000 steps are too few" in warning and warning.endswith(f"Log {advice}")
    assert not short_log_warning(cycling(needed, pairs))


@pytest.mark.parametrize(("length", "warned"), [(2, True), (3, False), (None, False)])
def test_a_window_is_doubted_if_the_players_remembered_more(length, warned):
    observations = np.random.default_rng(0).integers(2, size=2000)
    columns = observations, np.roll(observations, 2), np.zeros(2000)
    split = last_fifth_held_out([fw.Trajectory(*columns, n_observations=2, n_actions=2)])
    chosen = WindowCandidate(fw.Windows(2, 2, length), None) if length else TWO_STATES
    assert (f"chosen window of {length}" in longer_memory_warning(split, chosen)) == warned


def fits(*losses):
    """Fits of 2, 4, ... states, which lose so much on each step's reward."""
    scores = (Score(np.zeros(1000), np.full(1000, -loss)) for loss in losses)
    return [HMMCandidate(2 << i, each, None) for i, each in enumerate(scores)]


@pytest.mark.parametrize(
    ("losses", "warned"),
    [
        ((0.9, 0.6, 0.3), True),
        ((0.9, 0.3, 0.3), False),
        ((0.9,), False),
        ((0.9, 0.6, 0.01), False),
        ((0.019, 0.015, 0.01), True),
    ],
    ids=["improving", "levelled off", "alone", "all explained", "a rare reward unexplained"],
)
def test_the_largest_fit_is_doubted_if_it_won_and_left_rewards_unexplained(losses, warned):
    assert ("8 hidden states" in largest_candidate_warning(fits(*losses))) == warned
    assert bool(largest_candidate_warning(fits(*losses))) == warned


def test_the_longest_window_is_doubted_likewise_whatever_the_fits_do():
    first, second = (each.score for each in fits(0.9, 0.3))
    windows = [WindowCandidate(fw.Windows(2, 2, m), x) for m, x in [(1, first), (2, second)]]
    assert "a window of 2" in largest_candidate_warning(fits(1, 1) + windows)
    assert "4 hidden states" in largest_candidate_warning(fits(1, 0.1) + windows)


def test_a_hole_is_named_whether_or_not_the_policy_is_a_copy():
    log = with_behaviour(loans([0.9, 0.7, 0.5, 0], 400))
    planned, copy = (positivity_warning(*log, imitates) for imitates in (False, True))
    assert all("'lend' after '... D'" in x and "random play" in x for x in (planned, copy))
    assert "copies the players" in copy and "copies" not in planned


def test_players_who_slip_leave_no_hole():
    log = with_behaviour(kept_by(looks_then_bets, fw.make("probe"), 3000, slips=0.1))
    assert positivity_warning(*log, False) == ""
    assert "copies the players" in positivity_warning(*log, True)


@pytest.mark.parametrize(
    ("forecast", "flags", "phrase"),
    [
        ((3, 2, 3.9), {}, "may earn less"),
        ((3, 2, 4), {}, None),
        ((6, 3.9, 8), {"judged": True}, "may earn less"),
        ((6, 4 - 1e-9, 8), {"judged": True}, None),
        ((3.9, 0, 9), {"judged": True, "imitates": True}, "may fall short"),
        ((4, 0, 9), {"judged": True, "imitates": True}, None),
        ((7, 6, 9), {"judged": True, "imitates": True}, None),
        ((7, 6.1, 9), {"judged": True, "imitates": True}, "seems to beat"),
    ],
)
def test_a_loss_is_warned_of_if_it_is_clear_or_after_habits_possible(
    sound, forecast, flags, phrase
):
    warning = loss_warning(choice_of(forecast=forecast, **flags), *sound, LOGGED)
    assert phrase in warning if phrase else warning == ""


def test_a_copy_of_players_who_go_by_their_rewards_is_always_doubted():
    log = with_behaviour(kept_by(repeats_what_paid, fw.make("probe"), 2000))
    assert "may fall short" in loss_warning(
        choice_of(forecast=(5, 4, 6), imitates=True), *log, LOGGED
    )


def test_a_sound_choice_leaves_no_doubt_and_confounding_comes_first(sound):
    assert doubts(choice_of(forecast=(9, 8, 10)), fits(1, 1), *sound, LOGGED, PLAY) == []
    found = doubts(choice_of(may_be_confounded=True), fits(1, 0.5), *sound, LOGGED, PLAY)
    phrases = ["not in the log", "may earn less", "largest candidate"]
    assert all(phrase in text for phrase, text in zip(phrases, found, strict=True))


def test_a_copy_is_not_doubted_for_a_model_in_which_it_was_not_planned():
    log = with_behaviour([shift_register(8000, sticky=0.5)])
    window = WindowCandidate(fw.Windows(6, 6, 1), None)
    for imitates in (False, True):
        text = " ".join(
            doubts(choice_of(window, imitates=imitates), fits(1, 0.5), *log, LOGGED, PLAY)
        )
        assert ("chosen window" in text) == ("largest candidate" in text) == (not imitates)
