"""Guessing a column's role from its heading."""

import pytest

from finwin_tutorial.files.headings import role_of

HEADINGS = {
    "episode": "Episode, episode_id, episodeId, episode_index, session_id",
    "end": "done, isDone, dones, terminals, is_last, Game Over",
    "truncation": "truncated, timeouts",
    "clock": "step, stepNumber, trial_id, TimeStamp, date",
    "time": "time, Time (s), eventTime, StartDate, TimeGenerated, eventdate, timesteps, created_at",
    "": "last, note, state, update, time_left, reaction_time, episode_reward, days to go",
}


@pytest.mark.parametrize("role", HEADINGS)
def test_headings_as_people_and_programs_write_them(role):
    assert [x for x in HEADINGS[role].split(", ") if role_of(x) != role] == []
