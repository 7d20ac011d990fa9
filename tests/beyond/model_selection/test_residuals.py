"""The chosen model's errors, and effects that build up."""

import numpy as np
import pytest

import finwin_tutorial as fw
from finwin_tutorial.beyond.em.fitting import fit_with_restarts
from finwin_tutorial.beyond.model_selection.candidates import HMMCandidate, WindowCandidate
from finwin_tutorial.beyond.model_selection.choice import Choice
from finwin_tutorial.beyond.model_selection.residuals import (
    build_up_warning,
    heavy_use_warning,
    reward_errors,
)
from finwin_tutorial.policies.simulation import Play
from tests.beyond.model_selection.helpers import last_fifth_held_out
from tests.beyond.offline.helpers import encoded, record

pytestmark = pytest.mark.filterwarnings("error")


def two_states(split):
    fit = fit_with_restarts(split.training, 2, np.random.default_rng(0), lambda _: None)
    return HMMCandidate(2, None, fit)


@pytest.mark.parametrize("make", [two_states, lambda _: WindowCandidate(fw.Windows(2, 2, 2), None)])
def test_the_errors_are_what_the_observations_and_actions_do_not_explain(make):
    rng = np.random.default_rng(0)
    observations, actions = rng.integers(2, size=(2, 2000))
    noise = rng.normal(0, 0.5, 2000)
    rewards = 5 * (observations == actions) + 3 * actions + noise
    split = last_fifth_held_out([record(observations, actions, rewards)], 0.9)
    candidate = make(split)
    errors = reward_errors(Choice(candidate, candidate.model(split), None, None), split.steps)
    assert np.abs(errors - noise).mean() < 0.1


def dosing(rate):
    actions = 1 * (np.random.default_rng(1).random(2000) < rate)
    return Play(0 * actions, actions, 1 * (np.arange(2000) % 50 == 0))


@pytest.mark.parametrize(
    ("effect", "rate", "warned"),
    [(-3, 0.6, True), (-3, 0.05, False), (0, 0.6, False), (3, 0.6, False)],
)
def test_a_build_up_matters_if_it_hurts_and_the_policy_goes_there(effect, rate, warned):
    rng = np.random.default_rng(0)
    doses = 1 * (rng.random(8000) < 0.25)
    is_toxic = np.array([doses[max(0, t - 20) : t].sum() >= 8 for t in range(8000)])
    errors = effect * is_toxic + rng.normal(size=8000)
    message = build_up_warning(errors, encoded(0 * doses, doses, errors), dosing(rate))
    assert ("'a1' was taken" in message) == warned == bool(message)


@pytest.mark.parametrize(
    ("period", "discount", "warned"), [(2, 0.94, 1), (2, 0.92, 0), (4, 0.99, 0)]
)
def test_an_action_that_soon_comes_more_often_than_in_the_log_is_warned_of(
    period, discount, warned
):
    """The log has 5 in any 20. Every other step has 6 behind it at t = 11, and 0.94^11 = 0.51."""
    t = np.arange(400)
    play = Play(0 * t, 1 * (t % period == 0), 1 * (t == 0))
    message = heavy_use_warning(play, encoded(0 * t, 1 * (t % 4 == 0)), discount)
    assert ("'a1' more than 5 times in 20 steps" in message) == bool(message) == warned
