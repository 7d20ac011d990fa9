"""A Sphinx extension that chooses the files that are pages, and reports all that the build read."""

import json
import os
import re
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.matching import get_matching_files, patmatch

from .site import INPUTS_FILE_VARIABLE


def _literal_pattern(name: str) -> str:
    """Escape a name for Sphinx. The slash is there because Python warns of "[[" in a pattern."""
    return re.sub(r"[*?[]", r"[/\g<0>]", name)


class UnlistedPages:
    """Leaves out the pages that ``_toc.yml`` does not list.

    This stands in for sphinx-external-toc, which reads names such as ``course [2026]`` as patterns.
    """

    def take_over(self, app: Sphinx, config: Config) -> None:
        """Note whether they are to be left out, before the contents are read."""
        self.are_left_out = getattr(config, "external_toc_exclude_missing", False)
        config.external_toc_exclude_missing = False

    def leave_out(self, app: Sphinx, config: Config) -> None:
        """Add them to the excluded files, once the contents are read."""
        if not self.are_left_out:
            return
        contents = config.external_site_map
        unlisted = []
        for suffix in config.source_suffix:
            for file in get_matching_files(app.srcdir, [f"**{suffix}"], config.exclude_patterns):
                page = file.removesuffix(suffix)
                is_matched = any(patmatch(page, pattern) for pattern in contents.globs())
                if not (file in contents or page in contents or is_matched):
                    unlisted.append(_literal_pattern(file))
        config.exclude_patterns = [*config.exclude_patterns, *unlisted]


def _report_inputs(app: Sphinx, error: Exception | None) -> None:
    """List the files and folders that a finished build read, which may lie outside the book's."""
    if error or INPUTS_FILE_VARIABLE not in os.environ:
        return
    config = app.config
    names = [*map(app.env.doc2path, app.env.found_docs), config.html_logo, config.html_favicon]
    names += [name for page in app.env.dependencies.values() for name in page]
    names += [*config.html_static_path, *config.html_extra_path, *config.templates_path]
    names += [getattr(extension.module, "__file__", None) for extension in app.extensions.values()]
    paths = sorted({str(Path(app.srcdir, name).resolve()) for name in names if name})
    report = Path(os.environ[INPUTS_FILE_VARIABLE])
    lasting = [path for path in paths if not Path(path).is_relative_to(report.parent.resolve())]
    report.write_text(json.dumps(lasting))


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the handlers to the events of the build. The contents are read at priority 900."""
    unlisted = UnlistedPages()
    app.connect("config-inited", unlisted.take_over, priority=899)
    app.connect("config-inited", unlisted.leave_out, priority=901)
    app.connect("build-finished", _report_inputs, priority=999)
    return {"parallel_read_safe": True}
