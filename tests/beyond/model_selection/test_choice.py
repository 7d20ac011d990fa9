"""From candidates whose models are known to one policy and its forecast."""

from dataclasses import dataclass

import numpy as np
import pytest

import finwin_tutorial as fw
from finwin_tutorial.beyond.model_selection import choice
from finwin_tutorial.beyond.model_selection.candidates import HMMCandidate
from finwin_tutorial.beyond.model_selection.choice import (
    allow_for_confounding,
    choose_by_panel,
    choose_by_score,
)
from finwin_tutorial.beyond.offline.behaviour import estimate_behaviour
from tests.beyond.model_selection.helpers import choice_of, last_fifth_held_out, score
from tests.beyond.offline.helpers import record
from tests.policies.examples import always

pytestmark = pytest.mark.filterwarnings("error")

BLOCKS = np.arange(200) // 20
LOGGED = fw.Forecast(1, 0.75, 1.25)


@dataclass(frozen=True)
class Bandit(HMMCandidate):
    """Its ``fit`` is each arm's reward. To pull one for ever is worth twice that."""

    def model(self, split):
        return fw.POMDP(transition=[[1]], observation=[[1]], state_reward=[self.fit], discount=0.5)

    def plan(self, split):
        policy = always(int(np.argmax(self.fit)), ["o0"], ["a0", "a1", "a2"])
        return policy, self.model(split), lambda mask: 2 * max(self.fit)


def bandits(*rows):
    """Each row is the standard errors behind the best, and then the rewards."""
    return [Bandit(n, score(-behind), rewards) for n, (behind, *rewards) in enumerate(rows)]


def log(slips, reacts=False):
    rng = np.random.default_rng(0)
    rewards = rng.integers(2, size=1000)
    actions = np.where(rng.permutation(1000) < slips, rng.integers(1, 3, size=1000), 0)
    actions = np.roll(rewards, 1) if reacts else actions
    return last_fifth_held_out([record(0 * actions, actions, rewards, sizes=(1, 3))], 0.5)


def by_panel(candidates, split):
    behaviour = estimate_behaviour(split.steps)
    return choose_by_panel(candidates, split, BLOCKS, behaviour, LOGGED, lambda _: None)


def numbers(forecast):
    return pytest.approx((forecast.mean, forecast.low, forecast.high))


def test_after_random_play_the_first_that_is_near_the_best_is_chosen_unjudged():
    found = choose_by_score(bandits((3, 9, 0, 0), (1, 0, 2, 0), (0, 0, 0, 5)), log(600), BLOCKS)
    assert found.candidate.n_states == 1 and found.policy.agent().act("o0") == "a1"
    assert numbers(found.forecast) == (4, 4, 4) and not (found.judged or found.imitates)


def test_two_standard_errors_give_a_vote_and_four_a_say_in_the_interval():
    candidates = bandits((0, 0, 9, 2), (1.9, 0, 1, 3), (3.9, 0, 0, -1), (4.1, 0, 0, -50))
    found = by_panel(candidates, log(100))
    assert found.candidate.n_states == 1 and found.policy.agent().act("o0") == "a2"
    assert numbers(found.forecast) == (6, -2, 6) and found.judged and not found.imitates


@pytest.mark.parametrize(("slips", "forecast"), [(4, (1, 0.75, 1.25)), (6, (8, 5.75, 10.25))])
def test_a_copy_earns_what_the_players_did_only_if_it_repeats_nearly_all(slips, forecast):
    found = by_panel(bandits((0, 3, 0, 0), (1, 5, 0, 0)), log(slips))
    assert found.imitates and found.judged and found.policy.agent().act("o0") == "a0"
    assert numbers(found.forecast) == forecast


def test_a_copy_of_players_who_go_by_rewards_is_not_forecast_above_them_nor_bounded_below():
    found = by_panel(bandits((0, -1, 3, 9)), log(0, reacts=True))
    assert found.imitates and numbers(found.forecast) == (1, -np.inf, 6.25)


@pytest.mark.parametrize(("usual_reward", "imitates"), [(0, False), (1, True)])
def test_a_policy_that_the_held_out_steps_put_below_players_and_clone_gives_way(
    usual_reward, imitates
):
    class Lucky(Bandit):
        def plan(self, split):
            policy, model, _ = super().plan(split)
            return policy, model, lambda mask: 0.95  # the players earn 1, their clone 0.9 or 2.7

    assert by_panel([Lucky(0, score(0), [usual_reward, 9, 0])], log(100)).imitates == imitates


@pytest.mark.parametrize("value", [None, -7.0])
def test_a_sign_of_confounding_widens_the_forecast_and_keeps_its_mean(monkeypatch, value):
    floors = []
    monkeypatch.setattr(
        choice, "value_if_players_saw_more", lambda _, floor, *rest: floors.append(floor) or value
    )
    found = allow_for_confounding(choice_of(forecast=(3, 2, 4)), [], log(0), None, LOGGED)
    assert numbers(found.forecast) == (3, value or 2, 4) and found.may_be_confounded == bool(value)
    assert floors == pytest.approx([1.5 - 0.01], abs=1e-3)  # half the sure gain is lost
