"""Convert plain data, such as JSON gives, to the type that an annotation names."""

import inspect
import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from enum import Enum, EnumType
from pathlib import Path
from types import GenericAlias, NoneType, UnionType
from typing import Any, Literal, NewType, Union, get_args, get_origin

import numpy as np

TRUTH_OF_WORD = {
    **dict.fromkeys(["true", "yes", "on", "t", "y", "1", "1.0"], True),
    **dict.fromkeys(["false", "no", "off", "f", "n", "0", "0.0"], False),
}
LIST_TYPES = (list, Sequence, Collection, Iterable)  # the annotations that a list satisfies
TYPE_DESCRIPTIONS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    NoneType: "None",
}


class MisfitError(Exception):
    """A value does not fit a type."""


def type_of(value: object) -> Any:
    """Return the annotation that ``value`` suggests. Among items, any number stands for all."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, Path):
        return Path
    if type(value) not in (tuple, list) or not isinstance(value, Iterable):
        return type(value)
    kinds = {float if kind is int else kind for kind in map(type_of, value)}
    item_kind = kinds.pop() if len(kinds) == 1 else Any
    return GenericAlias(type(value), (item_kind, ...) if isinstance(value, tuple) else item_kind)


def _convert_to_any_of(value: Any, kinds: Sequence[Any]) -> Any:
    if type(value) in kinds and not isinstance(value, str):
        return value
    for kind in kinds:
        with suppress(MisfitError):
            return convert(value, kind)
    raise MisfitError


def _choose(value: Any, choices: Iterable[Any]) -> Any:
    """Return the choice that ``value`` equals, or the member of an enumeration that it names."""
    for choice in choices:
        if value is choice:
            return choice
        for spelling in [choice.value, choice.name] if isinstance(choice, Enum) else [choice]:
            with suppress(MisfitError):
                if convert(value, type(spelling)) == spelling:
                    return choice
    raise MisfitError


def _convert_items(value: Any, container: Any, kinds: Sequence[Any]) -> Any:
    if not isinstance(value, list | tuple | set | frozenset):
        raise MisfitError
    if container is not tuple or not kinds or kinds[-1] is ...:
        kinds = [kinds[0] if kinds else Any] * len(value)
    if len(kinds) != len(value):
        raise MisfitError
    try:
        return container(map(convert, value, kinds))
    except TypeError:  # a set cannot hold a list
        raise MisfitError from None


def _convert_scalar(value: Any, kind: Any) -> Any:
    if kind is bool and str(value).lower() in TRUTH_OF_WORD:
        return TRUTH_OF_WORD[str(value).lower()]
    if kind is int and type(value) is float and value.is_integer():
        return int(value)
    if kind is Path and isinstance(value, str | Path):
        return Path(value)
    if type(value) is kind or (kind is float and type(value) is int):
        return value
    raise MisfitError


def _convert_key(key: Any, kind: Any) -> Any:
    """Convert a key, which JSON can only write as text."""
    with suppress(MisfitError):
        return convert(key, kind)
    with suppress(ValueError, TypeError, RecursionError):
        return convert(json.loads(key), kind)
    raise MisfitError


def _plain_type(kind: Any) -> Any:
    """Return the type behind a ``NewType``, or Python's own for one of NumPy's."""
    while isinstance(kind, NewType):
        kind = kind.__supertype__
    for numpy_kind, plain_kind in [(np.floating, float), (np.integer, int), (np.bool_, bool)]:
        if type(kind) is type and issubclass(kind, numpy_kind):
            return plain_kind
    return kind


def convert(value: Any, kind: Any) -> Any:
    """Return ``value`` as a ``kind``, or raise ``MisfitError``. An unknown kind takes anything."""
    kind = _plain_type(kind)
    origin = get_origin(kind) or kind
    arguments = get_args(kind)
    if origin in (Union, UnionType):
        return _convert_to_any_of(value, arguments)
    if origin is Literal:
        return _choose(value, arguments)
    if isinstance(kind, EnumType):
        return value if isinstance(value, kind) else _choose(value, kind)
    if origin in (*LIST_TYPES, tuple, set, frozenset):
        return _convert_items(value, list if origin in LIST_TYPES else origin, arguments)
    if origin in (dict, Mapping):
        if not isinstance(value, Mapping):
            raise MisfitError
        key_kind, item_kind = arguments or (Any, Any)
        return {_convert_key(key, key_kind): convert(x, item_kind) for key, x in value.items()}
    if kind in (*TYPE_DESCRIPTIONS, Path):
        return _convert_scalar(value, kind)
    return value


def as_json_value(value: object) -> Any:
    """Return what JSON should hold for a choice, a set or a path."""
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)
    return value.name if isinstance(value, Enum) else str(value)


def describe_type(kind: Any) -> str:
    """Say in words what fits ``kind``."""
    kind = _plain_type(kind)
    origin = get_origin(kind) or kind
    arguments = get_args(kind)
    if origin in (Union, UnionType):
        return ", or ".join(map(describe_type, arguments))
    if origin is Literal:
        return f"one of {', '.join(map(str, arguments))}"
    if isinstance(kind, EnumType):
        return f"one of {', '.join(kind.__members__)}"
    if origin is tuple and arguments and arguments[-1] is not ...:
        return f"a list of {len(arguments)} ({', '.join(map(describe_type, arguments))})"
    each = f", each {describe_type(arguments[0])}" if arguments else ""
    if origin in (*LIST_TYPES, tuple, set, frozenset):
        return f"a list of items{each}"
    if origin in (dict, Mapping):
        return f"a JSON object that fits {inspect.formatannotation(kind)}"
    return TYPE_DESCRIPTIONS.get(kind, "a value")
