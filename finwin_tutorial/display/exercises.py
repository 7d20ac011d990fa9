"""Tell a student whether an exercise's answer is right, and if not, what may be wrong."""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from ..analysis.evaluation import evaluate
from ..core.pomdp import POMDP
from ..core.windows import Windows
from ..policies.window_policies import WindowPolicy
from ..support.arguments import Names, short_repr

STUB_MESSAGE = "replace this line with your code"  # the message that a handout's stub raises
Axis = Windows | Sequence[str]  # what labels one axis of an array


class NotYetError(AssertionError):
    """An answer is missing or wrong."""

    def _render_traceback_(self) -> list[str]:  # IPython shows this in place of a traceback
        return [f"Not yet. {self}"]


def _is_close(actual: Any, expected: Any, tolerance: float) -> bool:
    try:
        same_shape = np.shape(actual) == np.shape(expected)
        return same_shape and np.allclose(actual, expected, rtol=0, atol=tolerance)
    except (TypeError, ValueError):
        return False


def _hint(actual: Any, expected: Any, tolerance: float) -> str:
    """Return a hint if the mistake is a common one, and otherwise an empty string."""
    if actual is None:
        return "Did you forget to return the result?"
    if isinstance(actual, str) and not isinstance(expected, str):
        return "That is text. Return the value itself."
    with suppress(TypeError, ValueError), np.errstate(all="ignore"):
        if np.iscomplexobj(actual):
            return "The result is complex, and should be real."
        actual = np.asarray(actual, dtype=float)
        expected = np.asarray(expected, dtype=float)
        axes = range(actual.ndim)
        transposes = (actual.swapaxes(i, j) for i in axes for j in range(i))
        if any(_is_close(transposed, expected, tolerance) for transposed in transposes):
            return "The numbers are right, but transposed: check the order of the axes."
        if actual.shape != expected.shape:
            return f"Its shape is {actual.shape}, and should be {expected.shape}."
        if not np.isfinite(actual).all():
            return "Some entries are not finite. Did you divide by zero, or overflow?"
        if _is_close(actual, expected, 0.02 * np.abs(expected).max()):
            return "That is nearly right. Check each constant, and the number of steps."
        if _is_close(-actual, expected, tolerance):
            return "The sign is wrong."
        if actual.ndim and _is_close(actual / actual.sum(-1, keepdims=True), expected, tolerance):
            return "The proportions are right. Did you forget to rescale, so that they sum to 1?"
    return ""


def _abbreviate(value: object) -> str:
    """Describe ``value`` on part of a line, so that the advice after it is not buried."""
    return textwrap.shorten(_describe(value), 70, placeholder=" ...")


def _describe(value: object) -> str:
    """Describe ``value`` as a student would name it, and never by its address in memory."""
    if isinstance(value, np.random.Generator):
        return "rng"
    if isinstance(value, POMDP) and value.name:
        return value.name
    if inspect.isroutine(value):
        return value.__name__
    if isinstance(value, np.ndarray) and value.dtype != object:
        return short_repr(value)
    if not hasattr(value, "_repr_html_") and re.search(r" at 0x[0-9a-fA-F]+", repr(value)):
        if isinstance(value, list | tuple):
            parts = ", ".join(map(_describe, value))
            return f"[{parts}]" if isinstance(value, list) else f"({parts})"
        return f"<{type(value).__name__}>"
    return short_repr(value)


def _worst_entry(actual: Any, expected: Any, axes: Sequence[Axis]) -> str:
    """Say where two arrays differ most, or return an empty string if they cannot be compared."""
    try:
        given, right = np.asarray(actual, dtype=float), np.asarray(expected, dtype=float)
    except (TypeError, ValueError):
        return ""
    if given.shape != right.shape or not right.ndim:
        return ""
    with np.errstate(all="ignore"):
        errors = np.where(given == right, 0, np.abs(given - right))
    index = tuple(map(int, np.unravel_index(errors.argmax(), errors.shape)))  # a NaN is worst
    names = [
        f"window {' '.join(axis.names(i))!r}" if isinstance(axis, Windows) else repr(str(axis[i]))
        for axis, i in zip(axes, index)
    ]
    unlabelled = [f"index {i}" for i in index[len(names) :]]
    position = ", then ".join(names + unlabelled) if axes else list(index)
    entry, right_entry = (f"{np.asarray(array, float)[index]:.6g}" for array in (actual, expected))
    return f"gave {entry} at {position}, but should give {right_entry}"


def _require_labels_fit(expected: Any, axes: Sequence[Axis]) -> None:
    if isinstance(axes, Windows) or any(isinstance(axis, str) for axis in axes):
        raise ValueError("A case's third item has an entry for each axis, as in (windows,).")
    lengths = tuple(map(len, axes))
    for array in expected if _is_tuple_of_arrays(expected) else [expected]:
        if any(length != size for length, size in zip(lengths, np.shape(array))):
            raise ValueError(
                f"A case's labels have lengths {lengths}, but its shape is {np.shape(array)}."
            )


def _is_tuple_of_arrays(value: object) -> bool:
    return isinstance(value, tuple) and all(isinstance(x, np.ndarray) for x in value)


def _mismatch_message(actual: Any, expected: Any, tolerance: float, axes: Sequence[Axis]) -> str:
    """Return how ``actual`` is wrong, or an empty string. A tuple is compared array by array."""
    if _is_tuple_of_arrays(expected):
        if not (isinstance(actual, tuple | list) and len(actual) == len(expected)):
            hint = " Did you forget to return them?" if actual is None else ""
            return f"gave {_describe(actual)}, but should give {len(expected)} arrays.{hint}"
        for n, (part, expected_part) in enumerate(zip(actual, expected), start=1):
            message = _mismatch_message(part, expected_part, tolerance, axes)
            if message:
                return f"is wrong in result {n} of {len(expected)}. It {message}"
        return ""
    if _is_close(actual, expected, tolerance):
        return ""
    hint = _hint(actual, expected, tolerance)
    within = f", to within {tolerance:g}" if tolerance > 1e-3 else ""
    if axes or (not hint and np.size(expected) > 12):
        worst_entry = _worst_entry(actual, expected, axes)
        if worst_entry:
            return f"{worst_entry}{within}. {hint}".rstrip()
    message = f"gave {_abbreviate(actual)}, but should give {_abbreviate(expected)}{within}."
    return f"{message} {hint}".rstrip()


def _name_of(what: str, function: object) -> str:
    """Name any callable: a partial after its function, and an object after its class."""
    if not callable(function):
        raise ValueError(
            f"{what} must be a function, not {_abbreviate(function)}. "
            "Pass its name, without calling it."
        )
    while isinstance(function, partial) and not hasattr(function, "__name__"):
        function = function.func
    return str(getattr(function, "__name__", type(function).__name__))


def _describe_arguments(function: object, arguments: Sequence[Any]) -> str:
    """List the arguments of a call, with those that a partial adds."""
    keywords = {}
    if isinstance(function, partial):
        arguments = [*function.args, *arguments]
        keywords = function.keywords
    named = [f"{key}={_abbreviate(value)}" for key, value in keywords.items()]
    return ", ".join([*map(_abbreviate, arguments), *named])


@contextmanager
def _note_call_on_error(call: str) -> Iterator[None]:
    """Add to any exception a note of the call that raised it."""
    try:
        yield
    except Exception as error:
        error.add_note(f"This happened in the call {call}.")
        raise


def _ask_for_answer(name: str, error: NotImplementedError) -> None:
    """Ask for the missing answer: print for a handout's own stub, and raise for any other."""
    request = f"Write the body of {name}, then run both cells again."
    if error.args != (STUB_MESSAGE,):
        raise NotYetError(request) from None
    print(f"Not yet. {request}")


def check_answer(
    function: Callable[..., Any],
    cases: Iterable[tuple[Sequence[Any], Any] | tuple[Sequence[Any], Any, Sequence[Axis]]],
    tolerance: float = 1e-6,
) -> None:
    """Try a student's function, and print that it is correct or raise an error that says how not.

    Each call gets its own copy of the arguments, so an answer may work in place. A handout's
    untouched stub is only asked for, so that the notebook runs on.

    Args:
        function: The answer: a function, or anything else that can be called.
        cases: Pairs of ``(arguments, expected)``, where numbers or a tuple of arrays are expected.
            A third item, such as ``(windows, env.actions)``, labels the leading axes of each
            array, so that the worst entry is named in words. An axis is a
            :class:`~finwin_tutorial.Windows` or a sequence of names.
        tolerance: The largest difference that counts as right.

    >>> from finwin_tutorial.display import check_answer
    >>> check_answer(abs, [([-2], 2), ([3], 3)])
    Correct: abs passes all 2 cases.
    """
    name = _name_of("function", function)
    cases = list(cases)
    if not cases:
        raise ValueError("check_answer needs at least one case.")
    for case in cases:
        arguments, expected = case[:2]
        axes = case[2] if len(case) == 3 else ()
        if axes:
            _require_labels_fit(expected, axes)
        call = f"{name}({_describe_arguments(function, arguments)})"
        try:
            with _note_call_on_error(call):
                actual = function(*map(_copy_if_possible, arguments))
        except NotImplementedError as error:
            return _ask_for_answer(name, error)
        message = _mismatch_message(actual, expected, tolerance, axes)
        if message:
            raise NotYetError(f"{call} {message}")
    print(f"Correct: {name} passes all {len(cases)} cases.")
    return None


def _copy_if_possible(argument: Any) -> Any:
    try:
        return deepcopy(argument)
    except TypeError:  # a generator or an open file, say
        return argument


def check_rule(rule: Callable[[Names], str], env: POMDP, window: int, *, beats: float) -> None:
    """Evaluate a student's rule, and print that it is good enough or raise an error that says not.

    Args:
        rule: Takes a window in names, and returns the name of an action.
        env: The model to play it in.
        window: The longest window that it is shown.
        beats: The value to exceed.

    >>> from finwin_tutorial.display import check_rule
    >>> def follow(window): return {"o1": "a1", "o2": "a2"}[window[-1]]
    >>> check_rule(follow, fw.make("probe"), window=1, beats=0)
    Correct: follow earns 0.800, which beats 0.000.
    """
    name = _name_of("rule", rule)

    def checked_rule(window_names: Names) -> str:
        call = f"{name}({window_names})"
        with _note_call_on_error(call):
            action = rule(window_names)
        if action not in env.actions:
            hint = " Does every path end in a return?" if action is None else ""
            raise NotYetError(f"{call} gave {_describe(action)}, not one of {env.actions}.{hint}")
        return action

    try:
        value = evaluate(WindowPolicy.from_rule(env, window, checked_rule), env)
    except NotImplementedError as error:
        return _ask_for_answer(name, error)
    if value <= beats + 1e-9:
        raise NotYetError(f"{name} earns {value:z.3f}, which does not beat {beats:.3f}.")
    print(f"Correct: {name} earns {value:z.3f}, which beats {beats:.3f}.")
    return None
