"""What the players earned, against plain discounted sums and exact values."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import finwin_tutorial as fw
from finwin_tutorial.beyond.em.encoding import encode_steps
from finwin_tutorial.beyond.offline.returns import (
    average_return,
    is_from_start,
    mean_return,
    shows_the_start,
    value_range,
)
from tests.beyond.offline.helpers import record
from tests.released.specimens import lopsided

pytestmark = pytest.mark.filterwarnings("error")

episodes = st.lists(st.lists(st.integers(-9, 9), min_size=1, max_size=6), min_size=1, max_size=6)
discounts = st.sampled_from([0.9, 0.5, 0])


def paid(*rewards, **flags):
    return record([0] * len(rewards), [0] * len(rewards), rewards, **flags)


def discounted(rewards, discount):
    return sum(reward * discount**t for t, reward in enumerate(rewards))


@given(episodes, discounts)
def test_episodes_that_end_earn_the_mean_of_their_discounted_sums(rewards, discount):
    steps = encode_steps([paid(*each, ended=True) for each in rewards])
    expected = np.mean([discounted(each, discount) for each in rewards])
    assert mean_return(steps, discount) == pytest.approx(expected, abs=1e-9)


def test_a_record_that_stops_goes_on_as_the_longer_ones_did():
    steps = encode_steps([paid(1), paid(3, 8, ended=True), paid(5, 4, 12, ended=True)])
    assert mean_return(steps, 0.5) == pytest.approx(3 + 0.5 * 6 + 0.25 * 12 / 2)


def test_the_longest_record_goes_on_as_in_its_second_half():
    expected = discounted([9, 9, 1, 3] + [2] * 60, 0.5)
    assert mean_return(encode_steps([paid(9, 9, 1, 3)]), 0.5) == pytest.approx(expected)


def test_the_tail_ends_at_the_rate_of_the_late_steps():
    steps = encode_steps([paid(1, 1), paid(1, 1, ended=True)])
    assert mean_return(steps, 0.8) == pytest.approx(1 + 0.8 / (1 - 0.8 / 2))


@pytest.mark.parametrize(
    ("env", "odds", "length", "error"),
    [
        (fw.make("screening"), [0.8, 0.1, 0.1], 200, 0.4),
        (fw.make("screening"), [0.8, 0.1, 0.1], 3, 0.4),
        (lopsided(), [0.6, 0.4], 8, 0.1),
    ],
    ids=["ended", "ended or cut", "cut"],
)
def test_the_mean_return_is_the_players_exact_value(env, odds, length, error):
    policy = fw.WindowPolicy(fw.Windows.of(env, 1), probabilities=[odds] * len(env.observations))
    steps = encode_steps(fw.sample_episodes(env, 20_000, length=length, seed=0, policy=policy))
    assert mean_return(steps, env.discount) == pytest.approx(fw.evaluate(policy, env), abs=error)


@pytest.mark.parametrize(("ended", "expected"), [(False, 3 / 0.2), (True, 3 / (1 - 0.8 * 0.75))])
def test_a_typical_step_earns_the_mean_reward_until_the_mean_end(ended, expected):
    steps = encode_steps([paid(0, 1, 2, 9, ended=ended)])
    assert average_return(steps, 0.8) == pytest.approx(expected)


def test_five_records_from_the_start_show_it():
    late = [paid(0, 0, started=False)] * 9
    assert [shows_the_start(encode_steps(late + [paid(0)] * n)) for n in (4, 5)] == [False, True]
    assert is_from_start(encode_steps([late[0], paid(0, 0), late[0]])).tolist() == [
        0,
        0,
        1,
        1,
        0,
        0,
    ]


@pytest.mark.parametrize(
    ("ended", "expected"), [(False, (-30, 20)), (True, (-3, 20))], ids=["cut", "ended"]
)
def test_a_reward_can_be_paid_for_ever_unless_it_is_final(ended, expected):
    assert value_range(encode_steps([paid(1, 2, -3, ended=ended)]), 0.9) == pytest.approx(expected)


@given(episodes, discounts)
def test_every_return_is_within_the_range(rewards, discount):
    low, high = value_range(encode_steps([paid(*each, ended=True) for each in rewards]), discount)
    assert all(low - 1e-9 <= discounted(each, discount) <= high + 1e-9 for each in rewards)
