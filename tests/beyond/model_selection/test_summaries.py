"""A choice in words."""

import pytest

import finwin_tutorial as fw
from finwin_tutorial.beyond.model_selection.candidates import WindowCandidate
from finwin_tutorial.beyond.model_selection.summaries import (
    choice_text,
    gain_text,
    state_texts,
    summary,
)
from tests.beyond.em.helpers import counted, record
from tests.beyond.model_selection.helpers import choice_of, cycling

pytestmark = pytest.mark.filterwarnings("error")

WINDOW = WindowCandidate(fw.Windows(2, 2, 3), None)
LOGGED = fw.Forecast(5, 4, 6)


def ring(nodes):
    names = {"observation_names": ["o"], "action_names": ["a"]}
    return fw.Controller([0] * nodes, [[(n + 1) % nodes] for n in range(nodes)], [0], **names)


def text(rivals=1, **choice):
    return choice_text(choice_of(**choice), cycling(200), rivals)


@pytest.mark.parametrize(
    ("starts", "said"), [([True], True), ([True, False, False], True), ([True, True], False)]
)
def test_the_summary_says_if_fewer_than_two_records_show_the_start(starts, said):
    found = summary(choice_of(WINDOW), cycling(5, starts=starts), 1, LOGGED)
    assert ("average over the run" in found) == said


@pytest.mark.parametrize(("starts", "said"), [(1, False), (2, True), (4, True), (5, False)])
def test_the_summary_says_if_too_few_episodes_give_the_players_value(starts, said):
    found = summary(choice_of(WINDOW), cycling(5, starts=[True] * starts), 1, LOGGED)
    assert ("so few episodes" in found) == said


def test_the_summary_counts_the_rivals_the_steps_and_the_nodes():
    assert "It predicted the 200 held-out steps clearly best." in text()
    assert "2 candidates predicted the 200 held-out steps about equally" in text(rivals=2)
    assert "with 1 node, planned from the other 800 steps" in text(policy=ring(1))
    assert "with 2 nodes," in text(policy=ring(2))


def test_a_tie_is_said_to_be_broken_as_it_was():
    assert "fewest states" in text(2) and "shortest" in text(2, candidate=WINDOW)
    assert "best worst case" in text(2, judged=True) and "fewest" not in text(2, judged=True)


def test_a_copy_is_called_one_and_not_said_to_be_planned():
    usual, drawn = (text(policy=policy, imitates=True) for policy in (ring(2), None))
    assert "copy of the players" in usual and "planned from" not in usual
    assert "usual choices" in usual and "draws its actions" in drawn
    assert "2 hidden states" in usual


@pytest.mark.parametrize(
    ("forecast", "verdict"),
    [
        ((7, 6.1, 8), "gain is clear"),
        ((7, 6 + 1e-9, 8), "no clear gain"),
        ((3, 2, 4 - 1e-9), "no clear gain"),
        ((3, 2, 3.9), "clearly worse"),
    ],
)
def test_a_gain_or_a_loss_is_clear_if_the_intervals_do_not_meet(forecast, verdict):
    found = gain_text(choice_of(forecast=forecast), LOGGED)
    assert verdict in found and found.index("about 5") < found.index(f"about {forecast[0]}")


def test_a_clear_gain_points_to_the_warning_if_there_is_one():
    clear = choice_of(forecast=(7, 6.1, 8))
    assert "warning" in gain_text(clear, LOGGED, warned=True)
    assert "warning" not in gain_text(clear, LOGGED)


def test_a_copys_gain_is_never_called_clear():
    found = gain_text(choice_of(forecast=(7, 6.1, 8), imitates=True), LOGGED)
    assert "slips" in found and "clear" not in found


def test_each_state_is_told_by_its_share_what_it_shows_and_what_pays_there():
    counts, steps = counted(
        record([2] * 9 + [0] * 3, [0] * 13, [0] * 5 + [1] * 7, [2] * 5 + [1] * 7),
        record([1] * 6, [1] * 7, [0] + [1] * 5, [99] + [-0.5] * 5),
    )
    first, second = state_texts(counts, steps.alphabet)
    assert all(x in first for x in ["s0", "67% of the steps", "'o2' (75%)", "'a0'", "at 2"])
    assert all(x in second for x in ["s1", "33% of the steps", "'o1' (100%)", "'a1'", "at -0.5"])
    first, _ = state_texts(counts, steps.alphabet, habits=True)
    assert "'a1' is the usual action there, and pays 1" in first and "best" not in first


def test_a_state_that_is_hardly_visited_gets_only_its_share():
    counts, steps = counted(record([0] * 10, [1] + [0] * 10))
    assert state_texts(counts, steps.alphabet)[1].endswith("10% of the steps.")


@pytest.mark.parametrize(
    ("logged", "mean", "texts"),
    [
        (0.001, 6.284, ("0.00", "6.28")),
        (-0.001, 12345.6, ("0", "12,346")),
        (0, 0, ("0.00", "0.00")),
    ],
)
def test_both_values_have_the_decimals_that_suit_the_larger(logged, mean, texts):
    found = gain_text(choice_of(forecast=[mean] * 3), fw.Forecast(*[logged] * 3))
    assert f"about {texts[0]}, " in found and f"about {texts[1]}. " in found
