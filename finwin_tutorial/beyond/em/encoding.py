"""Encode a log as sequences of discrete symbols, one for each step.

A *symbol* stands for the step's action, its *outcome* and the bin of its reward. The outcome is the
next observation, or termination, or truncation if the sequence merely stops.
"""

from dataclasses import dataclass

import numpy as np

from ...core.trajectory import FIRST_STEP, MID_EPISODE, TERMINAL_STEP, Trajectory, concatenate_runs
from ...support.arguments import Array, Names

MAX_REWARD_BINS = 16
STEPS_PER_REWARD_BIN = 50  # for each outcome, on average


@dataclass(frozen=True)
class Alphabet:
    """The symbols of a log, sorted by action. Each array has an entry for each symbol.

    Attributes:
        outcome: An observation's index; O for termination; O + 1 for truncation.
        action_outcome: The index of the pair (action, outcome), among those that occur.
        has_observation_reward: Whether the action and the observation before it determine the
            reward, which is then r(o, a) and no evidence about the state.
        emits_actions: Whether a fit takes the actions as evidence too, as if the player saw the
            state. Otherwise they are inputs.
    """

    observation_names: Names
    action_names: Names
    action: Array
    outcome: Array
    action_outcome: Array
    reward_bin: Array
    has_observation_reward: bool
    emits_actions: bool = False

    @property
    def terminates(self) -> Array:
        """1 for the symbols that end an episode, and 0 for the others."""
        return np.asarray(self.outcome == len(self.observation_names), dtype=np.int64)

    @property
    def has_observation(self) -> Array:
        """A mask of the symbols whose outcome is a next observation."""
        return self.outcome < len(self.observation_names)


@dataclass(frozen=True)
class EncodedSteps:
    """A log's sequences, concatenated. Each array has an entry for each step."""

    alphabet: Alphabet
    observations: Array
    actions: Array
    rewards: Array
    flags: Array
    symbols: Array

    def __len__(self) -> int:
        return len(self.symbols)

    @property
    def sequence_starts(self) -> Array:
        """The index of each sequence's first step."""
        return np.flatnonzero(self.flags & FIRST_STEP)

    def start_conditions(self, starts: Array) -> Array:
        """Return what the first state is conditioned on, in the sequences that begin at ``starts``.

        That is the first observation o, or O + o if the sequence begins in mid-episode.
        """
        mid_episode = self.flags[starts] & MID_EPISODE > 0
        return np.asarray(
            self.observations[starts] + mid_episode * len(self.alphabet.observation_names)
        )

    def subset(self, mask: Array) -> "EncodedSteps":
        """Return the steps in ``mask``. After a gap, a new sequence begins, in mid-episode."""
        flags = self.flags.copy()
        flags[1:][~mask[:-1] & (flags[1:] & FIRST_STEP == 0)] |= FIRST_STEP | MID_EPISODE
        columns = self.observations, self.actions, self.rewards, flags, self.symbols
        return EncodedSteps(self.alphabet, *(column[mask] for column in columns))

    def block_ids(self, length: int) -> Array:
        """Return each step's block: a whole sequence, or about ``length`` steps of a long one."""
        lengths = np.diff(self.sequence_starts, append=len(self))
        n_blocks = np.maximum(1, lengths // length)
        position = np.arange(len(self)) - np.repeat(self.sequence_starts, lengths)
        block_in_sequence = position * np.repeat(n_blocks, lengths) // np.repeat(lengths, lengths)
        return np.asarray(np.repeat(n_blocks.cumsum() - n_blocks, lengths) + block_in_sequence)


def _bin_rewards(rewards: Array, n_quantiles: int) -> Array:
    """Return each reward's bin: its own if there are few values, and otherwise its quantile's."""
    values, bins = np.unique(rewards, return_inverse=True)
    if len(values) <= MAX_REWARD_BINS:
        return bins
    edges = np.unique(np.quantile(rewards, np.arange(1, n_quantiles) / n_quantiles))
    left, right = edges.searchsorted(rewards, "left"), edges.searchsorted(rewards, "right")
    return np.unique(left + right, return_inverse=True)[1]  # a value on an edge has its own bin


def determines_reward(keys: Array, rewards: Array) -> bool:
    """Return whether steps with the same key always have the same reward."""
    _, first_with_key, key_ids = np.unique(keys, return_index=True, return_inverse=True)
    return bool((rewards == rewards[first_with_key][key_ids]).all())


def encode_steps(runs: list[Trajectory]) -> EncodedSteps:
    """Concatenate ``runs``, and give each step its symbol."""
    observations, actions, rewards, flags = concatenate_runs(runs)
    names = runs[0].observation_names, runs[0].action_names
    n_observations = len(runs[0].observation_names)
    n_outcomes = n_observations + 2
    is_last = np.append(flags[1:] & FIRST_STEP > 0, True)
    last_outcomes = np.where(flags & TERMINAL_STEP, n_observations, n_observations + 1)
    outcomes = np.where(is_last, last_outcomes, np.roll(observations, -1))
    # Rewards that differ by rounding alone count as one value.
    rounded_rewards = np.round(rewards / (np.abs(rewards).max() or 1), 9)
    # Only a state can be terminal, so where episodes end the reward must be on the state.
    has_observation_reward = not (flags & TERMINAL_STEP).any() and determines_reward(
        actions * n_observations + observations, rounded_rewards
    )
    bins = np.zeros(len(actions), dtype=np.int64)
    if not has_observation_reward:
        for a in np.unique(actions):
            mask = actions == a
            if not determines_reward(outcomes[mask], rounded_rewards[mask]):
                n_bins = mask.sum() // (STEPS_PER_REWARD_BIN * len(np.unique(outcomes[mask])))
                n_bins = int(np.clip(n_bins, 2, MAX_REWARD_BINS))
                bins[mask] = _bin_rewards(rounded_rewards[mask], n_bins)
    bin_radix = 2 * MAX_REWARD_BINS  # the edges have bins too
    step_codes = (actions * n_outcomes + outcomes) * bin_radix + bins
    symbol_codes, symbols = np.unique(step_codes, return_inverse=True)
    pair_codes, reward_bin = np.divmod(symbol_codes, bin_radix)
    action, outcome = np.divmod(pair_codes, n_outcomes)
    action_outcome = np.unique(pair_codes, return_inverse=True)[1]
    alphabet = Alphabet(*names, action, outcome, action_outcome, reward_bin, has_observation_reward)
    return EncodedSteps(alphabet, observations, actions, rewards, flags, symbols)
