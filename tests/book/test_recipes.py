"""The manual's recipes for reshaping a log, run as they are printed."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import finwin_tutorial as fw
from tests.helpers import ROOT

pytestmark = pytest.mark.filterwarnings("error::finwin_tutorial.ResultWarning")
STEPS = "player,observation,action,reward\nann,low,go,1\nann,high,stop,-2\nbo,high,go,4\n"


def follow(recipe, table):
    page = (ROOT / "book/reference/logs.md").read_text("utf-8")
    code = re.search(rf"\*\*{recipe}\*\*.*?```python\n(.*?)```", page, re.DOTALL)[1]
    exec(code, names := {"fw": fw, "pd": pd, "table": table})
    return names


def frame(text):
    return pd.read_csv(io.StringIO(text))


@pytest.mark.parametrize(
    ("recipe", "text"),
    [
        (
            "A row for each player",
            "player,observation,action,reward\nann,low high,go stop,1 -2\nbo,high,go,4",
        ),
        (
            "A wide table",
            "player,observation_10,action_10,reward_10,observation_9,action_9,reward_9\n"
            "ann,high,stop,-2,low,go,1\nbo,,,,high,go,4",
        ),
        (
            "A running total",
            "player,observation,action,total\nann,low,go,1\nbo,high,go,4\nann,high,stop,-1",
        ),
    ],
)
def test_a_reshaped_table_reads_as_the_one_with_a_row_for_each_step(recipe, text):
    assert follow(recipe, frame(text))["log"] == fw.read_log(frame(STEPS), episode="player")


def test_a_policy_on_bins_acts_on_a_value_beyond_any_in_the_log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    temperature, treats = rng.uniform(35, 40, 1500), rng.random(1500) < 0.5
    table = pd.DataFrame({"player": np.arange(1500) // 10, "temperature": temperature})
    table["action"] = np.where(treats, "treat", "wait")
    table["reward"] = 1.0 * (treats == (temperature >= 38))
    found = follow("A measurement", table)
    assert (found["action"], found["agent"].act(found["level"](30))) == ("treat", "wait")


def test_a_gap_in_a_wide_table_cuts_the_episode():
    names = [f"{name}_{i}" for i in (1, 2, 3) for name in ("observation", "action", "reward")]
    with pytest.warns(fw.ResultWarning, match="1 row has an empty cell"):
        log = follow("A wide table", frame(f"player,{','.join(names)}\nann,a,x,1,,,,b,y,3"))["log"]
    assert [run.started for run in log] == [True, False]
