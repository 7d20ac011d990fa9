"""The jackknife interval, and the players' own value."""

import math

import numpy as np
import pytest

import finwin_tutorial as fw
from finwin_tutorial.beyond.em.encoding import encode_steps
from finwin_tutorial.beyond.model_selection.forecasts import (
    clipped,
    jackknife,
    logged_forecast,
    spanning,
)
from tests.beyond.model_selection.helpers import run
from tests.released.specimens import lopsided

pytestmark = pytest.mark.filterwarnings("error")


def test_one_block_gives_a_forecast_but_no_interval():
    forecast = jackknife(lambda kept: float(kept.sum()), np.array([4, 4, 4]))
    assert (forecast.low, forecast.mean, forecast.high) == (-math.inf, 3, math.inf)


def test_two_blocks_give_an_interval_with_one_degree_of_freedom():
    values = np.array([1.0, 1.0, 3.0, 3.0])
    forecast = jackknife(lambda kept: values[kept].mean(), np.array([10, 10, 20, 20]))
    assert forecast.high == pytest.approx(2 + 1.2 * math.tan(0.45 * math.pi))


def test_many_blocks_are_dealt_into_ten_groups():
    left_out = []
    jackknife(lambda kept: left_out.append(np.flatnonzero(~kept).tolist()) or 0.0, np.arange(20))
    assert sorted(left_out) == [[]] + [[n, n + 10] for n in range(10)]


def test_the_jackknife_of_a_mean_is_students_interval_widened():
    values = np.random.default_rng(0).normal(size=10)
    forecast = jackknife(lambda kept: values[kept].mean(), 3 * np.arange(10))
    margin = 1.2 * 1.833113 * values.std(ddof=1) / np.sqrt(10)
    assert (forecast.low, forecast.high) == pytest.approx(
        values.mean() + np.array([-margin, margin])
    )


def logged(runs, discount):
    steps = encode_steps(runs)
    return logged_forecast(steps, discount, steps.block_ids(2))


def test_the_players_interval_is_over_whole_episodes_that_show_their_start():
    rewards = np.random.default_rng(0).normal(size=(10, 4))
    runs = [run([0] * 4, list(each), ended=True) for each in rewards]
    forecast = logged([run([0], [99], started=False), *runs], 0.5)
    returns = rewards @ [1, 0.5, 0.25, 0.125]
    margin = 1.2 * 1.833113 * returns.std(ddof=1) / np.sqrt(10)
    assert (forecast.mean, forecast.high) == pytest.approx(returns.mean() + np.array([0, margin]))


@pytest.mark.parametrize(("episodes", "expected"), [(4, 2 / 0.5), (5, 8)])
def test_with_fewer_than_five_starts_the_average_stands_for_them(episodes, expected):
    assert logged([run([0] * 4, [8, 0, 0, 0])] * episodes, 0.5).mean == pytest.approx(expected)


def test_the_players_interval_mostly_holds_their_true_value():
    env = lopsided()
    value = fw.evaluate(fw.WindowPolicy(fw.Windows.of(env, 1), probabilities=[[0.5] * 2] * 2), env)
    found = [logged(fw.sample_episodes(env, 600, length=12, seed=n), 0.8) for n in range(40)]
    assert sum(each.low < value < each.high for each in found) >= 34


@pytest.mark.parametrize(
    ("values", "ends"), [([2.5], (1, 3)), ([0, 2], (0, 3)), ([5, -1], (-1, 5))]
)
def test_an_interval_is_widened_to_hold_other_values_and_keeps_its_mean(values, ends):
    assert spanning(fw.Forecast(2.0, 1.0, 3.0), np.array(values)) == fw.Forecast(
        2.0, *map(float, ends)
    )


def test_a_forecast_is_clipped_whole():
    assert clipped(fw.Forecast(2.0, -math.inf, math.inf), 0, 5) == fw.Forecast(2.0, 0.0, 5.0)
    assert clipped(fw.Forecast(7.0, 6.0, 8.0), 0, 5) == fw.Forecast(5.0, 5.0, 5.0)
