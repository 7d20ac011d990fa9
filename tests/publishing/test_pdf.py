"""A tiny site is printed. tests/browser/test_site.py prints the whole book."""

import os

import pytest
from pypdf import PdfReader

from finwin_tutorial.publishing.pdf import find_browser, write_pdf
from tests.publishing.contents import assert_contents_are_true

NAVIGATION = """<nav class="bd-links"><a class="internal" href="#">Welcome</a>
<p class="caption">Part one</p>
<a class="internal" href="long.html">Zebras</a><a class="internal" href="the%20last.html">Ants</a>
</nav>"""
ARTICLES = {
    "welcome": "<h1>Welcome</h1><p>Ants come last.</p><script>document.write('Unwanted')</script>",
    "long": "<h1>1. Zebras</h1>" + "<p>Stripes.</p>" * 55 + "<h2>Hooves</h2><p>Four.</p>",
    "the last": '<h1>2. Ants</h1><p>src="_static/ant.png"</p>'
    "<details><summary>Answer</summary><p>Six legs.</p></details>",
}


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """The PDF of three articles, of which the second takes two pages."""
    try:
        find_browser()
    except ValueError as error:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(str(error))
    folder = tmp_path_factory.mktemp("book")
    (folder / "_config.yml").write_text("title: Animals")
    (folder / "_toc.yml").write_text("root: welcome")
    site = folder / "_build/html"
    site.mkdir(parents=True)
    for name, article in ARTICLES.items():
        page = f'{NAVIGATION}<article class="bd-article">{article}</article>'
        (site / f"{name}.html").write_text(page)
    return PdfReader(write_pdf(folder))


def test_the_contents_give_the_page_on_which_each_title_is_printed(book):
    assert len(book.pages) == 6
    assert_contents_are_true(book, len(ARTICLES))


def test_a_sections_bookmark_opens_its_page(book):
    ((section,),) = [bookmark for bookmark in book.outline if isinstance(bookmark, list)]
    page = book.pages[book.get_destination_page_number(section)]
    assert section.title == "Hooves" and "Hooves" in page.extract_text()


def test_solutions_are_unfolded_and_scripts_left_out(book):
    text = "".join(page.extract_text() for page in book.pages)
    assert "Six legs." in text and "Unwanted" not in text


def test_text_that_looks_like_an_address_is_printed_as_written(book):
    assert 'src="_static/ant.png"' in book.pages[-1].extract_text()
