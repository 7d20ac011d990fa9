"""Run one notebook. As a script, it reads the notebook from standard input, and prints it.

The script takes the notebook's path, and the other arguments as JSON. It imports nothing from the
library, so that it starts quickly.
"""

import json
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

MAX_SOCKET_FOLDER_BYTES = 80  # systems allow about a hundred bytes for a socket's whole path


class MissingKernelError(Exception):
    """A notebook is in a language for which there is no kernel here."""


def _kernel_name(notebook: Any) -> str:
    """Return the notebook's own kernel or, if that is a Python that is not here, this Python."""
    kernel = notebook.metadata.get("kernelspec", {})
    name = str(kernel.get("name", "python3"))
    if name.lower() in KernelSpecManager().find_kernel_specs():
        return name
    if kernel.get("language", "python").lower() == "python":
        return "python3"
    raise MissingKernelError(
        f"It needs the {kernel['language']} kernel {name!r}, which is not installed. Install that, "
        "or set execution_mode to off in the notebook's mystnb metadata."
    )


def execute_notebook(
    path: Path,
    timeout_seconds: int | None = None,
    allow_errors: bool = False,
    in_temp: bool = False,
    text: str | None = None,
) -> Any:
    """Return the notebook with fresh outputs. Where it can, the kernel opens no network port.

    The notebook's JSON is ``text``, or else the file's content.
    """
    reads: Any = nbformat.reads
    notebook = reads(text or path.read_text("utf-8-sig"), as_version=4)
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as empty_folder:
        manager = AsyncKernelManager(kernel_name=_kernel_name(notebook))
        if os.name == "posix" and len(os.fsencode(folder)) <= MAX_SOCKET_FOLDER_BYTES:
            manager.transport = "ipc"
            manager.ip = f"{folder}/kernel"
        client = NotebookClient(
            notebook,
            km=manager,
            timeout=timeout_seconds,
            allow_errors=allow_errors,
            record_timing=False,
            store_widget_state=False,
            resources={"metadata": {"path": empty_folder if in_temp else path.parent}},
        )
        return client.execute(cleanup_kc=True)


if __name__ == "__main__":
    source, arguments = sys.argv[1:]
    try:
        result = execute_notebook(Path(source), text=sys.stdin.read(), **json.loads(arguments))
    except (CellExecutionError, CellTimeoutError, DeadKernelError, MissingKernelError) as error:
        sys.exit(str(error))
    print(f"\n{json.dumps(result)}")
