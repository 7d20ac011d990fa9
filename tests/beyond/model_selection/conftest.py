import pytest

from finwin_tutorial.beyond.model_selection import contest


@pytest.fixture
def hasty(monkeypatch):
    """Spend little on hidden states, where more of them would not matter."""
    monkeypatch.setattr(contest, "HMM_STATE_COUNTS", (2,))
