from types import SimpleNamespace

import pytest

from finwin_tutorial.publishing.live_cells import _copy_runtime, describe_cells, without_unneeded
from finwin_tutorial.publishing.site import PROGRESS_PREFIX


def described(*sources, tags=()):
    cells = [
        {"cell_type": "code", "id": f"id{n}", "source": source, "metadata": {"tags": tags}}
        for n, source in enumerate(sources)
    ]
    return describe_cells([{"cell_type": "markdown", "metadata": {}}, *cells])


@pytest.mark.parametrize(
    ("sources", "obstacle"),
    [
        (["import numpy as np, json\nfrom finwin_tutorial.display import show"], ""),
        (["show(chart, alt='')"], "draws"),
        (["def f(play):\n    play()"], ""),
        (["if True:\n    import gymnasium"], "imports gymnasium"),
        (["from scipy.stats import t"], "imports scipy"),
        (["%time 1"], "uses IPython's own commands"),
        (["import scipy\nx = 1", "x"], "uses x, from a cell that cannot run here"),
        (["x = 0", "import scipy\nx = 1", "y = 1"], ""),
    ],
)
def test_a_cell_that_cannot_run_says_why(sources, obstacle):
    assert described(*sources)[-1]["obstacle"] == obstacle


def test_a_cell_that_uses_an_answer_is_marked():
    stub = {"cell_type": "code", "source": 'def f():\n    "Say."', "metadata": {"tags": ["stub"]}}
    others = [stub | {"source": source, "metadata": {}} for source in ("f()", "g()")]
    assert [cell["role"] for cell in describe_cells([stub, *others])] == ["stub", "result", "text"]


def test_edits_are_kept_under_a_cells_id_or_an_exercises_name():
    assert [(cell["place"], cell["key"]) for cell in described("1", "2")] == [
        (1, "id0"),
        (2, "id1"),
    ]
    (cell,) = described('def f():\n    """Say."""\n    return 42', tags=["stub"])
    assert cell["key"] == "f" and "42" not in cell["stub"]


def test_removed_code_stays_only_if_a_shown_cell_runs_it():
    cells = described("a = 1", "b = a", "secret = 2", "c = 3", "print(b)", "show(c)", "%time b")
    assert [cell["place"] for cell in without_unneeded(cells, {5, 6})] == [1, 2, 5, 6]


def test_an_exercise_needs_its_removed_check_and_no_removed_solution():
    tagged = [
        ("", "n = 1"),
        ("solution", "n = 42"),
        ("stub", 'def f():\n    "Say."'),
        ("check", "check_answer(f, n)"),
    ]
    cells = describe_cells(
        [{"cell_type": "code", "source": code, "metadata": {"tags": [tag]}} for tag, code in tagged]
    )
    assert [cell["place"] for cell in without_unneeded(cells, {2})] == [0, 2, 3]


def test_without_the_runtime_the_build_goes_on_and_one_line_says_why(tmp_path, monkeypatch, capsys):
    (tmp_path / "_static/runtime").mkdir(parents=True)  # left by an earlier build
    monkeypatch.setenv("FINWIN_CACHE", str(tmp_path / "empty"))
    monkeypatch.setenv("PATH", "")
    _copy_runtime(SimpleNamespace(outdir=tmp_path))
    (line,) = capsys.readouterr().out.splitlines()
    assert line.startswith(PROGRESS_PREFIX) and "no Run buttons" in line and "npm" in line
    assert "const SIZES = {};" in (tmp_path / "_static/finwin-run.js").read_text("utf-8")
    assert not (tmp_path / "_static/runtime").exists()
