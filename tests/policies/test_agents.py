"""Playing a policy, one step at a time."""

import pickle

import gymnasium
import numpy as np
import pytest
from hypothesis import given

import finwin_tutorial as fw
from finwin_tutorial.policies.agents import with_typical_play
from finwin_tutorial.policies.simulation import Play
from tests import plain
from tests.arguments import Case, assert_it_matters, each_argument
from tests.core.examples import ENV
from tests.helpers import coin, planned
from tests.policies.examples import COIN_TOSS, always
from tests.strategies import lengths, models, seeds

pytestmark = pytest.mark.filterwarnings("error::finwin_tutorial.ResultWarning")

WIDE = coin(observation=[[1], [1]], state_reward=np.zeros((2, 999)))


@given(models(), lengths, seeds)
def test_an_agent_acts_as_the_policy_does_on_the_whole_history(env, m, seed):
    policy, rng = plain.random_policy(env, m, 4 * seed), np.random.default_rng(seed)
    agent = policy.agent()
    for _ in range(2):
        history = []
        for seen in rng.integers(len(env.observations), size=6):
            history += [seen, agent.act(env.observations[seen] if seed % 2 else seen)]
            assert history[-1] == env.actions[policy(history[:-1])]
        agent.reset()


def test_a_random_agent_remembers_the_action_that_it_drew():
    windows = fw.Windows(1, 2, 2)  # at first a coin toss, then the opposite of the last action
    agent = fw.WindowPolicy(windows, probabilities=[[0.8, 0.2], [0, 1], [1, 0]]).agent(seed=0)
    pairs = [(agent.reset(), agent.act(0), agent.act(0))[1:] for _ in range(1000)]
    assert all(one != other for one, other in pairs)
    assert pairs.count(("a0", "a1")) == pytest.approx(800, abs=40)


def test_an_agent_refuses_an_unknown_observation_later_on_and_can_go_on():
    env = fw.to_gymnasium(coin(observations=["x", "y"]))
    agent = always("a1", ["x"], ["a0", "a1"]).agent(env)
    assert agent.act(0) == 1
    with pytest.raises(ValueError, match="does not know the observation 1"):
        agent.act(1)
    assert agent.act(0) == 1


def test_a_description_matches_names_to_the_models_and_refuses_what_the_policy_lacks():
    policy = left_then_right(["x", "y"])
    env = coin(observations=["y", "x"], actions=["right", "left"], observation=[[0.2, 0.8]] * 2)
    assert [row[:2] for row in policy.describe(env).rows] == [
        ("... y", "right"),
        ("anything", "left"),
    ]
    with pytest.raises(ValueError, match="'y', which the policy does not know"):
        always("left", ["x"], ["left", "right"]).describe(env)
    with pytest.raises((TypeError, ValueError), match="env"):
        policy.describe("tiger")


def test_typical_play_goes_to_an_equal_copy_and_gives_way_to_a_model():
    policy = fw.WindowPolicy(fw.Windows(2, 2, 1), [0, 1])
    copy = with_typical_play(policy, Play(np.array([1, 1]), np.array([1, 1]), np.array([1, 0])))
    assert copy == policy and copy.describe().rows == (("anything", "a1", 1, 1),)
    assert len(policy.describe().rows) == len(copy.describe(coin()).rows) == 2


CASES = [
    *(
        Case(
            make,
            {"seed": 0, **given},
            {"seed": 1, "gym_env": fw.to_gymnasium(WIDE), **others},
            view=lambda agent: [agent.act(0) for _ in range(3)],
        )
        for make, given, others in [
            (COIN_TOSS.agent, {}, {}),
            (fw.Agent, {"policy": COIN_TOSS}, {"policy": planned(ENV, 1)}),
        ]
    ),
    Case(
        fw.WindowPolicy(fw.Windows(2, 2, 1), [0, 1]).agent().act,
        {"observation": 0},
        {"observation": 1},
    ),
    Case(
        fw.WindowPolicy(fw.Windows(2, 2, 1), [0, 1]).describe,
        {},
        {"env": coin()},
        view=lambda table: table.rows,
    ),
]


@each_argument(CASES)
def test_the_result_changes_with(case, name):
    assert_it_matters(case, name)


def left_then_right(observations):
    windows = fw.Windows(2, 2, 1, observations=observations, actions=["left", "right"])
    return fw.WindowPolicy(windows, ["left", "right"])


@pytest.mark.parametrize("integer", [int, np.int64, np.uint8])
def test_each_agent_warns_once_of_an_index_that_spells_another_name(integer):
    policy = left_then_right(["1", "2"])
    for agent in (policy.agent(), policy.agent()):
        with pytest.warns(
            fw.ResultWarning, match="integer is an index.*'2'.*string: '1'"
        ) as caught:
            answers = [agent.act(integer(1)), agent.act(integer(1))]
            agent.reset()
            answers.append(agent.act(integer(1)))
        assert answers == ["right"] * 3
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error::finwin_tutorial.ResultWarning")
@pytest.mark.parametrize(
    ("names", "observation", "action"),
    [
        (["0", "1"], 1, "right"),
        (["1", "2"], 0, "left"),
        (["1", "2"], "1", "left"),
        (["x", "y"], 1, "right"),
    ],
)
def test_an_agent_is_silent_where_nothing_is_ambiguous(names, observation, action):
    assert left_then_right(names).agent().act(observation) == action


@pytest.mark.filterwarnings("error::finwin_tutorial.ResultWarning")
def test_an_agent_takes_gymnasium_values_in_silence():
    class FromOne(gymnasium.Env):
        observation_space = gymnasium.spaces.Discrete(2, start=1)
        action_space = gymnasium.spaces.Discrete(2)

    policy = left_then_right(["1", "2"])
    model = coin(observations=["1", "2"], actions=["left", "right"])
    assert policy.agent(FromOne()).act(1) == 0
    assert policy.agent(fw.to_gymnasium(model)).act(1) == 1


def test_an_agent_pickled_with_only_the_released_attributes_warns_too():
    agent = left_then_right(["1", "2"]).agent()
    released = ["_spaces", "_names", "_automaton", "_rng", "_last"]
    agent.__dict__ = {name: vars(agent)[name] for name in released}
    with pytest.warns(fw.ResultWarning, match="integer is an index"):
        assert pickle.loads(pickle.dumps(agent)).act(1) == "right"
