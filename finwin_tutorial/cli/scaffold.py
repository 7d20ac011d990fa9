"""The files of a new plugin package."""

import re
from importlib import resources
from string import Template

from ..envs.registry import registry


def plugin_files(name: str) -> dict[str, bytes]:
    """Fill in the template for an environment called ``name``."""
    if not re.fullmatch(r"[A-Za-z0-9]+([-_][A-Za-z0-9]+)*", name):
        raise ValueError(
            f"{name!r} cannot name a plugin. Use letters and digits, joined by '-' or '_', "
            "as in my-world."
        )
    entry = registry().load(until=name).entries.get(name)
    if entry:
        raise ValueError(f"The name {name!r} is already taken ({entry.source}). Choose another.")
    module = f"finwin_env_{name.lower().replace('-', '_')}"  # so that it shadows no other module
    targets = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        "module.py": f"src/{module}/__init__.py",  # in src, tests find it only if installed
        "test.py": f"test_{module}.py",
    }
    folder = resources.files(__package__) / "template"
    return {
        target: Template((folder / f"{source}.txt").read_text("utf-8"))
        .substitute(name=name, module=module)
        .encode()
        for source, target in targets.items()
    }
