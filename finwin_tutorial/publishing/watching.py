"""Find the files that a build must watch, and tell when the notebooks' data have changed."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from ..files.disk import replace_file

UNWATCHED_FOLDERS = ("_build", "__pycache__", "node_modules")
FIGURE_SUFFIXES = (".gif", ".html", ".jpeg", ".jpg", ".mp4", ".pdf", ".png", ".svg", ".webp")


def _is_unwatched_folder(path: Path) -> bool:
    return (
        path.name.startswith(".")
        or path.name in UNWATCHED_FOLDERS
        or os.path.lexists(path / "pyvenv.cfg")
    )


def files_at(path: Path, ancestors: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Yield the file at ``path``, or those under it, less builds and virtual environments.

    Links are followed, unless they lead back to one of the ``ancestors``.
    """
    with suppress(OSError):
        if path.is_file():
            yield path
        elif path.is_dir() and not (ancestors and _is_unwatched_folder(path)):
            folder = path.resolve()
            if folder not in ancestors:
                for child in path.iterdir():
                    yield from files_at(child, (*ancestors, folder))


def hashes_of(paths: Iterable[Path]) -> dict[str, str]:
    """Hash each file that can be read and is not hidden."""
    hashes = {}
    for path in paths:
        if not path.name.startswith("."):
            with suppress(OSError), path.open("rb") as stream:
                hashes[str(path)] = hashlib.file_digest(stream, "sha256").hexdigest()
    return hashes


class DataFiles:
    """The files in ``folders`` as they are now. Notebooks may read any but the ``pages``.

    The pages are hashed too, so that a file which only joins or leaves the contents is no change.
    """

    def __init__(self, folders: set[Path], pages: set[Path], record_file: Path) -> None:
        self.folders = folders
        self.record_file = record_file
        self.hashes = hashes_of(self._files())
        real_pages = {page.resolve() for page in pages}
        self.pages = [name for name in self.hashes if Path(name).resolve() in real_pages]

    def _files(self) -> set[Path]:
        return {path for folder in self.folders for path in files_at(folder)}

    def have_changed(self) -> bool:
        """Whether the data differ from those that were last recorded."""
        try:
            old_hashes, old_pages = json.loads(self.record_file.read_bytes())
        except (OSError, ValueError):
            return True
        changed = {name for name, _ in old_hashes.items() ^ self.hashes.items()}
        return bool(changed - {*old_pages, *self.pages})

    def record(self) -> None:
        """Note the data with which the notebooks run."""
        replace_file(self.record_file, json.dumps([self.hashes, self.pages]).encode())

    def record_drawn_figures(self) -> None:
        """Take the figures that the notebooks have just saved for outputs, and not for new data.

        Many hold the time of day, and would have every notebook run again at every build.
        """
        self.hashes |= hashes_of(x for x in self._files() if x.suffix.lower() in FIGURE_SUFFIXES)
        self.record()
