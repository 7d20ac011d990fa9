"""Measure the library beside its peers, and print the tables of book/reference/speed.md.

Usage: python benchmarks/run.py [PART ...]    (by default, all the parts listed at the end)
"""

import os
import platform
import sys

import browser
import habits
import logs
import numpy as np
import peers
import workloads
from timing import seconds

import finwin_tutorial as fw

PROBE = fw.make("probe")


def sampling(env, name):
    hmm = peers.hmmlearn_sampler(env)
    ours, theirs = seconds(lambda: fw.sample(env, 10**6), lambda: hmm(20_000))
    result = f"{50 * theirs / ours:.0f} times ({1 / ours:.1f} million steps a second)"
    return f"Sampling {name}, against hmmlearn", result


def speed():
    yield sampling(PROBE, "Probe")
    loop, run = peers.numba_sampler(PROBE), fw.sample(PROBE, 10**6, seed=0)
    np.testing.assert_array_equal(loop(10**6), [run.observations, run.actions, run.rewards])
    ours, theirs, counting = seconds(
        lambda: fw.sample(PROBE, 10**6),
        lambda: loop(10**6),
        lambda: fw.estimate(run, 5, discount=0.9),
        repeats=15,
    )
    yield "Sampling Probe, against a Numba loop", f"{theirs / ours:.2f} times"
    yield "Counting at m = 5, against sampling", f"{ours / counting:.1f} times"
    dense = fw.make("random", states=60, actions=5, observations=21, alpha=1e-3, beta=1e-3)
    yield sampling(dense, "60 states")

    model = fw.superstate_mdp(PROBE, 7)
    updates = peers.quantecon_updates(model)
    np.testing.assert_allclose(updates(50), fw.value_iteration(model, 50).q.max(axis=1))
    ours, theirs = seconds(lambda: fw.value_iteration(model, 50), lambda: updates(50), repeats=15)
    yield "50 Bellman updates at m = 7, against QuantEcon", f"{theirs / ours:.1f} times"

    planned = fw.value_iteration(fw.superstate_mdp(PROBE, 5)).policy
    figure, optimum, improving = seconds(
        workloads.figure_1,
        lambda: fw.optimal_value(PROBE),
        lambda: fw.improve(planned, PROBE),
        repeats=3,
    )
    yield "All of Figure 1, with the true values", f"{figure:.1f} s"
    yield "V* on Probe, to 0.001", f"{optimum:.2f} s"
    yield "`improve` on 3,110 windows", f"{improving:.1f} s"


def growth():
    short, long = seconds(*(lambda n=n: fw.learn(PROBE, 5, n) for n in (1e6, 1e7)), repeats=3)
    yield "`learn`, ten times the steps", f"{long / short:.1f} times"
    env = fw.make("random", actions=5, observations=2)  # each step of memory: ten times the windows
    small, large = seconds(
        *(lambda m=m: fw.value_iteration(fw.superstate_mdp(env, m), 50) for m in (5, 6)), repeats=3
    )
    work = "Building and solving a model, ten times the windows"
    yield work, f"{large / small:.1f} times"
    yield "Peak memory of `learn`, 10⁸ steps", f"{workloads.peak_megabytes():.0f} MB"


def executors():
    alone = workloads.figure_1().true_value
    for name, pool in workloads.pools():
        np.testing.assert_array_equal(workloads.figure_1(pool).true_value, alone)
        jobs = workloads.long_sweep, lambda p=pool: workloads.long_sweep(p)
        one, two = seconds(*jobs, repeats=2)
        result = f"{one / two:.1f} times ({one:.0f} s in one process)"
        yield f"A long sweep on {name}, against one process", result


def controls():
    moves = workloads.slider_moves()
    yield "Moving a live control", f"median {np.median(moves):.2f} s, slowest {max(moves):.2f} s"


def book():
    whole, edited, one_core, largest = workloads.build_book()
    yield (
        "Building the book from nothing",
        f"{whole:.0f} s, {whole / one_core:.0%} of the time on one core",
    )
    yield (
        "Rebuilding it after an edit to the slowest chapter's code",
        f"{edited:.0f} s, {edited / whole:.0%} of that",
    )
    yield "Its largest page", f"{largest:.1f} MB"


if __name__ == "__main__":
    listed = [speed, growth, executors, controls, book, logs.fitting, logs.planning, logs.reading]
    listed += [logs.policies, logs.players, logs.forecasts, habits.habits, habits.safeguards]
    listed += [browser.running]
    parts = {part.__name__: part for part in listed}
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, NumPy {np.__version__}\n")
    print("| work | measured |\n|---|---|")
    for name in sys.argv[1:] or parts:
        for row in parts[name]():
            print(f"| {' | '.join(row)} |", flush=True)
