"""Wrap a model for Gymnasium, and sample from its environments. Gymnasium is optional."""

import hashlib
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.pomdp import POMDP, as_pomdp
from ..core.trajectory import FIRST_STEP, TERMINAL_STEP, Trajectory, require_trajectory_memory
from ..policies.agents import Agent
from ..support.arguments import Array, Seed, random_generator, read_only, whole_number
from ..support.progress import progress_bar
from ..support.result_warning import warn
from ..support.spaces import numberings, require_gymnasium

if TYPE_CHECKING:
    import gymnasium


def _gymnasium_id(env: POMDP) -> str:
    """Name a model for Gymnasium, so that equal models, and only they, share a name."""
    digest = hashlib.sha256()
    for value in (value for key, value in sorted(vars(env).items()) if key[0] != "_"):
        digest.update(value.tobytes() if isinstance(value, np.ndarray) else ascii(value).encode())
    name = re.sub(r"[^A-Za-z0-9.-]", "_", env.name or "POMDP")
    return f"finwin/{name}-{digest.hexdigest()[:12]}-v0"


def to_gymnasium(env: POMDP) -> "gymnasium.Env[Any, Any]":
    """Put a model behind Gymnasium's interface.

    It shows observations only. It is ``terminated`` on reaching a terminal state, and never
    truncated: wrap it in ``TimeLimit`` for that. It is registered in this process, so
    ``gymnasium.make`` takes its ``spec``, or its ``spec.id``. The spec holds the whole model, so
    another process can make it from ``spec.to_json()``. It has no render modes.

    Args:
        env: The model.

    Returns:
        A ``gymnasium.Env`` with ``Discrete`` spaces.

    >>> fw.to_gymnasium(fw.make("tiger")).action_space
    Discrete(3)
    """
    require_gymnasium()
    import gymnasium

    from .gym_env import POMDPEnv
    from .gym_spec import ENTRY_POINT, spec_kwargs

    gym_env = POMDPEnv(as_pomdp(env))
    env_id = _gymnasium_id(env)
    if env_id not in gymnasium.registry:
        gymnasium.register(env_id, entry_point=ENTRY_POINT, kwargs=spec_kwargs(env))
    gym_env.spec = gymnasium.spec(env_id)
    return gym_env


def play_gymnasium(
    gym_env: Any, steps: int, length: int | None, rng: np.random.Generator, agent: Agent | None
) -> tuple[list[Array], Array, dict[str, Any]]:
    """Play ``steps`` steps, resetting as needed. Return the columns, flags, sizes and names."""
    observation_numbering, action_numbering = numberings(gym_env)
    require_trajectory_memory(steps)
    observations = np.zeros(steps, dtype=np.int64)
    rewards = np.empty(steps)
    flags = np.zeros(steps, dtype=np.int8)
    episode_steps = 0
    observation, _ = gym_env.reset(seed=int(rng.integers(2**31)))
    actions = rng.integers(action_numbering.size, size=steps)
    with progress_bar(steps, "steps") as advance:
        for t in range(steps):
            observations[t] = observation_numbering.index(observation)
            if agent:
                actions[t] = action_numbering.index(agent.act(observation))
            action = action_numbering.value(int(actions[t]))
            observation, rewards[t], terminated, truncated, _ = gym_env.step(action)
            flags[t] = (FIRST_STEP if episode_steps == 0 else 0) | (
                TERMINAL_STEP if terminated else 0
            )
            episode_steps += 1
            if terminated or truncated or episode_steps == length:
                observation, _ = gym_env.reset()
                episode_steps = 0
                if agent:
                    agent.reset()
            advance(1)
    sizes = {"n_observations": observation_numbering.size, "n_actions": action_numbering.size}
    names = {
        "observation_names": observation_numbering.names,
        "action_names": action_numbering.names,
    }
    return [observations, actions, rewards], flags, sizes | names


def sample_gymnasium(
    gym_env: "gymnasium.Env[Any, Any]", steps: int, *, seed: Seed = None
) -> Trajectory:
    """Take ``steps`` uniform actions in a Gymnasium environment, as one run.

    This suits an environment that never ends. If an episode does end or is truncated, the
    environment is reset, the next episode is spliced on as if it followed, and there is a warning:
    :func:`sample_episodes` keeps them apart. Both take the same spaces.

    Args:
        gym_env: The environment, as ``gymnasium.make`` returns it.
        steps: The run's length.
        seed: Fixes the actions and the environment's own random draws.

    Returns:
        One :class:`Trajectory`.

    >>> fw.sample_gymnasium(fw.to_gymnasium(fw.make("tiger")), steps=100, seed=0).action_names
    ('listen', 'open-left', 'open-right')
    """
    steps = whole_number("steps", steps)
    columns, flags, sizes_and_names = play_gymnasium(
        gym_env, steps, None, random_generator(seed), None
    )
    n_episodes = np.count_nonzero(flags & FIRST_STEP)
    if n_episodes > 1:
        warn(
            f"The environment was reset, and {n_episodes:,} episodes were spliced into one run. A "
            "learner will take each reset for a move. Use fw.sample_episodes to keep them apart."
        )
    return Trajectory(*map(read_only, columns), **sizes_and_names)
