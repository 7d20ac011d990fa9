"""Run EM to convergence from random restarts, since each run finds only a local maximum.

The iteration is adaptive overrelaxed EM (Salakhutdinov and Roweis 2003, "Adaptive overrelaxed
bound optimization methods"): it steps beyond the M step's result, as long as that raises the
likelihood.
"""

from typing import NamedTuple

import numpy as np

from ...support.limits import BYTES_PER_NUMBER, require_memory
from ...support.probability import normalised
from ...support.progress import ProgressCallback
from .batched import SEGMENT_STEPS, BatchedForwardBackward
from .baum_welch import (
    MIN_COUNT,
    ExpectedCounts,
    Parameters,
    m_step,
    m_step_with_prior,
    parameter_counts,
    zero_parameters,
)
from .encoding import EncodedSteps

MAX_RESTARTS = 9  # a fit with S states makes S + 2, up to this
RESTART_ITERATIONS = 60  # for each restart
MAX_RESTART_STEPS = 10_000  # of the log, for each restart
BEST_RESTART_ITERATIONS = 300  # for the best restart
MAX_BEST_RESTART_STEPS = 100_000  # of the log, for the best restart
FINAL_ITERATIONS = 15  # on the whole log, if it is longer than that
# The length of one fit's progress bar.
PROGRESS_ITERATIONS = MAX_RESTARTS * RESTART_ITERATIONS + BEST_RESTART_ITERATIONS
LOG_LIKELIHOOD_TOLERANCE = 0.02  # times S^2: EM has converged once ten iterations gain less


class Fit(NamedTuple):
    """Fitted parameters, and the expected counts that they give on their log."""

    params: Parameters
    counts: ExpectedCounts


def require_fit_memory(steps: EncodedSteps, n_states: int) -> None:
    """Refuse a number of states for which the fit would exceed the memory limit."""
    alphabet = steps.alphabet
    n_actions = len(alphabet.action_names)
    reward_entries = (alphabet.action_outcome.max() + 1) * (alphabet.reward_bin.max() + 1)
    entries_per_state = int(n_actions * len(alphabet.observation_names) + reward_entries)

    def bytes_needed(n: int) -> int:
        """Count two numbers for each state and step, and ten copies of the parameters."""
        n_parameters = n * (entries_per_state + n_actions * n)
        return BYTES_PER_NUMBER * ((2 * n + 12) * len(steps) + 10 * n_parameters)

    require_memory("states", n_states, bytes_needed, f" on {len(steps):,} steps")


def _overrelax(old: Parameters, new: Parameters, step_size: float) -> Parameters:
    """Go ``step_size`` times as far as from ``old`` to ``new``, on a log scale."""
    tables = []
    for old_table, new_table in zip(old, new):
        ratio = (new_table / old_table).clip(0.2, 5)
        tables.append(normalised(new_table * ratio ** (step_size - 1) + MIN_COUNT**2))
    return Parameters(*tables)


def run_em(
    params: Parameters,
    steps: EncodedSteps,
    iterations: int,
    advance: ProgressCallback = lambda _: None,
    tolerance: float = LOG_LIKELIHOOD_TOLERANCE,
) -> Fit:
    """Run EM from ``params``, until it converges or has made ``iterations``.

    The step size grows while the likelihood rises. An overrelaxed step that lowers it is rejected,
    and the step size goes back to 1, which is plain EM.
    """
    n_states = params.start.shape[1]
    batch = BatchedForwardBackward(steps, n_states)
    for _ in range(batch.passes_needed):
        counts = batch.e_step(params)
    log_likelihoods = [counts.log_likelihood]
    min_gain = tolerance * n_states**2
    step_size = 1.0
    for iteration in range(iterations):
        converged = iteration >= 10 and log_likelihoods[-1] - log_likelihoods[-11] < min_gain
        if converged:
            advance(iterations - iteration)
            break
        new_params = _overrelax(params, m_step(counts, steps.alphabet), step_size)
        new_counts = batch.e_step(new_params)
        gain = new_counts.log_likelihood - counts.log_likelihood
        if gain >= 0 or step_size == 1:
            params = new_params
            counts = new_counts
        log_likelihoods.append(counts.log_likelihood)
        step_size = min(1.5 * step_size, 20) if gain >= 0 else 1
        advance(1)
    return Fit(params, batch.e_step(params, sum_rewards=True))


def random_parameters(
    steps: EncodedSteps, n_states: int, restart: int, rng: np.random.Generator
) -> Parameters:
    """Return initial parameters: the log's frequencies, perturbed at random for each state.

    If the index ``restart`` is odd, the states are sticky: they favour self-transitions. Unless 3
    divides it, each state favours one observation.
    """
    alphabet = steps.alphabet
    n_observations = len(alphabet.observation_names)
    zeros = zero_parameters(alphabet, n_states)
    symbol_counts = np.bincount(steps.symbols, minlength=len(alphabet.action))[:, None] + 0.1
    counts = ExpectedCounts(
        zeros.start, zeros.transition, symbol_counts, symbol_counts, symbol_counts, 0
    )
    pooled_counts = parameter_counts(counts, alphabet)  # the same for every state
    emission_noise = rng.gamma(2, size=(n_states, n_observations))
    if restart % 3:
        weights = normalised(np.sqrt(pooled_counts.emission.sum(axis=(0, 1))) + MIN_COUNT)
        quantiles = (np.arange(n_states) + rng.random()) / n_states  # systematic sampling
        favoured = weights.cumsum().searchsorted(quantiles).clip(max=n_observations - 1)
        emission_noise[np.arange(n_states), favoured] *= 5 * n_observations
    transition = normalised(rng.gamma(1, size=zeros.transition.shape))
    reward_noise = rng.gamma(2, size=(len(alphabet.action_names), *zeros.reward.shape[1:]))
    termination_noise = rng.gamma(4, size=zeros.termination.shape)
    action_of_pair = alphabet.action[np.unique(alphabet.action_outcome, return_index=True)[1]]
    unnormalised = Parameters(
        start=zeros.start + 1,
        transition=transition + 4 * (restart % 2) * np.eye(n_states),
        emission=pooled_counts.emission * emission_noise,
        termination=pooled_counts.termination * termination_noise,
        reward=pooled_counts.reward * reward_noise[action_of_pair],
        behaviour=pooled_counts.behaviour,
    )
    return Parameters(*(normalised(table + MIN_COUNT) for table in unnormalised))


def _subsample(steps: EncodedSteps, size: int, rng: np.random.Generator) -> EncodedSteps:
    """Return about ``size`` of the steps, in blocks drawn at random."""
    if len(steps) <= size:
        return steps
    block_ids = steps.block_ids(10 * SEGMENT_STEPS)
    order = rng.permutation(block_ids[-1] + 1)
    n_blocks = np.bincount(block_ids)[order].cumsum().searchsorted(size) + 1
    return steps.subset(np.isin(block_ids, order[:n_blocks]))


def fit_with_restarts(
    steps: EncodedSteps, n_states: int, rng: np.random.Generator, advance: ProgressCallback
) -> Fit:
    """Run short random restarts of EM on a subsample of the log, and continue the likeliest."""
    require_fit_memory(steps, n_states)
    restart_steps = _subsample(steps, MAX_RESTART_STEPS, rng)
    best_restart_steps = _subsample(steps, MAX_BEST_RESTART_STEPS, rng)
    n_restarts = min(n_states + 2, MAX_RESTARTS)
    fits = []
    for restart in range(n_restarts):
        params = random_parameters(steps, n_states, restart, rng)
        fits.append(run_em(params, restart_steps, RESTART_ITERATIONS, advance))
    advance((MAX_RESTARTS - n_restarts) * RESTART_ITERATIONS)
    best = max(fits, key=lambda fit: fit.counts.log_likelihood)
    params = m_step_with_prior(best.counts, steps.alphabet)
    fit = run_em(params, best_restart_steps, BEST_RESTART_ITERATIONS, advance)
    if best_restart_steps is steps:
        return fit
    return run_em(m_step_with_prior(fit.counts, steps.alphabet), steps, FINAL_ITERATIONS)
