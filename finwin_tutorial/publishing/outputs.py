"""A cache of the notebooks' outputs, valid until something that they depend on changes."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from copy import deepcopy
from pathlib import Path
from typing import NamedTuple

from ..display.gallery import CARDS_FOLDER_VARIABLE
from ..files.disk import replace_file
from ..support.hardware import cores
from .notebooks import Cell, Notebook, read_notebook
from .site import SKIP_SLOW_IMPORT_CODE

RUNNER_PATH = str(Path(__file__).with_name("running.py"))
RUNNER_CODE = (
    f"{SKIP_SLOW_IMPORT_CODE}; import runpy; runpy.run_path({RUNNER_PATH!a}, run_name='__main__')"
)


class Job(NamedTuple):
    """A notebook, and how to run it."""

    path: Path
    notebook: Notebook
    timeout_seconds: int | None = None
    allow_errors: bool = False
    in_temp: bool = False


def _code_cells(notebook: Notebook) -> list[Cell]:
    return [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]


class OutputCache:
    """A ``folder`` of executed notebooks, all made under one ``fingerprint``."""

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self.folder = folder / fingerprint[:16]
        for stale in set(folder.glob("*")) - {self.folder}:
            shutil.rmtree(stale, ignore_errors=True)
        self.folder.mkdir(parents=True, exist_ok=True)

    def clear(self) -> None:
        """Forget all that was kept."""
        shutil.rmtree(self.folder)
        self.folder.mkdir()

    def keep_only(self, jobs: list[Job]) -> None:
        """Forget the outputs of all other code. The files that it wrote may be written over."""
        for stale in set(self.folder.glob("*.ipynb")) - set(map(self._cache_path, jobs)):
            stale.unlink()

    def _cache_path(self, job: Job) -> Path:
        """Return the cache file, named by a hash of the code, so that new prose needs no run."""
        code = [
            ("".join(cell["source"]), cell["metadata"].get("tags"))
            for cell in _code_cells(job.notebook)
        ]
        kernel = job.notebook["metadata"].get("kernelspec")
        key = json.dumps([code, kernel, str(job.path.parent), job.allow_errors, job.in_temp])
        digest = hashlib.sha256(key.encode()).hexdigest()[:16]
        return self.folder / f"{job.path.stem}-{digest}.ipynb"

    def has(self, job: Job) -> bool:
        """Whether the outputs of ``job`` are there, and up to date."""
        return self._cache_path(job).exists()

    def with_outputs(self, job: Job) -> Notebook:
        """Return the notebook as it now stands, with the outputs of its code."""
        notebook = deepcopy(job.notebook)
        executed = read_notebook(self._cache_path(job))
        notebook["metadata"].setdefault("language_info", executed["metadata"].get("language_info"))
        for cell, cached in zip(_code_cells(notebook), _code_cells(executed), strict=True):
            cell.update(outputs=cached["outputs"], execution_count=cached["execution_count"])
        notebook["metadata"].pop("widgets", None)
        return notebook

    def run(self, jobs: list[Job]) -> Iterator[tuple[Path, float, str]]:
        """Run a notebook on each core. As each is done, yield it, its seconds and any error."""
        variables = {"OPENBLAS_NUM_THREADS": "1", "PYTHONIOENCODING": "utf-8"}
        variables[CARDS_FOLDER_VARIABLE] = str(self.folder)

        def run_one(job: Job) -> tuple[Path, float, str]:
            arguments = job._asdict()
            text = json.dumps(arguments.pop("notebook")).encode()
            command = [sys.executable, "-P", "-c", RUNNER_CODE, str(arguments.pop("path"))]
            command.append(json.dumps(arguments))
            start = time.monotonic()
            error = ""
            process = subprocess.run(
                command, input=text, capture_output=True, env=os.environ | variables
            )
            if process.returncode:
                stderr = re.sub(r"\x1b\[[\d;]*m", "", process.stderr.decode(errors="replace"))
                error = stderr.strip() or f"It ended with code {process.returncode}."
            else:
                replace_file(self._cache_path(job), process.stdout.splitlines()[-1])
            return job.path, time.monotonic() - start, error

        pool = ThreadPoolExecutor(cores())
        try:
            futures = [pool.submit(run_one, job) for job in jobs]
            for future in as_completed(futures):
                yield future.result()
        finally:  # after Ctrl-C, start no more
            pool.shutdown(cancel_futures=True)
