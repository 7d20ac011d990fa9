"""Build the site with Jupyter Book, showing only progress and errors.

Sphinx's own rebuilds leave removed pages and old sidebars behind. So every build is a clean one, in
an empty folder, and only the notebooks' outputs are kept from one to the next.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from .freshness import Stamp
from .updating import update_site

OUTPUTS_FOLDER_VARIABLE = "FINWIN_OUTPUTS"
INPUTS_FILE_VARIABLE = "FINWIN_INPUTS"
PROGRESS_PREFIX = "  - "  # begins each line that is meant for the user
# The first line of a process that reads notebooks. jsonschema can do without this slow import.
SKIP_SLOW_IMPORT_CODE = 'import sys; sys.modules["rfc3987_syntax"] = None'
# Jupyter Book follows an error, which Sphinx has already shown, with a long traceback of its own.
BUILD_CODE = f"""{SKIP_SLOW_IMPORT_CODE}
from jupyter_book.cli.main import main
try:
    main()
except RuntimeError as error:
    raise SystemExit(1 if "error in building" in str(error) else error) from None
"""


def _run_jupyter_book(folder: Path, scratch: Path, inputs_file: Path) -> bool:
    """Build ``folder`` in ``scratch``, and return whether there was no error and no warning."""
    command = [sys.executable, "-c", BUILD_CODE, "build", str(folder)]
    command += ["--path-output", str(scratch), "-W", "--keep-going", "-q"]
    encoding = sys.stdout.encoding or "utf-8"
    variables = os.environ | {
        "PYTHONIOENCODING": f"{encoding}:backslashreplace",
        OUTPUTS_FOLDER_VARIABLE: str(folder / "_build" / ".outputs"),
        INPUTS_FILE_VARIABLE: str(inputs_file),
    }
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, env=variables, encoding=encoding
    ) as process:
        for line in process.stdout or []:
            if line.startswith(PROGRESS_PREFIX):
                print(line, end="", flush=True)
    return process.returncode == 0


def build(folder: Path) -> Path:
    """Build the site in ``folder``, with warnings as errors, and return its front page.

    After a warning the site is still brought up to date. After an error it is left as it was.
    """
    root = folder.resolve()
    site = root / "_build" / "html"
    stamp = Stamp(root, site)
    if stamp.is_current():
        print(f"{PROGRESS_PREFIX}Nothing has changed since the last build", flush=True)
        return site / "index.html"
    scratch = root / "_build" / ".scratch"
    inputs_file = scratch / "inputs.json"  # written once the last page is
    if scratch.exists():
        shutil.rmtree(scratch)
    succeeded = _run_jupyter_book(root, scratch, inputs_file)
    if succeeded or inputs_file.exists():
        aside = update_site(site, scratch / "_build" / "html")
        if aside:
            print(f"{PROGRESS_PREFIX}Old files that may be yours were moved to {aside}", flush=True)
    if not succeeded:  # the messages may point to reports in the scratch folder
        raise ValueError(f"The book in {folder} did not build; the messages above say why.")
    if inputs_file.exists():
        stamp.record(json.loads(inputs_file.read_bytes()))
    shutil.rmtree(scratch)
    return site / "index.html"
