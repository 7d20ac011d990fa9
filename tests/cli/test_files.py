import os
import re
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from finwin_tutorial.cli.files import require_outputs
from tests.helpers import finwin

NOBODY_ID = 65534


def test_a_plot_replaces_a_file_only_when_forced(tmp_path):
    (tmp_path / "curve.png").write_text("mine")
    arguments = "learn", "probe", "-T", 500, "--plot", "curve.png"
    assert finwin(*arguments).exit_code == 1 and (tmp_path / "curve.png").read_text() == "mine"
    assert finwin(*arguments, "--force").exit_code == 0
    assert (tmp_path / "curve.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("command", "edited"),
    [
        ("new-plugin work", "README.md"),
        ("book work --no-build", "book/03-forgetting.ipynb"),
        ("handout work", "03-forgetting.ipynb"),
    ],
)
def test_a_readers_edits_are_never_overwritten(command, edited, tmp_path):
    assert finwin(*command.split()).exit_code == 0
    path = tmp_path / "work" / edited
    assert path.read_text()
    path.write_text("mine")
    assert re.search("Kept your|exists already", finwin(*command.split()).output)
    assert path.read_text() == "mine"


@contextmanager
def files_limited_to(n_bytes):
    """Make longer writes fail partway, as on a full disk."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (n_bytes, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def files_in(folder):
    return {x.relative_to(folder): x.read_bytes() for x in folder.rglob("*") if x.is_file()}


@pytest.mark.parametrize("command", ["handout", "book --no-build"])
def test_a_failed_write_leaves_no_part_of_a_file_and_the_next_run_finishes(command, tmp_path):
    assert finwin(*command.split(), "whole").exit_code == 0
    whole = files_in(tmp_path / "whole")
    (work := tmp_path / "work").mkdir()
    (work / "notes.txt").write_text("mine")
    with files_limited_to(max(map(len, whole.values())) - 1):
        result = finwin(*command.split(), "work")
    assert result.exit_code == 1 and re.search(r"work/\S+\.\w+: File too large", result.output)
    whole[Path("notes.txt")] = b"mine"
    assert files_in(work).items() < whole.items()
    assert "Kept" not in finwin(*command.split(), "work").output and files_in(work) == whole


def test_a_failed_write_leaves_no_new_folder_in_the_way_of_a_second_try(tmp_path):
    with files_limited_to(100):
        assert finwin("new-plugin", "work").exit_code == 1
    assert not any(tmp_path.iterdir()) and finwin("new-plugin", "work").exit_code == 0


@pytest.fixture
def locked():
    """A folder that cannot be written, inside one that can. Root acts as nobody meanwhile."""
    user = os.geteuid()
    os.seteuid(user or NOBODY_ID)
    try:
        with tempfile.TemporaryDirectory() as folder:
            (locked := Path(folder, "locked").resolve()).mkdir()
            (locked / "out.svg").symlink_to("../new.svg")
            locked.chmod(0o555)
            yield locked
            locked.chmod(0o755)
    finally:
        os.seteuid(user)


@pytest.mark.parametrize("flag", ["save", "plot"])
def test_an_output_is_tried_where_it_will_really_go(flag, locked):
    def require(path):
        require_outputs(Path("probe"), **{"save": None, "plot": None, flag: path}, force=True)

    free = locked.parent
    (free / "link.svg").symlink_to(locked / "new.svg")
    for path in (locked / "new.svg", free / "link.svg"):
        with pytest.raises(ValueError, match=f"--{flag} .* folder {locked} cannot be written"):
            require(path)
    (free / "lost.svg").symlink_to(free / "nowhere/new.svg")
    with pytest.raises(ValueError, match="nowhere cannot be written .No such"):
        require(free / "lost.svg")
    (free / "loop.svg").symlink_to("loop.svg")
    with pytest.raises(ValueError, match="in a circle"):
        require(free / "loop.svg")

    before = set(free.iterdir())
    require(locked / "out.svg")  # a link to the folder above
    assert set(free.iterdir()) == before
