"""Play many short episodes of a policy side by side, to see where it goes and what it does."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.absorbing import terminal_states
from ..core.pomdp import POMDP
from ..core.trajectory import FIRST_STEP
from ..support.arguments import Array
from ..support.probability import draw_rows
from .automata import Automaton

SIMULATED_STEPS = 20_000  # if no episode ends early
MIN_EPISODE_STEPS = 20
MAX_EPISODE_STEPS = 200
ENDED = -1  # the observation that a world gives once an episode is over


class World(NamedTuple):
    """A model, as two functions that return a state and an observation for each of many episodes.

    Attributes:
        begin: Takes the number of episodes, and a generator.
        step: Takes the episodes' states and actions, and a generator.
        discount: gamma.
    """

    begin: Callable[[int, np.random.Generator], tuple[Array, Array]]
    step: Callable[[Array, Array, np.random.Generator], tuple[Array, Array]]
    discount: float


class Play(NamedTuple):
    """Simulated episodes, one after another. Each array has an entry for each step."""

    observations: Array
    actions: Array
    flags: Array


def pomdp_world(env: POMDP) -> World:
    """Return the world that ``env`` describes."""
    is_terminal = terminal_states(env)

    def begin(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        states = draw_rows(np.tile(env.initial, (n, 1)), rng)
        return states, draw_rows(env.first_observation[states], rng)

    def step(states: Array, actions: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        states = draw_rows(env.transition[actions, states], rng)
        observations = draw_rows(env.observation[actions, states], rng)
        return states, np.where(is_terminal[states], ENDED, observations)

    return World(begin, step, env.discount)


def noise_world(n_observations: int) -> World:
    """Return a world in which every observation is equally likely, whatever is done."""

    def begin(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        return np.zeros(n), (rng.random(n) * n_observations).astype(np.int64)

    return World(begin, lambda states, _, rng: begin(len(states), rng), discount=0.9)


def simulate(automaton: Automaton, world: World) -> Play:
    """Play for about three times the horizon 1 / (1 - gamma). The draws are always the same."""
    rng = np.random.default_rng(0)
    length = int(np.clip(round(3 / (1 - world.discount)), MIN_EPISODE_STEPS, MAX_EPISODE_STEPS))
    n_episodes = SIMULATED_STEPS // length
    observations, actions = np.full((2, n_episodes, length), ENDED)
    running = np.arange(n_episodes)
    states, seen = world.begin(n_episodes, rng)
    nodes = automaton.first[seen]
    for t in range(length):
        taken = draw_rows(automaton.probabilities[nodes], rng)
        observations[running, t] = seen
        actions[running, t] = taken
        states, seen = world.step(states, taken, rng)
        nodes = automaton.updates[nodes, taken, seen]
        running, states, seen, nodes = (x[seen != ENDED] for x in (running, states, seen, nodes))
    was_played = observations != ENDED
    flags = np.where(np.nonzero(was_played)[1] == 0, FIRST_STEP, 0)
    return Play(observations[was_played], actions[was_played], flags)
