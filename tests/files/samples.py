"""What the tests of several file formats share."""

from pathlib import Path

import pytest

import finwin_tutorial as fw
from finwin_tutorial.files.columns import Request
from finwin_tutorial.files.delimited import read_delimited

CLEAN = """# A café with two tables.
discount: 0.5
values: reward
states: côté b
actions: go r
observations: x y
start: 0.25 0.75
T: go identity
T: r : * reset
O: *
0.5 0.5
0.1 0.9
R: go : côté : * : * -1.5
R: r : * : b
4 8
"""
warnings_are_errors = pytest.mark.filterwarnings("error")


def on_disk(_):
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def texts(sheet):
    return {name: [x.cells[code] for code in x.codes] for name, x in sheet.columns.items()}


def table(observations, **columns):
    """A row for each of ``observations``, whose reward is its number."""
    n = len(observations)
    return {"observation": list(observations), "action": ["go"] * n, "reward": range(n)} | columns


def segments(source, **options):
    """Each episode as its observations, its rows, and whether it started."""
    return [
        (" ".join(run.history(len(run))[::2]), run.rewards.tolist(), run.started)
        for run in fw.read_log(source, **options)
    ]


def read_text(content, needed=("a", "b")):
    """These columns of a text file, of which the last holds rewards."""
    raw = content.encode() if isinstance(content, str) else content
    return read_delimited(raw, Request(list(needed), needed[-1]))
