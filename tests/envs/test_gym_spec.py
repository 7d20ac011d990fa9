"""A Gymnasium spec goes to JSON and back."""

import gymnasium
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils.env_checker import check_env

import finwin_tutorial as fw
from tests.helpers import python
from tests.released.specimens import lopsided

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "make",
    [
        lambda: fw.make("tiger", accuracy=0.6),
        lambda: fw.make("stay-or-switch"),
        lambda: fw.make("screening"),
        lambda: lopsided().replace(name='a "b"/ż'),
    ],
)
def test_the_spec_gives_back_the_same_model(make):
    spec = fw.to_gymnasium(make()).spec
    restored = EnvSpec.from_json(spec.to_json())
    game = gymnasium.make(restored).unwrapped
    assert restored == spec and game._env == make()
    check_env(game)


def test_another_process_plays_the_same_game_with_its_wrappers():
    game = gymnasium.make(fw.to_gymnasium(lopsided()).spec, max_episode_steps=9)
    play = "[game.reset(seed=1), *(game.step(t % 2) for t in range(9))]"
    script = f"""
import sys, gymnasium
game = gymnasium.make(gymnasium.envs.registration.EnvSpec.from_json(sys.argv[1]))
print({play})
"""
    steps = eval(play, {"game": game})
    assert python("-c", script, game.spec.to_json()).strip() == str(steps) and steps[-1][3]
