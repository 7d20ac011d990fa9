"""A Sphinx extension that executes the notebooks, and tidies what the theme makes."""

import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from .captions import join_captions


def _remove_thebe_scripts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any
) -> None:
    """Drop the scripts for live cells, unless asked for. One is given twice, which is an error."""
    if not app.config.html_theme_options.get("launch_buttons", {}).get("thebe"):
        scripts = context["script_files"]
        scripts[:] = [
            script
            for script in scripts
            if "thebe" not in f"{script.filename} {script.attributes}".lower()
        ]


def _keep_equation_numbers(app: Sphinx, doctree: nodes.document) -> None:
    """Stop Sphinx from putting a numbered equation in ``split``, where MathJax refuses a tag."""
    for equation in doctree.findall(nodes.math_block):
        if "\\tag{" in equation.astext() and not equation.get("nowrap"):
            equation[:] = [nodes.Text(f"\\[{equation.astext()}\\]")]
            equation["nowrap"] = equation["no-wrap"] = True  # Sphinx 8.2 renamed it


def _copy_script(app: Sphinx) -> None:
    static = Path(app.outdir, "_static")
    static.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(Path(__file__).with_name("site.js"), static / "finwin-site.js")


def setup(app: Sphinx) -> dict[str, bool]:
    """Connect the handlers to the events of the build."""
    app.connect("doctree-read", join_captions)
    app.connect("doctree-read", _keep_equation_numbers)
    app.connect("html-page-context", _remove_thebe_scripts, priority=900)
    app.connect("builder-inited", _copy_script)
    app.add_js_file("finwin-site.js")
    for module in ("execution", "inputs", "live_cells"):
        app.setup_extension(f"finwin_tutorial.publishing.{module}")
    return {"parallel_read_safe": True}
