"""Warnings about a log that could be read."""

import pytest

import finwin_tutorial as fw
from tests.files.samples import table

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "options",
    [
        {"observation": "reward"},
        {"observation": ["weather", "Reward"]},
        {"observation": "fee", "reward": ["reward", "fee"]},
        {},
        {"observation": ["weather", "observation"]},
    ],
    ids=["itself", "in a list", "a part", "in words", "in words in a list"],
)
def test_an_observation_that_gives_away_the_reward_is_pointed_out_unless_it_comes_after(options):
    source = table(["won", "lost"] * 10, reward=[1, 0] * 10, weather=["dry"] * 20, fee=[0] * 20)
    with pytest.warns(fw.ResultWarning, match="observed='after'"):
        fw.read_log(source, **options)
    fw.read_log(source, observed="after", **options)


@pytest.mark.parametrize(
    ("observations", "rewards"),
    [("pq" * 9, [1, 0] * 9), ("pqr" * 20, [1, 0, 0] * 20), ("pq" * 21, [1, 0, 0] * 14)],
    ids=["too few", "a reward of the state", "unrelated"],
)
def test_one_that_does_not_is_not(observations, rewards):
    assert len(fw.read_log(table(observations, reward=rewards))[0]) == len(rewards)


def test_a_column_of_ends_that_is_wholly_empty_is_pointed_out():
    with pytest.warns(fw.ResultWarning, match="'done' is empty in every row"):
        assert not fw.read_log(table("pq", done=["", None]), ended="done")[0].ended


@pytest.mark.parametrize(
    "label", ["[0. 0. 0. ... 0. 0. 0.]", "caf\N{REPLACEMENT CHARACTER}", r"\N", "#DIV/0!"]
)
def test_a_label_that_was_damaged_before_it_was_saved_is_pointed_out(label):
    fw.read_log(table(["wait ...", "[0. 0.]"]))
    with pytest.warns(fw.ResultWarning, match="seems damaged"):
        fw.read_log(table([label]))


def test_points_that_may_mark_thousands_between_semicolons_are_pointed_out(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("observation;action;reward\np;go;1.500\nq;go;0.250\n")
    fw.read_log(path)
    path.write_text("observation;action;reward\np;go;1.500\nq;go;250\n")
    with pytest.warns(fw.ResultWarning, match="If they mark thousands"):
        assert fw.read_log(path)[0].rewards.tolist() == [1.5, 250]


def test_marks_beside_whole_numbers_are_pointed_out_only_if_no_format_explains_them():
    fw.read_log(table("pq", reward=["1.125", "950"]))
    fw.read_log(table("pq", reward=["1.200", "950.000"]))
    with pytest.warns(fw.ResultWarning, match="If they mark thousands"):
        fw.read_log(table("pq", reward=["1.200", "950"]))


@pytest.mark.parametrize("unused", [{"episode_id": [1, 2, 2]}, {"truncated": [True, False, False]}])
def test_an_episode_that_stops_without_an_end_is_pointed_out(unused):
    with pytest.warns(fw.ResultWarning, match="was not used.*give episode="):
        fw.read_log(table("pqr", terminated=[0, 0, 1], **unused), ended="terminated")


def test_a_key_that_a_spreadsheet_rounded_is_pointed_out():
    with pytest.warns(fw.ResultWarning, match="seems rounded"):
        fw.read_log(table("p", key=["1.23457E+15"]), episode="key")
