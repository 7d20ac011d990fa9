"""Write files without replacing one by mistake."""

import os
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ..files.disk import replace_file

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def _require_writable(flag: str, path: Path) -> None:
    """Make and remove a file where ``path`` leads, since permissions do not tell everything."""
    target = Path(os.path.realpath(path))
    if target.is_symlink():
        raise ValueError(f"{flag} {path}: that link leads in a circle. Choose another name.")
    try:
        tempfile.NamedTemporaryFile(dir=target.parent, prefix=".").close()
    except OSError as error:
        raise ValueError(
            f"{flag} {path}: the folder {target.parent} cannot be written ({error.strerror}). "
            "Choose another."
        ) from None


def require_outputs(source: Path, save: Path | None, plot: Path | None, force: bool) -> None:
    """Check that the files for --save and --plot can be written, before a run on ``source``."""
    if plot and plot.suffix.lower() not in PLOT_SUFFIXES:
        raise ValueError(f"--plot {plot}: the name must end in {', '.join(PLOT_SUFFIXES)}.")
    if save and plot and os.path.realpath(save) == os.path.realpath(plot):
        raise ValueError(f"--save and --plot both name {save}. Give each its own file.")
    for flag, path in [("--save", save), ("--plot", plot)]:
        if path is None:
            continue
        if not path.parent.is_dir():
            raise ValueError(f"{flag} {path}: there is no folder {path.parent}.")
        if path.is_dir():
            raise ValueError(f"{flag} {path}: that is a folder. Give the name of a file.")
        if path.exists() and source.exists() and path.samefile(source):
            raise ValueError(f"{flag} {path}: that is the input. Choose another name.")
        if path.exists() and not force:
            raise ValueError(f"{path} exists. Choose another name, or give --force to replace it.")
        _require_writable(flag, path)


def _write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        replace_file(path, content)
    except OSError as error:  # which names a temporary file, or none
        raise OSError(error.errno, error.strerror, str(path)) from error


def write_new(folder: Path, files: Mapping[str, bytes]) -> list[str]:
    """Write the ``files`` that ``folder`` lacks, and return the names of those that differ.

    A failure leaves no part of a file, and no folder if there was none, so a second try is safe.
    """
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file: give a folder.")
    is_new = not os.path.lexists(os.path.realpath(folder))
    differing = []
    try:
        for name, content in files.items():
            path = folder / name
            if not os.path.lexists(path):
                _write_whole(path, content)
            elif not path.is_file() or path.read_bytes() != content:
                differing.append(name)
    except BaseException:
        if is_new:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    return differing
