"""Handouts and downloads, as nbconvert renders them."""

import ast
import json
import re

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbconvert import HTMLExporter, MarkdownExporter

from finwin_tutorial.cli.sources import handout_files
from finwin_tutorial.publishing import notebooks
from finwin_tutorial.publishing.notebooks import download, plain_markdown, read_notebook
from finwin_tutorial.publishing.running import execute_notebook
from tests.helpers import CHAPTERS


def test_boxes_become_plain_markdown_and_links_that_would_break_become_words():
    myst = "::::{admonition} Lemma\n:class: important\n\n$x$, [so](a.ipynb) [on](b.md#c)\n::::\n\n"
    myst += ":::{admonition} Answer\n:class: dropdown\n\nOne.\n\nTwo.\n:::"
    assert plain_markdown(myst, ["a.ipynb"]) == (
        "### Lemma\n\n$x$, [so](a.ipynb) on\n\n---\n\n"
        "<details>\n<summary><b>Answer</b></summary>\n\nOne.\n\nTwo.\n\n</details>"
    )


@pytest.mark.parametrize("convert", [notebooks.handout, download])
@pytest.mark.parametrize(
    ("minor", "ids"),
    [
        *((minor, [None, None]) for minor in range(6)),
        (4, ["mine", None]),
        (5, ["mine", "mine"]),
        (5, ["installing", "cell-1-installing"]),
    ],
)
def test_any_notebook_comes_out_valid_and_for_the_readers_kernel(convert, minor, ids):
    cells = [
        {"cell_type": "markdown", "metadata": {}, "source": str(n)} | ({"id": x} if x else {})
        for n, x in enumerate(ids)
    ]
    kernel = {"name": "conda-env-mine", "display_name": "Mine", "language": "python"}
    notebook = {"nbformat": 4, "nbformat_minor": minor, "metadata": {"kernelspec": kernel}}
    result = convert(notebook | {"cells": cells}, [])
    assert [cell["source"] for cell in result["cells"][1:]] == ["0", "1"]
    assert len({cell["id"] for cell in result["cells"]}) == 3
    assert ("mine" in ids) == (result["cells"][1]["id"] == "mine")
    assert result["metadata"]["kernelspec"]["name"] == "python3"
    nbformat.validate(result)


@pytest.mark.parametrize(
    ("tag", "kept"),
    [
        ("remove-cell", []),
        ("remove-output", []),
        ("remove_output", []),
        ("remove-stderr", ["stdout"]),
        ("remove-input", ["stdout", "stderr"]),
    ],
)
def test_a_download_has_all_the_code_but_no_removed_output(tag, kept):
    outputs = [nbformat.v4.new_output("stream", name=name) for name in ("stdout", "stderr")]
    cell = nbformat.v4.new_code_cell("f()", outputs=outputs, metadata={"tags": [tag]})
    _, result = download(nbformat.v4.new_notebook(cells=[cell]), [])["cells"]
    assert result["source"] == "f()" and [x["name"] for x in result["outputs"]] == kept


@pytest.mark.parametrize("content", ["{", "[]", json.dumps({"metadata": {}, "worksheets": []})])
def test_a_file_that_is_no_notebook_is_named(content, tmp_path):
    (tmp_path / "one.ipynb").write_text(content)
    with pytest.raises(ValueError, match=r"one\.ipynb is not a notebook"):
        read_notebook(tmp_path / "one.ipynb")


@pytest.fixture(scope="module")
def handout(tmp_path_factory):
    """The first chapter's handout, run with its stubs in place."""
    path = tmp_path_factory.mktemp("handout") / CHAPTERS[0].name
    path.write_bytes(handout_files()[path.name])
    return execute_notebook(path)


@pytest.mark.slow
def test_a_handout_runs_to_its_end_and_keeps_its_answers_folded(handout):
    page = BeautifulSoup(
        HTMLExporter(template_name="basic").from_notebook_node(handout)[0], "html.parser"
    )
    assert page.get_text().count("Not yet. Write the body") == 2 and ":::" not in page.get_text()
    folds = page.select("details:not([open])")
    titles = [fold.summary.get_text() for fold in folds]
    assert "Only to within a step" in folds[titles.index("Answer")].p.get_text()
    assert titles.count("Common slips") == 2 and sum("Hint" in title for title in titles) >= 5
    assert len(page.select("img.finwin-figure")) == 4  # three figures, and the explorer once


@pytest.mark.slow
def test_an_export_keeps_every_figure(handout):
    exporter = MarkdownExporter(config={"NbConvertBase": {"display_data_priority": ["image/png"]}})
    with pytest.warns(UserWarning, match="not able to be represented"):  # the tables
        files = exporter.from_notebook_node(handout)[1]["outputs"]
    assert [content[:4] for content in files.values()] == [b"\x89PNG"] * 4


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_only_checks_and_guarded_cells_call_a_stub(path):
    """So every handout runs to its end, as the first one does."""
    cells = nbformat.reads(handout_files()[path.name].decode(), 4).cells
    code = [(c.source, c.metadata.get("tags", [])) for c in cells if c.cell_type == "code"]
    unwritten = set()  # the stubs, and the functions that call one
    for source, tags in code:
        for statement in ast.parse(source).body:
            text = ast.unparse(statement)
            calls_a_stub = any(re.search(rf"\b{name}\(", text) for name in unwritten)
            if isinstance(statement, ast.FunctionDef):
                if calls_a_stub or "stub" in tags:
                    unwritten.add(statement.name)
            elif calls_a_stub:
                assert "suppress(NotImplementedError)" in text
    assert unwritten
