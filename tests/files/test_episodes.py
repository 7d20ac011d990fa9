"""From columns to steps and episodes: keys, and several columns or none."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import finwin_tutorial as fw
from tests.files.samples import segments, table

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("mark", "delimiter"), [".,", ",;"])
def test_keys_that_differ_in_a_final_zero_are_two_unless_they_are_whole(tmp_path, mark, delimiter):
    rows = [
        "key observation action reward",
        "1.1 1.1 go 0",
        "1.10 2 go 1",
        "1 p go 2",
        "1.0 q go 3",
    ]
    text = "\n".join(rows).replace(" ", delimiter).replace(".", mark)
    (tmp_path / "log.csv").write_text(text)
    found = segments(tmp_path / "log.csv", episode="key")
    assert [x[:2] for x in found] == [("1.1", [0]), ("2", [1]), ("p q", [2, 3])]


def test_several_observations_make_one_label_and_one_alone_is_left_as_it_is():
    source = table(["a", "a,b", "a"], other=[1.0, 2, "b,2"])
    (run,) = fw.read_log(source, observation=["observation", "other"])
    assert run.history(3)[::2] == ("a, 1", '"a,b", 2', 'a, "b,2"')
    assert fw.read_log(source, observation=["observation"]) == fw.read_log(source)


PARTS = st.text('a, "', min_size=1, max_size=4).map(str.strip).filter(bool)


@given(st.lists(st.tuples(PARTS, PARTS), min_size=1))
@pytest.mark.filterwarnings("ignore:.*kept apart")
def test_different_pairs_never_make_one_label(pairs):
    first, second = zip(*pairs)
    (run,) = fw.read_log(table(first, other=second), observation=["observation", "other"])
    assert run.n_observations == len(set(pairs))


@pytest.mark.parametrize("observed", ["before", "after"])
def test_with_no_observation_every_step_shows_start(observed):
    source = {"action": ["go", "stop"], "reward": [1, 2]}
    assert segments(source, observation=None, observed=observed) == [("start start", [1, 2], True)]


def test_rewards_add_up():
    source = table("pq", cost=["-0,5", "-2"])
    assert segments(source, reward=["reward", "cost"]) == [("p q", [-0.5, -1], True)]


@pytest.mark.parametrize("option", ["observation", "reward"])
def test_an_empty_part_empties_the_whole(option):
    with pytest.warns(fw.ResultWarning, match="1 row has an empty cell"):
        found = segments(table("pqr", other=[0, None, 0]), **{option: [option, "other"]})
    assert [x[1:] for x in found] == [([0], True), ([2], False)]


@pytest.mark.parametrize("option", ["observation", "action", "reward", "episode"])
def test_a_column_that_is_wholly_empty_is_named(option):
    with pytest.raises(ValueError, match="'other' is empty in every row"):
        fw.read_log(table("pq", other=[None, " "]), **{option: "other"})
