"""Read a log, a table with a row for each step, as a list of episodes."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..core.trajectory import Trajectory
from ..support.arguments import require_instance, short_repr
from ..support.limits import TooLargeError
from ..support.result_warning import warn
from .columns import Request, Sheet, normalize_name
from .delimited import read_delimited
from .disk import as_path
from .encodings import require_encoding
from .episodes import Layout, split_into_episodes
from .frames import read_frame
from .headings import role_of
from .ordering import sort_rows
from .remarks import remarks
from .unpacking import ZIP_SIGNATURE, read_unpacked
from .workbooks import read_workbook


def _column_name(name: Any) -> str:
    require_instance(f"The column {short_repr(name)}", name, str, "name it as the header does")
    return str(name)


def _column_names(option: str, given: object) -> list[str]:
    """Return one name, or a list of them, as a list."""
    names = list(map(_column_name, given if isinstance(given, list | tuple) else [given]))
    if not names or len(set(map(normalize_name, names))) < len(names):
        raise ValueError(f"{option}={short_repr(given)}: name one or more columns, each once.")
    return names


def _read_file(file: Path, request: Request, encoding: str | None) -> Sheet:
    raw = read_unpacked(file)
    if raw.startswith(ZIP_SIGNATURE):
        return read_workbook(raw, request)
    return read_delimited(raw, request, encoding)


def read_log(
    source: Any,
    *,
    observation: str | Sequence[str] | None = "observation",
    action: str = "action",
    reward: str | Sequence[str] = "reward",
    episode: str | Sequence[str] | None = None,
    ended: str | None = None,
    observed: str = "before",
    order: str | None = None,
    encoding: str | None = None,
) -> list[Trajectory]:
    """Read a log that has a row for each step.

    Labels become names, sorted, and are never indices. A row with an empty cell is left out with a
    warning, and its episode is cut there. The manual's page on logs lists the forms that are read.

    Args:
        source: The path of a delimited text file, an ``.xlsx`` workbook, or a ``.gz`` or ``.zip``
            of one; a data frame of pandas, polars or Arrow; or a dictionary of columns.
        observation: The column of observations. Several columns make one label, such as
            ``"a, b"``. With ``None``, every step shows ``"start"``.
        action: The column of actions.
        reward: The column of rewards, or several that add up. A cost is negative.
        episode: The column, or the columns, whose values tell episodes apart. Episodes may be
            interleaved. By default the rows are one run.
        ended: A column of flags, set where a step finished its episode. The next row then begins
            another. Without it, every episode merely stops.
        observed: ``"before"`` if a row's observation was seen before its action, and ``"after"`` if
            it is the action's outcome. Each episode then opens with the observation ``"start"``.
        order: A column of numbers or ISO dates to sort the rows by. Ties keep their order.
        encoding: That of a text file, such as ``"cp1251"``. By default it is guessed.

    Returns:
        A list with a :class:`Trajectory` for each episode, in the order in which they begin.

    >>> table = {"action": ["left", "right", "left"], "reward": [1, 0, 1.0]}
    >>> (run,) = fw.read_log(table, observation="reward", observed="after")
    >>> run.history(3)
    ('start', 'left', '1', 'right', '0')
    """
    if observed not in ("before", "after"):
        raise ValueError(f"observed={short_repr(observed)}: give 'before' or 'after'.")
    if encoding is not None:
        require_encoding(encoding)
    keys = episode if isinstance(episode, list | tuple) else [episode]
    layout = Layout(
        observations=[] if observation is None else _column_names("observation", observation),
        action=_column_name(action),
        rewards=_column_names("reward", reward),
        keys=[_column_name(key) for key in keys if key is not None],
        ended=None if ended is None else _column_name(ended) or None,
        order=None if order is None else _column_name(order),
        observed_after=observed == "after",
    )
    request = Request(layout.columns, layout.rewards[0], role_of)
    file = as_path(source) if isinstance(source, str | os.PathLike) else None
    try:
        if file:
            sheet = _read_file(file, request, encoding)
        else:
            sheet = read_frame(source, request, encoding)
        if not len(sheet.lines):
            raise ValueError("It has a header but no rows.")
        sheet, order_remark = sort_rows(sheet, layout)
        episodes, incomplete_rows = split_into_episodes(sheet, layout)
    except ValueError as error:
        error_type = TooLargeError if isinstance(error, TooLargeError) else ValueError
        raise error_type(f"{file or 'The log'}: {error}") from None
    messages = [*remarks(sheet, layout, episodes, incomplete_rows), order_remark]
    if any(messages):
        warn(" ".join(filter(None, messages)))
    return episodes
