"""One hash of the installed software, on which a notebook's outputs may depend."""

import hashlib
import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from .watching import files_at, hashes_of

PACKAGE_FOLDER = Path(__file__).parents[1]


def _plugin_files() -> Iterator[Path]:
    for entry_point in metadata.entry_points(group="finwin"):
        with suppress(ImportError, ValueError):
            spec = find_spec(entry_point.module.partition(".")[0])
            for folder in (spec and spec.submodule_search_locations) or []:
                yield from files_at(Path(folder))
            if spec and spec.origin and not spec.submodule_search_locations:
                yield from Path(spec.origin).parent.glob("*.py")  # it may import its neighbours


def _editable_files(package: metadata.Distribution) -> Iterator[Path]:
    """Yield the source of a package that can change without being installed again."""
    origin = json.loads(package.read_text("direct_url.json") or "{}")
    if origin.get("dir_info", {}).get("editable"):
        folder = Path(url2pathname(urlparse(origin["url"]).path))
        if folder.resolve() != PACKAGE_FOLDER.parent.resolve():
            yield from (path for path in files_at(folder) if path.suffix == ".py")


def fingerprint() -> str:
    """Hash the library, the plugins and all packages."""
    digest = hashlib.sha256(sys.version.encode())
    files = {*files_at(PACKAGE_FOLDER), *_plugin_files()}
    packages = list(metadata.distributions())
    manifests = {
        str(package.read_text("RECORD") or package.read_text("PKG-INFO")) for package in packages
    }
    for manifest in sorted(manifests):
        digest.update(manifest.encode(errors="replace"))
    files.update(path for package in packages for path in _editable_files(package))
    digest.update(json.dumps(hashes_of(sorted(files))).encode())
    return digest.hexdigest()
