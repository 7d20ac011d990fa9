"""Held-out log-likelihoods, and the comparison of two of them."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings

import finwin_tutorial as fw
from finwin_tutorial.beyond.em.baum_welch import m_step_with_prior
from finwin_tutorial.beyond.em.encoding import encode_steps
from finwin_tutorial.beyond.em.fitting import fit_with_restarts, random_parameters, run_em
from finwin_tutorial.beyond.model_selection.scores import (
    _window_ids,
    action_score,
    hmm_score,
    longer_memory_z_score,
    paired_z_score,
    reacts_to_rewards,
    window_scores,
)
from finwin_tutorial.beyond.offline.behaviour import estimate_behaviour
from tests.beyond.model_selection.helpers import run, shift_register, split
from tests.beyond.offline.helpers import encoded, kept_by, looks_then_bets, repeats_what_paid
from tests.released.specimens import lopsided
from tests.strategies import logs, seeds

pytestmark = pytest.mark.filterwarnings("error")


def test_a_window_that_reaches_the_start_is_known_once_and_never_if_the_record_is_late():
    steps = encode_steps([run([0] * 3), run([0] * 3, started=False)])
    known = [known.astype(int).tolist() for _, known in islice(_window_ids(steps), 3)]
    assert known == [[1, 1, 1, 1, 1, 1], [1, 1, 1, 0, 1, 1], [0, 1, 1, 0, 0, 1]]


def test_a_window_does_not_reach_into_the_record_before():
    _, (window, _) = islice(_window_ids(encode_steps([run([0, 0]), run([0, 1]), run([0])])), 2)
    assert window[0] == window[2] == window[4] and len(set(window)) == 3


@pytest.mark.parametrize(("ended", "hits", "k"), [(True, 3, 0.3), (False, 0, 300)])
def test_a_window_foresees_an_end_from_the_other_steps_with_the_best_shrinkage(ended, hits, k):
    parts = split([run([0], ended=True)] * 3 + [run([1])], [run([0], ended=ended)])
    overall = ((3 if ended else 1) + 1 / 2) / (4 + 1)
    score = next(window_scores(parts.steps, parts.is_held_out))
    assert np.exp(score.outcomes) == pytest.approx([(hits + k * overall) / (3 + k)])
    assert score.rewards == pytest.approx([0])


def test_a_record_that_joins_late_teaches_nothing_about_the_start():
    late = run([0], ended=True, started=False)
    parts = split([late] * 3 + [run([1])], [run([0], ended=True)])
    one, two = islice(window_scores(parts.steps, parts.is_held_out), 2)
    assert two.outcomes == pytest.approx(one.outcomes)


@pytest.mark.parametrize("copied", ["observations", "actions"])
@pytest.mark.parametrize(("back", "noticed"), [(2, True), (5, True), (9, True), (10, False)])
def test_a_memory_is_noticed_up_to_eight_steps_before_the_window(copied, back, noticed):
    rng = np.random.default_rng(0)
    observations, actions = rng.integers(2, size=(2, 4000))
    source = observations if copied == "observations" else actions
    for t in np.flatnonzero(rng.random(4000) < 0.8):
        actions[t] = source[t - back]
    steps = encode_steps(
        [fw.Trajectory(observations, actions, np.zeros(4000), n_observations=2, n_actions=2)]
    )
    assert (longer_memory_z_score(steps, np.arange(4000) >= 3000, 2) > 3) == noticed


def test_by_default_a_fit_is_scored_by_a_filter_that_never_sees_the_rewards():
    run = fw.sample(lopsided(), 230, seed=0)
    steps = encode_steps([run])
    counts = fit_with_restarts(steps, 2, np.random.default_rng(0), lambda _: None).counts
    model, score, alphabet = (
        m_step_with_prior(counts, steps.alphabet),
        hmm_score(counts, steps),
        steps.alphabet,
    )
    belief = model.start[run.observations[0]]
    for t, (a, o, y) in enumerate(zip(run.actions, run.observations[1:], steps.symbols)):
        joint = (
            (belief * model.termination[a, :, 0])[:, None]
            * model.transition[a]
            * model.emission[a, :, o]
        )
        with_reward = model.reward[
            alphabet.action_outcome[y], :, alphabet.reward_bin[y]
        ] @ joint.sum(axis=1)
        assert np.exp([score.outcomes[t], score.total[t]]) == pytest.approx(
            [joint.sum(), with_reward]
        )
        belief = joint.sum(axis=0) / joint.sum()


@settings(max_examples=15)
@given(logs(), seeds)
@pytest.mark.parametrize("emits", [False, True])
def test_a_filter_that_sees_the_rewards_may_take_the_actions_as_evidence_too(emits, runs, seed):
    steps = encode_steps(runs)
    counts = run_em(random_parameters(steps, 3, 1, np.random.default_rng(seed)), steps, 2).counts
    alphabet = replace(steps.alphabet, emits_actions=emits)
    model, symbols, expected = m_step_with_prior(counts, alphabet), iter(steps.symbols), []
    for each in runs:
        belief = model.start[each.observations[0] + each.n_observations * (not each.started)]
        for t, (a, y) in enumerate(zip(each.actions, symbols)):
            last = t == len(each) - 1
            weights = belief * model.termination[a, :, int(last and each.ended)]
            onwards = model.transition[a] * (
                1 if last else model.emission[a, :, each.observations[t + 1]]
            )
            outcome = (weights @ onwards).sum()
            weights *= model.reward[alphabet.action_outcome[y], :, alphabet.reward_bin[y]]
            belief = weights * (model.behaviour[:, a] if emits else 1) @ onwards
            expected.append((outcome, belief.sum()))
            belief /= belief.sum()
    score = hmm_score(counts, replace(steps, alphabet=alphabet), sees_rewards=True)
    np.testing.assert_allclose(np.exp([score.outcomes, score.total]).T, expected)


def test_an_action_is_foreseen_from_the_last_reward_only_if_that_is_seen():
    rewards = np.random.default_rng(0).integers(2, size=2000)
    steps = encoded(0 * rewards, np.roll(rewards, 1), rewards)
    log = steps, np.arange(2000) >= 1600, estimate_behaviour(steps)
    scores = [action_score(*log, sees).mean() for sees in (True, False)]
    assert scores == pytest.approx([0, -np.log(2)], abs=0.01)


@pytest.mark.parametrize(
    ("player", "reacts"), [(repeats_what_paid, True), (looks_then_bets, False)]
)
def test_a_player_who_goes_by_rewards_is_told_from_one_who_does_not(player, reacts):
    steps = encode_steps(kept_by(player, fw.make("probe"), 3000, slips=0.1))
    assert reacts_to_rewards(steps, np.arange(3000) >= 2400, estimate_behaviour(steps)) == reacts


def test_windows_are_scored_on_steps_that_they_did_not_count():
    steps = encode_steps([shift_register(40_000)])
    one, two, three = islice(window_scores(steps, np.arange(40_000) >= 30_000), 3)
    entropy = np.log(1 / 6) / 6 + np.log(5 / 6) * 5 / 6
    assert [x.rewards.mean() for x in (one, two)] == pytest.approx([entropy, 0], abs=0.05)
    assert -np.log(6) - 0.02 < three.outcomes.mean() < -np.log(6)  # noise cannot be foreseen


def test_a_lead_is_in_standard_errors():
    assert paired_z_score(np.array([3.0, 1.0] * 4), np.zeros(8)) == pytest.approx(16 / 3)
