"""Which candidates are fitted, and which of them count as near the best."""

from types import SimpleNamespace

import numpy as np
import pytest

import finwin_tutorial as fw
from finwin_tutorial.beyond.model_selection import contest
from finwin_tutorial.beyond.model_selection.candidates import HMMCandidate, WindowCandidate
from finwin_tutorial.beyond.model_selection.contest import (
    held_out_mask,
    near_best_candidates,
    panel_of,
)
from tests.beyond.model_selection.helpers import cycling, score

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("blocks", "held"), [(1, 1), (2, 1), (7, 1), (8, 2), (50, 10)])
def test_a_fifth_of_the_blocks_is_held_out_whole_and_at_least_one(blocks, held):
    marked = held_out_mask(np.repeat(np.arange(blocks), 3), np.random.default_rng(0))
    assert sorted(marked.reshape(-1, 3).sum(axis=1)) == [0] * (blocks - held) + [3] * held


@pytest.mark.parametrize(
    ("scores", "kept"),
    [
        ([(-2, 0), (0, 0), (-2.1, 0)], [0, 1]),
        ([(0, -2.1), (-50, 0)], [1]),
        ([(0, -2), (-50, 0)], [0]),
        ([(0, -9), (-50, 0), (0, -100)], [0]),
        ([(0, -11), (-50, 0), (0, -100)], [1]),
        ([(0, -1.5), (-1, 0), (-3, 0)], [0, 1, 2]),
    ],
    ids=["near", "rewards first", "unclear", "slight", "not slight", "by the total"],
)
def test_those_near_the_best_on_rewards_and_then_on_everything_keep_their_order(scores, kept):
    candidates = [HMMCandidate(i, score(*pair), None) for i, pair in enumerate(scores)]
    assert [each.n_states for each in near_best_candidates(candidates)] == kept


def test_the_margin_can_be_widened_for_rewards_and_for_everything():
    scores = [(0, 0), (-3.9, 0), (-4.1, 0), (3.9, -3.9), (4.1, -4.1)]
    candidates = [HMMCandidate(i, score(*pair), None) for i, pair in enumerate(scores)]
    assert [each.n_states for each in near_best_candidates(candidates, 4)] == [0, 1, 3]


@pytest.fixture
def tried(monkeypatch):
    """Return the candidates' names, if the fits and one window were to score as given."""

    def tried(fits, window, room=16, habits=False):
        def require(steps, size):
            if size > room:
                raise fw.TooLargeError("No room.")

        scores = map(score, fits)
        monkeypatch.setattr(contest, "require_fit_memory", require)
        monkeypatch.setattr(contest, "fit_with_restarts", lambda *_: SimpleNamespace(counts=None))
        monkeypatch.setattr(contest, "hmm_score", lambda *_: next(scores))
        monkeypatch.setattr(contest, "window_scores", lambda *_: [score(window)])
        found = contest.fit_candidates(cycling(2, n=10), None, lambda _: None, habits)
        return [each.name.removesuffix(" hidden states") for each in found]

    return tried


def test_the_states_double_until_fewer_would_be_chosen(tried):
    assert tried([0, 1], window=-9) == ["2", "4", "a window of 1"]
    assert tried([0, 5, 5], window=-9) == ["2", "4", "8", "a window of 1"]


def test_the_states_go_on_doubling_while_a_window_leads(tried):
    assert tried([0, 0, 0, 0], window=9) == ["2", "4", "8", "16", "a window of 1"]


def test_fits_without_room_are_passed_over(tried):
    assert tried([0], window=9, room=2) == ["2", "a window of 1"]
    assert tried([], window=9, room=0) == ["a window of 1"]


def test_after_habits_every_size_is_fitted_that_has_room(tried):
    assert tried([0, 0, 0, 0], window=-9, habits=True) == ["2", "4", "8", "16", "a window of 1"]
    assert tried([0, 0], window=-9, room=4, habits=True) == ["2", "4", "a window of 1"]


@pytest.mark.parametrize("habits", [False, True])
def test_the_filter_sees_the_rewards_only_after_habits(monkeypatch, hasty, habits):
    seen = []
    monkeypatch.setattr(contest, "hmm_score", lambda _, __, sees: seen.append(sees) or score(0))
    contest.fit_candidates(cycling(1, n=10), np.random.default_rng(0), lambda _: None, habits)
    assert seen == [habits]


def test_the_panel_is_every_fit_and_the_shortest_window():
    fits = [HMMCandidate(n, None, None) for n in (2, 8)]
    windows = [WindowCandidate(fw.Windows(2, 2, m), None) for m in (2, 3)]
    assert panel_of(fits + windows) == [*fits, windows[0]]
    assert panel_of(fits) == fits and panel_of(windows) == windows[:1]
