"""A model behind Gymnasium's interface, a step at a time."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import finwin_tutorial as fw
from tests.helpers import coin, quit_or_work


@pytest.mark.parametrize("quit", [0, np.int64(0), np.array(0), "quit"])
def test_a_step_pays_for_the_state_left_and_ends_on_the_state_reached(quit):
    game = fw.to_gymnasium(quit_or_work())
    game.reset(seed=0)
    assert game.step(1) == (0, 1, False, False, {})
    assert game.step(quit) == (1, 1, True, False, {})
    assert game.reset() == (0, {})


def test_misuse_is_refused():
    game = fw.to_gymnasium(coin())
    with pytest.raises(gymnasium.error.ResetNeeded):
        game.step(0)
    game.reset(seed=0)
    with pytest.raises(ValueError, match="-1 is no action"):
        game.step(-1)
    with pytest.raises(ValueError, match="draws nothing"):
        game.spec.make(render_mode="human")
    with pytest.raises(ValueError, match="env must be a POMDP"):
        fw.to_gymnasium("probe")


@pytest.mark.filterwarnings("error::finwin_tutorial.ResultWarning")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["probe", "stay-or-switch", "maze"])
def test_it_passes_gymnasiums_checker_and_hides_the_state(name):
    env = fw.to_gymnasium(fw.make(name))
    check_env(env)
    assert env.observation_space.n == len(fw.make(name).observations)
    assert env.reset(seed=0)[1] == env.step(0)[4] == {}


@pytest.mark.filterwarnings("error")
def test_without_a_mode_nothing_is_rendered():
    bare = fw.to_gymnasium(coin())
    for game in (bare, gymnasium.make(bare.spec.id)):
        game.reset(seed=0)
        assert game.render() is None and game.render_mode is None
        assert game.metadata["render_modes"] == []
