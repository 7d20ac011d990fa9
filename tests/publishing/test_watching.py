"""Which changes in a book's folder call for its notebooks to run again."""

import pytest

from finwin_tutorial.publishing.watching import DataFiles, files_at


@pytest.fixture
def book(tmp_path):
    for name in ("elsewhere", "book/_static", "book/_build", "book/_buildings", "book/.git"):
        (tmp_path / name).mkdir(parents=True)
    (tmp_path / "book/data").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "book/page.md").write_text("Prose")
    return tmp_path / "book"


def data(book, pages=("page.md",)):
    return DataFiles({book}, {book / name for name in pages}, book.parent / "record.json")


@pytest.mark.parametrize(
    "name",
    ["log.csv", "data/log.csv", "_static/a.png", "_buildings/a", "table.md", "a.ipynb", "a.css"],
)
def test_data_that_come_change_move_or_go_are_noticed(book, name):
    path = book / name
    for change in (path.touch, lambda: path.write_text("1"), lambda: path.rename(book / "moved")):
        data(book).record()
        assert not data(book).have_changed()
        change()
        assert data(book).have_changed()
    data(book).record()
    (book / "moved").unlink()
    assert data(book).have_changed()


def test_pages_contents_and_hidden_files_are_not_data(book):
    assert data(book).have_changed()  # nothing is recorded yet
    data(book).record()
    for name in ("page.md", "new.md", "_build/a", ".git/index", ".page.md.swp"):
        (book / name).write_text("New")
    for pages in (["page.md", "new.md"], ["new.md"], ["page.md", "new.md"]):
        assert not data(book, pages).have_changed()
        data(book, pages).record()
    (book / "new.md").unlink()
    assert not data(book).have_changed()


@pytest.mark.parametrize(("name", "is_data"), [("_static/f.svg", False), ("log.csv", True)])
def test_of_what_is_saved_during_a_run_only_figures_are_outputs(book, name, is_data):
    before = data(book)
    (book / name).write_text("new")
    before.record_drawn_figures()
    assert data(book).have_changed() == is_data


def test_links_in_a_circle_or_to_nothing_are_passed_over(book):
    for name, target in {"a": ".", "data/back": book, "self": "self", "lost": "nothing"}.items():
        (book / name).symlink_to(target)
    assert list(files_at(book)) == [book / "page.md"]
