"""Models written as functions of names."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given

import finwin_tutorial as fw
from tests.helpers import assert_same_arrays
from tests.strategies import models

RULES = {
    "states": ["low", "high"],
    "actions": ["rest", "push"],
    "observations": ["dim", "bright"],
    "transition": lambda s, a: {"high": 0.75, "low": 0.25} if a == "push" else s,
    "observation": lambda s, a: "dim",
    "reward": lambda s, a, after: {("low", "high"): 8, ("high", "low"): -4}.get((s, after), 1),
    "discount": 0.5,
}


def ruled(**changes):
    rules = {
        "states": ["x", "y"],
        "actions": ["go"],
        "observations": ["dim", "lit"],
        "transition": lambda state, action: "y",
        "observation": lambda state, action: "dim",
        "reward": lambda state, action, after: 0,
        "discount": 0.5,
    }
    return fw.POMDP.from_rules(**rules | changes)


@given(models(depends_on="state"))
def test_rules_give_the_arrays(env):
    s, a, o = env.states.index, env.actions.index, env.observations
    built = fw.POMDP.from_rules(
        states=iter(env.states),
        actions=env.actions,
        observations=o,
        transition=lambda x, y: dict(zip(env.states, env.transition[a(y), s(x)])),
        observation=lambda x, y: dict(zip(o, env.observation[a(y), s(x)])),
        reward=lambda x, y, after: env.reward[s(x), a(y)],
        initial=dict(zip(env.states, env.initial)),
        first_observation=lambda x: dict(zip(o, env.first_observation[s(x)])),
        discount=env.discount,
    )
    assert_same_arrays(built, env)


def test_a_reward_is_averaged_over_the_next_states():
    assert fw.POMDP.from_rules(**RULES).reward.tolist() == [[1, 6.25], [1, -0.25]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"transition": lambda s, a: "hihg"}, r"transition\('low', 'rest'\).*mean 'high'"),
        ({"transition": lambda s, a: None}, "returned nothing"),
        ({"transition": lambda s, a: {s: 0.9, "low": 0.1}}, "sum to 0.1.*stands twice"),
        ({"transition": lambda s, a: {"low": 1.5, "high": -0.5}}, "chance of 'low'"),
        ({"transition": np.eye(2)}, "must be a function"),
        ({"observation": lambda s, a: {}[s]}, r"observation\('low', 'rest'\) raised KeyError"),
        ({"observation": lambda s, a: s}, "no observation named 'low'"),
        ({"reward": lambda s, a: 0}, r"reward\('low', 'rest', 'low'\) raised TypeError"),
        ({"reward": lambda s, a, after: "1"}, "must be a number"),
        ({"reward": lambda s, a, after: np.nan}, "must be a number"),
        ({"initial": "middle"}, "initial.*no state named"),
        ({"first_observation": "dark"}, "first_observation.*no observation named"),
        ({"states": []}, "at least one"),
        ({"actions": "ab"}, "list of names"),
    ],
)
def test_a_bad_rule_is_named_with_its_arguments(change, message):
    with pytest.raises(ValueError, match=message):
        fw.POMDP.from_rules(**RULES | change)


@pytest.mark.parametrize("yes", [True, np.True_])
def test_a_reward_may_be_a_truth_value_and_is_asked_only_of_possible_moves(yes):
    assert ruled(reward=lambda state, action, after: {"y": yes}[after]).reward.tolist() == [[1]] * 2


def test_a_reward_that_ignores_the_next_state_is_kept_exactly():
    env = ruled(transition=lambda *_: {"x": 0.5, "y": 0.5 - 1e-14}, reward=lambda *_: 3)
    assert env.reward.tolist() == [[3]] * 2


def test_rounded_probabilities_are_mended_before_rewards_are_averaged():
    env = ruled(
        transition=lambda *_: {"x": 0.4999, "y": 0.4999},
        reward=lambda state, action, after: 2 * (after == "y"),
        initial={"x": 1 + 1e-13, "y": -1e-13},
    )
    np.testing.assert_allclose(env.reward, 1, rtol=1e-12)
    assert env.initial[1] == 0


def test_an_outcome_may_be_the_index_zero():
    env = ruled(initial=0, observation=lambda *_: "lit", first_observation=0)
    assert env.initial.tolist() == [1, 0] and env.first_observation.tolist() == [[1, 0]] * 2


class Shop:
    def reward(self, state, next_state, action):
        return 0

    __call__ = reward


@pytest.mark.parametrize(
    ("what", "rule"),
    [
        ("reward", lambda state, next_state, action: 0),
        ("reward", lambda next_state, action, state: 0),
        ("reward", lambda action, _, after: 0),
        ("reward", lambda _state, _next_state, _action: 0),
        ("reward", lambda s, s2, a: 0),
        ("reward", Shop()),
        ("reward", Shop().reward),
        ("reward", partial(lambda cost, state, next_state, action: cost, 1)),
        ("transition", lambda action, state: "y"),
        ("transition", lambda a, s: "y"),
        ("observation", lambda action, next_state: "dim"),
        ("observation", lambda move, state: "dim"),
        ("first_observation", lambda action, state=None: "dim"),
    ],
)
def test_documented_names_out_of_order_get_one_warning(what, rule):
    with pytest.warns(fw.ResultWarning, match=rf"out of order: it is called as {what}\(") as caught:
        ruled(**{what: rule})
    assert [warning.filename for warning in caught] == [__file__]


def test_the_warning_gives_both_orders_and_comes_before_an_error():
    orders = r"transition\(action, state\) are .* transition\(state, action\)"
    with pytest.warns(fw.ResultWarning, match=orders), pytest.raises(ValueError, match="'go'"):
        ruled(transition=lambda action, state: state)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "rules",
    [
        {"reward": lambda state, action, next_state: 0},
        {"reward": lambda before, action, state: 0},
        {"reward": lambda a, b, c: 0},
        {"reward": lambda *step: 0},
        {"reward": lambda s, a, after, action=None: 0},
        {"transition": "y".format},
        {"observation": lambda state, action: "dim"},
        {"first_observation": lambda next_state, action=None: "dim"},
    ],
)
def test_other_names_get_no_warning(rules):
    assert ruled(**rules).states == ("x", "y")
