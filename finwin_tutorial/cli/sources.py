"""The book's sources: as they are, as student notebooks, and built into a site."""

import json
import os
import re
from importlib.util import find_spec
from pathlib import Path

from ..files.disk import replace_file
from ..publishing.site import build as build
from .files import write_new

PACKAGE_FOLDER = Path(__file__).parents[1]
COPIED_LIST_NAME = ".finwin-copied"
PAGE_SUFFIXES = (".ipynb", ".md", ".rst")


def _sources_folder() -> Path:
    packaged = PACKAGE_FOLDER / "_sources"
    return packaged if packaged.is_dir() else PACKAGE_FOLDER.parent


def book_files() -> dict[str, bytes]:
    """Return the sources, from inside an installed wheel or else from the checkout."""
    root = _sources_folder()
    paths = [root / "_config.yml", root / "_toc.yml", *sorted((root / "book").rglob("*"))]
    by_name = {path.relative_to(root).as_posix(): path for path in paths if path.is_file()}
    return {name: path.read_bytes() for name, path in by_name.items() if "/." not in name}


def _is_replaced(page: Path) -> bool:
    """Whether a page is there in another format, so that Sphinx would find two."""
    return page.suffix in PAGE_SUFFIXES and any(page.with_suffix(x).exists() for x in PAGE_SUFFIXES)


def copy_book(folder: Path) -> tuple[list[str], list[str]]:
    """Copy to ``folder`` the sources that it has never had, so that what was deleted stays so.

    Return the names of the files that were added to an earlier copy, and of those that differ.
    The list of what the folder has had is written last, so an interrupted copy is completed.
    """
    if folder.resolve() == _sources_folder().resolve():
        return [], []
    files = book_files()
    listing = folder / COPIED_LIST_NAME
    if listing.exists() and not (folder / "_toc.yml").exists():
        listing.unlink()  # the stock contents come back, and they need every page
    copied = set(listing.read_text("utf-8").splitlines()) if listing.exists() else set()
    present = [name for name in files if os.path.lexists(folder / name)]
    added = [
        name
        for name in files
        if name not in present
        and (name not in copied or name == "_config.yml")
        and not _is_replaced(folder / name)
    ]
    differing = write_new(folder, {name: files[name] for name in [*present, *added]})
    if not copied.issuperset(files):
        replace_file(listing, "".join(f"{name}\n" for name in sorted({*copied, *files})).encode())
    return added if present else [], differing


def require_builder(*other_modules: str) -> None:
    """Raise ``ValueError`` unless the ``book`` extra and any ``other_modules`` are installed."""
    if not all(map(find_spec, ["jupyter_book", "gymnasium", *other_modules])):
        raise ValueError(
            "Building the site needs the book extra: repeat your pip install with [book], "
            'as in pip install ".[book]". Or copy the chapters alone, with --no-build.'
        )


def handout_files() -> dict[str, bytes]:
    """Return the chapters with solutions removed, a stub in each code exercise, and no outputs."""
    from ..publishing.notebooks import handout

    chapters = {
        name.removeprefix("book/"): json.loads(content)
        for name, content in book_files().items()
        if re.fullmatch(r"book/\d\d-.*\.ipynb", name)
    }
    return {
        name: json.dumps(handout(notebook, chapters), indent=1).encode()
        for name, notebook in chapters.items()
    }
