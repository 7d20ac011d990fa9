"""A card for each registered environment.

Each card is made in a process of its own, so that one that crashes, hangs or eats memory costs
only its own card.
"""

from __future__ import annotations

import base64
import hashlib
import json
import os
import subprocess
import sys
import textwrap
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING

from ..envs.registry import RUNTIME_SOURCE, registry
from ..files.disk import replace_file
from ..support.hardware import cores
from ..support.tables import escape
from .cards import make_card
from .pictures import Picture, show

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The environment variable that names a folder in which the site's pages share their cards.
CARDS_FOLDER_VARIABLE = "FINWIN_CARDS"
# The child searches for modules where this process does, however that came about.
SUBPROCESS_SCRIPT = (
    f"import sys; sys.path[:] = sys.argv[2:]; from {make_card.__module__} import main; main()"
)


def _make_card_in_subprocess(name: str, seconds: float) -> dict[str, str]:
    command = [sys.executable, "-c", SUBPROCESS_SCRIPT, name, *map(str, sys.path)]
    variables = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONIOENCODING": "utf-8"}
    try:
        process = subprocess.run(command, capture_output=True, timeout=seconds, env=variables)
        return dict(json.loads(process.stdout.splitlines()[-1]))
    except subprocess.TimeoutExpired:
        return {"problem": f"It took more than {seconds:g} seconds."}
    except (ValueError, IndexError, TypeError):
        last_error_line = process.stderr.decode(errors="replace").strip().splitlines()[-1:]
        exit_message = f"Its process ended with code {process.returncode}."
        return {"problem": " ".join([exit_message, *last_error_line])}


def _cached_card(name: str, seconds: float) -> dict[str, str]:
    """Return the card of an environment, from the cache folder if there is one and it has it."""
    if CARDS_FOLDER_VARIABLE not in os.environ:
        return _make_card_in_subprocess(name, seconds)
    digest = hashlib.sha256(ascii(name).encode()).hexdigest()
    cache_file = Path(os.environ[CARDS_FOLDER_VARIABLE], f"{digest}.card")
    if cache_file.exists():
        return dict(json.loads(cache_file.read_bytes()))
    card = _make_card_in_subprocess(name, seconds)
    if "problem" not in card:
        replace_file(cache_file, json.dumps(card).encode())
    return card


def _notice_picture(text: str) -> Picture:
    def draw(ax: Axes) -> None:
        ax.text(0.5, 0.5, textwrap.fill(text[:400], 80), ha="center", va="center")
        ax.axis("off")

    return show(draw, alt=text, height=1.2)


class Gallery:
    """Every registered environment's story, assumptions, picture and game; shown as a page.

    The attribute ``pictures`` maps each name to its picture.

    Args:
        seconds: The time that each environment gets for its card to be made.
        names: The environment to show, or several; by default all.
    """

    def __init__(self, seconds: float = 25, *, names: str | Iterable[str] | None = None) -> None:
        if isinstance(seconds, str | list | tuple):
            raise ValueError(f"seconds must be a number. Did you mean Gallery(names={seconds!r})?")
        environments = registry().load()
        entries = environments.entries
        if names is None:
            names = entries
        names = [names] if isinstance(names, str) else list(dict.fromkeys(names))
        for name in names:
            if name not in entries:
                raise environments.unknown_name_error(str(name))
        plugin_names = [name for name in names if entries[name].source != RUNTIME_SOURCE]
        with ThreadPoolExecutor(min(4, cores())) as pool:
            results = pool.map(lambda name: _cached_card(name, seconds), plugin_names)
            cards = dict(zip(plugin_names, results))
        self.pictures: dict[str, Picture] = {}
        self._html = ""
        contents = []
        for number, name in enumerate(names):
            card = cards.get(name) or make_card(name)
            if "problem" in card:
                notice = f"{name} could not be shown. {card['problem']}"
                picture = _notice_picture(notice)
                body = f"<p>{escape(notice)}</p>"
            else:
                alt = f"A belief in {name}, and the true value of its policies by window length."
                picture = Picture(base64.b64decode(card["png"]), alt)
                body = f"{card['html']}<h3>{escape(card['headline'])}</h3>{picture._repr_html_()}"
                if card["game"]:
                    body += (
                        f"<details><summary>Play {escape(name)}</summary>{card['game']}</details>"
                    )
            self.pictures[name] = picture
            self._html += f'<h2 id="environment-{number}">{escape(name)}</h2>{body}'
            story = escape(entries[name].description.partition("\n")[0].replace("`", ""))
            contents.append(f'<li><a href="#environment-{number}">{escape(name)}</a>: {story}</li>')
        self._html = f"<ul>{''.join(contents)}</ul>{self._html}"
        for source, problem in environments.failures:
            self._html += f"<p>{escape(f'The plugin {source} failed. {problem}')}</p>"

    def __repr__(self) -> str:
        return "[Gallery of the registered environments]"

    def _repr_html_(self) -> str:
        return f'<div class="finwin-gallery mathjax_ignore">{self._html}</div>'
