"""Sorting a log's rows, and noticing rows that are out of order."""

import re
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import finwin_tutorial as fw
from tests.files.samples import segments, table

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "times",
    [
        [10, 9, -1.5],
        ["010", "9", "1e-3"],
        ["1.500", "999,5", "2,5"],
        [2**62 + 2, 2**62 + 1, 2**62],
        ["2024-01-10", "2024-01-09 23:59", "2024-01-09T08:00:00.5"],
        ["2024-01-01T10:00Z", "2024-01-01T11:00+02:00", "2024-01-01T12:00+05:00"],
        [f"2024-01-01 00:00:00.000000{x}" for x in ("2", "011", "")],
        [f"2024-01-0{day} 10:00:00 UTC" for day in (3, 2, 1)],
        ["2024-10", "2024-09", "2023-12"],
        np.array(["2024-03-01", "2024-02-01", "2024-01-01"], dtype="datetime64[ns]"),
    ],
    ids=str,
)
def test_numbers_and_iso_dates_sort_by_value(times):
    assert segments(table("pqr", when=times), order="when") == [("r q p", [2, 1, 0], True)]


@pytest.mark.parametrize(
    "times",
    [
        *([1, cell] for cell in ["", "two", "inf", "True", "2024-01-01"]),
        *(["2024-01-01", cell] for cell in ["01/02/2024", "01.02.2024", "2024-01-02T00:00Z"]),
    ],
    ids=str,
)
def test_anything_else_is_refused_by_its_row(times):
    with pytest.raises(ValueError, match="In row 1 .*'when'.*order= needs"):
        fw.read_log(table("pq", when=times), order="when")


@given(st.lists(st.tuples(st.sampled_from("ab"), st.integers(0, 3), st.booleans()), min_size=1))
def test_it_reads_as_the_table_that_python_sorted(rows):
    def read(rows, **options):
        source = dict(zip(["reward", "key", "when", "done"], zip(*rows)))
        source["action"] = ["go"] * len(rows)
        with warnings.catch_warnings(action="ignore"):
            return fw.read_log(source, observation=None, episode="key", ended="done", **options)

    rows = [(i, *row) for i, row in enumerate(rows)]
    assert read(rows, order="when") == read(sorted(rows, key=lambda row: row[2]))


def test_a_message_names_the_row_where_it_stood_before_the_sort():
    with pytest.raises(ValueError, match="In row 0 "):
        fw.read_log(table("pq", when=[2, 1], reward=["lots", 0]), order="when")


@pytest.mark.parametrize(
    ("name", "times", "problem"),
    [
        ("step", [3, 2, 1, 0], "runs downwards"),
        ("Time", [10.5, "", 9, 8], "runs downwards"),
        ("time", ["14:05", "10:00", "9:59", "9:00"], "runs downwards"),
        ("date", ["2024-01-02", "2024-01-02", "2024-01-01", "2024-01-01"], "runs downwards"),
        ("date", ["02/01/2025", "01/01/2025", "31/12/2024", "30/11/2024"], "runs downwards"),
        ("date", ["1/1/2025", "12/31/2024", "12/1/2024", "11/30/2024"], "runs downwards"),
        *((x, [3, 2, 1, 0], "runs downwards") for x in ["created_at", "Time (s)", "stepId", "ts"]),
        ("trial", [1, 2, 1, 2], "goes back in row 2.*give episode="),
        ("step", [1, 10, 2, 3], "goes back in row 2"),
    ],
)
def test_an_unused_column_of_times_that_is_out_of_order_is_pointed_out(name, times, problem):
    with pytest.warns(fw.ResultWarning, match=f"{problem}.*order={re.escape(repr(name))}"):
        assert segments(table("pqrs", **{name: times})) == [("p q r s", [0, 1, 2, 3], True)]


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"time": [530, 410, 620, 480]}, {}),
        ({"step": ["call", "visit", "call", "ask"]}, {}),
        ({"step": [4, 3, 2, 1]}, {"observation": "step"}),
        ({"step": [7, 5, 8, 6], "key": list("abab")}, {"episode": "key"}),
        ({"date": [1, 5, 3, 4], "done": [0, 1, 0, 1]}, {"ended": "done"}),
        ({"date": ["30/12/2024", "31/12/2024", "1/1/2025", "2/1/2025"]}, {}),
        ({"date": ["1/1/2024", "1/5/2024", "1/10/2024", "2/1/2024"]}, {}),
        ({"time_left": [3, 2, 1, 0], "stock": [3, 2, 1, 0], "date": "today", "t": [2, 1]}, {}),
    ],
    ids=str,
)
def test_times_that_are_in_order_or_are_no_times_are_not(columns, options):
    assert sum(map(len, fw.read_log(table("pqrs", **columns), **options))) == 4


@pytest.mark.parametrize(
    ("times", "remark"),
    [
        ([0, 1, 2, 3] * 2, "starts again"),
        ([0, 1, 2, 3, 1, 2, 3, 4], "starts again"),
        ([3, 2, 1, 0] * 2, "starts again"),
        ([3, 3, 2, 2, 1, 1, 0, 0], "probably backwards"),
    ],
)
def test_ties_that_a_sort_would_get_wrong_are_pointed_out(times, remark):
    with pytest.warns(fw.ResultWarning, match=remark):
        fw.read_log(table("p" * 8, when=times), order="when")


@pytest.mark.parametrize("times", [[0, 1, 2, 3] * 2, [3, 2, 1, 0] * 2, [0, 0, 1, 1] * 2])
def test_ties_between_episodes_or_in_rising_order_are_not(times):
    source = table("p" * 8, when=times, key=list("aaaabbbb"))
    assert len(fw.read_log(source, order="when", episode="key")) == 2


def test_ties_are_pointed_out_if_only_the_whole_file_runs_downwards_or_ends_explain_the_falls():
    times = [3, 3, 2, 2, 1, 1, 0, 0]
    with pytest.warns(fw.ResultWarning, match="probably backwards"):
        fw.read_log(table("p" * 8, when=times, key=times), order="when", episode="key")
    with pytest.warns(fw.ResultWarning, match="starts again"):
        fw.read_log(table("pqrs", when=[0, 1] * 2, done=[0, 1] * 2), order="when", ended="done")


def test_numbers_whose_marks_are_in_doubt_are_not_sorted():
    with pytest.raises(ValueError, match="may stand for thousands"):
        fw.read_log(table("pq", when=["999", "1.000"]), order="when")
