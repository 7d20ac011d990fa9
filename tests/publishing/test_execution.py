"""A notebook's own settings come before the book's."""

import pytest
from myst_nb.core.config import NbParserConfig
from nbformat import v4

from finwin_tutorial.publishing.execution import NotebookError, job_for
from finwin_tutorial.publishing.outputs import Job


def job(folder, book, own):
    cell = v4.new_code_cell("print(1)", outputs=[v4.new_output("stream", text="1")])
    path = folder / "one.ipynb"
    own, book = ({f"execution_{k}": v for k, v in settings.items()} for settings in (own, book))
    notebook = v4.new_notebook(cells=[cell], metadata={"mystnb": own})
    found = job_for(path, notebook, NbParserConfig(**book))
    return found and found._replace(notebook={})


@pytest.mark.parametrize(
    ("book", "own", "is_run"),
    [
        ({"mode": "force"}, {}, True),
        ({"mode": "cache"}, {}, True),
        ({"mode": "off"}, {}, False),
        ({"mode": "off"}, {"mode": "force"}, True),
        ({"mode": "force"}, {"mode": "off"}, False),
        ({"mode": "force"}, {"mode": "auto"}, False),
        ({"mode": "force", "excludepatterns": ["one*"]}, {}, False),
        ({"mode": "force", "excludepatterns": ["test_*/*.ipynb"]}, {}, False),
    ],
)
def test_whether_a_notebook_is_run(tmp_path, book, own, is_run):
    assert bool(job(tmp_path, book, own)) == is_run


def test_how_it_is_run(tmp_path):
    book = {"mode": "force", "timeout": 600}
    assert job(tmp_path, book, {}) == Job(tmp_path / "one.ipynb", {}, 600, False, False)
    own = {"timeout": -1, "allow_errors": True, "in_temp": True}
    assert job(tmp_path, book, own) == Job(tmp_path / "one.ipynb", {}, None, True, True)


@pytest.mark.parametrize(("own", "word"), [({"mode": "of"}, "'of'"), ({"mod": "off"}, "_mod'")])
def test_a_misspelt_setting_is_named(tmp_path, own, word):
    with pytest.raises(NotebookError, match=rf"one\.ipynb .* mystnb metadata: .*{word}"):
        job(tmp_path, {}, own)
