"""What ``describe`` says, read as a person would and replayed on other episodes."""

import re
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings

import finwin_tutorial as fw
from finwin_tutorial.core.trajectory import FIRST_STEP
from finwin_tutorial.policies.description import description_table
from finwin_tutorial.policies.simulation import Play
from tests import plain
from tests.helpers import coin, planned, try_or_cash
from tests.policies.examples import always
from tests.strategies import lengths, models, seeds

pytestmark = pytest.mark.filterwarnings("error")


def stated_share(table):
    return int(re.search(r"(\d+)% of the steps", repr(table))[1]) / 100


@cache
def entries(rule):
    """Return the names in a rule, newest first, with its repeats written out."""
    rule = re.sub(r"\[(.*?)\] (\d+) times", lambda x: ", ".join([x[1]] * int(x[2])), rule)
    rule = rule.removeprefix("... ").replace("(beginning)", "(beginning),")
    return [] if rule == "anything" else rule.split(", ")[::-1]


def fits(rule, history):
    pairs = zip(entries(rule), reversed(history))
    return len(entries(rule)) <= len(history) and all(x in (y, "(any)") for x, y in pairs)


def replayed(table, runs):
    """Return, for each row, its share of the steps and the share that it gets right."""
    counts = np.zeros((len(table.rows), 2))
    for run in runs:
        history = ["(beginning)"]
        for o, a in zip(run.observations, run.actions):
            history.append(run.observation_names[o])
            i = next(i for i, row in enumerate(table.rows) if fits(row[0], history))
            counts[i] += 1, table.rows[i][1] == run.action_names[a]
            history.append(run.action_names[a])
    return counts.T / counts[:, 0].sum()


def assert_true_of_other_play(policy, env):
    table = policy.describe(env)
    length = max(20, round(3 / (1 - env.discount)))
    runs = fw.sample_episodes(env, 12_000, length=length, seed=5, policy=policy)
    shares, right = replayed(table, runs)
    assert len(table.rows) <= 20
    assert shares == pytest.approx([row[2] for row in table.rows], abs=0.04)
    assert right == pytest.approx([row[2] * row[3] for row in table.rows], abs=0.04)
    assert right.sum() == pytest.approx(stated_share(table), abs=0.03)


@settings(max_examples=8)
@given(models(), lengths, seeds)
def test_the_rows_of_a_window_policy_hold_on_other_episodes(env, m, seed):
    assert_true_of_other_play(plain.random_policy(env, m, seed), env)


@settings(max_examples=5)
@given(models(actions=3, observations=3), seeds)
def test_the_rows_of_a_controller_hold_on_other_episodes(env, seed):
    rng = np.random.default_rng(seed)
    tables = np.arange(7) % 3, rng.integers(7, size=(7, 3)), rng.integers(7, size=3)
    names = {"observation_names": env.observations, "action_names": env.actions}
    assert_true_of_other_play(fw.Controller(*tables, **names), env)


def test_the_rows_hold_where_episodes_end():
    env = fw.make("screening")
    assert_true_of_other_play(planned(env, 3), env)


def test_a_rota_is_told_in_one_rule_whatever_is_observed():
    env = coin()
    names = {"observation_names": env.observations, "action_names": env.actions}
    rota = fw.Controller([0] * 6 + [1], [[(n + 1) % 7] * 2 for n in range(7)], [0, 0], **names)
    assert [row[0] for row in rota.describe(env).rows] == ["... [a0, (any)] 6 times", "anything"]
    assert_true_of_other_play(rota, env)


def table_of(*episodes):
    observations, actions = np.concatenate(episodes, axis=1)
    flags = np.concatenate([FIRST_STEP * (np.arange(len(o)) == 0) for o, _ in episodes])
    return description_table(Play(observations, actions, flags), ("xyz", "abc"), "here")


def test_an_exception_comes_before_its_rule_and_the_commonest_action_last():
    table = table_of(*[([0], [0])] * 4, *[([1], [1])] * 3, ([2, 1], [0, 2]), ([0], [1]))
    assert table.rows == (
        ("... a, (any)", "c", 0.1, 1),
        ("... y", "b", 0.3, 1),
        ("anything", "a", 0.6, 5 / 6),
    )
    assert stated_share(table) == 0.9 and "does here." in repr(table)


def test_the_share_is_rounded_down_so_that_100_means_every_step():
    assert stated_share(table_of(*[([0], [0])] * 999, ([0], [1]))) == 0.99


def test_a_first_move_is_told_from_the_later_ones():
    rows = table_of(*[([0, 0, 0, 0], [1, 0, 2, 0]), ([0, 0], [1, 0])] * 2).rows
    assert ("(beginning) (any)", "b", 1 / 3, 1) in rows


@pytest.mark.parametrize("env", [None, try_or_cash()])
def test_a_policy_of_one_action_takes_one_row(env):
    assert always("cash", ["here"], ["try", "cash"]).describe(env).rows == (
        ("anything", "cash", 1, 1),
    )


def test_a_coin_toss_is_not_explained_by_chance_patterns():
    table = fw.WindowPolicy(fw.Windows(2, 2, 1), probabilities=[[0.7, 0.3]] * 2).describe()
    assert len(table.rows) == 1 and stated_share(table) == pytest.approx(0.7, abs=0.02)


def test_twenty_rows_are_the_most_and_the_title_owns_up_to_the_rest():
    table = fw.WindowPolicy(fw.Windows(40, 40, 1), range(40)).describe()
    assert len(table.rows) == 20 and stated_share(table) == pytest.approx(0.5, abs=0.04)


def test_the_title_owns_up_to_hundreds_of_observations_too():
    table = fw.WindowPolicy(fw.Windows(300, 2, 1), np.arange(300) % 2).describe()
    assert len(table.rows) <= 20 and 0.5 <= stated_share(table) < 0.6


def test_a_rare_but_decisive_action_gets_its_row():
    env = coin(observation=[[0.995, 0.005]] * 2)
    table = fw.WindowPolicy(fw.Windows.of(env, 1), [0, 1]).describe(env)
    assert [row[:2] for row in table.rows] == [("... o1", "a1"), ("anything", "a0")]


def test_names_are_shown_as_they_are_and_escaped_in_html():
    windows = fw.Windows(2, 2, 1, observations=["<b>$1, x$", "<b>y"], actions=["<i>", "$a$"])
    table = fw.WindowPolicy(windows, [0, 1]).describe()
    assert "<i>" in repr(table) and "$a$" in repr(table)
    assert not re.search(r"<b>|<i>|\$a\$", table._repr_html_())


def test_a_threshold_on_a_falling_stock_is_not_mistaken_for_a_rota():
    rng, stock, rows = np.random.default_rng(0), 12, []
    for _ in range(4000):
        rows.append((stock, int(stock <= 4)))
        stock = (
            12 if stock <= 4 else max(0, stock - rng.choice([1, 2, 3, 5], p=[0.1, 0.3, 0.5, 0.1]))
        )
    play = Play(*np.array(rows).T, FIRST_STEP * (np.arange(4000) == 0))
    table = description_table(play, (tuple(map(str, range(13))), ("wait", "order")), "")
    assert stated_share(table) == 1
    assert {row[0] for row in table.rows} == {"anything", *(f"... {n}" for n in range(5))}
