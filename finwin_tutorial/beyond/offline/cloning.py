"""Behaviour cloning: turn the estimated behaviour policy into policies that can be run."""

import numpy as np

from ...core.contexts import START, Context
from ...core.histories import history_indices
from ...core.windows import Windows
from ...policies.automata import Automaton
from ...policies.controllers import Controller, minimise_controller
from ...policies.window_policies import WindowPolicy
from ...support.arguments import Array
from ...support.limits import BYTES_PER_NUMBER, require_memory
from ..em.encoding import EncodedSteps
from .behaviour import Behaviour, estimate_behaviour

MAX_CLONE_WINDOWS = 2_000


def _longest_suffix(context: Context, among: dict[Context, int]) -> int:
    """Return the number of the longest suffix of ``context`` in ``among``, which holds ()."""
    return next(among[context[i:]] for i in range(len(context) + 1) if context[i:] in among)


def situation_tracker(behaviour: Behaviour, n_observations: int) -> tuple[Automaton, Array]:
    """Return the behaviour policy as an automaton, and the situation that each node stands for.

    A node is the longest suffix of the history that is a situation, or the beginning of one, as in
    the string search of Aho and Corasick (1975).
    """
    beginnings = {s[:end] for s in behaviour.situations for end in range(len(s), 0, -2)}
    contexts = sorted(beginnings | {()}, key=lambda context: (len(context), context))
    node_of = {context: node for node, context in enumerate(contexts)}
    situation_of = {context: i for i, context in enumerate(behaviour.situations)}
    n_actions = behaviour.counts.shape[1]
    bytes_per_node = BYTES_PER_NUMBER * (n_actions + 1) * n_observations
    require_memory("situations", len(contexts), lambda n: bytes_per_node * n, " of the players")
    extensions: dict[Context, list[Context]] = {context: [] for context in contexts}
    for context in contexts[1:]:
        extensions[context[:-2]].append(context)
    # START is -1, so the last row of actions holds the steps that begin an episode.
    updates = np.zeros((len(contexts), n_actions + 1, n_observations), dtype=np.int64)
    for node, context in enumerate(contexts):
        updates[node] = updates[_longest_suffix(context[1:], node_of)]
        for longer in extensions[context]:
            after = longer[-2] if len(longer) > 1 else slice(None)
            updates[node, after, longer[-1]] = node_of[longer]
    situations = np.array([_longest_suffix(context, situation_of) for context in contexts])
    probabilities = behaviour.probabilities[situations]
    return Automaton(updates[0, START], updates[:, :START], probabilities), situations


def likeliest_actions(automaton: Automaton, steps: EncodedSteps) -> Controller:
    """Return the smallest controller that takes the likeliest action at each node of a policy."""
    actions = automaton.probabilities.argmax(axis=1)
    successors = automaton.updates[np.arange(len(actions)), actions]
    return Controller(
        *minimise_controller(actions, successors, automaton.first),
        observation_names=steps.alphabet.observation_names,
        action_names=steps.alphabet.action_names,
    )


def random_clone(steps: EncodedSteps, behaviour: Behaviour) -> WindowPolicy:
    """Return a window policy that draws its actions as the players did.

    A controller cannot draw. The windows hold the longest situation, if they are not too many.
    """
    observations = steps.alphabet.observation_names
    actions = steps.alphabet.action_names
    length = len(behaviour.situations[-1]) // 2 + 1
    while length > 1 and (len(observations) * len(actions)) ** length > (
        MAX_CLONE_WINDOWS * len(actions)
    ):
        length -= 1
    windows = Windows(
        len(observations), len(actions), length, observations=observations, actions=actions
    )
    behaviour = estimate_behaviour(steps, max_length=2 * length - 1)
    situation_of = {context: i for i, context in enumerate(behaviour.situations)}
    # A full window need not follow START, but no situation is long enough to notice.
    histories = (
        (START, *history_indices(windows.names(w), observations, actions))
        for w in range(len(windows))
    )
    situations = [_longest_suffix(history, situation_of) for history in histories]
    return WindowPolicy(windows, probabilities=behaviour.probabilities[situations])
