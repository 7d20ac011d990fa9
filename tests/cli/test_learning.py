"""What ``finwin learn`` prints and draws is what the library finds."""

import json
import re

import numpy as np
import pytest

import finwin_tutorial as fw
from finwin_tutorial.analysis.evaluation import reachable_windows
from tests.display.reading import drawn
from tests.helpers import coin, finwin


def test_the_plot_is_the_true_value_along_the_run_that_was_printed(monkeypatch):
    panels, env = [], fw.make("machine", discount=0.8)
    monkeypatch.setattr(
        "finwin_tutorial.display.pictures.export", lambda given, kind: panels.extend(given) or b""
    )
    options = "-m 3 -T 900 -K 2 --seed 4 --discount 0.8 --json --plot x.png"
    printed = json.loads(finwin("learn", "machine", *options.split()).stdout.splitlines()[0])
    ((steps, values),) = [line.get_xydata().T for line in drawn(panels[0]).lines]
    found = [fw.learn(env, 3, n, iterations=2, seed=4).policy for n in steps]
    np.testing.assert_allclose(values, [fw.evaluate(policy, env) for policy in found])
    assert (steps[-1], values[-1]) == (900, printed["true_value"])
    assert [printed[key] for key in ("window", "steps", "iterations", "seed")] == [3, 900, 2, 4]


def test_the_table_gives_each_windows_action_and_visits():
    found = fw.learn(fw.make("machine"), 2, 500, seed=0)
    rows = re.findall(
        r"(?m)^((?:fine|faulty).*?)  +(\w+) +(\d+)$", finwin("learn", "machine", "-T", 500).output
    )
    assert len(rows) >= 6
    for window, action, visits in rows:
        w = found.mdp.windows.index(window.split())
        assert (found.mdp.windows.actions[found.policy.actions[w]], found.mdp.counts[w].sum()) == (
            action,
            int(visits),
        )


@pytest.mark.parametrize("steps", [25, 5000])
def test_a_long_table_shows_the_windows_seen_most_and_none_never_seen(steps):
    env = fw.make("random", observations=4)
    found = fw.learn(env, 4, steps, seed=0, smoothing=1)
    options = f"-p observations=4 -m 4 -T {steps} --smoothing 1".split()
    printed = finwin("learn", "random", *options).output
    shown = sorted(int(n) for n in re.findall(r"(?m)^o\d.*  (\d+)$", printed))
    visits = found.mdp.counts[reachable_windows(found.policy, env)].sum(axis=(1, 2))
    assert shown == sorted(visits[visits > 0])[-40:] and f"These {len(shown)} were" in printed


def test_the_plot_follows_the_episodes_and_the_smoothing(monkeypatch):
    panels = []
    monkeypatch.setattr(
        "finwin_tutorial.display.pictures.export", lambda given, kind: panels.extend(given) or b""
    )
    options = "-m 3 -T 900 --episode-length 7 --smoothing 2 --json --plot x.png"
    printed = json.loads(finwin("learn", "screening", *options.split()).stdout.splitlines()[0])
    env = fw.make("screening")
    found = fw.learn(env, 3, 900, seed=0, episode_length=7, smoothing=2)
    assert drawn(panels[0]).lines[0].get_ydata()[-1] == printed["true_value"]
    assert printed["true_value"] == fw.evaluate(found.policy, env)
    assert (printed["iterations"], printed["episode_length"], printed["smoothing"]) == (117, 7, 2)


def test_the_certificate_is_the_librarys():
    env, options = fw.make("stay-or-switch"), ["learn", "stay-or-switch", "--certify"]
    expected = fw.certify(fw.learn(env, 2, 10**5, seed=0), env)
    assert (
        fw.Certificate(**json.loads(finwin(*options, "--json").stdout)["certificate"]) == expected
    )
    assert repr(expected) in finwin(*options).stdout
    assert json.loads(finwin(*options, "--json", "-T", 5).stdout)["certificate"]["gap"] is None
    assert "leave out --smoothing" in finwin(*options, "--smoothing", 1).output


def test_tiny_rewards_do_not_print_as_zero():
    fw.register("tiny", lambda: coin(state_reward=[[1e-9, 1e-9]] * 2))
    assert "true value  1.0000e-08" in finwin("learn", "tiny", "-T", 100).output
