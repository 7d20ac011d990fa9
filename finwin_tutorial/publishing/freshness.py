"""Tell when nothing at all has changed since the last build, so that no other is needed."""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path

from ..files.disk import replace_file
from .fingerprint import fingerprint
from .watching import files_at


def _state_of(*paths: str | Path) -> str:
    """Hash the names, sizes and times of the files at ``paths``."""
    digest = hashlib.sha256()
    for file in sorted(file for path in paths for file in files_at(Path(path))):
        with suppress(OSError):
            status = file.stat()
            facts = str(file), status.st_size, status.st_mtime_ns, status.st_ctime_ns
            digest.update(ascii(facts).encode())
    return digest.hexdigest()


class Stamp:
    """The state of a book's ``folder`` and of the library now, as a build of ``site`` begins."""

    def __init__(self, folder: Path, site: Path) -> None:
        self.site = site
        self.file = site.with_name(".stamp.json")
        variables = sorted(f"{k}={v}" for k, v in os.environ.items() if k.startswith("FINWIN_"))
        self.beginning = [_state_of(folder), fingerprint(), *variables]

    def _content(self, inputs: list[str]) -> bytes:
        state = [*self.beginning, _state_of(self.site, *inputs)]
        return json.dumps({"inputs": inputs, "state": state}).encode()

    def record(self, inputs: list[str]) -> None:
        """Note a build without a fault, which read the files and folders in ``inputs``."""
        replace_file(self.file, self._content(inputs))

    def is_current(self) -> bool:
        """Whether all is as it was recorded. A site that lacks its runtime gets another try."""
        if os.environ.get("FINWIN_RUNTIME") != "0" and not (self.site / "_static/runtime").is_dir():
            return False
        try:
            recorded = self.file.read_bytes()
            return recorded == self._content(json.loads(recorded)["inputs"])
        except (OSError, ValueError):
            return False
