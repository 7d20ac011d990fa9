"""One iteration of Baum-Welch, which is EM for an HMM: the E step and the M step.

References:
    Baum, Petrie, Soules and Weiss (1970), "A maximization technique occurring in the statistical
    analysis of probabilistic functions of Markov chains".

    Dempster, Laird and Rubin (1977), "Maximum likelihood from incomplete data via the EM
    algorithm".

    Rabiner (1989), "A tutorial on hidden Markov models and selected applications in speech
    recognition", for the scaling and for the names alpha, beta, gamma and xi.
"""

from typing import NamedTuple

import numpy as np

from ...support.arguments import Array
from ...support.probability import normalised
from .encoding import Alphabet, EncodedSteps

MIN_COUNT = 1e-10  # added to every count, so that no probability is ever exactly 0


def forward_backward(start: Array, kernels: list[Array]) -> tuple[list[Array], float]:
    """Return the posterior ``xi[t][s, s']`` of each transition, and the sequence's log-likelihood.

    ``kernels[t][s, s']`` is the probability, from s, of going to s' and emitting step t's symbol.
    Each alpha is scaled to sum to 1, so that nothing underflows. Its scaling factor is then the
    likelihood of that step given the earlier ones, and beta is divided by the same factor.
    """
    alpha = [start]
    scaling_factors = []
    for kernel in kernels:  # forward pass: alpha[t] is the belief of chapter 2's filter
        unscaled = alpha[-1] @ kernel
        scaling_factors.append(unscaled.sum())
        alpha.append(unscaled / unscaled.sum())
    beta = np.ones(len(start))
    xi = []
    for t in reversed(range(len(kernels))):  # backward pass: beta is the likelihood of the rest
        xi.append(alpha[t][:, None] * kernels[t] * beta / scaling_factors[t])
        beta = kernels[t] @ beta / scaling_factors[t]
    return xi[::-1], float(np.log(scaling_factors).sum())


class Parameters(NamedTuple):
    """The HMM's probabilities, which sum to 1 along the last axis; or counts of the same shapes.

    Attributes:
        start: ``[start condition, s]``, of a sequence's first state. See
            ``EncodedSteps.start_conditions``.
        transition: ``[a, s, s']``, if the episode does not end.
        emission: ``[a, s', o]``, of the next observation.
        termination: ``[a, s, 2]``, of the episode's continuing and of its ending.
        reward: ``[(a, outcome), s, reward bin]``. It is conditioned on the outcome too, so that a
            reward that only repeats the outcome does not count as evidence twice.
        behaviour: ``[s, a]``, of the player's action. It counts only if the alphabet emits actions.
    """

    start: Array
    transition: Array
    emission: Array
    termination: Array
    reward: Array
    behaviour: Array


class ExpectedCounts(NamedTuple):
    """The expected sufficient statistics, which the E step gives to the M step.

    Attributes:
        start: ``[start condition, s]``, the sequences by their first state.
        transition: ``[a, s, s']``, the sum of xi.
        state_counts: ``[symbol, s]``, the steps by the state that they left: sums of gamma_t.
        next_state_counts: ``[symbol, s']``, the steps by the state that they reached: sums of
            gamma_{t+1}.
        reward_sum: ``[symbol, s]``, the total reward of the steps in ``state_counts``.
        log_likelihood: Of all the outcomes and rewards, given the actions and start conditions.
    """

    start: Array
    transition: Array
    state_counts: Array
    next_state_counts: Array
    reward_sum: Array
    log_likelihood: float


def symbol_likelihoods(params: Parameters, alphabet: Alphabet) -> tuple[Array, Array]:
    """Return the two factors of each symbol's likelihood: ``[symbol, s]`` and ``[symbol, s']``.

    Termination and the reward depend on the state s that a step comes from, and the observation on
    the state s' that it goes to.
    """
    a = alphabet.action
    emits = alphabet.has_observation
    from_likelihood = (
        params.termination[a, :, alphabet.terminates]
        * params.reward[alphabet.action_outcome, :, alphabet.reward_bin]
    )
    if alphabet.emits_actions:
        from_likelihood *= params.behaviour.T[a]
    to_likelihood = np.ones_like(from_likelihood)
    to_likelihood[emits] = params.emission[a[emits], :, alphabet.outcome[emits]]
    return from_likelihood, to_likelihood


def e_step(params: Parameters, steps: EncodedSteps) -> ExpectedCounts:
    """The E step: run forward-backward on each sequence, and add up the posteriors.

    This is the plain form. Fits run the one in ``batched``, which a test holds equal to it.
    """
    from_likelihood, to_likelihood = symbol_likelihoods(params, steps.alphabet)
    start = np.zeros_like(params.start)
    transition = np.zeros_like(params.transition)
    state_counts, next_state_counts, reward_sum = np.zeros((3, *from_likelihood.shape))
    log_likelihood = 0.0
    sequences = np.split(np.arange(len(steps)), steps.sequence_starts[1:])
    for condition, sequence in zip(steps.start_conditions(steps.sequence_starts), sequences):
        rows = list(zip(steps.actions[sequence], steps.symbols[sequence], steps.rewards[sequence]))
        kernels = [
            from_likelihood[symbol, :, None] * params.transition[a] * to_likelihood[symbol]
            for a, symbol, _ in rows
        ]
        xi, sequence_log_likelihood = forward_backward(params.start[condition], kernels)
        start[condition] += xi[0].sum(axis=1)
        log_likelihood += sequence_log_likelihood
        for t, (a, symbol, reward) in enumerate(rows):
            gamma = xi[t].sum(axis=1)
            transition[a] += xi[t]
            state_counts[symbol] += gamma
            next_state_counts[symbol] += xi[t].sum(axis=0)
            reward_sum[symbol] += gamma * reward
    return ExpectedCounts(
        start, transition, state_counts, next_state_counts, reward_sum, log_likelihood
    )


def m_step(counts: ExpectedCounts, alphabet: Alphabet) -> Parameters:
    """The M step: each probability becomes its share of the expected counts."""
    tables = parameter_counts(counts, alphabet)
    return Parameters(*(normalised(table + MIN_COUNT) for table in tables))


def m_step_with_prior(
    counts: ExpectedCounts, alphabet: Alphabet, pseudo_counts: float = 1.0
) -> Parameters:
    """The M step with a Dirichlet prior, so that new data are never all but impossible.

    Each row gets ``pseudo_counts`` in all, spread as the counts are when pooled over the rows.
    """
    tables = []
    for table in parameter_counts(counts, alphabet):
        prior_mean = normalised(table.sum(axis=-2, keepdims=True) + 0.1)
        tables.append(normalised(table + pseudo_counts * prior_mean))
    return Parameters(*tables)


def parameter_counts(counts: ExpectedCounts, alphabet: Alphabet) -> Parameters:
    """Return the expected counts, regrouped from symbols into the shapes of the parameters."""
    _, _, emission, termination, reward, _ = zero_parameters(alphabet, counts.start.shape[1])
    a = alphabet.action
    emits = alphabet.has_observation
    np.add.at(
        emission.swapaxes(1, 2),
        (a[emits], alphabet.outcome[emits]),
        counts.next_state_counts[emits],
    )
    np.add.at(termination.swapaxes(1, 2), (a, alphabet.terminates), counts.state_counts)
    reward[alphabet.action_outcome, :, alphabet.reward_bin] = counts.state_counts
    behaviour = termination.sum(axis=2).T
    return Parameters(counts.start, counts.transition, emission, termination, reward, behaviour)


def zero_parameters(alphabet: Alphabet, n_states: int) -> Parameters:
    """Return arrays of zeros in the shapes of the parameters."""
    n_observations = len(alphabet.observation_names)
    n_actions = len(alphabet.action_names)
    n_action_outcomes = alphabet.action_outcome.max() + 1
    n_reward_bins = alphabet.reward_bin.max() + 1
    return Parameters(
        start=np.zeros((2 * n_observations, n_states)),
        transition=np.zeros((n_actions, n_states, n_states)),
        emission=np.zeros((n_actions, n_states, n_observations)),
        termination=np.zeros((n_actions, n_states, 2)),
        reward=np.zeros((n_action_outcomes, n_states, n_reward_bins)),
        behaviour=np.zeros((n_states, n_actions)),
    )
