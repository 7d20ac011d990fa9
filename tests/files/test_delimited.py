"""Finding the header and the rows of a text file."""

import csv
import tracemalloc

import pytest

import finwin_tutorial as fw
from tests.files.samples import read_text as read
from tests.files.samples import texts


@pytest.mark.parametrize(
    "content",
    [
        "a|b\n1|2\n",
        "# a b\n1 2\n",
        "# a b\n7 1 2\n",
        "# a,b\n1,2\n",
        "'a','b'\n1,2\n",
        "a\N{ZERO WIDTH SPACE},b\n1,2\n",
        'a, b\n1, "2"\n',
        "a,b\n1,2,, \n",
        "a,b\n1,2\x1a",
        "a,b\n1,2\n\0\0",
        "a,b\n1,2\n,\N{ZERO WIDTH SPACE}\n",
        "# a,b\na,b\n1,2\n",
        "a and b compared\na,b\n1,2\n",
        "title\n" * 99 + "a,b\n1,2\n",
    ],
    ids=lambda content: ascii(content[-20:]),
)
def test_an_untidy_table_gives_its_one_row(content):
    assert texts(read(content)) == {"a": ["1"], "b": ["2"]}


def test_of_two_lines_like_a_header_the_first_is_the_header():
    assert texts(read("a,b\nb,a\n")) == {"a": ["b"], "b": ["a"]}


def test_a_title_that_holds_some_of_the_names_is_not_listed_as_the_columns():
    with pytest.raises(ValueError, match="no column 'a'.*left, right"):
        read("a study\nleft,right\n1,2\n")


def test_a_short_row_is_filled_and_a_row_may_begin_with_an_empty_cell():
    assert texts(read("a,b\n1\n,2\n")) == {"a": ["1", ""], "b": ["", "2"]}


def test_a_row_knows_its_line_after_a_title_a_blank_and_a_cell_of_two_lines():
    sheet = read('title\na,b,note\n1,2,"so,\nthen, this"\n\n3,4,\n')
    assert sheet.lines.tolist() == [3, 6] and sheet.location(1) == "line 6"


def test_a_quotation_that_swallows_just_one_row_is_refused():
    with pytest.raises(ValueError, match="Line 3 cannot be read"):
        read('title\na,b,note\n1,2,"open\n3,4,shut"\n')


def test_a_cell_keeps_its_code_from_one_chunk_to_the_next(monkeypatch):
    monkeypatch.setattr("finwin_tutorial.files.columns.CHUNK_ROWS", 2)
    found = read("a\nx\ny\ny\nz\nx\n", ["a"]).columns["a"]
    assert (found.cells, found.codes.tolist()) == (["x", "y", "z"], [0, 1, 1, 2, 0])


def test_a_binary_file_is_refused():
    with pytest.raises(ValueError, match="not text"):
        read(b"a,b\n1\0,2\n")


def test_the_memory_limit_counts_rows_with_any_line_end():
    fw.limits.memory = 10**4
    with pytest.raises(fw.TooLargeError, match="rows=100"):
        read("a,b\r" * 100)


def test_a_header_that_lacks_one_name_is_still_preferred_to_a_title():
    with pytest.raises(ValueError, match="no column 'b'.*a, other"):
        read("A study, in May\na,other\n1,2\n")


def test_a_header_with_spaces_between_its_cells_is_preferred_to_a_title():
    assert texts(read("A study, in May\na b\n1 2\n")) == {"a": ["1"], "b": ["2"]}


@pytest.mark.parametrize("note", ["doses:\n1, 2, 3, 4", "x" * 140_000], ids=["numbers", "long"])
def test_a_note_may_list_numbers_or_be_long_and_the_csv_modules_limit_is_put_back(note):
    limit = csv.field_size_limit()
    found = read(f'a,b,"a note\nof two lines"\nx,1,"{note}" \ny,2\n')
    assert texts(found) == {"a": ["x", "y"], "b": ["1", "2"]} and csv.field_size_limit() == limit


def peak_bytes(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_short_rows_are_not_filled_to_a_wide_header():
    """Filled, a chunk of 2,000 rows would take 720 MB."""
    names = ",".join(f"c{i}" for i in range(45_000))
    assert peak_bytes(lambda: read(f"a,b,{names}\n" + "x,1\n" * 2000)) < 3 * 10**7
    assert texts(read(f"{names},a,b\n" + "," * 45_000 + "x,1\n")) == {"a": ["x"], "b": ["1"]}


@pytest.mark.parametrize("row", ["," * 10**5, ('"\n"' + "," * 1000) * 100], ids=["line", "lines"])
def test_a_row_too_long_to_split_is_refused_by_its_line(row):
    fw.limits.memory = 10**6
    with pytest.raises(fw.TooLargeError, match="in line 3,"):
        read(f"a,b\nx,1\n{row}" + "\nx,1" * 9)
    with pytest.raises(fw.TooLargeError, match="in one line"):
        read(row.replace("\n", ""))


@pytest.mark.parametrize("content", ["x,1.5\ny,2\n", "x -1\ny 2\n", "x;TRUE\n"])
def test_a_missing_header_is_named(content):
    with pytest.raises(ValueError, match="no header"):
        read(content)
