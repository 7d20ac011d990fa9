"""A Sphinx extension that executes the notebooks, and offers them for download.

Sphinx would run them one at a time, and either always or without noticing a change in the library.
"""

import json
import os
from pathlib import Path
from typing import Any

from myst_nb.core.read import is_myst_markdown_notebook  # type: ignore[import-untyped]
from sphinx.application import Sphinx
from sphinx.errors import SphinxError

from .fingerprint import fingerprint
from .notebooks import Notebook, download, read_notebook
from .outputs import Job, OutputCache
from .site import OUTPUTS_FOLDER_VARIABLE, PROGRESS_PREFIX


class NotebookError(SphinxError):
    category = "A notebook failed"


def _read_with_settings(path: Path, book_settings: Any) -> tuple[Notebook, Any]:
    """Return a notebook, and MyST-NB's settings as its own metadata amend them."""
    try:
        notebook = read_notebook(path)
    except ValueError as error:
        raise NotebookError(str(error)) from None
    try:
        own_settings = notebook["metadata"].get(book_settings.metadata_key, {})
        return notebook, book_settings.copy(**own_settings)
    except (TypeError, ValueError) as error:
        raise NotebookError(f"{path} has a fault in its mystnb metadata: {error.args[0]}") from None


def job_for(path: Path, book_settings: Any) -> Job | None:
    """Return how to run a notebook, or None if it keeps its outputs or MyST-NB must run it."""
    notebook, settings = _read_with_settings(path, book_settings)
    has_outputs = all(cell["outputs"] for cell in notebook["cells"] if "outputs" in cell)
    if (
        settings.execution_mode in ("off", "inline")
        or (settings.execution_mode == "auto" and has_outputs)
        or any(map(path.match, settings.execution_excludepatterns))
    ):
        return None
    seconds = settings.execution_timeout if settings.execution_timeout > 0 else None
    return Job(path, seconds, settings.execution_allow_errors, settings.execution_in_temp)


def _is_text_notebook(path: Path) -> bool:
    return path.suffix == ".md" and is_myst_markdown_notebook(
        path.read_text("utf-8-sig", errors="replace")
    )


class NotebookRunner:
    """The Sphinx event handlers that execute the notebooks of one build."""

    def __init__(self) -> None:
        self.sources: dict[str, Path] = {}
        self.jobs: dict[str, Job] = {}

    def execute(self, app: Sphinx, env: Any, *_: object) -> list[str]:
        """Run what is out of date, and have every page read again."""
        settings = env.mystnb_config
        paths = {name: Path(env.doc2path(name)) for name in sorted(env.found_docs)}
        self.sources = {name: path for name, path in paths.items() if path.suffix == ".ipynb"}
        jobs = {name: job_for(path, settings) for name, path in self.sources.items()}
        self.jobs = {name: job for name, job in jobs.items() if job}
        notebooks = [*self.sources.values(), *filter(_is_text_notebook, paths.values())]
        folder = os.environ.get(OUTPUTS_FOLDER_VARIABLE) or Path(app.doctreedir).parent / ".outputs"
        self.outputs = OutputCache(Path(folder), fingerprint({path.parent for path in notebooks}))
        self._run_stale()
        # MyST-NB runs the notebooks that are written in Markdown. Its cache goes when ours does.
        cache_name = f"text-{settings.execution_allow_errors}-{settings.execution_in_temp}"
        env.mystnb_config = settings.copy(
            execution_mode=settings.execution_mode.replace("force", "cache"),
            execution_cache_path=str(self.outputs.folder / cache_name),
        )
        return list(paths)

    def _run_stale(self) -> None:
        stale = [job for job in self.jobs.values() if not self.outputs.has(job)]
        stale.sort(key=lambda job: job.path.stem != "gallery")  # it is the slowest
        errors = []
        for path, seconds, error in self.outputs.run(stale):
            outcome = "failed" if error else f"{seconds:.0f} s"
            print(f"{PROGRESS_PREFIX}{path.name}: {outcome}", flush=True)
            if error:
                errors.append(f"{path}\n{error}")
        if errors:
            raise NotebookError("\n\n".join(errors))
        n_cached = len(self.jobs) - len(stale)
        if n_cached:
            print(f"{PROGRESS_PREFIX}{n_cached} notebook(s) did not need to run again", flush=True)

    def _notebook(self, name: str) -> Notebook:
        if name not in self.jobs:
            return read_notebook(self.sources[name])
        notebook = self.outputs.with_outputs(self.jobs[name])
        options = notebook["metadata"].get("mystnb", {})
        notebook["metadata"]["mystnb"] = options | {"execution_mode": "off"}
        return notebook

    def insert_outputs(self, app: Sphinx, name: str, text: list[str]) -> None:
        """Hand Sphinx a notebook with its outputs."""
        if name in self.sources:
            text[0] = json.dumps(self._notebook(name))

    def write_downloads(self, app: Sphinx, error: Exception | None) -> None:
        """Offer portable notebooks for download."""
        names = {path.name for path in self.sources.values()}
        for name in self.sources:
            target = Path(app.outdir, "_sources", f"{name}.ipynb")
            if not error and target.exists():
                notebook = download(self._notebook(name), names)
                target.write_text(json.dumps(notebook, indent=1), "utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the handlers to the events of the build."""
    runner = NotebookRunner()
    app.connect("env-get-outdated", runner.execute)
    app.connect("source-read", runner.insert_outputs)
    app.connect("build-finished", runner.write_downloads)
    return {"parallel_read_safe": True}
