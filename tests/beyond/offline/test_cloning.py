"""The players' situations as an automaton, a controller and a window policy."""

import numpy as np
import pytest
from hypothesis import given

import finwin_tutorial as fw
from finwin_tutorial.beyond.em.encoding import encode_steps
from finwin_tutorial.beyond.offline import cloning
from finwin_tutorial.beyond.offline.behaviour import Behaviour, estimate_behaviour
from finwin_tutorial.beyond.offline.cloning import (
    likeliest_actions,
    random_clone,
    situation_tracker,
)
from tests.beyond.offline.helpers import (
    actions_alone,
    encoded,
    histories,
    kept_by,
    last_fitting,
    looks_then_bets,
    record,
    t_maze_expert,
)
from tests.strategies import seeds

pytestmark = pytest.mark.filterwarnings("error")


def any_behaviour(rng):
    """Situations cut at random from histories of three observations and two actions."""
    runs = [record(rng.integers(3, size=9), rng.integers(2, size=9), sizes=(3, 2)) for _ in "abcd"]
    cuts = {x[-rng.integers(1, 8) :] for run in runs for x in histories(run) if rng.random() < 0.5}
    rotas = {actions_alone(x) for x in sorted(cuts)[::3] if len(x) % 2 == 0}
    situations = [(), *sorted(rotas, key=len), *sorted(sorted(cuts)[1::2], key=len)]
    odds = rng.dirichlet([1, 1], len(situations))
    return Behaviour(situations, odds, odds, None), runs


@given(seeds)
def test_the_tracker_finds_the_last_situation_that_ends_the_history(seed):
    behaviour, runs = any_behaviour(np.random.default_rng(seed))
    tracker, situation_of_node = situation_tracker(behaviour, 3)
    for history in (x for run in runs for x in histories(run)):
        node = tracker.first[history[1]]
        for a, o in zip(history[2::2], history[3::2]):
            node = tracker.updates[node, a, o]
        i = last_fitting(history, behaviour.situations)
        assert situation_of_node[node] == i
        assert tracker.probabilities[node].tolist() == behaviour.probabilities[i].tolist()


@given(seeds)
def test_the_controller_takes_the_likeliest_action_of_each_situation(seed):
    rng = np.random.default_rng(seed)
    behaviour, runs = any_behaviour(rng)
    agent = likeliest_actions(situation_tracker(behaviour, 3)[0], encode_steps(runs)).agent()
    for observations in rng.integers(3, size=(5, 12)).tolist():
        agent.reset()
        history = (-1,)
        for o in observations:
            i = last_fitting((*history, o), behaviour.situations)
            history += o, int(behaviour.probabilities[i].argmax())
            assert agent.act(o) == f"a{history[-1]}"


def test_a_tracker_too_large_for_the_limit_is_refused():
    behaviour, _ = any_behaviour(np.random.default_rng(0))
    fw.limits.memory = 10**4
    with pytest.raises(fw.TooLargeError, match="situations"):
        situation_tracker(behaviour, 1000)


def test_the_copy_of_a_t_maze_expert_is_paid_on_every_fourth_step():
    env = fw.make("t-maze")
    steps = encode_steps(kept_by(t_maze_expert, env, 1000, slips=0.05))
    copy = likeliest_actions(situation_tracker(estimate_behaviour(steps), 4)[0], steps)
    assert fw.evaluate(copy, env) == pytest.approx(0.9**3 / (1 - 0.9**4))


def test_the_random_clone_slips_as_the_player_did():
    steps = encode_steps(kept_by(looks_then_bets, fw.make("probe"), 6000, slips=0.3, length=10))
    clone = random_clone(steps, estimate_behaviour(steps))
    for window, usual in [(("o1", "p", "o2"), 2), (("o2", "a1", "o2"), 0), (("o2",), 0)]:
        expected = 0.1 + 0.7 * np.eye(3)[usual]
        assert clone.probabilities[clone.windows.index(window)] == pytest.approx(expected, abs=0.05)


def test_the_random_clone_tells_the_first_step_from_the_others():
    steps = encode_steps([record([0] * 6, [1] + [0] * 5)] * 20)
    clone = random_clone(steps, estimate_behaviour(steps))
    assert clone.probabilities[clone.windows.index(("o0",))].tolist() == [0, 1]
    assert clone.probabilities[clone.windows.index(("o0", "a1", "o0"))][0] > 0.95


@pytest.mark.parametrize(("most", "length"), [(2000, 3), (32, 3), (31, 2), (0, 1)])
def test_the_windows_hold_the_longest_situation_if_they_are_few(monkeypatch, most, length):
    monkeypatch.setattr(cloning, "MAX_CLONE_WINDOWS", most)
    observations = np.random.default_rng(0).integers(2, size=1000)
    steps = encoded(observations, np.roll(observations, 2))
    assert random_clone(steps, estimate_behaviour(steps)).windows.length == length


def test_a_threshold_is_copied_even_at_values_that_were_seen_once():
    scores = np.append(np.random.default_rng(0).integers(5, 30, size=2000), [0, 1, 2, 3, 4])
    steps = encoded(scores, 1 * (scores >= 12), sizes=(30, 2))
    clone = likeliest_actions(situation_tracker(estimate_behaviour(steps), 30)[0], steps)
    assert [clone((score,)) for score in range(30)] == [0] * 12 + [1] * 18
