"""Turn the expected counts of a fit into a POMDP, so that every other function works on it.

Here the fit chooses between a reward on the state and one on the observation, by what ``encoding``
found in the log.
"""

from collections.abc import Iterable

import numpy as np

from ...core.pomdp import POMDP
from ...core.trajectory import Trajectory
from ...method.estimation import checked_trajectories
from ...support.arguments import Array, Seed, discount_factor, random_generator, whole_number
from ...support.probability import normalised
from ...support.progress import progress_bar
from .baum_welch import MIN_COUNT, ExpectedCounts, parameter_counts
from .encoding import EncodedSteps, encode_steps
from .fitting import PROGRESS_ITERATIONS, fit_with_restarts

EMISSION_PSEUDO_COUNTS = 1e-3  # so that no observation of the log is impossible in any state


def _mutual_information(joint: Array) -> float:
    """Return the mutual information between the two axes of a joint distribution."""
    independent = np.outer(joint.sum(axis=1), joint.sum(axis=0))
    occurs = joint > 0
    return float(joint[occurs] @ np.log(joint[occurs] / independent[occurs]))


def initial_joint_distribution(counts: ExpectedCounts, steps: EncodedSteps) -> Array:
    """Return ``[s, o]``, the joint distribution of the first state and observation.

    It is estimated from the episodes' starts, with one pseudo-count from the average over the log.
    A single start shows too little, and then only the average is used.
    """
    start_counts = counts.start[: len(steps.alphabet.observation_names)].T
    emission_counts = parameter_counts(counts, steps.alphabet).emission
    pooled_counts = emission_counts.sum(axis=0)  # [s, o]
    is_emitted = pooled_counts.any(axis=0)  # [o]
    state_visits = counts.state_counts.sum(axis=0)[:, None]
    state_given_observation = normalised(np.where(is_emitted, pooled_counts, state_visits).T).T
    if start_counts.sum() > 1.5:
        first_state_given_observation = normalised((start_counts + state_given_observation).T).T
        return np.asarray(first_state_given_observation * normalised(start_counts.sum(axis=0)))
    if start_counts[:, ~is_emitted].any() or not is_emitted.any():  # it is never observed again
        first_observation = normalised(start_counts.sum(axis=0) + (not start_counts.any()))
        return np.asarray(state_given_observation * first_observation)
    # Any action's emissions may have made the first observation. Take the least informative, since
    # to trust it too little does less harm than too much.
    emissions = [pooled_counts]
    emissions += [x for x in emission_counts if np.array_equal(x.any(axis=0), is_emitted)]
    state_distribution = normalised(pooled_counts.sum(axis=1))[:, None]
    joints = (state_distribution * normalised(x + MIN_COUNT * is_emitted) for x in emissions)
    return min(joints, key=_mutual_information)


def _mean_rewards(
    counts: ExpectedCounts, steps: EncodedSteps, min_reward: float
) -> dict[str, Array]:
    """Return the mean rewards, under the name of the POMDP's argument for their kind.

    A pair with less than one visit gets ``min_reward`` for the rest of that visit.
    """
    alphabet = steps.alphabet
    n_actions = len(alphabet.action_names)
    if alphabet.has_observation_reward:
        table = np.full((len(alphabet.observation_names), n_actions), min_reward)
        table[steps.observations, steps.actions] = steps.rewards
        return {"observation_reward": table}
    one_hot_action = np.eye(n_actions)[alphabet.action]
    visits = counts.state_counts.T @ one_hot_action
    reward_sum = counts.reward_sum.T @ one_hot_action
    missing_visits = (1 - visits).clip(min=0)
    return {"state_reward": (reward_sum + missing_visits * min_reward) / visits.clip(min=1)}


def copy_known_rewards(source: POMDP, target: POMDP) -> POMDP:
    """Return ``target`` with the rewards of ``source``, if they are known and not estimated.

    Both are fits to steps of one log. A reward on the observation is read off the log exactly.
    """
    if source.observation_reward is None:
        return target
    return target.replace(observation_reward=source.observation_reward)


def pomdp_from_counts(
    counts: ExpectedCounts,
    steps: EncodedSteps,
    discount: float,
    min_reward: float,
    initial_joint: Array | None = None,
) -> POMDP:
    """Return the POMDP of these counts, which is pessimistic about unvisited (state, action) pairs.

    Such a pair gets ``min_reward``, and a self-transition or an end, whichever is worse.
    """
    alphabet = steps.alphabet
    n_states = counts.state_counts.shape[1]
    _, transition_counts, emission_counts, termination_counts, *_ = parameter_counts(
        counts, alphabet
    )
    missing_visits = (1 - termination_counts.sum(axis=2, keepdims=True)).clip(min=0)  # [a, s, 1]
    transition = normalised(transition_counts + missing_visits * np.eye(n_states))
    marginal_emission = normalised(emission_counts.sum(axis=(0, 1)) + (not emission_counts.any()))
    state_emission = normalised(
        emission_counts.sum(axis=0) + EMISSION_PSEUDO_COUNTS * marginal_emission
    )
    prior_mean = normalised(state_emission + marginal_emission)
    emission = normalised(emission_counts + EMISSION_PSEUDO_COUNTS * prior_mean)
    if initial_joint is None:
        initial_joint = initial_joint_distribution(counts, steps)
    initial = initial_joint.sum(axis=1)
    first_observation = normalised(initial_joint + 1e-12 * normalised(initial_joint.sum(axis=0)))
    rewards = _mean_rewards(counts, steps, min_reward)
    states = [f"s{i}" for i in range(n_states)]
    if alphabet.terminates.any():
        # To stay for ever at the least reward is the worst case, unless that reward is positive.
        # Then the worst case is to end.
        worst_case = [min_reward <= 0, min_reward > 0]
        end_probability = normalised(termination_counts + missing_visits * worst_case)[:, :, 1:]
        transition = np.concatenate([transition * (1 - end_probability), end_probability], axis=2)
        transition = _append_state(transition, np.eye(n_states + 1)[n_states])
        emission = _append_state(emission, marginal_emission)
        first_observation = _append_state(first_observation, marginal_emission)
        rewards["state_reward"] = _append_state(rewards["state_reward"], np.zeros(len(transition)))
        initial = np.append(initial, 0)
        states.append("ended")
    return POMDP(
        transition=transition,
        observation=emission,
        first_observation=first_observation,
        initial=initial,
        state_reward=rewards.get("state_reward"),
        observation_reward=rewards.get("observation_reward"),
        discount=discount,
        states=states,
        actions=alphabet.action_names,
        observations=alphabet.observation_names,
    )


def _append_state(table: Array, row: Array) -> Array:
    """Append ``row`` for one more state, along the last axis but one."""
    return np.concatenate([table, np.broadcast_to(row, (*table.shape[:-2], 1, len(row)))], axis=-2)


def fit_pomdp(
    trajectories: Trajectory | Iterable[Trajectory],
    states: int,
    *,
    discount: float,
    seed: Seed = None,
) -> POMDP:
    """Fit a model with hidden states to a log, by Baum-Welch.

    The states come out in no particular order, and need not be the true ones: they are whatever
    explains the log. The fit may stop at a local maximum, which spare states make less likely.

    Rewards count as evidence about the state. If the action and the observation before it fix the
    reward, and no episode ends, the model has an ``observation_reward``. Ends add a terminal
    state, ``"ended"``. An action that was never tried in a state gets the log's worst reward
    there. A single run shows the start only once, so the average over the run stands for it, with
    the least informative of the sensors.

    Args:
        trajectories: One :class:`Trajectory`, or any number from one environment.
        states: The number of hidden states.
        discount: gamma, which a log does not show.
        seed: Fixes the random starts.

    Returns:
        A :class:`POMDP` with the log's names. Plan in it with :func:`optimal_value`.

    >>> log = fw.sample(fw.make("probe"), 10_000, seed=0)
    >>> model = fw.fit_pomdp(log, states=2, discount=0.9, seed=0)
    >>> round(fw.evaluate(fw.optimal_value(model).policy, fw.make("probe")), 1)
    6.3
    """
    states = whole_number("states", states)
    discount = discount_factor(discount)
    rng = random_generator(seed)
    steps = encode_steps(list(checked_trajectories(trajectories)))
    with progress_bar(PROGRESS_ITERATIONS, "iterations") as advance:
        fit = fit_with_restarts(steps, states, rng, advance)
    return pomdp_from_counts(fit.counts, steps, discount, steps.rewards.min())
