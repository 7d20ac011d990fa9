"""Notebooks that read well in any front end: the handouts, and the site's downloads."""

import ast
import json
import re
from collections.abc import Container
from pathlib import Path
from typing import Any

from ..display.exercises import STUB_MESSAGE

Cell = dict[str, Any]
Notebook = dict[str, Any]

INSTALLATION_NOTE = """\
*This notebook needs the library `finwin-tutorial`, and Python 3.11 or later. The library is not on
PyPI. Get a copy of the project, or its wheel, and install that in the environment of this
notebook's kernel, with `%pip install path/to/it`.*"""
PYTHON_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
_ADMONITION = re.compile(
    r"^(:{3,})\{admonition\} (?P<title>.*)\n(?::class: (?P<kind>.*)\n)?(?P<body>(?s:.*?))^\1$", re.M
)
_LINK = re.compile(r"\[([^\][]+)\]\(([\w./-]+\.(?:md|ipynb))(#[\w-]+)?\)")


def with_ids(notebook: Notebook) -> Notebook:
    """Return the notebook in format 4.5, in which each cell has an id of its own."""
    cells: dict[str, Cell] = {}
    for place, cell in enumerate(notebook["cells"]):
        cell_id = cell.get("id") or f"cell-{place}"
        while cell_id in cells:
            cell_id = f"cell-{place}-{cell_id}"[:64]
        cells[cell_id] = cell | {"id": cell_id}
    return notebook | {"cells": list(cells.values()), "nbformat_minor": 5}


def read_notebook(path: Path) -> Notebook:
    """Read a notebook in any format from 4.0 on, and return it in 4.5."""
    try:
        notebook = json.loads(path.read_text("utf-8-sig"))
    except ValueError as error:
        raise ValueError(f"{path} is not a notebook: {error}") from None
    if not (isinstance(notebook, dict) and {"cells", "metadata"} <= notebook.keys()):
        raise ValueError(f"{path} is not a notebook of format 4. Open it in Jupyter, and save it.")
    return with_ids(notebook)


def plain_markdown(source: str, linkable_pages: Container[str]) -> str:
    """Rewrite MyST's admonitions as Markdown, and links to all but ``linkable_pages`` as text."""

    def plain_admonition(match: re.Match[str]) -> str:
        title = match["title"]
        body = match["body"].strip()
        if "dropdown" in (match["kind"] or ""):
            return f"<details>\n<summary><b>{title}</b></summary>\n\n{body}\n\n</details>"
        closing = "\n\n---" if match["kind"] == "important" else ""  # where a theorem ends
        return f"### {title}\n\n{body}{closing}"

    source = _LINK.sub(lambda link: link[0] if link[2] in linkable_pages else link[1], source)
    return _ADMONITION.sub(plain_admonition, source)


def stub(solution: str) -> str:
    """Cut the last function in ``solution`` down to its signature and docstring."""
    function = ast.parse(solution).body[-1]
    if not (isinstance(function, ast.FunctionDef) and ast.get_docstring(function)):
        raise ValueError("A cell tagged 'stub' must end with a function that has a docstring.")
    header_lines = solution.splitlines()[: function.body[0].end_lineno]
    return "\n".join([*header_lines, f'    raise NotImplementedError("{STUB_MESSAGE}")'])


def _tags(cell: Cell) -> list[str]:
    return list(cell["metadata"].get("tags", []))


def _new_cell(cell_type: str, cell_id: str, source: str) -> Cell:
    cell: Cell = {"cell_type": cell_type, "id": cell_id, "metadata": {}, "source": source}
    return cell | {"outputs": [], "execution_count": None} if cell_type == "code" else cell


def _portable_cell(cell: Cell, linkable_pages: Container[str]) -> Cell:
    if cell["cell_type"] == "markdown":
        return cell | {"source": plain_markdown("".join(cell["source"]), linkable_pages)}
    if "hide-input" in _tags(cell):
        return cell | {"metadata": cell["metadata"] | {"jupyter": {"source_hidden": True}}}
    return cell


def _with_cells(notebook: Notebook, cells: list[Cell]) -> Notebook:
    metadata = {
        key: value
        for key, value in notebook["metadata"].items()
        if key in ("kernelspec", "language_info")
    }
    kernel = metadata.get("kernelspec", PYTHON_KERNEL)
    if kernel.get("name") != "python3" and kernel.get("language", "python").lower() == "python":
        metadata["kernelspec"] = PYTHON_KERNEL  # the reader does not have the author's kernel
    first_cell = _new_cell("markdown", "installing", INSTALLATION_NOTE)
    return with_ids(notebook | {"cells": [first_cell, *cells], "metadata": metadata})


def handout(notebook: Notebook, linkable_pages: Container[str]) -> Notebook:
    """Remove the solutions and outputs, and give each exercise a stub or a cell to work in."""
    cells = []
    for n, cell in enumerate(notebook["cells"]):
        source = "".join(cell["source"])
        tags = _tags(cell)
        if "solution" in tags:
            continue
        cells.append(_portable_cell(cell, linkable_pages))
        if cell["cell_type"] == "code":
            cells[-1] = cells[-1] | {"outputs": [], "execution_count": None}
        if "stub" in tags:
            cells[-1] |= {"source": stub(source), "metadata": {"tags": ["stub"]}}
        if "exercise" in tags and "(by hand)" in source:
            cells.append(_new_cell("markdown", f"work-{n}", "*Write your answer here.*"))
        elif "exercise" in tags and "(code)" not in source:
            cells.append(_new_cell("code", f"work-{n}", "# Work here."))
    return _with_cells(notebook, cells)


def _static_output(output: dict[str, Any]) -> dict[str, Any]:
    if "image/png" not in output.get("data", {}):
        return output
    kept = ("image/png", "text/plain")
    return output | {"data": {k: v for k, v in output["data"].items() if k in kept}}


def _published_outputs(cell: Cell) -> list[dict[str, Any]]:
    """Return the outputs that no tag removes from the page, with static images."""
    if {"remove-cell", "remove_cell", "remove-output", "remove_output"} & set(_tags(cell)):
        return []
    return [
        _static_output(output)
        for output in cell["outputs"]
        if f"remove-{output.get('name')}" not in _tags(cell)  # stdout or stderr
    ]


def download(executed: Notebook, linkable_pages: Container[str]) -> Notebook:
    """Return the notebook for download, with each figure and explorer as a static image."""
    cells = [_portable_cell(cell, linkable_pages) for cell in executed["cells"]]
    cells = [
        cell | {"outputs": _published_outputs(cell)} if "outputs" in cell else cell
        for cell in cells
    ]
    return _with_cells(executed, cells)
