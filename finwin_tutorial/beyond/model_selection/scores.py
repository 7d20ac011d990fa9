"""The held-out log-likelihood of a candidate.

A score has a log-likelihood for each step, so that two candidates can be compared by a paired test.
"""

from collections.abc import Iterator
from itertools import count, islice, product
from typing import NamedTuple

import numpy as np

from ...core.contexts import positions_in_episode
from ...core.trajectory import MID_EPISODE
from ...support.arguments import Array
from ..em.batched import BatchedForwardBackward
from ..em.baum_welch import ExpectedCounts, m_step_with_prior, symbol_likelihoods
from ..em.encoding import EncodedSteps
from ..offline.behaviour import Behaviour

PSEUDO_COUNT_GRID = np.array([0.3, 3.0, 30.0, 300.0])[:, None]  # the k that a window may smooth by
MAX_LAG_STEPS = 8  # before a window, on which the logged actions are tested for dependence
STRICT_STANDARD_ERRORS = 3.0  # for a warning, since several comparisons are made


class Score(NamedTuple):
    """The log-likelihood of each step's outcome, and of its reward given the outcome."""

    outcomes: Array
    rewards: Array

    @property
    def total(self) -> Array:
        """The log-likelihood of each step's outcome and reward together."""
        return np.asarray(self.outcomes + self.rewards)


def hmm_score(counts: ExpectedCounts, held_out: EncodedSteps, sees_rewards: bool = False) -> Score:
    """Score the HMM of these ``counts``, by a forward pass.

    By default its filter sees observations and actions alone, as a policy will. But players may
    have reacted to rewards, and a filter that lacks those gains by misreading their actions as
    causes. So unless the play was random, it ``sees_rewards`` too.
    """
    alphabet = held_out.alphabet
    params = m_step_with_prior(counts, alphabet)
    from_likelihood, to_likelihood = symbol_likelihoods(params, alphabet)
    termination_likelihood = params.termination[alphabet.action, :, alphabet.terminates]
    reward_likelihood = from_likelihood / termination_likelihood
    observation_likelihood = np.einsum(
        "yst,yt->ys", params.transition[alphabet.action], to_likelihood
    )
    seen_likelihood = from_likelihood if sees_rewards else termination_likelihood
    # [symbol, s]: the factors that turn the filter's weights into these two likelihoods.
    outcome_factor = observation_likelihood * termination_likelihood / seen_likelihood
    joint_factor = outcome_factor * reward_likelihood
    batch = BatchedForwardBackward(held_out, n_states=from_likelihood.shape[1])
    score = Score(*np.zeros((2, len(held_out))))
    for _ in range(batch.passes_needed):
        for time_slice, weights, _, _ in batch.forward(params, seen_likelihood, to_likelihood):
            outcome_probability = (weights * outcome_factor[time_slice.symbols]).sum(axis=1)
            joint_probability = (weights * joint_factor[time_slice.symbols]).sum(axis=1)
            score.outcomes[time_slice.step_indices] = np.log(outcome_probability)
            score.rewards[time_slice.step_indices] = np.log(joint_probability / outcome_probability)
    return score


def _pair_ids(first: Array, second: Array) -> Array:
    """Return the index of each pair ``(first[t], second[t])``, among the pairs that occur."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _window_ids(steps: EncodedSteps) -> Iterator[tuple[Array, Array]]:
    """For m = 1, 2, ..., yield an id for each step's window, and a mask of where it is known.

    A window that reaches back to the start of its episode stays as it is from then on.
    """
    position = positions_in_episode(steps.flags)
    mid_episode = steps.flags[np.arange(len(steps)) - position] & MID_EPISODE > 0
    pair_codes = 1 + steps.observations * len(steps.alphabet.action_names) + steps.actions
    window_ids = steps.observations
    yield window_ids, position >= 0
    for lag in count(1):
        window_ids = _pair_ids(window_ids, np.where(position >= lag, np.roll(pair_codes, lag), 0))
        yield window_ids, (position >= lag) | ((position == lag - 1) & ~mid_episode)


def _training_counts(
    contexts: Array, targets: Array, is_held_out: Array, is_known: Array
) -> tuple[Array, Array]:
    """Return N(context, target) and N(context) in the training steps, for each held-out step."""
    is_counted = is_known & ~is_held_out
    joint_counts, context_counts = (
        np.bincount(ids, is_counted)[ids[is_held_out]] * is_known[is_held_out]
        for ids in (_pair_ids(contexts, targets), contexts)
    )
    return joint_counts, context_counts


def _best_log_likelihoods(probabilities: Array) -> Array:
    """Return the logarithms of ``probabilities[k, step]``, for the k with the highest sum."""
    log_likelihoods = np.log(probabilities)
    return np.asarray(log_likelihoods[log_likelihoods.sum(axis=1).argmax()])


def _predictive_probabilities(
    steps: EncodedSteps, is_held_out: Array, conditions: Array, targets: Array
) -> Iterator[Array]:
    """For m = 1, 2, ..., yield ``[k, held-out step]``: the probability of the step's target.

    It is conditioned on the window and on the step's entry in ``conditions``. As in smoothing, k
    pseudo-counts shrink it towards the prediction of the next shorter window.
    """
    all_steps = np.ones(len(steps), dtype=bool)
    joint_counts, context_counts = _training_counts(conditions, targets, is_held_out, all_steps)
    first_with_pair = np.unique(_pair_ids(conditions, targets), return_index=True)[1]
    n_targets = np.bincount(conditions[first_with_pair])  # that occur with each condition
    probabilities = (joint_counts + 1 / n_targets[conditions[is_held_out]]) / (context_counts + 1)
    k = PSEUDO_COUNT_GRID
    for window_ids, is_known in _window_ids(steps):
        contexts = _pair_ids(window_ids, conditions)
        joint_counts, context_counts = _training_counts(contexts, targets, is_held_out, is_known)
        probabilities = (joint_counts + k * probabilities) / (context_counts + k)
        yield probabilities


def window_scores(steps: EncodedSteps, is_held_out: Array) -> Iterator[Score]:
    """Score the windows of length 1, 2, ..., each estimated from the training steps."""
    alphabet = steps.alphabet
    symbols = steps.symbols
    is_last = ~alphabet.has_observation[symbols]  # such a step shows only whether it terminated
    next_observations = np.where(is_last, 0, alphabet.outcome[symbols])
    conditions_and_targets = [
        (steps.actions, alphabet.terminates[symbols]),
        (2 * steps.actions + is_last, next_observations),
        (alphabet.action_outcome[symbols], alphabet.reward_bin[symbols]),
    ]
    predictions = (
        _predictive_probabilities(steps, is_held_out, *x) for x in conditions_and_targets
    )
    for probabilities in zip(*predictions):
        termination, observation, reward = map(_best_log_likelihoods, probabilities)
        yield Score(termination + observation, reward)


def longer_memory_z_score(steps: EncodedSteps, is_held_out: Array, length: int) -> float:
    """Return the evidence that the logged actions depend on more than a window of ``length``.

    It is the largest z-score by which one older action or observation, added to the window,
    improves the prediction of the actions.
    """
    no_conditions = np.zeros(len(steps), dtype=np.int64)
    predictions = _predictive_probabilities(steps, is_held_out, no_conditions, steps.actions)
    by_length = zip(predictions, _window_ids(steps))
    probabilities, (window_ids, _) = next(islice(by_length, length - 1, None))
    baseline = _best_log_likelihoods(probabilities)
    position = positions_in_episode(steps.flags)
    lags = range(length, length + MAX_LAG_STEPS)
    k = PSEUDO_COUNT_GRID
    z_scores = []
    for lag, column in product(lags, [steps.actions, steps.observations]):
        contexts = _pair_ids(window_ids, np.roll(column, lag))
        joint_counts, context_counts = _training_counts(
            contexts, steps.actions, is_held_out, is_known=position >= lag
        )
        probabilities = (joint_counts + k * np.exp(baseline)) / (context_counts + k)
        z_scores.append(paired_z_score(_best_log_likelihoods(probabilities), baseline))
    return max(z_scores)


def action_score(
    steps: EncodedSteps, is_held_out: Array, behaviour: Behaviour, sees_rewards: bool = True
) -> Array:
    """Return the log-likelihood of each held-out action, given its situation and the last step."""
    situations = behaviour.situation_of_step
    clues = steps.symbols if sees_rewards else steps.alphabet.action_outcome[steps.symbols]
    contexts = _pair_ids(situations, np.roll(clues, 1))
    has_previous = positions_in_episode(steps.flags) > 0
    joint_counts, counts = _training_counts(contexts, steps.actions, is_held_out, has_previous)
    prior = behaviour.probabilities[situations, steps.actions][is_held_out]
    k = PSEUDO_COUNT_GRID
    return _best_log_likelihoods((joint_counts + k * prior) / (counts + k))


def reacts_to_rewards(steps: EncodedSteps, is_held_out: Array, behaviour: Behaviour) -> bool:
    """Whether the last reward clearly helps to predict the players' next action."""
    scores = (action_score(steps, is_held_out, behaviour, sees) for sees in (True, False))
    return paired_z_score(*scores) > STRICT_STANDARD_ERRORS


def paired_z_score(scores: Array, other_scores: Array) -> float:
    """Return by how many standard errors the sum of ``scores`` exceeds that of ``other_scores``.

    One is added to the variance, so that a tiny difference is never significant.
    """
    differences = scores - other_scores
    return float(differences.sum() / np.sqrt(1 + len(differences) * differences.var()))
