"""A Sphinx extension that gives the site its Run buttons.

It marks each page's code cells, lists them in the page for ``run.js``, and copies the runtime.
"""

import ast
import hashlib
import json
import re
import shutil
import sys
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from ..live.dependencies import names_in, needed_cells
from .notebooks import stub
from .runtime import RuntimeUnavailableError, runtime_files
from .site import PROGRESS_PREFIX

MODULES_IN_THE_PAGE = {"numpy", "finwin_tutorial", "envs_plugins", *sys.stdlib_module_names}
DRAWING_CALLS = {"show", "explore", "play", "Gallery"}

CellData = dict[str, Any]


def missing_requirement(source: str, tags: list[str]) -> str:
    """Say what a cell needs that the page lacks, or return "" if it can run there."""
    try:
        tree = list(ast.walk(ast.parse(source)))
        names = names_in(source)
    except SyntaxError:
        return "uses IPython's own commands"
    called = {ast.unparse(node.func) for node in tree if isinstance(node, ast.Call)}
    if "drawing" in tags or called & DRAWING_CALLS & (names.reads | names.deferred_reads):
        return "draws"
    imports = [x.name for node in tree if isinstance(node, ast.Import) for x in node.names]
    imports += [node.module or "" for node in tree if isinstance(node, ast.ImportFrom)]
    missing = sorted({name.partition(".")[0] for name in imports} - MODULES_IN_THE_PAGE)
    return f"imports {missing[0]}" if missing else ""


def describe_cells(cells: list[CellData]) -> list[CellData]:
    """Describe a notebook's code cells for the page.

    A reader's edits are stored under a cell's ``key``, so that must last from release to release.
    """
    described: list[CellData] = []
    for place, cell in enumerate(cells):
        if cell["cell_type"] != "code":
            continue
        source = "".join(cell["source"])
        tags = cell["metadata"].get("tags", [])
        data = {
            "place": place,
            "key": cell.get("id") or hashlib.sha256(source.encode()).hexdigest()[:8],
            "source": source,
            "role": next((tag for tag in ("stub", "check", "solution") if tag in tags), "text"),
            "obstacle": missing_requirement(source, tags) or _blocked_input(source, described),
        }
        if data["role"] == "text" and not data["obstacle"]:
            answers = {earlier["key"] for earlier in described if "stub" in earlier}
            if names_in(source).reads & answers:
                data["role"] = "result"  # its built output is about the book's answers
        above = cells[place - 1]
        if data["role"] == "solution" and "exercise" in above["metadata"].get("tags", []):
            data["scratchKey"] = f"work-{above.get('id', data['key'])}"  # an open exercise
        if data["role"] == "stub":
            with suppress(ValueError, SyntaxError):
                data["stub"] = stub(source)
                data["key"] = re.findall(r"(?m)^def (\w+)", source)[-1]
        described.append(data)
    return described


def _blocked_input(source: str, earlier: list[CellData]) -> str:
    """Say so if a cell reads a name that only cells which cannot run in the page assign."""
    assigned: dict[bool, set[str]] = {True: set(), False: set()}
    for cell in earlier:
        with suppress(SyntaxError):
            assigned[bool(cell["obstacle"])] |= names_in(cell["source"]).writes
    names = names_in(source)
    blocked = (names.reads - names.writes) & (assigned[True] - assigned[False])
    return f"uses {min(blocked)}, from a cell that cannot run here" if blocked else ""


def without_unneeded(cells: list[CellData], shown_places: set[int]) -> list[CellData]:
    """Keep the cells whose code is shown, and those that ``run.js`` runs along with them."""
    runnable = [cell for cell in cells if not cell["obstacle"]]
    targets = [cell for cell in runnable if cell["place"] in shown_places]
    targets += [
        check
        for exercise, check in pairwise(runnable)
        if "stub" in exercise and exercise["place"] in shown_places and check["role"] == "check"
    ]
    kept = shown_places | {cell["place"] for cell in targets}
    for target in targets:
        earlier = [cell for cell in runnable if cell["place"] < target["place"]]
        if target["role"] != "solution":
            earlier = [cell for cell in earlier if cell["role"] != "solution"]
        names = [names_in(cell["source"]) for cell in earlier]
        kept |= {earlier[n]["place"] for n in needed_cells(names, names_in(target["source"]))}
    return [cell for cell in cells if cell["place"] in kept]


def _shows_code(cell: nodes.Element) -> bool:
    return any(x.get("nb_element") == "cell_code_source" for x in cell.findall(nodes.container))


def _mark_cells(app: Sphinx, doctree: nodes.document) -> None:
    """Give each cell a class with its place, and end the page with the cells' descriptions."""
    name = app.env.docname
    path = Path(app.env.doc2path(name))
    elements: dict[int, nodes.Element] = {}
    if path.suffix == ".ipynb":
        cells = json.loads(path.read_bytes())["cells"]
        for container in doctree.findall(nodes.container):
            if container.get("nb_element") == "cell_code" and _shows_code(container):
                elements[container["cell_index"]] = container
    elif name == app.config.root_doc:  # its examples are whole programs
        blocks = [x for x in doctree.findall(nodes.literal_block) if x.get("language") == "python"]
        elements = dict(enumerate(blocks))
        cells = [{"cell_type": "code", "metadata": {}, "source": x.astext()} for x in blocks]
    if not elements:
        return
    for place, element in elements.items():
        element["classes"].append(f"finwin-cell-{place}")
    described = without_unneeded(describe_cells(cells), set(elements))
    page = {"cells": described, "isNotebook": path.suffix == ".ipynb"}
    payload = json.dumps(page).replace("<", "\\u003c")
    script = f'<script type="application/json" id="finwin-cells">{payload}</script>'
    doctree.append(nodes.raw("", script, format="html"))


def _copy_runtime(app: Sphinx) -> None:
    """Write the page's script and style, and the runtime if it can be had."""
    static = Path(app.outdir, "_static")
    shutil.rmtree(static / "runtime", ignore_errors=True)
    (static / "runtime").mkdir(parents=True)
    try:
        files = runtime_files()
    except RuntimeUnavailableError as error:
        files = {}
        (static / "runtime").rmdir()
        print(f"{PROGRESS_PREFIX}The site has no Run buttons, as it lacks Pyodide: {error}.")
    for name, content in files.items():
        (static / "runtime" / name).write_bytes(content)
    sizes = {name: len(content) for name, content in files.items()}
    script = Path(__file__).with_name("run.js").read_text("utf-8")
    script = script.replace("RUNTIME_FILE_SIZES", json.dumps(sizes))
    (static / "finwin-run.js").write_text(script, "utf-8")
    shutil.copyfile(Path(__file__).with_name("run.css"), static / "finwin-run.css")


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the handlers to the events of the build."""
    app.connect("builder-inited", _copy_runtime)
    app.connect("doctree-read", _mark_cells)
    app.add_js_file("finwin-run.js", loading_method="defer")
    app.add_css_file("finwin-run.css")
    return {"parallel_read_safe": True}
