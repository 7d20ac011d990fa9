"""Contexts, against slices of each step's whole history."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from finwin_tutorial.core.contexts import (
    ANY,
    START,
    action_contexts,
    context_text,
    contexts_by_length,
    positions_in_episode,
)
from finwin_tutorial.core.trajectory import concatenate_runs
from tests.beyond.offline.helpers import actions_alone, histories, record
from tests.strategies import logs


@given(logs())
def test_each_record_counts_its_steps_from_zero(runs):
    expected = [t for run in runs for t in range(len(run))]
    assert positions_in_episode(concatenate_runs(runs)[3]).tolist() == expected


@given(logs(), st.integers(1, 3))
def test_the_contexts_are_the_common_suffixes_of_the_histories(runs, min_visits):
    observations, actions, _, flags = concatenate_runs(runs)
    whole = [history for run in runs for history in histories(run)]
    expected, found = {}, {}
    for length in range(1, 20):
        suffixes = {t: x[-length:] for t, x in enumerate(whole) if len(x) >= length}
        visits = Counter(suffixes.values())
        expected |= {(t, length): x for t, x in suffixes.items() if visits[x] >= min_visits}
    taken = Counter((context, actions[t]) for (t, _), context in expected.items())
    levels = contexts_by_length(observations, actions, flags, runs[0].n_actions, min_visits)
    for length, level in enumerate(levels, 1):
        contexts = list(map(tuple, level.entries.tolist()))
        found |= {(t, length): contexts[i] for t, i in zip(level.steps, level.ids)}
        for i, a in np.ndindex(level.counts.shape):
            assert level.counts[i, a] == taken[contexts[i], a]
    assert found == expected


@given(logs())
def test_the_contexts_of_the_actions_alone_open_with_an_action_or_the_start(runs):
    _, actions, _, flags = concatenate_runs(runs)
    whole = [actions_alone(history) for run in runs for history in histories(run)]
    expected = {(t, x[-n:]) for t, x in enumerate(whole) for n in range(2, len(x) + 1, 2)}
    levels = action_contexts(actions, flags, runs[0].n_actions, 1)
    found = {(t, tuple(x.entries[i])) for x in levels for t, i in zip(x.steps, x.ids)}
    assert found == expected


@pytest.mark.parametrize(("started", "longest"), [(True, [START, 1, 0, 1]), (False, [1, 0, 1])])
def test_only_a_record_that_shows_the_start_reaches_back_to_it(started, longest):
    observations, actions, _, flags = concatenate_runs([record([1, 1], [0, 1], started=started)])
    *_, last = contexts_by_length(observations, actions, flags, 2, 1)
    assert last.entries.tolist() == [longest] and last.counts.tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("context", "text"),
    [
        ((1,), "... wet"),
        ((0, 1), "... walk, wet"),
        ((0, 1, 1), "... dry, ride, wet"),
        ((1, ANY), "... ride, (any)"),
        ((0, 1) * 3, "... walk, wet, walk, wet, walk, wet"),
        ((1, *(0, 1) * 4, 1, 0), "... wet, [walk, wet] 4 times, ride, dry"),
        ((START, 0), "(beginning) dry"),
        ((START, 1, 0, 0), "(beginning) wet, walk, dry"),
    ],
)
def test_a_context_is_named_oldest_first(context, text):
    assert context_text(context, ("dry", "wet"), ("walk", "ride")) == text
