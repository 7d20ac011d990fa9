"""A fit whose states emit the actions, on logs of staff who do and do not see the state."""

from functools import cache

import numpy as np
import pytest

import finwin_tutorial as fw
from finwin_tutorial.beyond.model_selection.confounding import value_if_players_saw_more
from finwin_tutorial.beyond.model_selection.contest import fit_candidates
from finwin_tutorial.beyond.offline.behaviour import estimate_behaviour
from tests.beyond.model_selection.helpers import last_fifth_held_out
from tests.beyond.offline.helpers import kept_by, looks_then_bets
from tests.policies.examples import always

pytestmark = [pytest.mark.filterwarnings("error"), pytest.mark.usefixtures("hasty")]

PROBE = fw.make("probe")
BLIND_BET = always("a1", PROBE.observations, PROBE.actions)


@cache
def fitted(sees_state):
    player = (lambda rows, state: 1 + state) if sees_state else looks_then_bets
    split = last_fifth_held_out(kept_by(player, PROBE, 3000, slips=0.3, sees_state=sees_state))
    candidates = fit_candidates(split, np.random.default_rng(0), lambda _: None, True)
    return candidates, split, estimate_behaviour(split.steps)


def test_a_fit_that_wins_gives_the_policys_true_value_whatever_the_floor():
    value = value_if_players_saw_more(BLIND_BET, -np.inf, *fitted(True))
    assert value == pytest.approx(fw.evaluate(BLIND_BET, PROBE), abs=1.5)


def test_a_fit_that_loses_has_no_say():
    assert value_if_players_saw_more(BLIND_BET, np.inf, *fitted(False)) is None


@pytest.mark.parametrize(
    ("lead", "floor", "counts"),
    [(3.1, -99, True), (2.9, -99, False), (-1.9, 99, True), (-2.1, 99, False)],
)
def test_a_fit_that_ties_counts_only_below_the_floor(monkeypatch, lead, floor, counts):
    name = "finwin_tutorial.beyond.model_selection.confounding.paired_z_score"
    monkeypatch.setattr(name, lambda *_: lead)
    assert (value_if_players_saw_more(BLIND_BET, floor, *fitted(True)) is not None) == counts


def test_without_a_small_fit_there_is_no_sign():
    (_, *windows), *log = fitted(True)
    assert value_if_players_saw_more(BLIND_BET, np.inf, windows, *log) is None
