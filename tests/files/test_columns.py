"""Finding columns by name."""

import pytest

from finwin_tutorial.files.columns import Request, column_indices


def test_an_exact_name_wins_over_one_in_another_case():
    assert column_indices(["A", " a "], Request(["a"], "a")) == {"a": 1}


def test_an_underscore_in_a_name_matches_spaces():
    assert column_indices(["Bus  ID"], Request(["bus_id"], "bus_id")) == {"bus_id": 0}


def test_a_telling_column_is_kept_under_its_heading_unless_it_is_in_use():
    request = Request(["b"], "b", str.isupper)
    assert column_indices(["a", "B", " C "], request) == {"b": 1, "C": 2}


@pytest.mark.parametrize(
    ("header", "remedy"),
    [(["low", "3"], "no header"), (["reward", "3"], "observation=None"), (["x"], "Name the")],
)
def test_a_missing_column_comes_with_the_likeliest_remedy(header, remedy):
    with pytest.raises(ValueError, match=remedy):
        column_indices(header, Request(["observation", "reward"], "reward"))
