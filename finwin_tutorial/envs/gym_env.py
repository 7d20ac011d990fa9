"""A POMDP behind Gymnasium's interface. Importing this module needs Gymnasium."""

from typing import Any

import gymnasium
import numpy as np

from ..core.absorbing import terminal_states
from ..core.pomdp import POMDP, reward_function
from ..support.arguments import Array, Names, index_of


def _named_space(names: Names) -> Any:
    """Return a ``Discrete`` space that carries ``names``. A wrapper that replaces it drops them."""
    space: Any = gymnasium.spaces.Discrete(len(names))
    space.finwin_names = names
    return space


class POMDPEnv(gymnasium.Env[Any, Any]):
    """A POMDP as a Gymnasium environment. Neither observation nor info shows the hidden state."""

    def __init__(self, env: POMDP, render_mode: str | None = None) -> None:
        if render_mode is not None:
            raise ValueError(f"render_mode={render_mode!r}: this environment draws nothing.")
        self._env = env
        self._terminal = terminal_states(env)
        self._now: tuple[int, int] | None = None  # the current state and observation
        self.observation_space = _named_space(env.observations)
        self.action_space = _named_space(env.actions)

    def _sample_next(self, state_distribution: Array, emission: Array) -> int:
        """Sample the next state, then its observation from ``emission[s, o]``, and return that."""
        state = int(self.np_random.choice(len(state_distribution), p=state_distribution))
        observation = int(self.np_random.choice(emission.shape[1], p=emission[state]))
        self._now = state, observation
        return observation

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[int, dict[str, Any]]:
        super().reset(seed=seed)
        return self._sample_next(self._env.initial, self._env.first_observation), {}

    def step(self, action: Any) -> tuple[int, float, bool, bool, dict[str, Any]]:
        if self._now is None:
            raise gymnasium.error.ResetNeeded("Call reset() before step().")
        env = self._env
        state, observation = self._now
        scalar_action = action[()] if isinstance(action, np.ndarray) else action
        a = index_of("action", scalar_action, env.actions)
        reward = float(reward_function(env).step_reward(state, observation, a))
        observation = self._sample_next(env.transition[a, state], env.observation[a])
        next_state, _ = self._now
        return observation, reward, bool(self._terminal[next_state]), False, {}

    def render(self) -> None:
        """Compute nothing, as Gymnasium prescribes when ``render_mode`` is None."""
