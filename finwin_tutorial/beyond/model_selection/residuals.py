"""Check the chosen model's errors for an effect that builds up, such as a dose or a debt.

A small model can miss one and still predict well, since the log seldom goes far. A policy may.
"""

from itertools import product

import numpy as np

from ...core.contexts import positions_in_episode
from ...core.windows import windows_along
from ...method.superstate import WindowMDP
from ...policies.simulation import Play
from ...support.arguments import Array
from ..em.batched import BatchedForwardBackward
from ..em.baum_welch import m_step_with_prior, symbol_likelihoods
from ..em.encoding import EncodedSteps
from ..offline.positivity import comes_soon
from .candidates import HMMCandidate
from .choice import Choice

SPAN_STEPS = 5, 10, 20, 40
HEAVY_QUANTILES = 0.8, 0.95, 0.99  # of how often an action was taken in a span
RATE_SPAN_STEPS = 20
MIN_HEAVY_SHARE = 0.3  # of the policy's steps
BATCH_STEPS = 20  # errors that are closer together are not taken to be independent
BUILD_UP_STANDARD_ERRORS = 3.0


def reward_errors(choice: Choice, steps: EncodedSteps) -> Array:
    """Return each reward, less what the model expects from the observations and actions so far."""
    model = choice.model
    if isinstance(model, WindowMDP):
        m = model.windows.length
        windows = windows_along(
            model.windows, steps.observations, steps.actions, m, steps.sequence_starts
        )
        return np.asarray(steps.rewards - model.reward[windows, steps.actions])
    errors = np.zeros(len(steps))
    if isinstance(choice.candidate, HMMCandidate) and model.state_reward is not None:
        alphabet = steps.alphabet
        params = m_step_with_prior(choice.candidate.fit.counts, alphabet)
        termination = params.termination[alphabet.action, :, alphabet.terminates]
        likelihoods = termination, symbol_likelihoods(params, alphabet)[1]
        rewards = model.state_reward[: choice.candidate.n_states].T
        batch = BatchedForwardBackward(steps, choice.candidate.n_states)
        for _ in range(batch.passes_needed):
            for time_slice, weights, _, _ in batch.forward(params, *likelihoods):
                t = time_slice.step_indices
                expected = (weights * rewards[steps.actions[t]]).sum(axis=1) / weights.sum(axis=1)
                errors[t] = steps.rewards[t] - expected
    return errors


def _recent_counts(is_taken: Array, flags: Array, span: int) -> Array:
    """Return how often an action was taken in the ``span`` steps before each, in its episode."""
    totals = is_taken.cumsum() - is_taken
    earliest = np.arange(len(flags)) - positions_in_episode(flags).clip(max=span)
    return np.asarray(totals - totals[earliest])


def build_up_warning(errors: Array, steps: EncodedSteps, play: Play) -> str:
    """Warn if rewards fall short after much of an action, and the policy takes that much of it."""
    batches = np.arange(len(steps)) // BATCH_STEPS
    rounding = 1e-6 * np.abs(steps.rewards).max()
    for a, span in product(np.unique(play.actions).tolist(), SPAN_STEPS):
        logged = _recent_counts(steps.actions == a, steps.flags, span)
        played = _recent_counts(play.actions == a, play.flags, span)
        for many in np.quantile(logged, HEAVY_QUANTILES, method="higher"):
            if many > np.median(logged) and np.mean(played >= many) >= MIN_HEAVY_SHARE:
                sums = np.bincount(batches, errors * (logged >= many))
                if sums.sum() < -BUILD_UP_STANDARD_ERRORS * (np.linalg.norm(sums) + rounding):
                    return (
                        f"After {steps.alphabet.action_names[a]!r} was taken {many} or more times "
                        f"in {span} steps, the rewards were worse than the model expects, and the "
                        "policy often takes it that much. Something may build up that the model "
                        "misses, so the policy may do harm. Put that total in the observation."
                    )
    return ""


def heavy_use_warning(play: Play, steps: EncodedSteps, discount: float) -> str:
    """Warn if the policy soon takes an action at a rate that the log hardly ever reaches."""
    for a in np.unique(play.actions):
        logged = _recent_counts(steps.actions == a, steps.flags, RATE_SPAN_STEPS)
        played = _recent_counts(play.actions == a, play.flags, RATE_SPAN_STEPS)
        most = np.quantile(logged, max(HEAVY_QUANTILES), method="higher")
        if comes_soon(played > most, play, discount):
            return (
                f"The policy takes {steps.alphabet.action_names[a]!r} more than {most} times in "
                f"{RATE_SPAN_STEPS} steps, which the players hardly ever did. If its effect builds "
                "up, the forecast cannot know, and the policy may do harm. Raise it by degrees."
            )
    return ""
