"""The whole book as one PDF: the site's pages are joined, and Chromium prints them."""

import html
import io
import logging
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

import yaml
from bs4 import BeautifulSoup
from pypdf import PdfReader, PdfWriter

from ..files.disk import replace_file

BROWSERS = [
    *["chromium", "chromium-browser", "google-chrome", "chrome", "msedge"],
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "C:/Program Files/Google/Chrome/Application/chrome.exe",
]
OMITTED_SELECTOR = (
    "script, style, .headerlink, .viewcode-link, .toctree-wrapper, .finwin-gallery details, "
    ".tag_hide-input details, details.hide > summary"
)
# Typeset, and then shrink whatever is still wider than the page.
MATHJAX_SCRIPT = """<script>window.MathJax = {
  options: {ignoreHtmlClass: "mathjax_ignore", processHtmlClass: "math"},
  startup: {pageReady: () => MathJax.startup.defaultPageReady().then(() => document.fonts.ready)
    .then(() => document.querySelectorAll("div.math, .finwin-table, table").forEach((x) => {
      const width = x.parentElement.clientWidth;
      if (x.scrollWidth > width + 1) x.style.zoom = (0.98 * width) / x.scrollWidth;
    }))}};</script>"""


class Page(NamedTuple):
    """One page of the site. Its ``anchor`` and those of its ``sections`` are unique in the book."""

    part: str
    anchor: str
    title: str
    sections: list[tuple[str, str]]
    html: str


def find_browser() -> str:
    """Return the path of Chromium, or say how to get it."""
    candidates = [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else BROWSERS
    for candidate in candidates:
        path = shutil.which(candidate)
        if path:
            return path
    raise ValueError(
        "The PDF is printed by Chromium or Chrome, and neither was found. Install one (on Debian, "
        "apt install chromium), or set the variable CHROMIUM to its path."
    )


def _parse_html(path: Path) -> Any:
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


def _linked_file(page: Path, address: str) -> Path:
    return (page.parent / unquote(address)).resolve()


def _replace_with_note(element: Any, text: str) -> None:
    element.clear()
    element.name = "p"
    element.attrs = {"class": "note-in-print"}
    element.string = text


def _prepare_for_print(article: Any) -> None:
    """Open the solutions, and replace games and controls with a line of text."""
    for element in article.select(OMITTED_SELECTOR):
        element.extract()
    for details in article.select("details"):
        details.name = "div"
        details["class"] = []
    for game in article.select(".finwin-game"):
        _replace_with_note(game, "On the site, you can play the game here.")
    for label in article.select(".finwin-explorer label"):
        _replace_with_note(label, f"{label.span.get_text()}: {label.get('data-opening', '')}")


def _read_page(path: Path, part: str, anchors: dict[Path, str]) -> Page:
    article = _parse_html(path).select_one("article.bd-article")
    anchor = anchors[path]
    _prepare_for_print(article)
    for element in article.select("[id]"):
        element["id"] = f"{anchor}-{element['id']}"
    for image in article.select("img:not([src^='data:'], [src^='http'])"):
        image["src"] = _linked_file(path, image["src"]).as_uri()
    for link in article.select("a[href]:not([href^='http'], [href^='mailto'])"):
        name, _, fragment = link["href"].partition("#")
        target = anchors.get(_linked_file(path, name) if name else path)
        if target:
            link["href"] = f"#{target}-{fragment}" if fragment else f"#{target}"
        else:
            link.unwrap()
    headings = article.select("h2")
    for number, heading in enumerate(headings):
        heading["id"] = f"{anchor}-section-{number}"
    sections = [(heading["id"], heading.get_text()) for heading in headings]
    title = (article.h1 or article).get_text()
    return Page(
        part,
        anchor,
        title,
        sections,
        f'<article id="{anchor}">{article.decode_contents()}</article>',
    )


def _read_pages(site: Path, root: str) -> list[Page]:
    """Read the pages in the order of the site's own table of contents."""
    first = (site / f"{root}.html").resolve()
    parts = {first: ""}
    part = ""
    for item in _parse_html(first).select("nav.bd-links :is(.caption, a.internal)"):
        if item.name != "a":
            part = item.get_text().strip()
        elif item["href"] != "#":
            parts.setdefault(_linked_file(first, item["href"]), part)
    anchors = {path: f"page-{number}" for number, path in enumerate(parts)}
    return [_read_page(path, part, anchors) for path, part in parts.items()]


def _book_html(
    site: Path, pages: list[Page], config: dict[str, Any], page_indices: dict[str, int]
) -> str:
    """Join the title page, the contents and the ``pages`` into one HTML document."""
    title, author = (html.escape(str(config.get(key, ""))) for key in ("title", "author"))
    contents = []
    part = ""
    for page in pages:
        if page.part != part:
            part = page.part
            contents.append(f'<p class="part">{html.escape(part)}</p>')
        page_number = page_indices.get(page.anchor, 0) + 1
        cells = f"<span>{html.escape(page.title)}</span><span>{page_number}</span>"
        contents.append(f'<a href="#{page.anchor}">{cells}</a>')
    # Chromium records where an anchor is only if something links to it.
    links = "".join(f'<a href="#{anchor}"></a>' for page in pages for anchor, _ in page.sections)
    style = Path(__file__).with_name("pdf.css").read_text("utf-8")
    static = (site / "_static").as_uri()
    return (
        f'<!DOCTYPE html><html lang="en" data-theme="light"><meta charset="utf-8">'
        f"<title>{title}</title>"
        f'<link rel="stylesheet" href="{static}/pygments.css"><style>{style}</style>'
        f'{MATHJAX_SCRIPT}<script src="{static}/mathjax/tex-chtml.js"></script>'
        f'<body><header><p class="title">{title}</p><p>{author}</p></header>'
        f"<nav><h1>Contents</h1>{''.join(contents)}</nav><div>{links}</div>"
        f"{''.join(page.html for page in pages)}</body></html>"
    )


def _print_to_pdf(browser: str, document: str) -> PdfReader:
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "book.html")
        target = Path(folder, "book.pdf")
        page.write_text(document, "utf-8")
        command = [browser, "--headless", f"--user-data-dir={folder}/profile", "--no-first-run"]
        command += ["--disable-background-networking", "--disable-component-update"]
        command += ["--virtual-time-budget=120000", "--no-pdf-header-footer"]
        if os.name == "posix" and os.geteuid() == 0:  # Chromium has no sandbox for root
            command.append("--no-sandbox")
        process = subprocess.run(
            [*command, f"--print-to-pdf={target}", page.as_uri()], capture_output=True
        )
        if not target.exists():
            raise ValueError(
                f"{browser} printed nothing. {process.stderr.decode(errors='replace')[-500:]}"
            )
        return PdfReader(io.BytesIO(target.read_bytes()))


def _page_indices(book: PdfReader) -> dict[str, int]:
    """Map each anchor to the index of its page in the PDF, counted from 0."""
    destinations = book.named_destinations.items()
    return {
        name.lstrip("/"): book.get_destination_page_number(destination) or 0
        for name, destination in destinations
    }


def write_pdf(folder: Path) -> Path:
    """Print the site that was built in ``folder``, and return the PDF's path."""
    browser = find_browser()
    site = folder.resolve() / "_build" / "html"
    config = yaml.safe_load((folder / "_config.yml").read_bytes())
    toc = yaml.safe_load((folder / "_toc.yml").read_bytes())
    pages = _read_pages(site, toc["root"].removesuffix(".md").removesuffix(".ipynb"))
    logging.getLogger("pypdf").setLevel(logging.ERROR)  # it remarks on how Chromium numbers objects
    # The first printing finds the page numbers for the contents of the second.
    page_indices = _page_indices(_print_to_pdf(browser, _book_html(site, pages, config, {})))
    book = PdfWriter(
        clone_from=_print_to_pdf(browser, _book_html(site, pages, config, page_indices))
    )
    book.add_outline_item(title="Contents", page_number=1)
    for page in pages:
        parent = book.add_outline_item(
            title=page.title, page_number=page_indices[page.anchor], is_open=False
        )
        for anchor, title in page.sections:
            book.add_outline_item(title=title, page_number=page_indices[anchor], parent=parent)
    book.page_mode = "/UseOutlines"
    content = io.BytesIO()
    book.write(content)
    target = site.parent / "book.pdf"
    replace_file(target, content.getvalue())
    return target
