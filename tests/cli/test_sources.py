"""What ``finwin book`` and ``finwin handout`` write in a folder that is already in use."""

import re
import shutil
import zipfile
from pathlib import Path

import pytest

from finwin_tutorial.cli import sources
from tests.helpers import CHAPTERS, ROOT, finwin


def copy():
    """Copy the book to ``mine``, and return the files that the command says it added."""
    result = finwin("book", "mine", "--no-build")
    assert result.exit_code == 0
    return set(re.findall(r"Added mine/(\S+),", result.output))


def missing():
    return {name for name in sources.book_files() if not Path("mine", name).exists()}


def test_deleted_and_renamed_files_stay_so_until_asked_for():
    assert not copy() and not missing()
    Path("mine/book/glossary.md").rename("mine/book/words.md")
    Path("mine/book/reference/speed.md").unlink()
    assert not copy() and missing() == {"book/glossary.md", "book/reference/speed.md"}

    listing = Path("mine/.finwin-copied")
    listing.write_text(listing.read_text().replace("book/glossary.md\n", ""))
    Path("mine/_config.yml").unlink()
    assert copy() == {"book/glossary.md", "_config.yml"}
    assert missing() == {"book/reference/speed.md"}


def test_the_stock_contents_come_back_with_all_their_pages():
    copy()
    Path("mine/_toc.yml").unlink()
    shutil.rmtree("mine/book")
    gone = missing()
    assert copy() == gone and not missing()


@pytest.mark.parametrize("archive", sorted(ROOT.glob("tests/released/*/book.zip")))
def test_an_earlier_releases_folder_is_completed_once_but_for_a_replaced_page(archive):
    with zipfile.ZipFile(archive) as files:
        files.extractall("mine")
    Path("mine/book/notation.md").rename("mine/book/notation.ipynb")
    Path("mine/book/teaching.md").unlink()
    gone = missing()
    assert copy() == gone - {"book/notation.md"} and missing() == {"book/notation.md"}
    Path("mine/book/teaching.md").unlink()
    assert not copy() and "book/teaching.md" in missing()


def test_building_the_sources_in_place_adds_no_file():
    assert sources.copy_book(ROOT) == ([], []) and not (ROOT / ".finwin-copied").exists()


def test_a_handout_counts_only_the_student_notebooks():
    def last_line(folder):
        return finwin("handout", folder).output.splitlines()[-1]

    n = len(CHAPTERS)
    assert last_line("class") == last_line("class") == f"{n} student notebooks are in class"
    copy()
    assert last_line("mine/book") == (
        f"0 student notebooks are in mine/book, beside {n} kept file(s) of yours, "
        "which may hold solutions"
    )
