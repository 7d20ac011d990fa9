"""Read the text of each ``-p NAME=VALUE`` as the type that the environment's factory expects."""

import ast
import inspect
import json
import sys
import typing
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from types import SimpleNamespace
from typing import Any

from ..envs.plugins import is_path
from ..envs.registry import make, registry
from ..support.result_warning import warn
from .conversion import MisfitError, convert, describe_type, type_of

FALSE_TEXTS = ["no", "No", "NO", "off", "Off", "OFF", "FALSE"]


def _untyped(text: str) -> Any:
    """Return a number or JSON if ``text`` is one, and otherwise the text."""
    parsers: list[Callable[[str], Any]] = [int, float, json.loads]
    for parse in parsers:
        with suppress(ValueError, RecursionError):
            return parse(text.lower() if text in ("True", "False") else text)
    return text


def _readings(text: str) -> Iterator[Any]:
    """Yield what ``text`` may stand for, the likeliest first."""
    if text == "None":
        yield None
    yield _untyped(text)
    yield text
    if text.lower() == "none":
        yield None
    if text.startswith(("(", "[", "{")):
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            yield ast.literal_eval(text)
    inside = text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text
    if not set(inside) & set("()[]{}") and (inside == text or not set(inside) & set("'\"")):
        items = [item.strip() for item in inside.split(",")] if inside else []
        yield list(map(_untyped, items))
        yield items


def _read_as(kind: Any, text: str) -> Any:
    for reading in _readings(text):
        with suppress(MisfitError):
            return convert(reading, kind)
    raise MisfitError


def _annotation(factory: Any, parameter: inspect.Parameter) -> Any:
    """Return a parameter's annotation, evaluated if it is a string, or None if that cannot be."""
    while isinstance(factory, partial):
        factory = factory.func
    factory = inspect.unwrap(factory)
    module = sys.modules.get(getattr(factory, "__module__", ""))
    namespace = getattr(factory, "__globals__", getattr(module, "__dict__", {}))
    if parameter.annotation is not parameter.empty:
        alone = SimpleNamespace(__annotations__={"it": parameter.annotation})
        with suppress(Exception):  # it may be prose, or name what only a type checker imports
            return typing.get_type_hints(alone, namespace)["it"]
    return None


def _read_annotated(annotation: Any, default: Any, text: str) -> Any:
    """Read ``text`` as the annotation, or as a default that belies it, as in ``n: int = None``."""
    try:
        if default is not inspect.Parameter.empty:
            convert(default, annotation)
    except MisfitError:
        annotation = typing.Union[annotation, type_of(default)]  # noqa: UP007 (not all have "|")
    return _read_as(annotation, text)


def _type_of_default(default: Any) -> Any:
    """Return the type that a default suggests. A whole number stands for any number."""
    if default is None or default is inspect.Parameter.empty:
        return Any
    return float if type_of(default) is int else type_of(default)


def _read_by_default(default: Any, text: str) -> Any:
    """Read ``text`` as the default's type. That is only a hint, so other JSON passes too."""
    kind = _type_of_default(default)
    value = _untyped(text)
    if text == "None" and kind is not str:
        return None
    if value == text or kind is bool or (kind is str and type(value) in (int, float)):
        return _read_as(kind, text)
    with suppress(MisfitError):
        return convert(value, type_of(default))
    return value


def read_parameters(env: str, texts: Mapping[str, str]) -> dict[str, Any]:
    """Return the keywords for ``make(env)``, and refuse a value that does not fit its parameter."""
    values = {name: _untyped(text) for name, text in texts.items()}
    entry = registry().load(until=env).entries.get(env) if texts and not is_path(env) else None
    if entry is None:
        return values
    perhaps_numbers = {}  # digits given for a default that is text, which may be a word like "auto"
    others = next((x for x in entry.parameters.values() if x.kind is x.VAR_KEYWORD), None)
    for name in texts:
        parameter = entry.parameters.get(name, None if name == "discount" else others)
        if parameter is None or values[name] is None:  # any parameter takes null
            continue
        annotation = _annotation(entry.factory, parameter)
        try:
            if annotation is None:
                value = _read_by_default(parameter.default, texts[name])
                if isinstance(value, str) and value != values[name]:
                    perhaps_numbers[name] = values[name]
            else:
                value = _read_annotated(annotation, parameter.default, texts[name])
        except MisfitError:
            expected = describe_type(annotation or _type_of_default(parameter.default))
            raise ValueError(
                f"{env} cannot take {name}={texts[name]!r}: give {expected}."
            ) from None
        if annotation is None and not isinstance(parameter.default, str) and value in FALSE_TEXTS:
            warn(f"{name}={value} is passed as text, which counts as true. For False, write false.")
        values[name] = value
    if perhaps_numbers:
        try:
            make(env, **values)
        except ValueError:
            return values | perhaps_numbers
    return values
