"""Turn what a caller passed into checked values, or say what is wrong with it.

Throughout, ``what`` is the argument's name as an error message gives it.
"""

import math
import reprlib
import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .tables import printable

Array = NDArray[Any]
Names = tuple[str, ...]
Seed = Any  # whatever numpy.random.default_rng takes
T = TypeVar("T")

ROW_SUM_TOLERANCE = 1e-3


def short_repr(value: object) -> str:
    """Describe ``value`` in a few words, for a message."""
    if isinstance(value, np.ndarray | np.generic):
        return np.array2string(np.asarray(value), precision=6, threshold=12, separator=", ")
    return f"<{type(value).__name__}>" if hasattr(value, "_repr_html_") else reprlib.repr(value)


def require_instance(what: str, value: object, kind: type[T], remedy: str) -> T:
    """Return ``value`` if it is a ``kind``."""
    if not isinstance(value, kind):
        raise ValueError(f"{what} must be a {kind.__name__}, not {type(value).__name__}: {remedy}.")
    return value


def whole_number(what: str, value: Any, minimum: int = 1) -> int:
    """Return ``value`` as an int. A float such as ``1e6`` is welcome."""
    integral = isinstance(value, Integral) or (isinstance(value, Real) and value % 1 == 0)
    if isinstance(value, bool) or not integral or value < minimum:
        raise ValueError(
            f"{what} must be a whole number of at least {minimum}, not {short_repr(value)}."
        )
    return int(value)


def number_between(what: str, value: Any, low: float, high: float, ends: str = "[]") -> float:
    """Return ``value`` as a float in an interval whose ``ends`` are written like ``"(]"``."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        above_low = low < number or (number == low and ends[0] == "[")
        below_high = number < high or (number == high and ends[1] == "]")
        if above_low and below_high:
            return number
    interval = f"{ends[0]}{low:g}, {high:g}{ends[1]}"
    raise ValueError(f"{what} must be a number in {interval}, not {short_repr(value)}.")


def positive_number(what: str, value: Any) -> float:
    """Return ``value`` as a finite float above zero."""
    return number_between(what, value, 0, math.inf, "()")


def discount_factor(value: Any) -> float:
    """Return ``value`` as a discount in [0, 1)."""
    if isinstance(value, Real) and value == 1:
        raise ValueError(
            "The discount is 1, so an endless run may have no finite value. "
            "Give one below 1: discount=0.95 in Python, --discount 0.95 on the command line."
        )
    return number_between("discount", value, 0, 1, "[)")


def random_generator(seed: Seed) -> np.random.Generator:
    """Return NumPy's generator for ``seed``."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError) as error:
        raise ValueError(f"seed={seed!r} is not a seed: give a whole number from 0.") from error


def read_only(array: Array) -> Array:
    """Lock ``array`` against writing, and return it."""
    array.flags.writeable = False
    return array


def is_sparse(value: object) -> bool:
    """Whether ``value`` is one of SciPy's sparse matrices."""
    sparse = sys.modules.get("scipy.sparse")  # whoever has such a matrix has imported this
    return sparse is not None and bool(sparse.issparse(value))


def _to_dense(value: Any, depth: int = 3) -> Any:
    """Fill in sparse matrices, and turn masked entries into NaN, in ``value`` or its rows."""
    if value is np.ma.masked:
        return np.nan
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.nan, value.data)
    if is_sparse(value):
        return value.toarray()
    if depth and isinstance(value, list | tuple) and not set(map(type, value)) <= {int, float}:
        return [_to_dense(item, depth - 1) for item in value]
    return value


def float_array(what: str, value: ArrayLike, expected: str, *, copy: bool = True) -> Array:
    """Return ``value`` as a finite float array. ``expected`` describes its shape, for errors.

    The result is a copy, except that ``copy=False`` returns a float array as it is.
    """
    try:
        value = _to_dense(value)
        if np.iscomplexobj(value):
            raise TypeError("complex entries")
        array = np.array(value, dtype=float, order="C") if copy else np.asarray(value, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{what} must be a rectangular array of real numbers with shape {expected}."
        ) from error
    if not np.isfinite(array).all():
        position = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0].tolist()
        raise ValueError(
            f"{what}{position} is not finite, or is masked: give numbers, in shape {expected}."
        )
    return array


def entry_label(what: str, axes: Sequence[Sequence[object]], index: Iterable[Any]) -> str:
    """Name an entry or a row, as in ``transition[listen, left]``."""
    labels = [str(names[int(i)]) for names, i in zip(axes, index)]
    return f"{what}[{', '.join(labels)}]" if labels else what


def shaped_array(what: str, value: ArrayLike, axes: str, shape: tuple[int, ...]) -> Array:
    """Return a finite float copy of ``value``, which must have ``shape``."""
    expected = f"({axes}) = {shape}"
    array = float_array(what, value, expected)
    if array.shape != shape:
        hint = " Is it transposed?" if sorted(array.shape) == sorted(shape) else ""
        raise ValueError(f"{what} has shape {array.shape}; expected {expected}.{hint}")
    return array


def does_not_sum_to_one(totals: Array) -> Array:
    """Return whether each row sum is too far from 1 for rounding to explain."""
    return np.asarray(np.abs(totals - 1) > ROW_SUM_TOLERANCE + 1e-12)


def checked_distributions(
    what: str, array: Array, axes: Sequence[Sequence[object]], *, zero_rows: bool = False
) -> Array:
    """Check that the last axis holds probabilities, and renormalise rounded rows in place."""
    out_of_range = (array < 0) | (array > 1 + ROW_SUM_TOLERANCE)
    if out_of_range.any():
        index = np.unravel_index(out_of_range.argmax(), array.shape)
        raise ValueError(
            f"{entry_label(what, axes, index)} is {array[index]:g}; a probability lies in [0, 1]."
        )
    totals = np.einsum("...i->...", array)[..., None]
    if zero_rows:
        totals[totals == 0] = 1
    wrong_sum = does_not_sum_to_one(totals)
    if wrong_sum.any():
        index = np.unravel_index(wrong_sum.argmax(), wrong_sum.shape)
        raise ValueError(
            f"{entry_label(what, axes, index[:-1])} sums to {totals[index]:.6g}, not 1. In shape "
            f"{array.shape}, each row along the last axis must be a probability distribution."
        )
    rounded = np.abs(totals - 1) > 1e-13  # the other rows keep their exact bits
    if rounded.any():
        np.divide(array, totals, out=array, where=rounded)
    return read_only(array)


def index_array(what: str, value: ArrayLike, count: int) -> Array:
    """Return a read-only one-dimensional array of indices below ``count``."""
    is_integer_array = type(value) is np.ndarray and value.dtype.kind in "iu"
    array = np.asarray(value) if is_integer_array else float_array(what, value, "(n,)")
    if array.ndim != 1:
        raise ValueError(f"{what} has shape {array.shape}; expected one axis.")
    fractional = not is_integer_array and (array % 1).any()
    if array.size and (fractional or array.min() < 0 or array.max() >= count):
        position = int(((array < 0) | (array >= count) | (array % 1 != 0)).argmax())
        raise ValueError(
            f"{what}[{position}] is {array[position]:g}; expected an index from 0 to {count - 1}."
        )
    return read_only(array.astype(np.int64, copy=not is_read_only(array)))


def is_read_only(value: object) -> bool:
    """Whether ``value`` is a read-only array that owns its data, and so is kept without a copy."""
    return type(value) is np.ndarray and value.flags.owndata and not value.flags.writeable


def checked_names(kind: str, given: Iterable[str] | None, count: int) -> Names:
    """Return ``count`` distinct names; by default ``s0, s1, ...`` for the ``kind`` "states"."""
    if given is None:
        return tuple(f"{kind[0]}{i}" for i in range(count))
    result = distinct_names(kind, given)
    if len(result) != count:
        raise ValueError(f"The {kind} were given {len(result)} names, but there are {count}.")
    return result


def distinct_names(kind: str, given: Iterable[str]) -> Names:
    """Return ``given``, which must be distinct strings in an order."""
    if isinstance(given, str | set | frozenset | Mapping) or not isinstance(given, Iterable):
        raise ValueError(f"{kind} must be a list of names in order, not {short_repr(given)}.")
    result = tuple(given)
    for name, count in Counter(map(str, result)).items():
        if count > 1:
            raise ValueError(f"{kind} holds the name {name!r} {count} times; names must differ.")
    for name in result:
        require_instance(
            f"The name {name!r} in {kind}", name, str, "an integer always means an index"
        )
    return tuple(map(str, result))


def suggestion(word: str, known: Sequence[str]) -> str:
    """Return a "Did you mean" hint for ``word``, and a list of the ``known`` words."""
    close_matches = get_close_matches(word, known, n=1)
    listed = printable(", ".join(known[:20])) + (", ..." if len(known) > 20 else "")
    return (
        f"Did you mean {close_matches[0]!r}? " if close_matches else ""
    ) + f"Known: {listed or 'none'}."


def index_of(kind: str, item: object, known: Names) -> int:
    """Look up a name (a string) or check an index (an integer)."""
    if isinstance(item, str):
        if item not in known:
            raise ValueError(f"There is no {kind} named {item!r}. {suggestion(item, known)}")
        return known.index(item)
    if isinstance(item, Integral) and not isinstance(item, bool) and 0 <= int(item) < len(known):
        return int(item)
    raise ValueError(
        f"{short_repr(item)} is no {kind}: give a name, or an index from 0 to {len(known) - 1}."
    )


def ambiguous_index_warning(kind: str, item: object, known: Names) -> str:
    """Return a warning if the valid index ``item`` spells the name at another index; else ""."""
    if not isinstance(item, Integral):
        return ""
    index = int(item)
    spelling = str(index)
    if known[index] == spelling or spelling not in known:
        return ""
    return (
        f"An integer is an index, so {index} was read as the {kind} {known[index]!r}, not as the "
        f"one named {spelling!r}. To mean a name, give it as a string: {spelling!r}."
    )
