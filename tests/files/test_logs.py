"""Reading a log: its forms, where its episodes are cut, and what is remarked on."""

import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import finwin_tutorial as fw
from tests.arguments import Case, assert_it_matters, each_argument
from tests.files.samples import segments, table, warnings_are_errors
from tests.strategies import logs, mutants

CLEAN = """\
who,observation,action,reward,over
a,café,1,0.5,False
b,-2,2,-1.25,False
a,-2,1,1000,True
b,café,2,0,False
"""
OPTIONS = {"episode": "who", "ended": "over"}


def spelled(runs):
    """Each episode as its names, its rewards, and whether it started and ended."""
    return [
        (
            " ".join([*run.history(len(run)), run.action_names[run.actions[-1]]]),
            run.rewards.tolist(),
            run.started,
            run.ended,
        )
        for run in runs
    ]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("logs") / "log.csv"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return fw.read_log(path, **options)

    return read


@warnings_are_errors
def test_interleaved_episodes_keep_their_order(read):
    runs = read(CLEAN, **OPTIONS)
    assert spelled(runs) == [
        ("café 1 -2 1", [0.5, 1000], True, True),
        ("-2 2 café 2", [-1.25, 0], True, False),
    ]
    assert (runs[0].observation_names, runs[0].action_names) == (("-2", "café"), ("1", "2"))


FORMS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "mixed encodings": CLEAN.encode().replace("é".encode(), b"\xe9", 1),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "  "),
    "semicolons": CLEAN.replace(",", ";").replace(".", ",").replace(";1;", ";1,0;", 1),
    "German thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1000", "1.000"),
    "thousands": CLEAN.replace("1000", '"1,000.00"'),
    "a title": "Reward, by action; a study\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,,,\n  \n"),
    "an invisible row": CLEAN.replace("\nb,", "\n\u200b,,,,\nb,"),
    "a loose header": CLEAN.replace("who,observation,action", " WHO , Observation,ACTION "),
    "line ends": CLEAN.replace("\n", "\r", 1).replace("\n", "\r\n", 2).rstrip(),
    "an index": "".join(f"{i or ''},{line}\n" for i, line in enumerate(CLEAN.splitlines())),
    "floats": CLEAN.replace(",1,", ",1.0,", 1).replace("True", "1.0").replace("False", "0"),
    "Excel": CLEAN.replace("True", "TRUE").replace("False", "").replace("-", "\N{MINUS SIGN}"),
    "a note": CLEAN.replace("over\n", "over,note\n").replace("True", 'True,"two\nlines"'),
    "a combining accent": CLEAN.replace("é", "e\u0301", 1),
}


@warnings_are_errors
@pytest.mark.parametrize("form", FORMS)
def test_a_file_as_people_save_it_reads_as_the_clean_one(read, form):
    assert read(FORMS[form], **OPTIONS) == read(CLEAN, **OPTIONS)


class Frame:
    """As much of a data frame as is used."""

    def __init__(self, columns):
        self.columns, self._columns = np.array(list(columns), dtype=object), columns

    def __getitem__(self, name):
        return self._columns[name]


@warnings_are_errors
def test_tables_in_memory_read_as_the_file(read):
    columns = {
        "who": ["a", "b", "a", "b"],
        "observation": ["café", -2, -2.0, "café"],
        "action": np.array([1, 2, 1, 2], dtype=np.float32),
        "reward": (0.5, -1.25, 1000, 0),
        "over": np.array([False, False, True, False]),
    }
    assert fw.read_log(columns, **OPTIONS) == fw.read_log(Frame(columns), **OPTIONS)
    assert fw.read_log(columns, **OPTIONS) == read(CLEAN, **OPTIONS)


@warnings_are_errors
def test_an_outcome_moves_down_a_row_and_may_be_the_reward():
    table = {
        "s": [1, 1, 1, 11],
        "b": [11, 11, 1, 1],
        "action": list("lrlr"),
        "reward": [5, -5, 5, 5],
    }
    runs = fw.read_log(table, observation="reward", observed="after", episode=["s", "b"])
    assert [x[:2] for x in spelled(runs)] == [
        ("start l 5 r", [5, -5]),
        ("start l", [5]),
        ("start r", [5]),
    ]


@warnings_are_errors
def test_a_flag_begins_the_next_episode():
    table = {"observation": list("wxyz"), "action": [0] * 4, "reward": [0] * 4, "d": [0, 1, 1, 0]}
    found = [(x[0], *x[2:]) for x in spelled(fw.read_log(table, ended="d"))]
    assert found == [("w 0 x 0", True, True), ("y 0", True, True), ("z 0", True, False)]


@warnings_are_errors
@pytest.mark.parametrize("hole", ["", "NA", "NaN", None, np.nan, np.ma.masked])
@pytest.mark.parametrize("column", ["observation", "action", "reward", "key", "over"])
def test_an_empty_cell_cuts_the_episode_and_the_rest_is_no_start(column, hole):
    table = {"observation": list("vwxyz"), "action": [0] * 5, "reward": [1, 2, 3, 4, 5]}
    table |= {"key": [7] * 5, "over": [0, 0, 0, 0, 1]}
    table[column][2] = hole
    with pytest.warns(fw.ResultWarning, match=r"1 row has an empty cell.*row 2") as caught:
        runs = fw.read_log(table, episode="key", ended="over")
    assert spelled(runs) == [("v 0 w 0", [1, 2], True, False), ("y 0 z 0", [4, 5], False, True)]
    assert len(caught) == 1 and "x" not in runs[0].observation_names


@warnings_are_errors
def test_after_a_missed_trial_the_next_outcome_opens_the_rest(read):
    with pytest.warns(fw.ResultWarning, match="line 3"):
        runs = read("action,reward\nl,1\nNA,NA\nr,2\nl,3\n", observation="reward", observed="after")
    assert spelled(runs) == [("start l", [1], True, False), ("2 l", [3], False, False)]


@warnings_are_errors
def test_labels_that_only_look_alike_stay_apart(read):
    (run,) = read("observation;action;reward\n01;1,1;0\n1;1,10;0\nNone;1,1;0\n10;1,1;0\n2;1,1;0")
    assert (run.observation_names, run.action_names) == (
        ("1", "2", "10", "01", "None"),
        ("1,1", "1,10"),
    )


@warnings_are_errors
@pytest.mark.parametrize(("name", "option"), [("Done", "ended"), ("episode", "episode")])
def test_a_column_that_was_probably_forgotten_is_pointed_out(name, option):
    table = {"observation": [0, 0], "action": [0, 0], "reward": [0, 0], name: [0, 1]}
    with pytest.warns(fw.ResultWarning, match=f"give {option}="):
        assert len(fw.read_log(table)) == 1


@warnings_are_errors
def test_labels_that_differ_by_a_slip_are_pointed_out():
    with pytest.warns(fw.ResultWarning, match="'Left' and 'left' were kept apart") as caught:
        fw.read_log({"observation": ["a", "A"], "action": ["left", "Left"], "reward": [0, 0]})
    assert "'A'" not in str(caught[0].message)


HEAD = "observation,action,reward\n"


@warnings_are_errors
@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEAD, "no rows"),
        ("A study\nobservation,action,rewards\n", "Did you mean 'rewards'.*observation, action"),
        ("observation,action,reward,reward\n0,0,0,0", "2 columns are called 'reward'"),
        ("A title\n" + HEAD + "0,0,1\n\n0,0,lots", "line 5, 'reward' is 'lots'"),
        (HEAD + "0,0,inf", "line 2.*not a finite number"),
        (HEAD + "0,0,1\n0,0,1,5", "Line 3 has 4 cells"),
        (HEAD + '0,0,"1,500"', "decimals or thousands"),
        (HEAD + '0,0,1\n0,"x,1\n0,0,1\n0,0,1\n', "Line 3.*quotation mark"),
        (HEAD + "0,,1\n,0,1", "No row has all"),
        (HEAD + "0,,1\n0,NA,1", "The column 'action' is empty in every row"),
        (HEAD + "".join(f"{i / 7},0,0\n" for i in range(2000)), "2,000 distinct.*bins"),
        (b"PK\3\4", "cannot be unpacked"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_a_bad_file_is_refused_with_the_cause(read, content, message):
    with pytest.raises(ValueError, match=f"log.csv: .*{message}"):
        read(content)


@warnings_are_errors
@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"reward": [1, 2]}, {}, "one length"),
        ({"reward": 1}, {}, "must be a list"),
        ({"d": ["maybe"]}, {"ended": "d"}, "'maybe', which is no flag"),
        ({}, {"observed": "later"}, "'before' or 'after'"),
        ({}, {"reward": ["reward", "Reward"]}, "each once"),
        ({}, {"observation": []}, "one or more"),
        ({}, {"action": ["action"]}, "name it as the header does"),
        ({}, {"encoding": "klingon"}, "encoding='klingon'"),
        ({}, {"encoding": "base64"}, "encoding='base64'"),
        ({}, {"episode": 0}, "name it as the header does"),
    ],
)
def test_bad_columns_are_refused(changes, options, message):
    with pytest.raises(ValueError, match=message):
        fw.read_log({"observation": [0], "action": [0], "reward": [0]} | changes, **options)


@warnings_are_errors
def test_a_file_past_the_memory_limit_is_refused(read):
    fw.limits.memory = 10**5
    with pytest.raises(fw.TooLargeError, match="rows=1001"):
        read(HEAD + "0,0,0\n" * 1000)


@warnings_are_errors
@given(logs())
def test_episodes_survive_being_written_out(runs):
    runs = [run for run in runs if run.started] or [fw.sample(fw.make("tiger"), 3, seed=0)]
    rows = [
        (n, run.observation_names[o], run.action_names[a], r, run.ended and t == len(run))
        for n, run in enumerate(runs)
        for t, (o, a, r) in enumerate(zip(run.observations, run.actions, run.rewards), start=1)
    ]
    table = dict(zip(["who", "observation", "action", "reward", "over"], zip(*rows)))
    assert spelled(fw.read_log(table, **OPTIONS)) == spelled(runs)


@warnings_are_errors
@pytest.mark.filterwarnings("ignore::finwin_tutorial.ResultWarning")
@given(mutants(list(CLEAN), ['"', ";", "\0", "e9999", "NA"]))
def test_a_damaged_file_is_read_or_refused_by_name(read, content):
    try:
        runs = read(content, **OPTIONS)
    except ValueError as error:
        assert "log.csv: " in str(error)
    else:
        assert 0 < sum(map(len, runs)) <= 5


with_empty_cells = pytest.mark.filterwarnings("ignore:.*an empty cell")


def test_episodes_come_in_the_order_in_which_they_begin_and_not_of_their_keys():
    found = segments(table("pqrs", key=["b", "c", "a", "b"]), episode="key")
    assert found == [("p s", [0, 3], True), ("q", [1], True), ("r", [2], True)]


def test_two_keys_tell_episodes_apart_together():
    source = table("pqrst", one=[0, 1, 0, 1, 0], two=[1, 0, 0, 1, 1])
    assert [x[1] for x in segments(source, episode=("one", "two"))] == [[0, 4], [1], [2], [3]]


@with_empty_cells
@pytest.mark.parametrize("keys", [["one", "two"], ["two", "one"]])
def test_a_row_that_lacks_any_of_its_keys_belongs_to_no_episode(keys):
    source = table("pqr", one=[1, "", 1], two=[1, 1, 1])
    assert segments(source, episode=keys) == [("p", [0], True), ("r", [2], False)]


@with_empty_cells
def test_a_row_without_a_key_cuts_every_episode_that_is_under_way_and_no_other():
    found = segments(table("pqrstuv", key=["a", "b", "", "a", "b", "c", "c"]), episode="key")
    assert [x[1:] for x in found] == [
        ([0], True),
        ([3], False),
        ([1], True),
        ([4], False),
        ([5, 6], True),
    ]


@with_empty_cells
def test_an_outcome_is_not_carried_over_a_row_without_a_key():
    found = segments(table("pqrst", key=[1, 1, "", 1, 1]), episode="key", observed="after")
    assert found == [("start p", [0, 1], True), ("s", [4], False)]


@with_empty_cells
def test_a_row_without_a_key_costs_the_next_episode_nothing():
    found = segments(table("pqrs", key=[1, "", 2, 2]), episode="key", observed="after")
    assert found == [("start", [0], True), ("start r", [2, 3], True)]


@with_empty_cells
def test_the_outcome_of_a_row_without_an_action_still_opens_the_rest():
    found = segments(table("pqr", action=["go", "", "go"]), observed="after")
    assert found == [("start", [0], True), ("q", [2], False)]


@with_empty_cells
def test_an_episode_whose_first_row_is_left_out_joins_late():
    assert segments(table(["", "q", "r"])) == [("q r", [1, 2], False)]


@with_empty_cells
def test_an_end_on_a_row_that_is_left_out_still_begins_the_next_episode():
    source = table(["p", "", "r"], over=[0, 1, 0])
    assert segments(source, ended="over") == [("p", [0], True), ("r", [2], True)]
    assert not any(run.ended for run in fw.read_log(source, ended="over"))


def test_after_an_end_the_next_episode_opens_with_start_and_the_last_outcomes_are_no_names():
    source, options = table("pqrs", over=[0, 1, 0, 0]), {"ended": "over", "observed": "after"}
    assert [x[0] for x in segments(source, **options)] == ["start p", "start r"]
    assert fw.read_log(source, **options)[0].observation_names == ("start", "p", "r")


def test_an_outcome_called_start_is_the_opening_observation():
    (run,) = fw.read_log(table(["a", "start", "z", "a"]), observed="after")
    assert run.observation_names == ("start", "a", "z")
    assert run.observations.tolist() == [0, 1, 0, 2]


def test_outcomes_with_no_complete_row_after_them_are_refused():
    with pytest.raises(ValueError, match="The log: No complete row follows an observation"):
        fw.read_log(table(["", "q"]), observed="after")


def test_decimal_commas_in_the_rewards_hold_for_the_labels_too():
    source = table(["0,5"], action=["1,5"])
    for reward, names in [("2,5", ("0.5", "1.5")), ("2.5", ("0,5", "1,5"))]:
        (run,) = fw.read_log(source | {"reward": [reward]})
        assert run.observation_names + run.action_names == names


def test_semicolons_mean_decimal_commas_in_labels_and_keys(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("key;observation;action;reward\n1;0,5;go;0\n1,0;2;go;1\n")
    assert segments(path, episode="key") == [("0.5 2", [0, 1], True)]


def test_a_thousand_labels_are_allowed_and_only_those_of_steps_count():
    assert fw.read_log(table(range(1000)))[0].n_observations == 1000
    with pytest.raises(ValueError, match="'action' holds 1,001"):
        fw.read_log(table("p" * 1001, action=range(1001)))
    with pytest.warns(fw.ResultWarning, match="1 row has"):
        runs = fw.read_log(table("p" * 1001, action=range(1001), reward=[""] + [0] * 1000))
    assert runs[0].n_actions == 1000


def test_one_warning_counts_the_rows_left_out_and_makes_every_remark():
    source = table(["p", "", "Far off", "", "far  off."], done=[0, 0, 0, 0, 1])
    remarks = r"2 rows have .*first is row 1 .*'Far off' and 'far  off.'.*ended='done'"
    with pytest.warns(fw.ResultWarning, match=remarks) as caught:
        fw.read_log(source)
    assert len(caught) == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("pair", [("Red", "red"), ("GO", "go"), ("go", "ｇｏ")])
def test_case_or_width_is_a_slip_except_in_one_letter_or_a_genotype(pair):
    fw.read_log(table(["Aa", "aa", "B", "b"]))
    with pytest.warns(fw.ResultWarning, match=f"{pair[0]!r} and {pair[1]!r}"):
        fw.read_log(table(pair))


@pytest.mark.parametrize("name", ["terminated", "terminal", "done", "ended"])
def test_a_forgotten_column_of_ends_is_pointed_out_even_if_episodes_are_named(name):
    with pytest.warns(fw.ResultWarning, match=f"give ended='{name}'"):
        fw.read_log(table("p", key=[1], **{name: [True]}), episode="key")


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"episode": [1, 1]}, {}),
        ({"done": [0, ""]}, {}),
        ({"episode": [1, 2], "key": [1, 2]}, {"episode": "key"}),
        ({"episode": [1, 2], "done": [0, 1], "over": [1, 1]}, {"ended": "over"}),
        ({"Done": [0, 1]}, {"action": "Done"}),
    ],
    ids=["one episode", "no end", "keys given", "ends given", "in use"],
)
@pytest.mark.filterwarnings("error")
def test_a_column_that_would_add_nothing_is_not_remarked_on(columns, options):
    assert sum(map(len, fw.read_log(table("pq", **columns), **options))) == 2


TABLE = {"observation": [0, 1], "action": [0, 1], "reward": [0, 1], "other": [1, 0]}
TABLE["observation"] = [b"\xe0", b"\xe1"]
CASES = [
    Case(
        fw.read_log,
        {"source": TABLE},
        {"source": TABLE | {"action": [1, 1]}, "observed": "after", "encoding": "cp1251"}
        | dict.fromkeys(["observation", "action", "reward", "episode", "ended", "order"], "other"),
    ),
]


@each_argument(CASES)
def test_the_result_changes_with(case, name):
    assert_it_matters(case, name)


@warnings_are_errors
@pytest.mark.skipif("FINWIN_LOGS" not in os.environ, reason="FINWIN_LOGS is not set")
class TestPublicLogs:
    folder = Path(os.environ.get("FINWIN_LOGS", ""))

    def test_people_in_a_reversal_task(self):
        columns = {"action": "choice", "reward": "outcome", "observation": "outcome"}
        path = self.folder / "reversal.tsv"
        runs = fw.read_log(path, **columns, episode=["subjID", "block"], observed="after")
        assert [len(run) for run in runs] == [200] * 9
        model = fw.fit_pomdp(runs, 2, discount=0.9, seed=0)
        wins = (model.transition @ model.observation)[..., model.observations.index("25")]
        assert sorted(wins.argmax(axis=0)) == [0, 1]
        np.testing.assert_allclose(np.sort(wins, axis=0), [[0.3] * 2, [0.85] * 2], atol=0.1)

    def test_bus_engines(self):
        columns = {"observation": "state", "action": "decision", "episode": "Bus_ID"}
        with pytest.raises(ValueError, match="no column 'reward'.*Bus_ID, period, state"):
            fw.read_log(self.folder / "buses.csv", **columns)
        runs = fw.read_log(self.folder / "buses.csv", **columns, reward="mileage")
        assert (len(runs), sum(map(len, runs))) == (37, 4292)
