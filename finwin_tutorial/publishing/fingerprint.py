"""One hash of everything, apart from its own code, on which a notebook's outputs may depend."""

import hashlib
import json
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

PACKAGE_FOLDER = Path(__file__).parents[1]
PAGE_SUFFIXES = (".ipynb", ".md", ".rst", ".css")
SETTINGS_FILES = ("_config.yml", "_toc.yml")


def _files_under(folder: Path) -> Iterator[Path]:
    """Yield the files under ``folder``, less caches, builds and virtual environments."""
    for parent, folders, names in os.walk(folder):
        folders[:] = [
            name
            for name in folders
            if not name.startswith(
                (".", "_build", "__pycache__", "_sources", "_static", "node_modules")
            )
            and not Path(parent, name, "pyvenv.cfg").exists()
        ]
        yield from (Path(parent, name) for name in names if not name.startswith("."))


def _plugin_files() -> Iterator[Path]:
    for entry_point in metadata.entry_points(group="finwin"):
        with suppress(ImportError, ValueError):
            spec = find_spec(entry_point.module.partition(".")[0])
            for folder in (spec and spec.submodule_search_locations) or []:
                yield from _files_under(Path(folder))
            if spec and spec.origin and not spec.submodule_search_locations:
                yield from Path(spec.origin).parent.glob("*.py")  # it may import its neighbours


def _editable_files(package: metadata.Distribution) -> Iterator[Path]:
    """Yield the source of a package that can change without being installed again."""
    origin = json.loads(package.read_text("direct_url.json") or "{}")
    if origin.get("dir_info", {}).get("editable"):
        folder = Path(url2pathname(urlparse(origin["url"]).path))
        if folder.resolve() != PACKAGE_FOLDER.parent.resolve():
            yield from (path for path in _files_under(folder) if path.suffix == ".py")


def fingerprint(page_folders: set[Path]) -> str:
    """Hash the library, the plugins, all packages, and the data in the ``page_folders``."""
    digest = hashlib.sha256(sys.version.encode())
    files = {*_files_under(PACKAGE_FOLDER), *_plugin_files()}
    packages = list(metadata.distributions())
    manifests = {
        str(package.read_text("RECORD") or package.read_text("PKG-INFO")) for package in packages
    }
    for manifest in sorted(manifests):
        digest.update(manifest.encode(errors="replace"))
    files.update(path for package in packages for path in _editable_files(package))
    files.update(
        path
        for folder in page_folders
        for path in _files_under(folder)
        if path.suffix not in PAGE_SUFFIXES and path.name not in SETTINGS_FILES
    )
    for path in sorted(files):
        with suppress(OSError):
            digest.update(os.fsencode(path) + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()
