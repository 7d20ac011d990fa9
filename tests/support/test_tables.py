"""How a table is laid out, and where it is cut."""

from itertools import count

import numpy as np
import pytest

import finwin_tutorial as fw
from finwin_tutorial.support import tables
from tests.arguments import Case, assert_it_matters, each_argument
from tests.helpers import coin


def lines(*given, **options):
    return repr(fw.Table(*given, **options)).splitlines()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (None, "-"),
        (0, "0"),
        (np.int64(10**10), "10000000000"),
        (-0.001, "0.00"),
        (999_999_999.0, "999999999.00"),
        (1e9, "1.00e+09"),
        (-1e9, "-1.00e+09"),
    ],
)
def test_how_a_cell_prints(value, text):
    assert lines(["x"], [[value]], digits=2)[1] == text


def test_only_a_column_of_nothing_but_words_is_set_to_the_left():
    table = fw.Table(["word", "mixed", "last"], [("a", "b", "c"), ("d", 1, "e")], title="Mine")
    assert repr(table) == "Mine\nword  mixed  last\na         b  c\nd         1  e"
    assert table._repr_html_().count("text-align:right") == 3


def test_rows_are_cut_only_beyond_the_most():
    assert lines(["n"], ["a", "b"], most_rows=2) == ["n", "a", "b"]
    assert lines(["n"], ["a", "b", "c"], most_rows=2) == ["n", "a", "b", "..."]


def test_columns_are_cut_only_beyond_twelve():
    for width, last in [(12, "11"), (13, "...")]:
        assert [line.split()[-1] for line in lines(range(width), [range(width)])] == [last] * 2


def test_only_an_iterator_is_cut_short_and_never_below_the_rows_that_print(monkeypatch):
    monkeypatch.setattr(tables, "MAX_ITERATOR_ROWS", 3)
    assert len(fw.Table(["n"], [[0]] * 9, most_rows=1).rows) == 9
    assert len(fw.Table(["n"], zip(range(3)), most_rows=1).rows) == 3
    assert len(fw.Table(["n"], zip(range(5)), most_rows=5).rows) == 5


def test_a_preview_takes_just_one_row_more_than_prints():
    numbers = count()
    assert (
        repr(tables.preview_table(["n"], zip(numbers))).endswith("39\n...") and next(numbers) == 41
    )


@pytest.mark.parametrize("row", [[1], [1, 2, 3]])
def test_a_row_that_does_not_fit_the_header_is_refused(row):
    with pytest.raises(ValueError, match="needs 2 cells"):
        fw.Table(["x", "y"], [[1, 2], row])


def test_a_page_has_a_title_only_if_the_table_has():
    assert "<em>" not in fw.Table(["x"], [])._repr_html_()
    assert "<em>a &lt; b</em>" in fw.Table(["x"], [], title="a < b")._repr_html_()


def test_a_pickle_that_holds_only_what_printed_gives_that_back():
    state = vars(fw.Table(["x"], [[0.5]], digits=1))
    early = {key: state[key] for key in ("_title", "_left", "_lines")}
    for held, cell in [(state, 0.5), (early, "0.5")]:
        table = object.__new__(fw.Table)
        table.__setstate__(held)
        assert (table.header, table.rows) == (("x",), ((cell,),))


def test_names_stay_text_in_every_table():
    names = ["<script>x</script>", r"$a_1$ \(b\)"]
    env = coin(states=names, actions=names, observations=names, name="<script>")
    solution = fw.learn(env, 2, 100, seed=0)
    shown = env, fw.sample(env, 20, seed=0), solution, solution.mdp, solution.policy, fw.check(env)
    for thing in (*shown, solution.mdp.windows):
        page = thing._repr_html_()
        assert "&lt;script&gt;" in page and "<script>" not in page
        assert "$a" not in page and r"\(" not in page


def test_a_large_table_is_cut():
    text = repr(fw.superstate_mdp(fw.make("probe"), 6))
    assert len(text.splitlines()) == 43 and "18662 windows" in text
    assert repr(fw.Table(range(99), [range(99)])).endswith("11  ...")


def test_a_table_gives_back_every_row_as_it_was():
    rows = [(f"row {n}", n / 3, *range(20)) for n in range(100)]
    for given in (rows, iter(rows)):
        table = fw.Table(range(22), given, digits=1)
        assert table.rows == tuple(rows) and table.header == tuple(map(str, range(22)))
    endless = fw.Table(["n"], zip(count()))
    assert repr(endless).endswith("39\n...")
    with pytest.raises(ValueError, match="from a list"):
        _ = endless.rows


CASES = [
    Case(
        fw.Table,
        {"header": ["x"], "rows": [[0.5], [1.5]]},
        {"header": ["y"], "rows": [[2]], "title": "Mine", "digits": 1, "most_rows": 1},
        view=view,
    )
    for view in (repr, fw.Table._repr_html_)
]


@each_argument(CASES)
def test_the_result_changes_with(case, name):
    assert_it_matters(case, name)


@pytest.mark.parametrize(
    ("label", "shown"),
    [("a\nb", r"a\nb"), ("\x1b[2J\r\t", r"\x1b[2J\r\t"), ("\x9b\u2028\u202e", r"\x9b\u2028\u202e")],
)
def test_a_label_cannot_break_a_line_or_steer_the_terminal(label, shown):
    table = fw.Table([label, "n"], [(label, 1)], title="Größe\n高\x07")
    assert repr(table) == f"Größe\n高\\x07\n{shown}  n\n{shown}  1"
    assert label not in table._repr_html_() and table.rows == ((label, 1),)
