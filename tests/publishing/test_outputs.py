"""What makes a notebook's kept outputs stale, and what does not."""

import shutil

import nbformat
import pytest
from nbformat import v4

from finwin_tutorial.publishing.notebooks import read_notebook
from finwin_tutorial.publishing.outputs import Job, OutputCache

FINGERPRINT = "0123456789abcdef"


def write(path, code=("x = 2", "print(x)", "1 / 0"), tags=("raises-exception",), **rest):
    cells = [v4.new_markdown_cell(rest.pop("prose", "Old")), *map(v4.new_code_cell, code)]
    cells[-1].metadata.tags = list(tags)
    path.parent.mkdir(exist_ok=True)
    nbformat.write(v4.new_notebook(cells=cells, metadata=rest), path)
    return Job(path, read_notebook(path), timeout_seconds=60)


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    """A notebook's job, and a store that holds its outputs."""
    folder = tmp_path_factory.mktemp("book")
    page, outputs = write(folder / "pages/one.ipynb"), OutputCache(folder / "kept", FINGERPRINT)
    assert not outputs.has(page)
    assert [error for *_, error in outputs.run([page])] == [""]
    return page, outputs


@pytest.mark.parametrize(
    "change",
    [
        {"code": ("x = 3", "print(x)", "1 / 0")},
        {"code": ("print(x)", "x = 2", "1 / 0")},
        {"code": ("x = 2print(x)", "1 / 0")},
        {"tags": ()},
        {"kernelspec": {"name": "other", "display_name": "Other"}},
    ],
    ids=["code", "order", "cells joined", "tags", "kernel"],
)
def test_whatever_can_change_a_run_makes_it_stale(kept, change):
    page, outputs = kept
    assert outputs.has(write(page.path)) and not outputs.has(write(page.path, **change))


def test_so_do_the_settings_of_the_run_but_for_its_time_limit(kept):
    page, outputs = kept
    assert outputs.has(write(page.path)._replace(timeout_seconds=None))
    assert not outputs.has(page._replace(allow_errors=True))
    assert not outputs.has(page._replace(in_temp=True))


def test_a_copy_in_another_folder_may_read_other_files(kept):
    page, outputs = kept
    assert not outputs.has(write(page.path.parent / "elsewhere" / page.path.name))


def test_new_prose_gets_the_old_outputs(kept):
    page, outputs = kept
    prose, _, printing, _ = outputs.with_outputs(write(page.path, prose="New"))["cells"]
    assert prose["source"] == ["New"] and printing["execution_count"] == 2
    assert printing["outputs"][0]["text"] == "2\n"


def test_only_the_outputs_of_the_present_code_are_kept(kept, tmp_path):
    page, outputs = kept
    shutil.copytree(outputs.folder.parent, tmp_path / "copy")
    outputs = OutputCache(tmp_path / "copy", FINGERPRINT)
    outputs.keep_only([write(page.path, prose="New")])
    assert outputs.has(page)
    outputs.keep_only([write(page.path, code=["x = 3"])])
    assert not outputs.has(page)


def test_a_new_fingerprint_clears_the_old_outputs_alone(tmp_path):
    (old := OutputCache(tmp_path, FINGERPRINT).folder / "one.json").touch()
    assert OutputCache(tmp_path, FINGERPRINT) and old.exists()
    assert OutputCache(tmp_path, FINGERPRINT[::-1]) and not old.parent.exists()


@pytest.mark.parametrize(
    ("code", "seconds", "allow_errors", "message"),
    [
        ("1 / 0", 60, False, "ZeroDivisionError"),
        ("1 / 0", 60, True, ""),
        ("import time; time.sleep(20)", 1, False, "timed out"),
    ],
    ids=["strict", "lenient", "too long"],
)
def test_a_failed_run_is_reported_and_not_kept(tmp_path, code, seconds, allow_errors, message):
    page = write(tmp_path / "one.ipynb", [code], ())
    page = page._replace(timeout_seconds=seconds, allow_errors=allow_errors)
    outputs = OutputCache(tmp_path / "kept", FINGERPRINT)
    ((_, _, error),) = outputs.run([page])
    assert (
        message in error
        and "\x1b" not in error
        and outputs.has(page) == (not message) == (not error)
    )
