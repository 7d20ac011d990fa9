"""Finite-state controllers."""

import pickle

import numpy as np
import pytest
from hypothesis import given

import finwin_tutorial as fw
from finwin_tutorial.policies.controllers import minimise_controller
from tests import plain
from tests.arguments import Case, assert_it_matters, each_argument
from tests.helpers import planned
from tests.strategies import lengths, models, seeds

pytestmark = pytest.mark.filterwarnings("error::finwin_tutorial.ResultWarning")

NAMES = {"observation_names": ["o1", "o2"], "action_names": ["p", "a1", "a2"]}


def random_controller(env, seed, nodes=4):
    rng, (n_a, _, n_o) = np.random.default_rng(seed), env.observation.shape
    tables = (
        rng.integers(n_a, size=nodes),
        *(rng.integers(nodes, size=s) for s in [(nodes, n_o), n_o]),
    )
    return fw.Controller(*tables, observation_names=env.observations, action_names=env.actions)


def by_recursion(policy, env, depth):
    def value(weights, seen, node, left):
        a = policy.actions[node]
        now = sum(w * plain.reward(env, s, seen, a) for s, w in enumerate(weights))
        after = [weights @ env.transition[a] * column for column in env.observation[a].T]
        later = (value(w, o, policy.successors[node, o], left - 1) for o, w in enumerate(after))
        return now + (env.discount * sum(later) if left else 0)

    starts = enumerate(env.first_observation.T)
    return sum(value(env.initial * column, o, policy.first[o], depth) for o, column in starts)


@given(models(), seeds)
def test_its_value_is_that_of_a_plain_recursion(env, seed):
    env, policy = env.replace(discount=0.1), random_controller(env, seed)
    assert fw.evaluate(policy, env) == pytest.approx(by_recursion(policy, env, 5), abs=1e-5)


@given(models(), lengths)
def test_a_window_policy_as_a_controller_is_worth_the_same_in_both_kinds_of_model(env, m):
    policy, model = planned(env, m), fw.superstate_mdp(env, m)
    after = policy.windows.successors()[np.arange(len(policy.actions)), policy.actions]
    tables = minimise_controller(policy.actions, after, np.arange(len(env.observations)))
    machine = fw.Controller(*tables, observation_names=env.observations, action_names=env.actions)
    for world in (env, model):
        assert fw.evaluate(machine, world) == pytest.approx(fw.evaluate(policy, world), abs=1e-9)


@given(models(), seeds)
def test_calls_agents_and_samples_all_follow_the_tables(env, seed):
    policy = random_controller(env, seed)
    run, agent = fw.sample(env, 30, seed=seed, policy=policy), policy.agent()
    node = policy.first[run.observations[0]]
    for t, (seen, action) in enumerate(zip(run.observations, run.actions)):
        node = policy.successors[node, seen] if t else node
        assert action == policy.actions[node] == policy(run.history(t + 1))
        assert agent.act(seen) == env.actions[action]


def test_it_is_matched_by_name_in_any_order():
    names = {"observation_names": ["o2", "o1"], "action_names": ["a2", "p", "a1"]}
    policy = fw.Controller(["p", "a1", "a2"], [[2, 1], [0, 0], [0, 0]], [0, 0], **names)
    env = fw.make("probe")
    played = fw.rollout(policy, env, 4000, length=100, seed=0)
    assert played.low < fw.evaluate(policy, env) == pytest.approx(4.5) and played.high > 4.5
    assert pickle.loads(pickle.dumps(policy)) == policy


def test_merging_keeps_one_of_each_kind_of_node_that_is_reached():
    successors = np.array([[1, 2], [0, 0], [0, 0], [3, 3]])
    tables = minimise_controller(np.array([0, 1, 1, 2]), successors, np.array([0, 0]))
    assert [x.tolist() for x in tables] == [[0, 1], [[1, 1], [0, 0]], [0, 0]]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ((["q"], [[0, 0]], [0, 0]), "no action named 'q'"),
        (([0], [[0, 1]], [0, 0]), "successors"),
        (([0], [[0]], [0, 0]), r"expected \(nodes, observations\)"),
        (([0], [[0, 0]], [0, -1]), "first"),
        (([], [], []), "at least one node"),
    ],
)
def test_bad_tables_are_refused(tables, message):
    with pytest.raises(ValueError, match=message):
        fw.Controller(*tables, **NAMES)


def test_a_controller_draws_nothing():
    policy, rng = fw.Controller([2], [[0, 0]], [0, 0], **NAMES), np.random.default_rng(0)
    assert policy(("o1",), seed=rng) == 2 and rng.random() == np.random.default_rng(0).random()


def test_a_controller_must_know_some_observation():
    with pytest.raises(ValueError, match="one node and one observation"):
        fw.Controller([0], [[]], [], observation_names=[], action_names=["l"])


CASES = [
    Case(
        fw.Controller,
        {"actions": [0, 1], "successors": [[0], [1]], "first": [0]}
        | {"observation_names": ["o"], "action_names": ["a", "b"]},
        {"actions": [1, 1], "successors": [[1], [1]], "first": [1]}
        | {"observation_names": ["p"], "action_names": ["a", "c"]},
    ),
    Case(
        fw.optimal_value(fw.make("tiger")).policy.__call__,
        {"history": (0,)},
        {"history": (0, 0, 0, 0, 0)},
        elsewhere={"seed": "test_a_controller_draws_nothing"},
    ),
]


@each_argument(CASES)
def test_the_result_changes_with(case, name):
    assert_it_matters(case, name)


def test_many_actions_cost_memory_in_proportion_to_the_nodes_and_too_many_are_refused():
    def chain_of(n_nodes):
        names = {"observation_names": ["o"], "action_names": [f"a{i}" for i in range(30_000)]}
        return fw.Controller([29_999] * n_nodes, [[0]] * n_nodes, [0], **names)

    assert chain_of(2).agent().act("o") == "a29999"
    with pytest.raises(fw.TooLargeError, match="nodes=30000 with 30,000 actions"):
        chain_of(30_000).agent()
