"""A teacher edits a small book, and each rebuild gives what a clean build would."""

import base64
import json
import shutil

import nbformat
import pytest
from nbformat import v4

from finwin_tutorial.publishing.site import build
from tests.helpers import ROOT, python

PNG = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg=="
PICTURES = [
    {"image/png": PNG},
    {"image/jpeg": PNG},
    {"image/svg+xml": "<svg xmlns='http://www.w3.org/2000/svg'/>"},
]
TEXT_NOTEBOOK = """---
file_format: mystnb
kernelspec: {name: python3, display_name: Python}
---
# Text
```{code-cell}
print(1000 + 234, file=open("../../runs.txt", "a"))
print(4000 + 321)
```
"""


def test_the_workflow_fits_githubs_schema_and_builds_the_book():
    path = ROOT / ".github/workflows/pages.yml"
    python("-m", "check_jsonschema", "--builtin-schema", "vendor.github-workflows", path)
    assert "run: make book" in path.read_text()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A book's folder, whose name read as a pattern would match its neighbour and not itself."""
    monkeypatch.setenv("FINWIN_RUNTIME", "0")
    write(tmp_path, {"course 2/other.md": "# Other"})
    folder = tmp_path / "course [2026]*"
    write(folder, {"_config.yml": (ROOT / "_config.yml").read_text(), "book/_static/book.css": ""})
    return folder


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


def contents(root, *chapters):
    entries = [{"file": f"book/{name}"} for name in chapters]
    toc = {"format": "jb-book", "root": f"book/{root}", "chapters": entries}
    return {"_toc.yml": json.dumps(toc | {"options": {"numbered": True}})}


def notebook(title, *cells, **metadata):
    """A notebook in format 4.4, which has no ids."""
    cells = [v4.new_markdown_cell(f"# {title}"), *cells]
    cells = [{key: value for key, value in cell.items() if key != "id"} for cell in cells]
    return json.dumps({"nbformat": 4, "nbformat_minor": 4, "metadata": metadata, "cells": cells})


def published(folder):
    site = folder / "_build/html"
    return {x.relative_to(site).as_posix(): x.is_file() and x.read_bytes() for x in site.rglob("*")}


@pytest.mark.slow
def test_after_many_edits_a_rebuild_is_a_clean_build(folder, capsys):
    answers = "# Answers\nXyzzy ![key](xyzzy.png) {download}`xyzzy.txt`"
    write(folder, {f"book/{name}.md": f"# Old {name}" for name in ("first", "a", "b", "gone")})
    write(folder, {"book/answers [v2].md": answers, "book/xyzzy.txt": "", "draft?.md": "# Draft"})
    write(folder, {"book/_static/xyzzy.css": "", "../common.txt": "Included"})
    write(folder, {"book/common.md": "# Common\n```{include} ../../common.txt\n```"})
    (folder / "book/xyzzy.png").write_bytes(base64.b64decode(PNG))
    write(folder, contents("first", "a", "b", "gone", "answers [v2]", "common"))
    build(folder)
    assert sum("xyzzy" in name for name in published(folder) if "." in name) == 3
    assert b"xyzzi" in published(folder)["searchindex.js"]

    build(folder)
    assert "Nothing has changed" in capsys.readouterr().out
    write(folder, {"../common.txt": "Reworded"})
    build(folder)
    assert b"Reworded" in published(folder)["book/common.html"]

    (folder / "book/_static/xyzzy.css").unlink()
    (folder / "book/gone.md").rename(folder / "book/renamed.md")
    config = (folder / "_config.yml").read_text().replace("title: Learning", "title: Teaching")
    write(folder, {"_config.yml": config, "book/a.md": "# New a", "_build/html/CNAME": "mine"})
    write(folder, contents("b", "renamed", "first", "a"))
    build(folder)
    rebuilt = published(folder)
    assert rebuilt.pop("CNAME") == b"mine" and b"url=book/b.html" in rebuilt["index.html"]
    assert b"3. New a" in rebuilt["book/first.html"] and b"Teaching" in rebuilt["book/first.html"]
    assert not [name for name in rebuilt if "xyzzy" in name or "answers" in name or "gone" in name]
    assert b"xyzzi" not in rebuilt["searchindex.js"]

    shutil.rmtree(folder / "_build")
    build(folder)
    assert published(folder) == rebuilt


@pytest.mark.slow
def test_notebooks_as_other_tools_save_them(folder, capfd):
    kernel = {"name": "conda-env-teacher", "display_name": "Mine", "language": "python"}
    drawing = [v4.new_code_cell(f"display({data}, raw=True)") for data in PICTURES]
    stored = v4.new_code_cell("1 / 0", outputs=[v4.new_output("stream", text="As stored")])
    failing = v4.new_code_cell("import os; assert os.listdir(), 'an empty ' + 'folder'")
    lenient = {"execution_allow_errors": True, "execution_in_temp": True}
    tagged = [
        v4.new_code_cell(code, metadata={"tags": [tag]})
        for tag, code in [
            ("remove-cell", "needed = 7000"),
            ("remove-cell", "xyzzy = 1"),
            ("remove-input", "print(5000 + 678, end='xyzzy'[:0])"),
            ("remove-output", "print(needed + 654)"),
        ]
    ]
    pages = {
        "book/one.ipynb": "\ufeff" + notebook("One", *drawing, kernelspec=kernel),
        "book/off.ipynb": notebook(
            "Off",
            stored,
            mystnb={"execution_mode": "off"},
            language_info={"name": "python"},
        ),
        "book/lenient.ipynb": notebook("Lenient", failing, mystnb=lenient),
        "book/text.md": TEXT_NOTEBOOK,
        "book/tags.ipynb": notebook("Tags", *tagged),
    }
    write(folder, pages | contents("one", "off", "lenient", "text", "tags"))
    build(folder)
    site = published(folder)
    assert b"As stored" in site["book/off.html"] and b"an empty folder" in site["book/lenient.html"]
    assert site["book/one.html"].count(b'src="../_images/') == len(PICTURES)
    page = site["book/tags.html"]
    assert b"needed = 7000" in page and b"5678" in page and b"xyzzy" not in page
    assert page.count(b"finwin-cell-") == 1 and b"7654" not in site["_sources/book/tags.ipynb"]
    for name in ("off", "one"):
        download = json.loads(site[f"_sources/book/{name}.ipynb"])
        assert all("id" in cell for cell in download["cells"])
        nbformat.validate(download)
    assert [list(cell["outputs"][0]["data"]) for cell in download["cells"][2:]] == [
        list(data) for data in PICTURES
    ]

    capfd.readouterr()
    write(folder, contents("text", "lenient", "off", "one"))
    build(folder)
    assert "3 notebook(s) did not need to run" in capfd.readouterr().out
    assert (folder.parent / "runs.txt").read_text() == "1234\n"
    assert b"4321" in (site := published(folder))["book/text.html"]

    write(folder, {"book/off.ipynb": "{"})
    with pytest.raises(ValueError, match="did not build"):
        build(folder)
    assert "off.ipynb is not a notebook" in capfd.readouterr().err and published(folder) == site


def text_notebook(code):
    header = "---\nfile_format: mystnb\nkernelspec: {name: not-here, display_name: Mine}\n---"
    return f"{header}\n# Text\n```{{code-cell}}\n{code}\n```\n"


@pytest.mark.slow
@pytest.mark.timeout(300)
def test_markdown_notebooks_that_read_data_and_save_figures(folder, capfd):
    def drawing(version, ending=""):
        code = f"import time; open('_static/f.svg', 'w').write(f'{version} {{time.time()}}')"
        return {"book/draw.md": text_notebook(code + ending)}

    reading = text_notebook("print(open('data.md').read())")
    write(folder, {"book/a/read.md": reading, "book/a/data.md": "Apples"})
    write(folder, {"book/b/read.md": reading, "book/b/data.md": "Pears"})
    write(folder, drawing("v1") | contents("draw", "a/read", "b/read"))
    build(folder)
    site = published(folder)
    assert b"Apples" in site["book/a/read.html"] and b"Pears" in site["book/b/read.html"]
    assert capfd.readouterr().err == ""

    write(folder, drawing("v2", "; 1 / 0"))
    with pytest.raises(ValueError, match="did not build"):
        build(folder)
    assert "ZeroDivisionError" in capfd.readouterr().err and published(folder) == site

    write(
        folder, drawing("v1") | {"book/a/read.md": reading + "Prose", "book/_static/book.css": " "}
    )
    build(folder)
    assert published(folder)["_static/f.svg"].startswith(b"v1")
    assert "2 notebook(s) did not need to run" in capfd.readouterr().out

    write(folder, {"book/b/data.md": "Plums"})
    build(folder)
    assert b"Plums" in published(folder)["book/b/read.html"]


@pytest.mark.slow
def test_a_failure_in_inline_mode_is_shown_and_publishes_nothing(folder, capfd):
    failing = notebook("One", v4.new_code_cell("1 / 0"), mystnb={"execution_mode": "inline"})
    write(
        folder, {"book/one.ipynb": failing, "book/first.md": "# First"} | contents("first", "one")
    )
    with pytest.raises(ValueError, match="did not build"):
        build(folder)
    assert "ZeroDivisionError" in capfd.readouterr().err and not published(folder)
