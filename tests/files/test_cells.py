"""What the text of one cell means, given the rest of its column."""

import numpy as np
import pytest

from finwin_tutorial.files.cells import (
    canonical_label,
    decimal_separator,
    has_true_flag,
    parse_flags,
    parse_labels,
    parse_numbers,
)
from finwin_tutorial.files.columns import Column, Sheet

MINUS = "\N{MINUS SIGN}"


def column(*cells):
    return Column("x", list(cells), np.arange(len(cells)))


def sheet(delimiter=","):
    return Sheet({}, np.arange(10), "row {} (from 0)", delimiter)


@pytest.mark.parametrize(
    ("cell", "name"),
    [
        ("+1", "1"),
        ("1.", "1"),
        ("10.0", "10"),
        ("100", "100"),
        (".50", "0.5"),
        ("-0.0", "0"),
        ("1e+3", "1000"),
        ("25E-2", "0.25"),
        (f"{MINUS}2.0", "-2"),
        ("9007199254740993", "9007199254740993"),  # 2^53 + 1, which no float holds
        ("TRUE", "True"),
        ("false", "False"),
        (" left\t", "left"),
        ("le\N{ZERO WIDTH SPACE}ft", "left"),
    ],
)
def test_a_label_has_one_spelling(cell, name):
    assert canonical_label(cell) == name


@pytest.mark.parametrize("cell", ["01", "1e3", "1e+1000", "1.0.0", "YES", "a\N{EN DASH}b", "١.0"])
def test_what_only_resembles_a_number_or_a_flag_is_kept_as_written(cell):
    assert canonical_label(cell) == cell


def test_labels_are_sorted_by_value_and_then_by_spelling():
    codes, names = parse_labels(column("b", "10", "NA", "9", "a", "-1", "9.0"), False)
    assert names == ("-1", "9", "10", "a", "b")
    assert codes.tolist() == [4, 2, -1, 1, 3, 0, 1]


@pytest.mark.parametrize("cell", [" ", "N/A", "n/a", "#N/A", "<NA>", "NAN", "NaT", "NULL"])
def test_each_sign_for_nothing_is_no_label_no_number_and_no_flag(cell):
    assert parse_labels(column(cell), False)[1] == ()
    assert np.isnan(parse_numbers(sheet(), column(cell))).all()
    assert parse_flags(sheet(), column(cell, "0")).tolist() == [-1, 0]


@pytest.mark.parametrize("cell", ["None", "null", "na"])
def test_a_word_for_nothing_may_be_a_label_but_is_no_number(cell):
    assert parse_labels(column(cell), False)[1] == (cell,)
    assert np.isnan(parse_numbers(sheet(), column(cell))).all()


@pytest.mark.parametrize(("commas", "names"), [(True, ("0.5", "2")), (False, ("0,5", "2,0"))])
def test_a_comma_in_a_label_marks_decimals_only_in_a_file_that_writes_them_so(commas, names):
    assert parse_labels(column("0,5", "2,0"), commas)[1] == names


@pytest.mark.parametrize(
    ("cells", "delimiter", "mark"),
    [
        (["1.500"], ";", "."),
        (["1,500"], ";", ","),
        (["1,500", "2,5"], "\t", ","),
        (["1,500", "2.5"], ";", "."),
        (["0,500"], "\t", ","),
        (["1234,500"], "\t", ","),
        (["1,500,000"], ";", "."),
        (["1.500.000", "1,500"], "\t", ","),
        (["1.500,250"], "\t", ","),
        (["1,500.250"], ";", "."),
        ([f" {MINUS}1,500 ", "2.5"], "\t", "."),
    ],
)
def test_the_decimal_mark_is_told_by_the_first_cell_that_leaves_no_doubt(cells, delimiter, mark):
    assert decimal_separator(sheet(delimiter), column(*cells)) == mark


def test_a_comma_in_doubt_is_refused_at_its_first_row():
    cells = Column("x", ["7", "1,500", "2,500"], np.array([0, 0, 1, 2, 1]))
    with pytest.raises(ValueError, match=r"row 2 \(from 0\), 'x' is '1,500'"):
        decimal_separator(sheet("\t"), cells)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["TRUE", "false"], [1, 0]),
        (["1 000", "1'234'567.5", "2\N{NO-BREAK SPACE}000"], [1000, 1234567.5, 2000]),
        (["-1,234,567", "1.250"], [-1234567, 1.25]),
        (["0,5", "1.250", "1.250,75", "0.25"], [0.5, 1250, 1250.75, 0.25]),
    ],
)
def test_numbers_as_people_write_them(cells, values):
    assert parse_numbers(sheet(), column(*cells)).tolist() == values


@pytest.mark.parametrize("cell", ["1 2", "1 2345", "-inf", "1e999", "yes"])
def test_the_first_cell_that_is_no_finite_number_is_refused(cell):
    with pytest.raises(ValueError, match=f"row 1 .* is '{cell}', which is not a finite"):
        parse_numbers(sheet(), column("0", cell, "lots"))


def test_each_spelling_of_a_flag():
    yes, no = ["T", "Yes", "y", "1,0", "+1"], ["F", "NO", "n", "0,0", "0.0"]
    assert parse_flags(sheet(), column(*yes, *no)).tolist() == [1] * 5 + [0] * 5
    assert all(has_true_flag(column("0", cell)) for cell in yes)
    assert not has_true_flag(column(*no, "", "2"))


def test_a_blank_flag_is_false_unless_another_cell_says_false():
    assert parse_flags(sheet(), column("", "yes")).tolist() == [0, 1]
    assert parse_flags(sheet(), column("", "yes", "No")).tolist() == [-1, 1, 0]
