"""One iteration of Baum-Welch, against a sum over every hidden path, and hmmlearn."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

import finwin_tutorial as fw
from finwin_tutorial.beyond.em.batched import BatchedForwardBackward
from finwin_tutorial.beyond.em.baum_welch import e_step, m_step, m_step_with_prior
from finwin_tutorial.beyond.em.fitting import run_em
from tests.beyond.em.helpers import (
    OBSERVATIONS,
    PATH,
    assert_same,
    counted,
    encode_and_initialise,
    record,
)
from tests.strategies import logs, seeds

pytestmark = pytest.mark.filterwarnings("error")


def with_behaviour(steps, model, emits):
    """Give each state its own odds of the actions, which count only if it ``emits`` them."""
    n_states, n_actions = model.start.shape[1], len(model.transition)
    odds = np.random.default_rng(0).dirichlet(np.ones(n_actions), n_states)
    alphabet = replace(steps.alphabet, emits_actions=emits)
    return replace(steps, alphabet=alphabet), model._replace(behaviour=odds)


@settings(max_examples=15)
@given(logs(), seeds)
@pytest.mark.parametrize("emits", [False, True], ids=["actions given", "actions emitted"])
def test_the_plain_passes_sum_over_every_hidden_path(emits, runs, seed):
    runs = [run[:4] for run in runs[:3]]
    steps, model = with_behaviour(*encode_and_initialise(runs, 2, seed), emits)
    symbols, alphabet = iter(steps.symbols), steps.alphabet
    total, transition = 0, np.zeros_like(model.transition)
    for run in runs:
        shown, weights = [next(symbols) for _ in run.actions], {}
        for path in product(range(2), repeat=len(run) + 1):
            weight = model.start[
                run.observations[0] + run.n_observations * (not run.started), path[0]
            ]
            for t, (a, y) in enumerate(zip(run.actions, shown)):
                last, (s, after) = t == len(run) - 1, path[t : t + 2]
                weight *= (
                    model.transition[a, s, after] * model.termination[a, s, int(last and run.ended)]
                )
                weight *= model.reward[alphabet.action_outcome[y], s, alphabet.reward_bin[y]]
                weight *= model.behaviour[s, a] if emits else 1
                weight *= 1 if last else model.emission[a, after, run.observations[t + 1]]
            weights[path] = weight
        total += np.log(sum(weights.values()))
        for (path, weight), t in product(weights.items(), range(len(run))):
            transition[run.actions[t], path[t], path[t + 1]] += weight / sum(weights.values())
    counts = e_step(model, steps)
    assert_same([counts.log_likelihood, counts.transition], [total, transition])


@given(logs(), seeds)
def test_no_iteration_lowers_the_likelihood(runs, seed):
    steps, start = encode_and_initialise(runs, 3, seed)
    model, plain = start, []
    for _ in range(8):
        counts = e_step(model, steps)
        model, plain = m_step(counts, steps.alphabet), [*plain, counts.log_likelihood]
    overrelaxed = [run_em(start, steps, n).counts.log_likelihood for n in range(8)]
    assert min(np.diff(plain)) > -1e-6 and min(np.diff(overrelaxed)) > -1e-6


@settings(max_examples=10)
@given(logs(), seeds)
def test_with_emitted_actions_the_batched_passes_agree_and_the_likelihood_rises(runs, seed):
    steps, model = with_behaviour(*encode_and_initialise(runs, 3, seed), emits=True)
    counts = e_step(model, steps)
    assert_same(BatchedForwardBackward(steps, 3).e_step(model, sum_rewards=True), counts)
    assert (
        e_step(m_step(counts, steps.alphabet), steps).log_likelihood > counts.log_likelihood - 1e-6
    )


def test_the_behaviour_is_each_actions_share_of_the_steps_that_left_a_state():
    counts, steps = counted(record(OBSERVATIONS, PATH, actions=[0, 1, 1, 0, 0], ended=True))
    assert_same(m_step(counts, steps.alphabet).behaviour, [[0, 1], [0.75, 0.25]])


def test_an_iteration_with_one_action_is_hmmlearns():
    hmm = pytest.importorskip("hmmlearn.hmm").CategoricalHMM
    rng = np.random.default_rng(0)
    shown = rng.integers(3, size=(20, 15))
    # Ours takes the first observation as given, so each record opens with one that says nothing.
    sizes = {"n_observations": 3, "n_actions": 1}
    steps, model = encode_and_initialise(
        [fw.Trajectory([0, *x], [0] * 16, [0] * 16, **sizes) for x in shown], 2
    )
    model = model._replace(termination=np.broadcast_to([1.0, 0.0], model.termination.shape))
    peer = hmm(2, init_params="", n_iter=1)
    peer.startprob_ = model.start[0] @ model.transition[0]
    peer.transmat_, peer.emissionprob_ = model.transition[0], model.emission[0]
    data = shown.reshape(-1, 1), [15] * 20
    counts = BatchedForwardBackward(steps, 2).e_step(model)
    assert counts.log_likelihood == pytest.approx(peer.score(*data))
    assert_same([m_step(counts, steps.alphabet).emission[0]], [peer.fit(*data).emissionprob_])


def test_pseudo_counts_follow_the_counts_of_all_the_states():
    pooled = np.array([1.1, 3.1, 0.1]) / 4.3
    counts, steps = counted(record(OBSERVATIONS, PATH))
    emission = m_step_with_prior(counts, steps.alphabet, 2.0).emission
    np.testing.assert_allclose(
        emission[0], [([1, 0, 0] + 2 * pooled) / 3, ([0, 3, 0] + 2 * pooled) / 5]
    )
    np.testing.assert_allclose(emission[1], 1 / 3)
