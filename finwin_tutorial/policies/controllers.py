"""Deterministic finite-state controllers, or policy graphs, and their minimisation.

Unlike a window policy, a controller can remember a fact for any length of time. For policy graphs,
see Kaelbling, Littman and Cassandra (1998), "Planning and acting in partially observable stochastic
domains". They are minimised by Moore's partition refinement: Moore (1956), "Gedanken-experiments
on sequential machines".
"""

from collections.abc import Iterable
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from ..core.histories import History, history_indices
from ..support import arguments
from ..support.arguments import Array, Names, Seed, index_of, read_only
from ..support.limits import BYTES_PER_NUMBER, require_memory
from ..support.tables import Table, preview_table
from .agents import Policy
from .automata import Automaton


class Controller(Policy):
    """A finite-state controller: each *node* takes an action, and observations lead to nodes.

    Each argument becomes an attribute of the same name. ``len`` gives the number of nodes. Call
    the controller on a history to get an action's index, as with a :class:`WindowPolicy`; it reads
    the observations, and assumes that the actions were its own.

    Args:
        actions: ``[node]``, as indices or names.
        successors: ``[node, o]``, the node after seeing ``o``.
        first: ``[o]``, the node after the first observation.
        observation_names: The names of the observations.
        action_names: The names of the actions.

    >>> look_then_bet = fw.Controller(
    ...     ["p", "a1", "a2"], successors=[[1, 2], [0, 0], [0, 0]], first=[0, 0],
    ...     observation_names=["o1", "o2"], action_names=["p", "a1", "a2"])
    >>> round(fw.evaluate(look_then_bet, fw.make("probe")), 6)
    4.5
    """

    def __init__(
        self,
        actions: ArrayLike,
        successors: ArrayLike,
        first: ArrayLike,
        *,
        observation_names: Iterable[str],
        action_names: Iterable[str],
    ) -> None:
        self.observation_names = arguments.distinct_names("observations", observation_names)
        self.action_names = arguments.distinct_names("actions", action_names)
        if isinstance(actions, Iterable) and np.asarray(actions).dtype.kind in "UO":
            actions = [index_of("action", action, self.action_names) for action in actions]
        self.actions = arguments.index_array("actions", actions, len(self.action_names))
        n_nodes = len(self.actions)
        n_o = len(self.observation_names)
        shape = (n_nodes, n_o)
        if not (n_nodes and n_o):
            raise ValueError("A controller needs at least one node and one observation.")
        table = arguments.shaped_array("successors", successors, "nodes, observations", shape)
        self.successors = read_only(
            arguments.index_array("successors", table.ravel(), n_nodes).reshape(shape)
        )
        row = arguments.shaped_array("first", first, "observations", (n_o,))
        self.first = arguments.index_array("first", row, n_nodes)

    def __len__(self) -> int:
        return len(self.actions)

    def __call__(self, history: History, *, seed: Seed = None) -> int:
        """Return the index of the action after ``history``. It draws nothing from ``seed``."""
        first, *later = history_indices(history, *self._names())[::2]
        node = self.first[first]
        for observation in later:
            node = self.successors[node, observation]
        return int(self.actions[node])

    def _names(self) -> tuple[Names, Names]:
        return self.observation_names, self.action_names

    def _automaton(self) -> Automaton:
        n_a = len(self.action_names)
        bytes_per_node = BYTES_PER_NUMBER * n_a * (len(self.observation_names) + 1)
        require_memory("nodes", len(self), lambda n: bytes_per_node * n, f" with {n_a:,} actions")
        updates = np.repeat(self.successors[:, None], n_a, axis=1)
        return Automaton(self.first, updates, 1.0 * (self.actions[:, None] == np.arange(n_a)))

    def _tables(self) -> list[Table]:
        header = ["node", "action", *(f"on {name}" for name in self.observation_names)]
        rows = (
            [str(node), self.action_names[a], *next_nodes]
            for node, (a, next_nodes) in enumerate(zip(self.actions, self.successors))
        )
        title = f"Controller with {len(self)} nodes: each one's action, and the next node"
        return [preview_table(header, chain([["begin", "", *self.first]], rows), title=title)]


def equivalence_classes(actions: Array, successors: Array) -> Array:
    """Return ``[node]``: a label that two nodes share if they always act alike from there on.

    This is Moore's algorithm: partition the nodes by action, and refine until nothing splits.
    """
    labels = np.unique(actions, return_inverse=True)[1]
    n_classes = 0
    while labels.max() + 1 > n_classes:
        n_classes = labels.max() + 1
        signatures = np.column_stack([labels, labels[successors]])
        labels = np.unique(signatures, axis=0, return_inverse=True)[1].ravel()
    return labels


def minimise_controller(
    actions: Array, successors: Array, first: Array
) -> tuple[Array, Array, Array]:
    """Return the smallest equivalent controller, with its nodes in breadth-first order."""
    labels = equivalence_classes(actions, successors)
    new_node = np.full(labels.max() + 1, -1)  # for each class
    representatives: list[int] = []
    queue = first.tolist()
    for node in queue:
        if new_node[labels[node]] < 0:
            new_node[labels[node]] = len(representatives)
            representatives.append(node)
            queue.extend(successors[node].tolist())
    new_successors = new_node[labels[successors[representatives]]]
    return actions[representatives], new_successors, new_node[labels[first]]
