"""Read the pages that are notebooks, whether they are written in JSON or as text."""

import json
import re
from pathlib import Path
from typing import Any

from myst_nb.core.read import create_nb_reader  # type: ignore[import-untyped]

from .notebooks import Notebook, read_notebook, with_ids

JSON_READER = "myst_nb.core.read.standard_nb_read"


def read_page(path: Path, markdown_settings: Any, settings: Any) -> tuple[Notebook, Any] | None:
    """Return a page's notebook, and the format in which MyST-NB reads that back from JSON.

    Return None if the page is not a notebook. The settings are MyST's and MyST-NB's.
    """
    if path.suffix == ".ipynb":
        return read_notebook(path), (JSON_READER, {}, False)
    text = path.read_text("utf-8-sig", errors="replace")
    reader = create_nb_reader(str(path), markdown_settings, settings, text)
    if reader is None:
        return None
    try:
        notebook = json.loads(json.dumps(reader.read(text), default=str))  # YAML has dates
    except Exception as error:  # each format's reader has errors of its own
        raise ValueError(f"{path} is not a notebook: {error}") from None
    for cell in notebook["cells"]:
        cell.pop("id", None)  # the reader drew it at random
    kernel = notebook["metadata"].get("kernelspec", {})
    for pattern, alias in settings.kernel_rgx_aliases.items():
        if "name" in kernel and re.fullmatch(pattern, kernel["name"]):
            kernel["name"] = alias
            break
    return with_ids(notebook), (JSON_READER, {}, reader.md_config.commonmark_only)
