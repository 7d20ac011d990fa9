"""Stray quotation marks and shifted columns, beside the sound files that resemble them."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.files.samples import read_text as read
from tests.files.samples import texts


@pytest.mark.parametrize(
    "content",
    [
        "a b time\nlow 1 5\n2 6\n",
        "a b time\nlow 1 5\n2 6  \n",
        "a     b  time\nlow   1  5\n      2  6\n",
        "a     b  time\nlow   1  5\nhigh     6\n",
        "a     b   note\nlow   1   ok\n      2   3 tries\n",
        "a         b  note\nlow       1  ok\nvery low  2\n",
        "a b c\n1 2 3\n4 5\n",
    ],
)
def test_between_spaces_a_row_whose_cells_may_have_shifted_is_refused(content):
    with pytest.raises(ValueError, match="Line 3 has . words.*Write NA"):
        read(content)


def test_between_spaces_cells_that_stand_under_their_headings_need_no_last_one():
    found = read("a      b  note \nlow  1.5  fine\nhigh   2\n")
    assert texts(found) == {"a": ["low", "high"], "b": ["1.5", "2"]}


@pytest.mark.parametrize(
    "rows",
    [
        'x,1,"oops\ny,2\nz,3\n',
        'x,1,"oops\ny,2',
        'x,1,"oops\ny,\nz,,"again\nw,4\n',
        'x,1,"oops\ny,2\n\nz,3,12"\nw,4\n',
        'x,1,"\ny,2,"\n',
        '"x,1\ny,2\nz",3\n',
        'x,1,"oops\n' + "y,2\n" * 50_000,
        'x,1,"\ny,NA,"\nz,3\n',
        'x,NA,"oops\ny,2,5"\n',
        '"x,y",1,"oops\ny,2,5"\n',
        'x,1,"oops\ny,2\nz,3"\n',
    ],
    ids=range(11),
)
@pytest.mark.parametrize("delimiter", ",;\t ")
def test_a_quotation_that_swallows_rows_is_refused(rows, delimiter):
    with pytest.raises(ValueError, match="Line 3 .*quotation mark open"):
        read(("a,b,note\nv,0,fine\n" + rows).replace(",", delimiter))


NOTES = st.lists(st.sampled_from(["word", ", word", ",word", " ", '"', "\n", ";"])).map("".join)


@given(st.lists(NOTES, min_size=1, max_size=4), st.integers(0, 2))
def test_any_note_in_words_that_the_csv_module_writes_is_passed_over(notes, place):
    rows = [["a", "b"], *(["x", str(i)] for i in range(len(notes)))]
    stream = io.StringIO()
    csv.writer(stream).writerows(
        [*row[:place], note, *row[place:]] for row, note in zip(rows, ["note", *notes])
    )
    assert texts(read(stream.getvalue()))["b"] == [str(i) for i in range(len(notes))]


@pytest.mark.parametrize(
    "content",
    [
        'a,b,note,step\nx,1,"Plan:\nrest",1\n',
        'a,b,note,age,weight\nx,1,"called\nback",40,70\n',
        'b,a,note\n1,x,"Called back\n2024-03-01"\n',
        'b,a,note\n1,x,"Readings:\n120\n130"\n',
        'a,note,b\nx,"one, 2, three\nfour",1\n',
        'note     a  b  more\n"a note" x  1\n',
        "note  a  b\nan-overlong-note  x  1\n",
    ],
)
def test_a_sound_row_that_resembles_them_is_read(content):
    assert texts(read(content)) == {"a": ["x"], "b": ["1"]}


@pytest.mark.parametrize(
    "content",
    [
        "     a  b note\n0  low  5     \n",
        '"a" "b" "note"\n"1" "low" 5 ""\n',
        '"a"\t"b"\t"note"\n"1"\t"low"\t5\t""\n',
        "observation a___ b___ note\n            1    2    too late\n",
    ],
    ids=["pandas' index", "R's index", "R's with tabs", "a tight header"],
)
def test_a_shift_that_leaves_the_count_of_filled_cells_right_is_refused(content):
    with pytest.raises(ValueError, match="Line 2 has"):
        read(content)
