"""Tables in memory, in each library's own types."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import finwin_tutorial as fw
from finwin_tutorial.files.columns import Request
from finwin_tutorial.files.frames import read_frame
from tests.files.samples import segments, table, texts, warnings_are_errors


def read(source, names):
    return read_frame(source, Request(names, names[0]))


def test_a_structured_array_with_bytes_and_a_numbered_column_are_read():
    table = np.array([("é".encode(), 0)], dtype=[("a", "S4"), ("b", int)])
    assert texts(read(table, ["a", "b"])) == {"a": ["é"], "b": ["0"]}
    assert texts(read({7: [False]}, ["7"])) == {"7": ["False"]}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (np.zeros((2, 2)), "source must be"),
        ([[1, 2]], "source must be"),
        ({"a": "left"}, "must be a list"),
        ({"a": {0: "left"}}, "must be a list"),
    ],
)
def test_what_is_not_a_table_of_lists_is_refused(table, message):
    with pytest.raises(ValueError, match=message):
        read(table, ["a"])


def test_the_memory_limit_counts_rows():
    fw.limits.memory = 10**4
    with pytest.raises(fw.TooLargeError, match="rows=100"):
        read({"a": [0] * 100}, ["a"])


MAKERS = {
    "pandas": lambda x: pa.table(x).to_pandas(),
    "nullable pandas": lambda x: pa.table(x).to_pandas().convert_dtypes(),
    "pandas on Arrow": lambda x: pa.table(x).to_pandas(types_mapper=pd.ArrowDtype),
    "categories": lambda x: pa.table(x).to_pandas().astype("category"),
    "Arrow": pa.table,
    "an Arrow batch": pa.record_batch,
    "Arrow columns": dict,
    "Arrow scalars": lambda x: {name: list(column) for name, column in x.items()},
    "Arrow categories": lambda x: pa.table({name: y.dictionary_encode() for name, y in x.items()}),
    "polars": lambda x: pl.from_arrow(pa.table(x)),
    "lazy polars": lambda x: pl.from_arrow(pa.table(x)).lazy(),
}


@pytest.mark.parametrize("maker", MAKERS)
@pytest.mark.parametrize(
    ("values", "kind", "names"),
    [
        ([0.1, None, 0.3], pa.float32(), ("0.1", "0.3")),
        (["None", None, "b"], pa.string(), ("None", "b")),
        ([1, None, 2], pa.int8(), ("1", "2")),
        ([True, None, False], pa.bool_(), ("True", "False")),
    ],
    ids=["float32", "text", "integers", "flags"],
)
def test_a_cell_is_the_label_that_it_prints_as_and_a_null_is_empty(maker, values, kind, names):
    if maker == "Arrow scalars" and kind == pa.float32():
        kind = pa.float64()  # a list has no type of its own
    columns = {name: pa.array(x) for name, x in table("xyz").items()}
    source = MAKERS[maker](columns | {"observation": pa.array(values, kind)})
    with pytest.warns(fw.ResultWarning, match=r"1 row has an empty cell .* row 1 "):
        assert segments(source) == [(names[0], [0], True), (names[1], [2], False)]


@warnings_are_errors
@pytest.mark.parametrize("wrap", [np.array, pd.Series, pl.Series, lambda x: SimpleNamespace(x=x)])
@pytest.mark.parametrize(("size", "change"), [(2001, 1), (3, 1e-12)])
def test_arrays_that_differ_anywhere_are_different_labels(wrap, size, change):
    other = np.ones(size)
    other[size // 2] += change
    (run,) = fw.read_log(table([wrap(np.ones(size)), wrap(other), wrap(np.ones(size))]))
    first, second, third = run.observations
    assert first == third != second


@pytest.mark.parametrize("maker", ["pandas", "Arrow", "polars"])
def test_a_column_of_long_lists_keeps_them_apart(maker):
    lists = [[0] * 2001, [0] * 1000 + [1] + [0] * 1000]
    assert fw.read_log(MAKERS[maker](table(lists, reward=[0, 0])))[0].n_observations == 2


def test_short_arrays_that_print_apart_are_named_as_they_print():
    (run,) = fw.read_log(table([np.array([1 / 3, 1]), np.array([0, 2])]))
    assert run.observation_names == ("[0 2]", "[0.33333333 1.        ]")


def test_cells_of_bytes_stay_apart_and_follow_the_encoding():
    source = table(["да".encode("cp1251"), "не".encode("cp1251")])
    assert fw.read_log(source)[0].n_observations == 2
    assert fw.read_log(source, encoding="cp1251")[0].observation_names == ("да", "не")


def test_a_lazy_frame_computes_only_the_columns_that_are_needed():
    source = pl.LazyFrame(table("pq")).with_columns(broken=pl.col("observation").cast(int))
    assert segments(source) == [("p q", [0, 1], True)]


def test_a_lazy_frame_that_is_too_long_or_fails_is_refused():
    source = pl.LazyFrame(table("p" * 1000))
    with pytest.raises(ValueError, match="cannot be computed"):
        fw.read_log(source.with_columns(pl.col("action").cast(int)))
    fw.limits.memory = 10**4
    with pytest.raises(fw.TooLargeError, match="rows=41 "):
        fw.read_log(source)


def test_narrow_floats_in_lists_print_short_and_a_null_list_is_empty():
    lists = pl.Series([[0.1, 0.2], None], dtype=pl.Array(pl.Float32, 2))
    assert texts(read({"a": lists}, ["a"])) == {"a": ["[0.1, 0.2]", ""]}


def test_a_true_number_among_text_with_decimal_commas_keeps_its_value():
    assert segments(table("pq", reward=["1,5", 2.125])) == [("p q", [1.5, 2.125], True)]
