"""Tabulate the functions given to ``POMDP.from_rules`` as a model's arrays."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from ..support.arguments import (
    Array,
    distinct_names,
    does_not_sum_to_one,
    index_of,
    number_between,
    short_repr,
)
from ..support.result_warning import warn

Outcome = str | Mapping[str, float]

RULE_PARAMETERS = {
    "transition": ("state", "action"),
    "observation": ("next_state", "action"),
    "reward": ("state", "action", "next_state"),
    "first_observation": ("state",),
}
SHORT_NAMES = {"s": "state", "a": "action", "s_next": "next_state", "next_s": "next_state"}


def _positional_names(rule: Callable[..., Any]) -> list[str]:
    try:
        parameters = inspect.signature(rule).parameters.values()
    except (TypeError, ValueError):  # it is no function, or a compiled one that does not tell
        return []
    return [p.name for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]


def _is_misplaced(name: str, expected: str, documented: tuple[str, ...]) -> bool:
    """Whether a parameter called ``name`` belongs elsewhere than in the place of ``expected``."""
    if expected == "action":
        return name in ("state", "next_state")
    # Any state may be called "state", as in reward(before, action, state).
    return name == "action" or (name == "next_state" != expected and name in documented)


def _warn_of_misplaced_names(what: str, rule: Callable[..., Any]) -> None:
    """Warn if a rule names its parameters as the manual does, but in another order."""
    documented = RULE_PARAMETERS[what]
    given = _positional_names(rule)[: len(documented)]
    names = [name.strip("_") for name in given]
    if "s" in names:  # without it, "a" may be only the first of a, b, c
        names = [SHORT_NAMES.get(name, name) for name in names]
    if any(_is_misplaced(name, expected, documented) for name, expected in zip(names, documented)):
        warn(
            f"The parameters of {what}({', '.join(given)}) are out of order: it is called as "
            f"{what}({', '.join(documented)}), by position. Put them in that order."
        )


def _call_rule(what: str, rule: Callable[..., Any], *names: str) -> tuple[str, Any]:
    """Call a rule. Return the text of the call, for error messages, and its result."""
    call = f"{what}({', '.join(map(repr, names))})"
    if not callable(rule):
        raise ValueError(
            f"{what} must be a function, to be called as {call}, not {short_repr(rule)}."
        )
    try:
        result = rule(*names)
    except Exception as error:
        raise ValueError(f"{call} raised {type(error).__name__}: {error}") from error
    if result is None:
        raise ValueError(f"{call} returned nothing. Does that case lack a return?")
    return call, result


class Rules:
    """Tabulates rules over a model's named states, actions and observations."""

    def __init__(
        self, states: Iterable[str], actions: Iterable[str], observations: Iterable[str]
    ) -> None:
        self.states = distinct_names("states", states)
        self.actions = distinct_names("actions", actions)
        self.observations = distinct_names("observations", observations)
        if not (self.states and self.actions and self.observations):
            raise ValueError("states, actions and observations each need at least one name.")
        self._names = {"state": self.states, "observation": self.observations}

    def distribution(self, source: str, outcome: object, kind: str) -> Array:
        """Return the distribution over states or observations that ``outcome`` describes."""
        row = np.zeros(len(self._names[kind]))
        probabilities = outcome.items() if isinstance(outcome, Mapping) else [(outcome, 1)]
        try:
            for name, probability in probabilities:
                checked = number_between(f"The chance of {name!r}", probability, -1e-12, 1 + 1e-12)
                row[index_of(kind, name, self._names[kind])] += max(0, checked)
        except ValueError as error:
            raise ValueError(f"{source} gave {short_repr(outcome)}. {error}") from None
        if does_not_sum_to_one(row.sum()):
            raise ValueError(
                f"{source} gave {short_repr(outcome)}, whose chances sum to {row.sum():.6g}, "
                "not 1. If a name stands twice in a dictionary, only its last chance counts."
            )
        return row if abs(row.sum() - 1) <= 1e-13 else np.asarray(row / row.sum())

    def kernel(self, what: str, rule: Callable[[str, str], Outcome], kind: str) -> Array:
        """Return the transition kernel ``[a, s, s']`` or the observation kernel ``[a, s', o]``."""
        _warn_of_misplaced_names(what, rule)
        rows = [
            [
                self.distribution(*_call_rule(what, rule, state, action), kind)
                for state in self.states
            ]
            for action in self.actions
        ]
        return np.array(rows)

    def first_observation_kernel(
        self, rule: Callable[[str], Outcome] | Outcome | None
    ) -> Array | None:
        """Return ``[s, o]``, the probabilities of the first observation; None without a rule."""
        if rule is None:
            return None
        what = "first_observation"
        if callable(rule):
            _warn_of_misplaced_names(what, rule)
        results = [
            _call_rule(what, rule, s) if callable(rule) else (what, rule) for s in self.states
        ]
        return np.array(
            [self.distribution(call, result, "observation") for call, result in results]
        )

    def mean_rewards(self, rule: Callable[[str, str, str], float], transition: Array) -> Array:
        """Return ``[s, a]``, the mean of r(s, a, s') over the next states s' that can occur."""
        _warn_of_misplaced_names("reward", rule)
        means = np.empty((len(self.states), len(self.actions)))
        for s, a in np.ndindex(means.shape):
            next_states = np.flatnonzero(transition[a, s])
            rewards = []
            for next_state in next_states:
                step = self.states[s], self.actions[a], self.states[next_state]
                call, reward = _call_rule("reward", rule, *step)
                if isinstance(reward, bool | np.bool_):
                    reward = int(reward)
                rewards.append(number_between(call, reward, -math.inf, math.inf, "()"))
            is_constant = len(set(rewards)) == 1
            means[s, a] = rewards[0] if is_constant else transition[a, s, next_states] @ rewards
        return means
