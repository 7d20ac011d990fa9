"""Behaviour cloning: turn the estimated behaviour policy into policies that can be run."""

import numpy as np

from ...core.contexts import ANY, START, Context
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


def _suffix_automaton(
    situation_of: dict[Context, int], n_actions: int, n_observations: int
) -> tuple[Array, Array]:
    """Return ``updates[node, a, o]``, and the longest of the situations at each node.

    A node is the longest suffix of the history that is a situation, or the beginning of one, as in
    the string search of Aho and Corasick (1975). START is -1, so it has the last row of actions.
    """
    beginnings = {s[:end] for s in situation_of for end in range(len(s), 0, -2)}
    contexts = sorted(beginnings | {()}, key=lambda context: (len(context), context))
    node_of = {context: node for node, context in enumerate(contexts)}
    extensions: dict[Context, list[Context]] = {context: [] for context in contexts}
    for context in contexts[1:]:
        extensions[context[:-2]].append(context)
    bytes_per_node = BYTES_PER_NUMBER * (n_actions + 1) * n_observations
    require_memory("situations", len(contexts), lambda n: bytes_per_node * n, " of the players")
    updates = np.zeros((len(contexts), n_actions + 1, n_observations), dtype=np.int64)
    for node, context in enumerate(contexts):
        updates[node] = updates[_longest_suffix(context[1:], node_of)]
        for longer in extensions[context]:
            a = longer[-2] if len(longer) > 1 else slice(None)
            o = slice(None) if longer[-1] == ANY else longer[-1]
            updates[node, a, o] = node_of[longer]
    return updates, np.array([_longest_suffix(context, situation_of) for context in contexts])


def situation_tracker(behaviour: Behaviour, n_observations: int) -> tuple[Automaton, Array]:
    """Return the behaviour policy as an automaton, and the situation that each node stands for.

    A node is a pair: one node that follows the actions alone, and one that follows everything.
    """
    n_actions = behaviour.counts.shape[1]
    (rota_updates, rota_situations), (updates, situations) = (
        _suffix_automaton(
            {s: i for i, s in enumerate(behaviour.situations) if not s or (ANY in s) == is_rota},
            n_actions,
            n_observations,
        )
        for is_rota in (True, False)
    )

    def next_pairs(pairs: Array) -> Array:
        rota_nodes, nodes = np.divmod(pairs, len(updates))
        return np.asarray(rota_updates[rota_nodes] * len(updates) + updates[nodes])

    first = next_pairs(np.array([0]))[0, START]
    pairs = frontier = np.unique(first)
    while len(frontier):
        frontier = np.setdiff1d(next_pairs(frontier)[:, :START], pairs)
        pairs = np.union1d(pairs, frontier)
    rota_nodes, nodes = np.divmod(pairs, len(updates))
    latest = np.maximum(rota_situations[rota_nodes], situations[nodes])
    successors = pairs.searchsorted(next_pairs(pairs)[:, :START])
    return Automaton(pairs.searchsorted(first), successors, behaviour.probabilities[latest]), latest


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
    length = max(map(len, behaviour.situations)) // 2 + 1
    while length > 1 and (len(observations) * len(actions)) ** length > (
        MAX_CLONE_WINDOWS * len(actions)
    ):
        length -= 1
    windows = Windows(
        len(observations), len(actions), length, observations=observations, actions=actions
    )
    # With no situation longer than a window, a full window may as well begin the episode.
    tracker, _ = situation_tracker(estimate_behaviour(steps, 2 * length - 1), len(observations))
    nodes = [tracker.first]  # of the windows, with an array for each length
    for _ in range(length - 1):
        nodes.append(tracker.updates[nodes[-1]].ravel())
    return WindowPolicy(windows, probabilities=tracker.probabilities[np.concatenate(nodes)])
