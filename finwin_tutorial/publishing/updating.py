"""Bring the published site into line with a new build, and lose no file that a user put there.

A record beside the site holds the name and hash of each file that the last build wrote.
"""

import hashlib
import json
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from ..files.disk import replace_file

SPHINX_FOLDERS = ("_downloads", "_images", "_modules", "_sources", "_static")
REDIRECT_START = b'<meta http-equiv="Refresh" content="0; url='

Record = set[tuple[str, str]]


def _hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else ""


def _names_under(folder: Path, site: Path) -> set[str]:
    return {path.relative_to(site).as_posix() for path in folder.rglob("*") if path.is_file()}


def _read_record(file: Path) -> Record | None:
    try:
        return {(name, digest) for name, digest in json.loads(file.read_bytes())}
    except (OSError, ValueError):
        return None


def _write_record(file: Path, record: Record) -> None:
    replace_file(file, json.dumps(sorted(record)).encode())


def _likely_outputs(site: Path) -> set[str]:
    """Guess what a build that kept no record wrote: Sphinx's folders, and each source's page."""
    names = {name for folder in SPHINX_FOLDERS for name in _names_under(site / folder, site)}
    sources = _names_under(site / "_sources", site / "_sources")
    return names | {Path(source).with_suffix(".html").as_posix() for source in sources}


def _is_redirect(page: Path) -> bool:
    return page.read_bytes().startswith(REDIRECT_START)


def _has_own_front_page(site: Path, new_site: Path, record: Record | None) -> bool:
    """Whether the user wrote an ``index.html``, where the build has only a redirect to offer."""
    old = site / "index.html"
    if not old.is_file() or any(site.glob("_sources/index.*")):
        return False
    is_built = _is_redirect(old) if record is None else (old.name, _hash(old)) in record
    return not is_built and _is_redirect(new_site / old.name)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(source, target)


def update_site(site: Path, new_site: Path) -> Path | None:
    """Move the files of ``new_site`` into ``site``, and remove those that earlier builds wrote.

    Other files stay. One that has to go, but is not as a build wrote it, is moved to a new folder
    beside the site. Return that folder, if there is one.
    """
    record_file = site.with_name(".written.json")
    new = {name: _hash(new_site / name) for name in _names_under(new_site, new_site)}
    record = _read_record(record_file)
    if _has_own_front_page(site, new_site, record):
        del new["index.html"]
    if record is None:
        old_names = _likely_outputs(site)
        record = {(name, _hash(site / name)) for name in new if (site / name).is_file()}
    else:
        old_names = {name for name, _ in record}
    if "index.html" not in new:
        old_names.discard("index.html")

    aside = None
    for name in sorted(old_names | new.keys(), key=lambda name: (name in new, name)):
        path = site / name
        digest = _hash(path)
        if not os.path.lexists(path) or digest == new.get(name):
            continue
        if (name, digest) in record:
            path.unlink()
        else:
            aside = aside or Path(tempfile.mkdtemp(prefix="set-aside-", dir=site.parent))
            _move(path, aside / name)
        with suppress(OSError):  # a folder that is not empty stays
            for folder in Path(name).parents[:-1]:
                (site / folder).rmdir()

    _write_record(record_file, set(new.items()))
    for name in new:
        if not (site / name).exists():
            _move(new_site / name, site / name)
    return aside
