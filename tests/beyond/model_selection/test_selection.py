"""``learn_from`` whole, on random play and on the logs of players with habits."""

import json
import pickle
import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings

import finwin_tutorial as fw
from finwin_tutorial.beyond.model_selection import contest
from finwin_tutorial.files.policies import as_json
from tests.arguments import Case, assert_it_matters, each_argument
from tests.beyond.model_selection.helpers import shift_register
from tests.beyond.offline.helpers import (
    climbing,
    kept_by,
    loans,
    looks_then_bets,
    random_episodes,
    record,
    repeats_what_paid,
    ruinous,
    swapping,
    t_maze_expert,
    tiger_expert,
)
from tests.helpers import python, try_or_cash
from tests.released.specimens import lopsided
from tests.strategies import logs

pytestmark = pytest.mark.filterwarnings("error")

PROBE = fw.make("probe")


@pytest.fixture(scope="module")
def learned():
    return fw.learn_from(
        fw.sample_episodes(lopsided(), 8000, length=10, seed=0), discount=0.8, seed=0
    )


def test_a_lopsided_model_is_solved_and_its_value_foreseen(learned):
    env = lopsided()
    value, forecast = fw.evaluate(learned.policy, env), learned.forecast
    assert value > fw.optimal_value(env, seconds=None, tolerance=0.01).lower - 0.05
    assert forecast.low < value < forecast.high < forecast.low + 2
    assert forecast.mean == pytest.approx((forecast.low + forecast.high) / 2)
    assert forecast.mean != pytest.approx(fw.evaluate(learned.policy, learned.model), abs=1e-3)


def test_the_result_says_what_it_chose(learned):
    ((name, _, behind, _),) = [row for row in learned.candidates.rows if row[-1] == "chosen"]
    assert learned.summary.startswith(f"Chose {name}.") and behind < 2
    assert "1,600 held-out" in learned.summary and "other 6,400" in learned.summary
    assert "One run" not in learned.summary
    assert name in repr(learned) and "90% interval" in learned._repr_html_()
    assert pickle.loads(pickle.dumps(learned)) == learned


def test_one_run_of_probe_needs_two_states_and_says_how_it_began():
    env = fw.make("probe")
    result = fw.learn_from(fw.sample(env, 10_000, seed=1), discount=0.9, seed=0)
    assert len(result.model.states) == 2 and "average over the run" in result.summary
    assert fw.evaluate(result.policy, env) > 0.99 * 6.295


def test_an_end_is_respected():
    result = fw.learn_from(fw.sample_episodes(try_or_cash(), 2000, seed=0), discount=0.9, seed=0)
    assert result.policy.agent().act("here") == "cash" and result.forecast.mean == pytest.approx(3)


def test_a_window_is_chosen_where_the_states_are_too_many(bars, hasty):
    result = fw.learn_from(shift_register(8000), discount=0.5, seed=0)
    assert result.summary.startswith("Chose a window of 2.")
    assert [result.policy((o, 0, 3)) for o in range(6)] == list(range(6))
    assert bars[0].done > 0 and bars[0].closed


def test_a_player_with_a_longer_memory_is_warned_of(hasty):
    with pytest.warns(fw.ResultWarning, match="depend on more than the chosen window of [23]"):
        fw.learn_from(shift_register(8000, sticky=0.5, back=5), discount=0.5, seed=0)


@settings(max_examples=6)
@given(logs())
def test_a_short_log_gives_a_policy_and_one_warning(runs):
    runs = runs * 5
    with pytest.warns(fw.ResultWarning, match="too few") as caught:
        result = fw.learn_from(runs, discount=0.5, seed=0)
    assert len(caught) == 1 and result.forecast.low <= result.forecast.mean <= result.forecast.high
    assert tuple(json.loads(json.dumps(as_json(result.policy)))["actions"]) == runs[0].action_names


def test_a_log_too_short_to_split_is_refused():
    with pytest.raises(ValueError, match="has 4 steps"):
        fw.learn_from(fw.sample(lopsided(), 4), discount=0.5)


def test_random_play_is_valued_and_clearly_improved_on(learned):
    env = lopsided()
    coin_toss = fw.WindowPolicy(fw.Windows.of(env, 1), probabilities=[[0.5, 0.5]] * 2)
    assert learned.logged.low < fw.evaluate(coin_toss, env) < learned.logged.high
    assert learned.logged.high - learned.logged.low < 0.6 and not learned.imitates
    assert "gain is clear" in learned.summary and "State s1" in learned.summary


def test_a_learned_policy_describes_its_play_in_the_fit_until_it_is_saved(learned, tmp_path):
    policy = learned.policy
    table = policy.describe()
    assert "fitted model" in repr(table) and table.rows == policy.describe(learned.model).rows
    assert pickle.loads(pickle.dumps(policy)).describe().rows == table.rows
    fw.save(policy, tmp_path / "policy.json")
    loaded = fw.load(tmp_path / "policy.json")
    assert loaded == policy and hash(loaded) == hash(policy)
    assert "equally likely" in repr(loaded.describe())
    assert loaded.describe(lopsided()).rows == policy.describe(lopsided()).rows


def learn(runs, discount=0.9):
    """Return the result, and its one warning or else ""."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", fw.ResultWarning)
        result = fw.learn_from(runs, discount=discount, seed=0)
    assert len(caught) <= 1
    return result, "".join(str(each.message) for each in caught)


def holds(forecast, value, slack=1e-9):
    return forecast.low - slack <= value <= forecast.high + slack


@pytest.fixture(params=["smallest fit", pytest.param("every fit", marks=pytest.mark.slow)])
def either_panel(request):
    if request.param == "smallest fit":
        request.getfixturevalue("hasty")


def test_a_perfect_tiger_player_is_copied_and_what_was_never_tried_is_named(either_panel):
    env = fw.make("tiger")
    result, warning = learn(kept_by(tiger_expert, env, 3000), env.discount)
    assert result.imitates and fw.evaluate(result.policy, env) == pytest.approx(19.37, abs=1)
    assert result.forecast.mean == result.logged.mean and holds(result.logged, 19.37)
    assert "copies the players" in warning and "fall short" not in warning
    assert "'open-left' after '... hear-left'" in warning
    assert "copy of the players" in result.summary and "no clear gain" in result.summary
    verdicts = [row[-1] for row in result.rows]
    assert verdicts.count("best fit") == 1 and "chosen" not in verdicts


def test_a_t_maze_expert_is_copied_with_the_cue_in_mind(hasty):
    env, value = fw.make("t-maze"), 0.9**3 / (1 - 0.9**4)
    result, warning = learn(kept_by(t_maze_expert, env, 1500, length=48))
    assert result.imitates and fw.evaluate(result.policy, env) == pytest.approx(value)
    assert result.forecast.mean == pytest.approx(value, abs=0.01) and "never tried" in warning


def test_a_player_who_repeats_what_paid_and_slips_teaches_how_to_look(hasty):
    result, _ = learn(kept_by(repeats_what_paid, PROBE, 10_000, slips=0.1))
    value = fw.evaluate(result.policy, PROBE)
    assert value > 6 and holds(result.forecast, value) and not result.imitates


def test_a_short_rule_with_slips_is_clearly_improved_on(hasty):
    result, warning = learn(kept_by(looks_then_bets, PROBE, 6000, slips=0.15))
    assert fw.evaluate(result.policy, PROBE) > 6 > 4.5 > result.logged.high
    assert "gain is clear" in result.summary and not result.imitates and not warning


def test_the_copy_of_a_player_who_goes_by_rewards_and_never_slips_may_fall_short(hasty):
    result, warning = learn(kept_by(repeats_what_paid, PROBE, 3000))
    value = fw.evaluate(result.policy, PROBE)
    assert result.imitates and "may fall short" in warning and "'p' at all" in warning
    assert value < result.logged.low


@pytest.mark.slow
def test_the_forecast_of_such_a_copy_holds_its_value():
    result, _ = learn(kept_by(repeats_what_paid, PROBE, 3000, seed=2))
    assert holds(result.forecast, fw.evaluate(result.policy, PROBE), slack=1)


def test_one_long_run_of_half_random_play_is_improved_on(hasty):
    """Each action was tried after everything, though only two steps have no action two back."""
    result, _ = learn(shift_register(8000, sticky=0.5), 0.5)
    assert not result.imitates and result.forecast.mean > 2 * result.logged.mean


def test_a_grade_that_never_got_a_loan_gets_none_and_is_named():
    result, warning = learn(loans([0.9, 0.7, 0.5, 0]))
    answers = [result.policy.agent().act(grade) for grade in "ABCD"]
    assert answers == ["lend", "lend", "refuse", "refuse"]
    assert "'lend' after '... D'" in warning
    assert holds(result.forecast, (0.88 + 0.7) / 4)


def test_a_lender_who_goes_by_the_grade_alone_is_not_suspected_of_seeing_more():
    assert "not in the log" not in learn(loans([0.9, 0.7, 0.5, 0], 4000))[1]


def test_staff_who_see_the_hidden_state_are_suspected(hasty):
    env, rng = fw.make("screening"), np.random.default_rng(1)

    def staff(rows, state):
        return 0 if rng.random() < 0.6 else 2 - state

    result, warning = learn(kept_by(staff, env, 4000, sees_state=True), env.discount)
    assert "not in the log" in warning and "gain is clear" not in result.summary
    assert fw.evaluate(result.policy, env) < result.logged.low and "may earn less" in warning


def test_staff_who_go_by_the_last_test_are_not(hasty):
    env = fw.make("screening")
    runs = kept_by(lambda rows, seen: [0, 2, 1][seen], env, 4000, slips=0.2)
    assert "not in the log" not in learn(runs, env.discount)[1]


@pytest.mark.parametrize(
    ("pay", "phrase"),
    [(ruinous, "rare rewards or losses"), (climbing, "all through each"), (swapping, "log drifts")],
)
def test_what_a_log_cannot_show_is_warned_of(hasty, pay, phrase):
    assert phrase in learn(random_episodes(pay))[1]


def test_a_truth_with_more_states_than_any_fit_is_warned_of(monkeypatch):
    monkeypatch.setattr(contest, "HMM_STATE_COUNTS", (2, 4))
    rng = np.random.default_rng(0)
    actions = rng.integers(2, size=3000)
    rewards = np.sin(actions.cumsum() * np.pi / 20) + rng.normal(0, 0.3, 3000)
    shown = 1 * (rng.random(3000) < 0.5 + rewards / 3)
    assert "largest candidate" in learn(record(shown, actions, rewards), 0.5)[1]


def odd_log(habit, n=120, episodes=1, shown=(2, 2), named=None, pay=None, **flags):
    rng, runs = np.random.default_rng(0), []
    for _ in range(episodes):
        observations = rng.integers(shown[0], size=n)
        actions = observations % shown[1] if habit else rng.integers(shown[1], size=n)
        rewards = rng.normal(actions) if pay is None else np.full(n, pay)
        runs.append(record(observations, actions, rewards, named or shown, **flags))
    return runs


ODD_LOGS = {
    "one action": {"shown": (2, 1)},
    "one observation": {"shown": (1, 2)},
    "hundreds of observations": {"shown": (300, 2), "n": 30, "episodes": 20},
    "names never seen": {"named": (4, 4), "n": 10, "episodes": 12},
    "no rewards": {"pay": 0, "n": 10, "episodes": 12},
    "one reward": {"pay": -3.3, "n": 10, "episodes": 12},
    "five steps": {"n": 5},
    "five steps that end": {"n": 1, "episodes": 5, "ended": True},
    "single steps that stop": {"n": 1, "episodes": 100},
    "no start": {"n": 10, "episodes": 12, "started": False},
}


@pytest.mark.parametrize("habit", [False, True], ids=["random", "habit"])
@pytest.mark.parametrize("name", ODD_LOGS)
def test_an_odd_log_gives_forecasts_that_its_rewards_allow(hasty, name, habit):
    runs = odd_log(habit, **ODD_LOGS[name])
    result, warning = learn(runs, 0.5)
    rewards = np.concatenate([run.rewards for run in runs]) * (1 if runs[0].ended else 2)
    for each in (result.forecast, result.logged):
        assert rewards.min() <= each.low <= each.mean <= each.high <= rewards.max()
    taken = {run.action_names[a] for run in runs for a in run.actions}
    assert {row[1] for row in result.policy.describe().rows} <= taken
    assert "too few" in warning and not re.search(r"\b(nan|inf)\b", repr(result))


def test_at_discount_zero_the_players_earn_their_first_rewards(hasty):
    runs = odd_log(True, n=10, episodes=40)
    result, _ = learn(runs, 0)
    assert result.logged.mean == pytest.approx(np.mean([run.rewards[0] for run in runs]))


def test_a_habit_is_copied_where_no_fit_has_room():
    runs = odd_log(True, n=3000)
    fw.limits.memory = 10**5
    result, _ = learn(runs)
    assert all("window" in row[0] for row in result.rows) and result.imitates
    assert [result.policy.agent().act(o) for o in ("o0", "o1")] == ["a0", "a1"]
    fw.limits.memory = 100
    with pytest.raises(fw.TooLargeError, match=r"fw\.limits\.memory"):
        learn(runs)


def test_odd_names_reach_the_warning_whole_and_the_page_escaped(hasty):
    names = {"observation_names": ["<b>$x$", "<b>1,\n2"], "action_names": ["<i>{0}", "<i>%s"]}
    runs = odd_log(True, n=10, episodes=20)
    result, warning = learn(
        [fw.Trajectory(x.observations, x.actions, x.rewards, **names) for x in runs]
    )
    assert "'<i>{0}' after '... <b>1,\\n2'" in warning and "'<b>" in repr(result)
    page = result._repr_html_() + result.policy.describe()._repr_html_()
    assert "&lt;i&gt;" in page and not re.search(r"<b>|<i>|\$x\$", page)


NUMPY_ALONE = """
import pickle, sys
sys.modules.update(dict.fromkeys(["scipy", "matplotlib", "tqdm", "click"]))
import finwin_tutorial as fw
from finwin_tutorial.beyond.model_selection import contest
contest.HMM_STATE_COUNTS = (2,)
result = fw.learn_from(pickle.load(open(sys.argv[1], "rb")), discount=0.9, seed=0)
print(result, result.policy.describe(), sep="\\n")
"""


def test_numpy_alone_learns_the_same_from_a_habit(hasty, tmp_path):
    runs = kept_by(looks_then_bets, PROBE, 1000, slips=0.2, length=20)
    (tmp_path / "log").write_bytes(pickle.dumps(runs))
    result, _ = learn(runs)
    printed = python("-c", NUMPY_ALONE, tmp_path / "log")
    assert printed == f"{result}\n{result.policy.describe()}\n"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["probe", "tiger", "machine", "screening", "t-maze"])
def test_random_play_in_a_bundled_model_passes_in_silence(name):
    env = fw.make(name)
    result, warning = learn(fw.sample_episodes(env, 20_000, length=60, seed=0), env.discount)
    assert warning == "" and not result.imitates


LOG = {"trajectories": fw.sample(lopsided(), 300, seed=0)[:60], "discount": 0.5, "seed": 0}
OTHER_LOG = {"trajectories": LOG["trajectories"][:50], "discount": 0.6, "seed": 1}
CASES = [
    Case(fw.learn_from, LOG, OTHER_LOG),
]


@each_argument(CASES)
def test_the_result_changes_with(case, name):
    warnings.filterwarnings("ignore", ".*too few")
    assert_it_matters(case, name)
