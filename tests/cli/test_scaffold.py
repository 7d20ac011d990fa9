"""A new plugin, as its author will lint, edit, install and test it."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import ROOT, finwin, python

PACKAGE = Path("my-world/src/finwin_env_my_world")
DATA_FILES = ["rates.csv", "tables/v1.2/rates", "helpers/rates.json"]


def install(folder):
    """Build the wheel and unpack it in ``site``, which no other test sees."""
    options = "--no-build-isolation", "--no-index", "--upgrade", "--target", "site"
    python("-m", "pip", "install", *options, f"./{folder}")


def own_tests(folder, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path("site").resolve()))
    command = [sys.executable, "-m", "pytest", "-v", "--tb=line"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize("name", ["x", "my-world", "Long_name-" * 7 + "end"])
def test_it_passes_its_own_lint_and_this_projects(name):
    assert finwin("new-plugin", name).exit_code == 0
    files = list(Path(name).resolve().rglob("*.py"))
    assert len(files) == 2
    for settings in [[], ["--config", ROOT / "pyproject.toml"]]:
        for command in [["check"], ["format", "--check"]]:
            python("-m", "ruff", *command, "--no-cache", *settings, *files, cwd=ROOT)


@pytest.mark.slow
def test_as_written_it_installs_and_passes_until_it_is_uninstalled(monkeypatch):
    finwin("new-plugin", "2048")
    install("2048")
    assert " 3 passed" in own_tests("2048", monkeypatch) and not list(Path().glob("site/test_*"))
    shutil.rmtree("site")
    assert "finwin-env-2048 is not installed" in own_tests("2048", monkeypatch)


@pytest.mark.slow
def test_data_files_are_installed_and_every_environment_is_tested(monkeypatch):
    finwin("new-plugin", "my-world")
    for name in [*DATA_FILES, "helpers/__init__.py", "__pycache__/old.pyc"]:
        (PACKAGE / name).parent.mkdir(parents=True, exist_ok=True)
        (PACKAGE / name).write_text("0.75")
    environments = f"""
        "renamed": lambda: build(float((Path(__file__).parent / "{DATA_FILES[1]}").read_text())),
        "second": build,
        "tiger": build,
        "broken": lambda: build(float(Path("src/finwin_env_my_world/rates.csv").read_text())),
    """
    edit(PACKAGE / "__init__.py", '"my-world": build,', environments)
    edit(
        PACKAGE / "__init__.py",
        "as fw\n",
        "as fw\nfrom pathlib import Path\nfrom . import helpers\n",
    )
    install("my-world")
    installed = Path("site", PACKAGE.name)
    assert all((installed / name).is_file() for name in DATA_FILES)
    assert not (installed / "__pycache__/old.pyc").exists()
    report = own_tests("my-world", monkeypatch)
    for outcome in ["[renamed] PASSED", "[second] PASSED", "[tiger] FAILED", "[broken] FAILED"]:
        assert f"valid{outcome}" in report
    assert "up_to_date PASSED" in report
    (installed / "rates.csv").unlink()
    (PACKAGE / "helpers/rates.json").unlink()
    assert "['helpers/rates.json', 'rates.csv'] changed" in own_tests("my-world", monkeypatch)
