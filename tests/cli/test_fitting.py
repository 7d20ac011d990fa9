import json
import re
from pathlib import Path

import numpy as np
import pytest

import finwin_tutorial as fw
from tests.helpers import finwin, write_log


@pytest.fixture(autouse=True)
def _beside_a_log(_in_a_scratch_folder):
    write_log("log.csv", fw.sample_episodes(fw.make("probe"), 1500, length=30, seed=0))


FIT = "fit", "log.csv", "--discount", 0.8, "--episode", "game"


def test_it_reports_saves_and_draws_what_the_library_finds():
    result = fw.learn_from(fw.read_log("log.csv", episode="game"), discount=0.8, seed=3)
    printed = json.loads(
        finwin(*FIT, "--seed", 3, "--json", "--save", "p.json", "--plot", "c.svg").stdout
    )
    assert fw.load("p.json") == result.policy and printed["policy"] == json.loads(
        Path("p.json").read_text()
    )
    assert tuple(printed["forecast"].values()) == (
        result.forecast.mean,
        result.forecast.low,
        result.forecast.high,
    )
    assert [tuple(row.values()) for row in printed["candidates"]] == list(result.candidates.rows)
    assert (printed["episodes"], printed["steps"]) == (50, 1500)
    assert fw.Forecast(**printed["logged"]) == result.logged
    assert printed["imitates"] is False and printed["warnings"] == []
    table, description = result.policy.describe(), printed["description"]
    rules = [(x["history"], x["action"], x["share"], x["right"]) for x in description["rules"]]
    assert rules == list(table.rows) and f" {int(100 * description['covers'])}% " in repr(table)
    drawing = Path("c.svg").read_text("utf-8")
    assert "2 hidden states" in drawing and "the players" in drawing
    text = finwin(*FIT, "--seed", 3).stdout
    assert repr(result) in text and repr(table) in text


@pytest.fixture
def hasty(monkeypatch):
    monkeypatch.setattr("finwin_tutorial.beyond.model_selection.contest.HMM_STATE_COUNTS", (2,))


def test_a_window_policy_is_printed_as_rules_with_their_shares(monkeypatch):
    monkeypatch.setattr("finwin_tutorial.beyond.model_selection.contest.HMM_STATE_COUNTS", ())
    draws = np.random.default_rng(0).integers([8, 2], size=(1500, 2))
    rows = (f"{o},{a},{int((o == 5) == a)}\n" for o, a in draws)
    Path("log.csv").write_text("observation,action,reward\n" + "".join(rows))
    text = finwin("fit", "log.csv", "--discount", 0.5).stdout
    assert "a window policy" in text and "share of steps" in text
    assert re.search(r"^\.\.\. 5 +1 +0\.1\d\d +1\.000\nanything +0 ", text, re.MULTILINE)


def test_a_copy_is_reported_as_one_with_each_warning_after_the_result(hasty):
    names = {"observation_names": ["<b>$x^$", "y"], "action_names": ["$_$", "z"]}
    shown = np.random.default_rng(0).integers(2, size=(20, 10))
    write_log("log.csv", [fw.Trajectory(o, o, o[::-1], **names) for o in shown])
    printed = json.loads(finwin(*FIT, "--json", "--plot", "c.svg").stdout)
    assert printed["imitates"] is True and printed["description"]["covers"] == pytest.approx(1)
    assert "copies the players" in printed["warnings"][0] and "too few" in printed["warnings"][-1]
    assert "their copy" in Path("c.svg").read_text("utf-8")
    result = finwin(*FIT)
    assert result.exit_code == 0 and "too few" not in result.stdout
    assert all(result.stderr.count(each) == 1 for each in printed["warnings"])
    assert result.output.index("share right") < result.output.index(printed["warnings"][0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--save mine.json", "--force"),
        ("--save log.csv --force", "that is the input"),
        ("--save x.png --plot x.png", "both name"),
        ("--save nowhere/p.json", "no folder"),
        ("--save . --force", "a folder"),
        ("--reward cost", "no column 'cost'"),
        ("--discount 1", "below 1"),
    ],
)
def test_a_refusal_leaves_every_file_alone(options, message):
    Path("mine.json").write_text("mine")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = finwin(*FIT, *options.split())
    assert result.exit_code == 1 and message in result.output
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--observation observation --observation won", {"observation": ["observation", "won"]}),
        ("--reward reward --reward won", {"reward": ["reward", "won"]}),
        ("--no-observation --order won", {"observation": None, "order": "won"}),
    ],
)
@pytest.mark.filterwarnings("ignore::finwin_tutorial.ResultWarning")
def test_the_flags_read_the_log_as_the_arguments_do(flags, options, monkeypatch):
    def stop(episodes, **_):
        found.append(episodes)
        raise ValueError("read")

    found = []
    monkeypatch.setattr(fw, "learn_from", stop)
    finwin(*FIT, *flags.split())
    assert found == [fw.read_log("log.csv", episode="game", **options)]


def test_flags_that_conflict_are_not_passed_over_in_silence():
    assert "not both" in finwin(*FIT, "--observation", "won", "--no-observation").output
    assert "only the last, 'x'" in finwin(*FIT, "--action", "won", "--action", "x").output
