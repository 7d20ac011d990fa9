"""The base class of all policies, and the agent that runs one step by step."""

from copy import copy
from typing import Any, TypeVar

from ..core.pomdp import POMDP
from ..support.arguments import (
    Array,
    Names,
    Seed,
    ambiguous_index_warning,
    index_of,
    random_generator,
    require_instance,
    short_repr,
    suggestion,
)
from ..support.probability import draw
from ..support.records import Record
from ..support.result_warning import warn
from ..support.spaces import Numbering, numberings
from ..support.tables import Table
from .automata import Automaton, fill_unknown_observations, reindex_automaton
from .description import description_table
from .simulation import Play, noise_world, pomdp_world, simulate


class Policy(Record):
    """The base class of window policies and controllers."""

    _typical_play: tuple[Array, ...] | None = None  # in the model that was fitted to its log

    def _names(self) -> tuple[Names, Names]:
        raise NotImplementedError

    def _automaton(self) -> Automaton:
        raise NotImplementedError

    def agent(self, gym_env: Any = None, *, seed: Seed = None) -> "Agent":
        """Make an agent that plays this policy a step at a time, and keeps its memory.

        Args:
            gym_env: A Gymnasium environment, whose own values the agent then takes and returns.
            seed: For the draws of a random policy.

        Returns:
            The :class:`Agent`, ready for an episode's first observation.

        >>> agent = fw.learn(fw.make("probe"), window=2, steps=50_000, seed=0).policy.agent()
        >>> agent.act("o1"), agent.act("o2")
        ('p', 'a2')
        """
        return Agent(self, gym_env, seed=seed)

    def describe(self, env: POMDP | None = None) -> Table:
        """Say what this policy mostly does, in at most 20 rules, found by simulating it.

        Each row gives the end of a history and the action that follows it. It also gives the share
        of the steps that the row decides, and on how many of those it is right about the policy.
        The rules are a summary to read: to act, use :meth:`agent`.

        Args:
            env: Where to play it. By default a policy from :func:`learn_from` plays in the model
                fitted to its log. Any other, or one that was saved and loaded, is shown
                observations at random, so the shares then say little about real play.

        Returns:
            A :class:`Table`, whose title says how much of the policy's play the rules get right.

        >>> tiger = fw.make("tiger")
        >>> sorted({row[1] for row in fw.optimal_value(tiger).policy.describe(tiger).rows})
        ['listen', 'open-left', 'open-right']
        """
        names = self._names()
        if env is not None:
            require_instance("env", env, POMDP, "or leave it out")
            names = env.observations, env.actions
            automaton = fill_unknown_observations(automaton_of(self, names), env)
            return description_table(simulate(automaton, pomdp_world(env)), names, "in this model")
        if self._typical_play is not None:
            return description_table(Play(*self._typical_play), names, "in the fitted model")
        play = simulate(self._automaton(), noise_world(len(names[0])))
        return description_table(play, names, "if all observations are equally likely")


AnyPolicy = TypeVar("AnyPolicy", bound=Policy)


def with_typical_play(policy: AnyPolicy, play: Play) -> AnyPolicy:
    """Return an equal policy, which describes itself by ``play`` unless it is given a model."""
    result = copy(policy)
    vars(result)["_typical_play"] = tuple(column.astype("int32") for column in play)
    return result


def names_of(policy: Policy) -> tuple[Names, Names]:
    """Return the names of the observations and of the actions of ``policy``."""
    return policy._names()


def automaton_of(policy: Policy, names: tuple[Names, Names] | None = None) -> Automaton:
    """Return ``policy`` as an automaton, over these observations and actions or else its own."""
    return reindex_automaton(policy._automaton(), policy._names(), names or policy._names())


class Agent:
    """Plays a policy, and remembers what the policy needs. Make one with ``policy.agent()``.

    Args:
        policy: What it plays.
        gym_env: A Gymnasium environment, whose own values it then takes and returns.
        seed: For the draws of a random policy.
    """

    _warned_of_index = False  # a class default, because an older pickle lacks the attribute

    def __init__(self, policy: Policy, gym_env: Any = None, *, seed: Seed = None) -> None:
        self._spaces: tuple[Numbering, Numbering] | None = None
        self._names = names_of(policy)
        if gym_env is not None:
            self._spaces = numberings(gym_env)
            observations, actions = self._spaces
            self._names = observations.labels, actions.labels
        self._automaton = automaton_of(policy, self._names)
        self._rng = random_generator(seed)
        self.reset()

    def reset(self) -> None:
        """Forget everything. Call it before each episode."""
        self._last: tuple[int, int] | None = None  # the previous node and action

    def act(self, observation: Any) -> Any:
        """Take in the next observation, and choose an action, which must then be taken.

        Args:
            observation: A name or an index; or a value of the Gymnasium environment. An integer
                is an index even if the names are numbers, so give the name "1" as a string.

        Returns:
            The action's name; or its value in the Gymnasium environment.
        """
        first, updates, probabilities = self._automaton
        observation_names, action_names = self._names
        if self._spaces:
            o = self._spaces[0].index(observation)
        elif isinstance(observation, str) and observation not in observation_names:
            raise ValueError(
                f"There is no observation named {observation!r} in this policy. If it is a new "
                "one, learn from data in which it occurs. "
                + suggestion(observation, observation_names)
            )
        else:
            o = index_of("observation", observation, observation_names)
            if not self._warned_of_index:
                message = ambiguous_index_warning("observation", observation, observation_names)
                if message:
                    self._warned_of_index = True
                    warn(message)
        node = first[o] if self._last is None else updates[self._last][o]
        if node < 0:
            raise ValueError(
                f"The policy does not know the observation {short_repr(observation)}. "
                "Learn it from data in which that observation occurs."
            )
        a = draw(probabilities[node], self._rng)
        self._last = node, a
        return self._spaces[1].value(a) if self._spaces else action_names[a]

    def __repr__(self) -> str:
        return "[Agent: call act(observation) at each step, and reset() between episodes]"
