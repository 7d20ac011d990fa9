"""Drift and rare events are noticed, and sound logs pass in silence."""

import numpy as np
import pytest
from hypothesis import given, settings

import finwin_tutorial as fw
from finwin_tutorial.beyond.em.encoding import encode_steps
from finwin_tutorial.beyond.offline.diagnostics import drift_warning, rare_events_warning
from tests.beyond.offline.helpers import (
    climbing,
    encoded,
    random_episodes,
    record,
    ruinous,
    steady,
    swapping,
)
from tests.strategies import logs, models, seeds

pytestmark = pytest.mark.filterwarnings("error")


def drift(pay, **options):
    return drift_warning(encode_steps(random_episodes(pay, **options)))


def test_a_swap_of_the_best_action_is_drift_though_the_mean_reward_stays():
    warning = drift(swapping)
    assert "log drifts" in warning and "reward of 'a0'" in warning and "reward of 'a1'" in warning


def test_only_the_action_that_drifts_is_named():
    warning = drift(lambda n, t, a, rng: a * n / 30 + rng.normal(size=len(t)))
    assert "reward of 'a1'" in warning and "'a0'" not in warning


def test_a_change_in_what_is_seen_is_drift():
    rng = np.random.default_rng(0)
    observations = 1 * (rng.random(4000) < np.linspace(0.2, 0.8, 4000))
    assert "how often 'o1'" in drift_warning(encoded(observations, rng.integers(2, size=4000)))


@pytest.mark.parametrize(("shift", "noticed"), [(0.05, False), (0.2, True)])
def test_a_sure_drift_must_also_be_large(shift, noticed):
    rewards = np.tile([-1, 1], 1000) + shift * (np.arange(2000) >= 1000)
    assert bool(drift_warning(encoded([0] * 2000, [0] * 2000, rewards))) == noticed


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("ended", [False, True], ids=["cut", "ended by a clock"])
def test_rewards_that_never_settle_are_noticed(sign, ended):
    assert "all through each episode" in drift(lambda *x: sign * climbing(*x), ended=ended)


def test_rewards_that_level_off_are_not():
    assert not drift(lambda n, t, a, rng: -np.exp(-t / 15) + rng.normal(0, 0.01, len(t)))


def test_episodes_that_end_of_themselves_may_climb():
    lengths = np.random.default_rng(0).integers(20, 40, size=200)
    for ended in (True, False):
        runs = [record([0] * n, [0] * n, np.arange(n), ended=ended) for n in lengths]
        assert bool(drift_warning(encode_steps(runs))) != ended


def test_rounding_is_no_drift():
    assert not drift(lambda n, t, a, rng: np.full(len(t), 0.3 if n < 30 else 0.1 + 0.2))


def test_a_slow_hidden_state_is_no_drift():
    env = fw.make("probe", stay=0.99)
    assert not any(drift_warning(encode_steps([fw.sample(env, 5000, seed=n)])) for n in range(10))


def test_a_rare_ruin_is_noticed_for_its_own_action():
    warning = rare_events_warning(encode_steps(random_episodes(ruinous)))
    assert "rare" in warning and "'a1'" in warning and "'a0'" not in warning


@pytest.mark.parametrize(
    ("n_losses", "loss", "noticed"),
    [(3, 1000, True), (19, 1000, True), (21, 1000, False), (3, 100, False), (3, -1000, True)],
    ids=["few", "still few", "dozens", "too small to matter", "windfalls"],
)
def test_ten_steps_must_hold_half_the_variance_and_move_the_mean(n_losses, loss, noticed):
    rewards = 1.0 - loss * (np.arange(5000) < n_losses)
    assert bool(rare_events_warning(encoded([0] * 5000, [0] * 5000, rewards))) == noticed


@pytest.mark.parametrize("pay", [steady, lambda n, t, *_: 0 * t, lambda n, t, *_: 0 * t - 3.3])
def test_steady_rewards_pass_in_silence(pay):
    steps = encode_steps(random_episodes(pay))
    assert drift_warning(steps) == rare_events_warning(steps) == ""


@settings(max_examples=15)
@given(models(), seeds)
def test_random_play_in_a_fixed_model_passes_in_silence(env, seed):
    steps = encode_steps(fw.sample_episodes(env, 4000, length=80, seed=seed))
    assert drift_warning(steps) == rare_events_warning(steps) == ""


@given(logs())
def test_a_few_steps_show_no_drift(runs):
    assert drift_warning(encode_steps(runs[:6])) == ""
