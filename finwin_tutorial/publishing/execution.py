"""A Sphinx extension that executes the notebooks, and offers them for download.

Sphinx would run them one at a time, and either always or without noticing a change in the library.
"""

import json
import os
from pathlib import Path
from typing import Any

from myst_nb.core.execute.base import ExecutionError  # type: ignore[import-untyped]
from sphinx.application import Sphinx
from sphinx.errors import SphinxError

from .fingerprint import fingerprint
from .notebooks import Notebook, download
from .outputs import Job, OutputCache
from .reading import read_page
from .site import OUTPUTS_FOLDER_VARIABLE, PROGRESS_PREFIX
from .watching import DataFiles


class NotebookError(SphinxError):
    category = "A notebook failed"


def _own_settings(path: Path, notebook: Notebook, book_settings: Any) -> Any:
    """Return MyST-NB's settings as a notebook's own metadata amend them."""
    try:
        return book_settings.copy(**notebook["metadata"].get(book_settings.metadata_key, {}))
    except (TypeError, ValueError) as error:
        raise NotebookError(f"{path} has a fault in its mystnb metadata: {error.args[0]}") from None


def job_for(path: Path, notebook: Notebook, book_settings: Any) -> Job | None:
    """Return how to run a notebook, or None if it keeps its outputs or MyST-NB must run it."""
    settings = _own_settings(path, notebook, book_settings)
    has_outputs = all(cell["outputs"] for cell in notebook["cells"] if "outputs" in cell)
    if (
        settings.execution_mode in ("off", "inline")
        or (settings.execution_mode == "auto" and has_outputs)
        or any(map(path.match, settings.execution_excludepatterns))
    ):
        return None
    seconds = settings.execution_timeout if settings.execution_timeout > 0 else None
    return Job(path, notebook, seconds, settings.execution_allow_errors, settings.execution_in_temp)


def _data_files(app: Sphinx, notebooks: list[Path], record_file: Path) -> DataFiles:
    """Watch the notebooks' folders and the static ones, less the pages, settings and styles."""
    static = {Path(app.srcdir, name) for name in app.config.html_static_path}
    pages = {Path(app.env.doc2path(name)) for name in app.env.found_docs}
    pages |= {Path(app.srcdir, name) for name in ("_config.yml", "_toc.yml")}
    pages |= {folder / name for folder in static for name, _ in app.config.html_css_files}
    return DataFiles(static | {path.parent for path in notebooks}, pages, record_file)


class NotebookRunner:
    """The Sphinx event handlers that execute the notebooks of one build."""

    def __init__(self) -> None:
        self.paths: dict[str, Path] = {}
        self.notebooks: dict[str, Notebook] = {}
        self.jobs: dict[str, Job] = {}

    def execute(self, app: Sphinx, env: Any, *_: object) -> list[str]:
        """Run what is out of date, and have every page read again."""
        self._read_notebooks(env)
        folder = os.environ.get(OUTPUTS_FOLDER_VARIABLE) or Path(app.doctreedir).parent / ".outputs"
        self.outputs = OutputCache(Path(folder), fingerprint())
        data = _data_files(app, list(self.paths.values()), self.outputs.folder / "data.json")
        if data.have_changed():
            self.outputs.clear()
        data.record()
        self.outputs.keep_only(list(self.jobs.values()))
        try:
            self._run_stale()
        finally:
            data.record_drawn_figures()
        return sorted(env.found_docs)

    def _read_notebooks(self, env: Any) -> None:
        """Find the notebooks and their jobs, and tell MyST-NB to expect each as JSON."""
        settings = env.mystnb_config
        formats = dict(settings.custom_formats)  # a key is any ending of a path
        for name in sorted(env.found_docs):
            path = Path(env.doc2path(name))
            try:
                page = read_page(path, env.myst_config, settings)
            except ValueError as error:
                raise NotebookError(str(error)) from None
            if page:
                self.paths[name] = path
                self.notebooks[name], formats[str(path)] = page
                if job := job_for(path, self.notebooks[name], settings):
                    self.jobs[name] = job
        # MyST-NB itself runs the notebooks whose mode is "inline".
        env.mystnb_config = settings.copy(custom_formats=formats, execution_raise_on_error=True)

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
            return self.notebooks[name]
        notebook = self.outputs.with_outputs(self.jobs[name])
        options = notebook["metadata"].get("mystnb", {})
        notebook["metadata"]["mystnb"] = options | {"execution_mode": "off"}
        return notebook

    def insert_outputs(self, app: Sphinx, name: str, text: list[str]) -> None:
        """Hand Sphinx a notebook with its outputs."""
        if name in self.notebooks:
            text[0] = json.dumps(self._notebook(name))

    def write_downloads(self, app: Sphinx, error: Exception | None) -> None:
        """Offer portable notebooks for download."""
        names = {path.name for path in self.paths.values() if path.suffix == ".ipynb"}
        for name in self.notebooks:
            target = Path(app.outdir, "_sources", f"{name}.ipynb")
            if not error and target.exists():
                notebook = download(self._notebook(name), names)
                target.write_text(json.dumps(notebook, indent=1), "utf-8")


def _explain_inline_failure(app: Sphinx, error: Exception | None) -> None:
    """Show the error of a cell that MyST-NB ran, which Sphinx would take for a bug of its own."""
    if isinstance(error, ExecutionError):
        raise NotebookError(f"{error}\n{error.__cause__}")


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the handlers to the events of the build."""
    runner = NotebookRunner()
    app.connect("env-get-outdated", runner.execute)
    app.connect("source-read", runner.insert_outputs)
    app.connect("build-finished", runner.write_downloads)
    app.connect("build-finished", _explain_inline_failure)
    return {"parallel_read_safe": True}
