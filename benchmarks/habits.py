"""``learn_from`` on the logs of players with habits, beside a version that has no safeguards.

None of these problems and players was used to choose the rules or the constants of the safeguards.
"""

import json
import os
import pickle
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import problems

import finwin_tutorial as fw

ROOT = Path(__file__).parents[1]
UNGUARDED_COMMIT = "380ed67"
LOG_STEPS = 8_000
EPISODE_STEPS = 80


def unseen_problems():
    found = [fw.make("maze"), fw.make("practice")]
    found += [fw.make("random", states=4, actions=3, observations=3, seed=1)]
    found += map(problems.public, ["loadunload", "1d.noisy", "marking", "parr95.95"])
    return [env for env in found if env is not None]


def players(env, rng):
    """Return, by name, whether a player explores, and a function that begins one of its episodes.

    That function returns another, from the observation and the episode's earlier rows to an action.
    """
    n_actions = len(env.actions)
    best = fw.optimal_value(env, seconds=None, rounds=6).policy
    memoryless = fw.value_iteration(fw.superstate_mdp(env, 1)).policy
    tastes = rng.dirichlet(np.ones(n_actions), len(env.observations))

    def expert():
        agent = best.agent()
        return lambda seen, rows: env.actions.index(agent.act(env.observations[seen]))

    def protocol(share):
        def act(seen, rows):
            return rng.integers(n_actions) if rng.random() < share else memoryless.actions[seen]

        return lambda: act

    def streaks(seen, rows):
        return rows[-1][1] if rows and rng.random() < 0.7 else rng.choice(n_actions, p=tastes[seen])

    def chaser(seen, rows):
        """Take the action that paid best over the last ten steps, or one time in five any."""
        if rng.random() < 0.2 or not rows:
            return rng.integers(n_actions)
        return max(rows[-10:], key=lambda row: row[2])[1]

    return {
        "an expert": (False, expert),
        "a protocol": (False, protocol(0)),
        "an expert or a protocol": (False, lambda: (expert, protocol(0))[rng.integers(2)]()),
        "a loose protocol": (True, protocol(0.2)),
        "streaks": (True, lambda: streaks),
        "a reward chaser": (True, lambda: chaser),
    }


def record(env, player, steps, length, rng):
    """Return episodes as (observations, actions, rewards, ended)."""
    game, episodes = fw.to_gymnasium(env), []
    while steps > 0:
        seen, _ = game.reset(seed=int(rng.integers(2**31)))
        act, rows, ended = player(), [], False
        while len(rows) < length and not ended:
            action = int(act(seen, rows))
            next_seen, reward, ended, _, _ = game.step(action)
            rows.append((int(seen), action, float(reward)))
            seen = next_seen
        episodes.append((*zip(*rows), bool(ended)))
        steps -= len(rows)
    return episodes


def uniform_record(env, steps):
    runs = fw.sample_episodes(env, steps, length=50, seed=0)
    return [(x.observations, x.actions, x.rewards, x.ended) for x in runs]


@contextmanager
def unguarded_version():
    with tempfile.TemporaryDirectory() as folder:
        command = ["git", "archive", UNGUARDED_COMMIT, "finwin_tutorial", "envs_plugins"]
        archive = subprocess.check_output(command, cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield folder


def learn(library, env, episodes):
    """Return what ``learner.py`` reports with the library in this folder, and the true value."""
    names = {"observation_names": env.observations, "action_names": env.actions}
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "policy.json"))
        printed = subprocess.check_output(
            [sys.executable, ROOT / "benchmarks/learner.py"],
            input=pickle.dumps((episodes, names, env.discount, path)),
            env=os.environ | {"PYTHONPATH": str(library), "TQDM_DISABLE": "1"},
        )
        return json.loads(printed) | {"value": fw.evaluate(fw.load(path), env)}


def _trials(libraries):
    """Yield V*, what the player earns, whether it explores, and a report from each library."""
    for env in unseen_problems():
        rng = np.random.default_rng(0)
        best = fw.optimal_value(env, seconds=3).lower
        horizon = round(6 / (1 - env.discount))
        for name, (explores, player) in players(env, rng).items():
            games = record(env, player, 2000 * horizon, horizon, rng)
            returns = [np.polyval(rewards[::-1], env.discount) for _, _, rewards, _ in games]
            earns = np.mean(returns)
            log = record(env, player, LOG_STEPS, EPISODE_STEPS, rng)
            reports = [learn(library, env, log) for library in libraries]
            values = [round(x, 2) for x in (best, earns, *(each["value"] for each in reports))]
            print(env.name, name, *values, file=sys.stderr)
            yield best, earns, explores, reports


def habits():
    with unguarded_version() as old:
        best, earns, explores, reports = zip(*_trials([ROOT, old]))
    best, earns = np.array(best), np.array(earns)
    times = []
    for name, its_reports in zip(["`learn_from`", "Without safeguards"], zip(*reports)):
        value, low, high, warned, seconds = (
            np.array([each[key] for each in its_reports])
            for key in ("value", "low", "high", "warned", "seconds")
        )
        harmful = value < np.minimum(earns, best) - 0.1 * np.abs(best)
        flattered = value < low - 0.05 * np.abs(best)
        can_gain = np.array(explores) & (best - earns >= 0.1 * np.abs(best))
        gain = np.clip((value - earns)[can_gain] / (best - earns)[can_gain], 0, 1).mean()
        yield (
            f"{name}, on {len(best)} logs",
            f"harmful {harmful.sum()} ({(harmful & ~warned).sum()} with no warning); "
            f"flattered {flattered.sum()}; gain {gain:.2f} on {can_gain.sum()} logs; "
            f"median width {np.median((high - low) / np.abs(best)):.2f} of V*",
        )
        times.append(seconds)
    yield "The safeguards' time on those logs", f"median {np.median(np.divide(*times)):.1f} times"


def safeguards():
    ratios = []
    with unguarded_version() as old:
        for env in map(fw.make, ["probe", "tiger", "machine", "screening", "t-maze"]):
            log = uniform_record(env, 10**5)
            new, unguarded = (learn(library, env, log) for library in (ROOT, old))
            ratios.append(new["seconds"] / unguarded["seconds"])
    text = f"median {np.median(ratios):.2f} times, at most {max(ratios):.2f}"
    yield "The safeguards' time on 10⁵ random steps", text
    env, rng = fw.make("practice"), np.random.default_rng(0)
    _, player = players(env, rng)["a loose protocol"]
    logs = (record(env, player, steps, EPISODE_STEPS, rng) for steps in (10**5, 10**6))
    short, long = (learn(ROOT, env, log) for log in logs)
    time, memory = (long[key] / short[key] for key in ("seconds", "memory"))
    text = f"{time:.1f} times the time ({long['seconds']:.0f} s), {memory:.1f} times the memory"
    yield "10⁶ steps of a player with habits, against 10⁵", text
