"""Find environments by name.

Plugins load one at a time and only when needed: the built-in first, then ``envs_plugins``, then
the other entry points by name. The first to take a name keeps it.
"""

import inspect
import os
import threading
import warnings
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module, invalidate_caches
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from ..core.pomdp import POMDP
from ..files.pomdp_reader import read_pomdp
from ..support.arguments import discount_factor, short_repr, suggestion
from ..support.limits import TooLargeError
from .hookspecs import Factory
from .plugins import (
    PLUGIN_EXCEPTIONS,
    check_entry,
    describe_exception,
    error_location,
    is_path,
    load_plugin,
)

BUILT_IN_MODULE = "finwin_tutorial.envs.probe"
RUNTIME_SOURCE = "fw.register"  # the source of an environment that was added at run time
RESTART_ADVICE = (
    "If you installed it while Python was running, restart Python or the notebook's kernel."
)
# Bundled environments that a plugin or fw.register may override, and the module of each. They were
# added after the first release, when others may already have used their names.
OVERRIDABLE_ENVIRONMENTS = {
    "practice": "envs_plugins.practice",
    "reversal-bandit": "envs_plugins.reversal_bandit",
    "screening": "envs_plugins.screening",
}


@dataclass(frozen=True)
class Entry:
    """One registered environment."""

    factory: Factory
    source: str
    hooks: Any = None

    @property
    def description(self) -> str:
        """The factory's docstring."""
        function = self.factory
        while isinstance(function, partial) and "__doc__" not in vars(function):
            function = function.func
        return inspect.getdoc(function) or ""

    @property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """The factory's parameters."""
        try:
            return dict(inspect.signature(self.factory).parameters)
        except ValueError:  # some compiled functions do not tell
            return {}


class Registry:
    """The environments of the plugins loaded so far, and the faults of those that failed."""

    def __init__(self) -> None:
        self.entries: dict[str, Entry] = {}
        self.failures: list[tuple[str, str]] = []
        self._queue: deque[tuple[str, Callable[[], object]]] = deque(
            [("built in", partial(import_module, BUILT_IN_MODULE))]
        )
        self._queued_modules: set[str] = set()  # every module that was ever in the queue
        self._loaded_modules: list[object] = []
        self._lock = threading.RLock()

    def load(self, until: str | None = None) -> "Registry":
        """Load plugins until the name ``until`` is known, or all of them."""
        with self._lock:
            if until in OVERRIDABLE_ENVIRONMENTS:  # any later plugin may override it
                until = None
            has_scanned = False
            while until not in self.entries and (self._queue or not has_scanned):
                if self._queue:
                    self._add_plugin(*self._queue.popleft())
                else:
                    self._queue_entry_points()
                    has_scanned = True
        return self

    def owner(self, name: str) -> str | None:
        """Return the source that holds ``name``, unless there is none or it may be overridden."""
        source = self.entries[name].source if name in self.entries else None
        return None if source == OVERRIDABLE_ENVIRONMENTS.get(name) else source

    def unknown_name_error(self, name: str) -> ValueError:
        """Return the error for a name that is not registered, with the plugins that failed."""
        failures = "".join(
            f" The plugin {source} failed. {problem}" for source, problem in self.failures
        )
        return ValueError(
            f"There is no environment named {name!r}. "
            f"{suggestion(name, sorted(self.entries))}{failures}"
        )

    def _queue_entry_points(self) -> None:
        """Queue the entry points that are new, so that a plugin installed just now is found."""
        invalidate_caches()
        points = entry_points(group="finwin")
        for point in sorted(points, key=lambda point: (point.value != "envs_plugins", point.name)):
            if point.value not in self._queued_modules:
                self._queued_modules.add(point.value)
                source = point.value
                if point.name != point.value:
                    source = f"{point.name} ({point.value})"
                self._queue.append((source, point.load))

    def _add_plugin(self, source: str, load: Callable[[], object]) -> None:
        """Load one plugin and register its environments, or record why it failed."""
        try:
            module = load()
            if any(module is other for other in self._loaded_modules):
                return
            self._loaded_modules.append(module)
            plugin = load_plugin(module)
        except PLUGIN_EXCEPTIONS as error:
            advice = f". {RESTART_ADVICE}" if isinstance(error, ModuleNotFoundError) else ""
            self.failures.append(
                (source, f"{describe_exception(error)}{error_location(error)}{advice}")
            )
            return
        for name, factory in plugin.factories:
            owner = self.owner(name)
            if owner is None:
                self.entries[name] = Entry(factory, source, plugin.hooks)
            elif source != OVERRIDABLE_ENVIRONMENTS.get(name):
                self.failures.append((source, f"The name {name!r} is already taken ({owner})."))
        for name in reversed(plugin.modules):
            if name not in self._queued_modules:
                self._queued_modules.add(name)
                self._queue.appendleft((name, partial(import_module, name)))


@cache
def registry() -> Registry:
    """Return this process's registry."""
    return Registry()


def environments() -> list[str]:
    """List the registered names, with a warning for each plugin that failed.

    Returns:
        The names, sorted.

    >>> "tiger" in fw.environments()
    True
    """
    plugins = registry().load()
    for source, problem in plugins.failures:
        warnings.warn(f"The plugin {source} failed. {problem}", stacklevel=2)
    return sorted(plugins.entries)


def register(name: str, factory: Factory) -> None:
    """Add an environment to the running process.

    Args:
        name: For :func:`make`. Registering it again replaces it, so a notebook's cell can be rerun.
            One that belongs to a built-in or a plugin is refused.
        factory: Takes keyword parameters, each with a default, and returns a :class:`POMDP`.

    >>> fw.register("restless-probe", lambda: fw.make("probe", stay=0.7))
    >>> fw.make("restless-probe").transition[0, 0].round(2).tolist()
    [0.7, 0.3]
    """
    check_entry(name, factory)
    plugins = registry().load(until=name)
    owner = plugins.owner(name)
    if owner not in (None, RUNTIME_SOURCE):
        raise ValueError(f"The name {name!r} is already taken ({owner}). Choose another.")
    plugins.entries[name] = Entry(factory, RUNTIME_SOURCE)


def _call_factory(name: str, entry: Entry, parameters: dict[str, Any]) -> POMDP:
    accepted_parameters = entry.parameters
    if not any(
        parameter.kind is parameter.VAR_KEYWORD for parameter in accepted_parameters.values()
    ):
        for key in sorted(parameters.keys() - accepted_parameters.keys()):
            known_names = list(dict.fromkeys([*accepted_parameters, "discount"]))
            raise ValueError(f"{name} has no parameter {key!r}. {suggestion(key, known_names)}")
    try:
        env = entry.factory(**parameters)
    except PLUGIN_EXCEPTIONS as error:
        arguments = ", ".join(f"{key}={short_repr(value)}" for key, value in parameters.items())
        reason = error if isinstance(error, ValueError) else describe_exception(error)
        error_type = TooLargeError if isinstance(error, TooLargeError) else ValueError
        raise error_type(
            f"{name} ({entry.source}) failed with {arguments or 'its defaults'}. "
            f"{reason}{error_location(error)}"
        ) from error
    if not isinstance(env, POMDP):
        raise ValueError(f"{name} ({entry.source}) returned {type(env).__name__}, not a POMDP.")
    return env


def make(name_or_path: str | os.PathLike[str], **parameters: Any) -> POMDP:
    """Build a registered environment, or read a ``.pomdp`` file.

    Args:
        name_or_path: A name from :func:`environments`, or a path. A name wins over a file of the
            same name.
        **parameters: For the environment's factory. ``discount=`` works for every environment and
            file.

    Returns:
        The :class:`POMDP`.

    >>> fw.make("tiger", accuracy=0.9, discount=0.75).discount
    0.75
    """
    if not isinstance(name_or_path, str | os.PathLike):
        raise ValueError(f"make takes a name or a path, not {type(name_or_path).__name__}.")
    discount = parameters.pop("discount", None)
    name = os.fspath(name_or_path)
    changes = {} if discount is None else {"discount": discount_factor(discount)}
    if isinstance(name_or_path, str) and not is_path(name):
        plugins = registry().load(until=name)
        entry = plugins.entries.get(name)
        if entry:
            if "discount" in entry.parameters:
                parameters |= changes
            return _call_factory(name, entry, parameters).replace(name=name, **changes)
        if not os.path.isfile(name):  # noqa: PTH113 (Path.is_file raises on a very long name)
            raise plugins.unknown_name_error(name)
    if parameters:
        raise ValueError(f"A file has no parameter {next(iter(parameters))!r}. Known: discount.")
    return read_pomdp(Path(name), discount=discount)
