"""Install as users do, outside the checkout."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.book.run_chapter import code
from tests.helpers import CHAPTERS, ROOT, SUBPROCESS_TIMEOUT_SECONDS, python, run

needs_network = pytest.mark.skipif(
    not os.environ.get("FINWIN_INSTALL_TESTS"),
    reason="set FINWIN_INSTALL_TESTS=1 to install into clean environments",
)


@pytest.fixture
def copy(tmp_path):
    """The working tree, without what git ignores."""
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (tmp_path / "copy" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tmp_path / "copy" / name)
    return tmp_path / "copy"


def install_core(requirement, folder):
    """Install into a clean environment, check the core, and return its ``bin`` folder."""
    run(sys.executable, "-m", "venv", folder / "clean")
    tools = folder / "clean/bin"
    run(tools / "pip", "install", "--quiet", requirement)
    assert "jupyter-book" not in run(tools / "pip", "list")
    listed = run(tools / "finwin", "envs", cwd=folder)
    assert "envs_plugins.tiger" in listed and "failed" not in listed
    learned = run(tools / "finwin", "learn", "probe", "--json", "--plot", "x.svg", cwd=folder)
    assert json.loads(learned)["true_value"] == pytest.approx(4.5)
    run(tools / "finwin", "handout", "handout", cwd=folder)
    assert len(list(folder.glob("handout/*.ipynb"))) == len(CHAPTERS)
    return tools


@needs_network
@pytest.mark.timeout(1200)
def test_from_a_git_url(copy, tmp_path):
    run("git", "init", "-q", cwd=copy)
    run("git", "add", ".", cwd=copy)
    run(
        "git", "-c", "user.name=x", "-c", "user.email=x@example.org", "commit", "-qm", "x", cwd=copy
    )
    tools = install_core(f"git+{copy.as_uri()}", tmp_path)
    script = tmp_path / "chapter.py"  # chapter 10, alone and without any extra
    script.write_text("\n".join(code(json.loads(CHAPTERS[9].read_text("utf-8")))), "utf-8")
    assert "Correct:" in run(tools / "python", script, cwd=tmp_path)
    refused = subprocess.run(
        [tools / "finwin", "book", tmp_path / "mine"],
        capture_output=True,
        timeout=SUBPROCESS_TIMEOUT_SECONDS,
    )
    assert refused.returncode == 1 and b"needs the book extra" in refused.stderr


@needs_network
@pytest.mark.timeout(2400)  # it installs twice, and builds the whole book
def test_from_a_wheel_with_the_book(copy, tmp_path):
    python("-m", "build", "--outdir", tmp_path, copy)  # by way of the source distribution
    shutil.rmtree(copy)
    (wheel,) = tmp_path.glob("*.whl")
    tools = install_core(wheel, tmp_path)
    run(tools / "pip", "install", "--quiet", f"{wheel}[book]")
    run(tools / "finwin", "book", "my book", "--no-build", cwd=tmp_path)
    welcome = tmp_path / "my book/book/welcome.md"
    welcome.write_text(welcome.read_text("utf-8") + "\nA reader's own words.\n", "utf-8")
    assert "The site is at" in run(tools / "finwin", "book", "my book", cwd=tmp_path)
    site = tmp_path / "my book/_build/html/book"
    assert (site.parent / "_static/runtime/library.zip").stat().st_size > 100_000
    assert "own words" in (site / "welcome.html").read_text("utf-8")
    assert "finwin-explorer" in (site / f"{CHAPTERS[6].stem}.html").read_text("utf-8")
