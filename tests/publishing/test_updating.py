"""The site follows each build, and a user's files are never lost."""

import shutil

import pytest

from finwin_tutorial.publishing.updating import update_site


def redirect(page):
    return {"index.html": f'<meta http-equiv="Refresh" content="0; url={page}" />\n'}


FIRST = redirect("a.html") | {"a.html": "A", "old/b.html": "B", "_sources/old/b.md": "b"}
SECOND = redirect("c.html") | {"a.html": "A, again", "c.html": "C", "old": "now a file"}
MINE = {"CNAME": "example.org", ".git/HEAD": "main", "slides/one.html": "mine"}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def read(folder):
    files = filter(lambda path: path.is_file(), folder.rglob("*"))
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@pytest.fixture
def site(tmp_path):
    return tmp_path / "html"


def publish(site, files):
    """Return the files that were set aside."""
    new_site = site.with_name("new")
    write(new_site, files)
    aside = update_site(site, new_site)
    shutil.rmtree(new_site)
    return read(aside) if aside else {}


def test_old_outputs_go_with_their_folders_and_the_users_files_stay(site):
    assert publish(site, FIRST) == {} and read(site) == FIRST
    write(site, mine := MINE | {"_static/mine.pdf": "mine"})
    assert publish(site, SECOND) == {} and read(site) == SECOND | mine
    assert not (site / "_sources").exists()


def test_a_users_file_that_has_to_go_is_set_aside(site):
    publish(site, FIRST)
    mine = {"a.html": "edited", "old/b.html": "edited too", "c.html": "was here first"}
    write(site, mine)
    assert publish(site, SECOND) == mine and read(site) == SECOND


@pytest.mark.parametrize("put_first_site", [publish, write], ids=["recorded", "unrecorded"])
def test_a_users_front_page_stays_until_the_book_has_one(site, put_first_site):
    put_first_site(site, FIRST)
    write(site, mine := {"index.html": "mine"})
    publish(site, SECOND)
    assert read(site) == SECOND | mine
    assert publish(site, {"index.html": "the book's"}) == mine
    assert publish(site, FIRST) == {} and read(site) == FIRST


def test_a_site_with_no_record_loses_its_old_pages_but_nothing_is_deleted(site):
    write(site, FIRST | MINE | {"_images/b.png": "B"})
    old = {"old/b.html": "B", "_sources/old/b.md": "b", "_images/b.png": "B"}
    assert publish(site, SECOND) == old and read(site) == SECOND | MINE
