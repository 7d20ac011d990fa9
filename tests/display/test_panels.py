"""Each test reads the data that a figure drew."""

from itertools import combinations

import matplotlib.style
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import finwin_tutorial as fw
from finwin_tutorial.display import belief_panel, candidates_panel, curves_panel, run_panel
from finwin_tutorial.display.panels import gain_panel
from finwin_tutorial.display.pictures import _figure
from finwin_tutorial.display.style import RC_PARAMS
from tests.arguments import Case, Together, assert_it_matters, each_argument
from tests.display.reading import contents, drawn, legend, words
from tests.helpers import coin
from tests.released.specimens import lopsided

ENV = lopsided()


def test_a_belief_has_a_bar_for_each_state():
    ax = drawn(belief_panel(ENV, [0.5, 0.125, 0.375], "now"))
    assert [bar.get_height() for bar in ax.patches] == [0.5, 0.125, 0.375]
    assert tuple(label.get_text() for label in ax.get_xticklabels()) == ENV.states
    assert words(ax) == ["0.50", "0.12", "0.38"] and ax.get_title() == "now"


def test_the_maze_draws_each_chance_in_its_cell():
    env = fw.make("maze")
    probabilities = np.arange(11) / 55
    grid = drawn(belief_panel(env, probabilities)).images[0].get_array()
    assert [grid[int(name[1]), int(name[3])] for name in env.states] == probabilities.tolist()


@pytest.mark.parametrize("true", [False, True])
def test_figure_1_draws_the_value_that_its_axis_names(true):
    curves = fw.learning_curves(ENV, [2, 1], [300, 20], seeds=3)
    ax = drawn(curves_panel(curves, true=true))
    values = (curves.true_value if true else curves.model_value)[:, ::-1]
    assert ("true value" in ax.get_ylabel()) == true and legend(ax)[:2] == ["m = 2", "m = 1"]
    for runs, line, band in zip(values, ax.lines[:: 1 if true else 2], ax.collections, strict=True):
        np.testing.assert_allclose(line.get_xydata().T, [[20, 300], runs.mean(axis=1)])
        top = band.get_paths()[0].vertices[:, 1].max()
        assert top == pytest.approx((runs.mean(axis=1) + runs.std(axis=1)).max())
    dotted = [line.get_ydata()[0] for line in ax.lines if line.get_linestyle() == ":"]
    assert dotted == ([] if true else curves.model_optimum.tolist())


@pytest.mark.parametrize("hidden", [False, True])
def test_a_run_shows_its_first_steps_on_an_axis_that_fits(hidden):
    run = fw.sample(ENV, 5000, seed=0, reveal=True)
    ax = drawn(run_panel(ENV, run, steps=5, hidden=hidden))
    states, observations, actions, rewards = np.reshape(words(ax), (4, 5)).tolist()
    assert states == ["?" if hidden else ENV.states[s] for s in run.states[:5]]
    assert (tuple(observations), tuple(actions[:4])) == (run.history(5)[::2], run.history(5)[1::2])
    assert list(map(float, rewards)) == run.rewards[:5].tolist()
    assert ax.get_xticks().tolist() == [1, 2, 3, 4, 5] and ax.get_xlim()[1] < 6
    probe = fw.make("probe")
    short_names = run_panel(probe, fw.sample(probe, 5, seed=0), columns=12)
    assert len(drawn(short_names).get_xticks()) == 12
    with pytest.raises(ValueError, match="columns must be a whole number of at least 5"):
        run_panel(ENV, run, steps=5, columns=4)


def test_a_run_too_wide_for_columns_has_a_row_to_a_step():
    run = fw.sample(ENV, 50, seed=0)
    ax = drawn(run_panel(ENV, run, steps=5, columns=12))
    assert ax.get_ylabel() == "step t" and len(ax.get_yticks()) == 12
    assert [text.get_position() for text in ax.texts[5:7]] == [(1, 1), (1, 2)]
    assert words(ax) == words(drawn(run_panel(ENV, run, steps=5)))


def test_a_run_too_long_to_read_is_cut_with_a_warning():
    with pytest.warns(fw.ResultWarning, match="first 100 of 5,000 steps") as caught:
        ax = drawn(run_panel(ENV, fw.sample(ENV, 5000, seed=0)))
    assert len(caught) == 1 and len(ax.texts) == 400 and len(ax.get_yticks()) == 100


WORDY = coin(states=["WWW " * 9, "M" * 30], actions=["wait and see what happens", "two\nlines"])


@pytest.mark.parametrize(
    ("name", "steps", "panels"),
    [
        *[("tiger", steps, 1) for steps in (4, 12, 50)],
        *[("tiger", steps, 2) for steps in (4, 30)],
        ("probe", 12, 1),
        ("probe", 12, 3),
        ("maze", 20, 2),
        ("screening", 8, 1),
        ("random", 5, 1),
        ("wordy", 6, 1),
        ("wordy", 6, 2),
    ],
)
def test_no_two_labels_of_a_run_overlap(name, steps, panels):
    env = WORDY if name == "wordy" else fw.make(name)
    panel = run_panel(env, fw.sample(env, steps, seed=1, reveal=True), hidden=False)
    with matplotlib.style.context(["default", RC_PARAMS]):
        figure = _figure([panel] * panels, 3.2)
        FigureCanvasAgg(figure).draw()
        ax = figure.axes[0]
        labels = [*ax.texts, *ax.get_xticklabels(), *ax.get_yticklabels()]
        boxes = [label.get_window_extent() for label in labels]
    assert len(boxes) == 5 * steps + 4
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert panels > 1 or min(label.get_fontsize() for label in labels) > 8.5


def test_the_candidates_are_drawn_as_far_behind_as_they_are():
    rows = ("2 hidden states", -1.0, 0.5, "chosen"), ("a window of 1", -2.0, 7.0, "")
    ax = drawn(candidates_panel(fw.Learned(None, None, None, "", rows)))
    assert [bar.get_width() for bar in ax.patches] == [0.5, 7]
    assert [text.get_text() for text in ax.texts] == ["★ chosen", ""]


def test_the_best_fit_of_a_copy_has_the_star_and_its_rivals_have_none():
    rows = ("2 hidden states", -1.0, 0.5, "about as good"), ("4 hidden states", -1, 0, "best fit")
    ax = drawn(candidates_panel(fw.Learned(None, None, None, "", rows)))
    assert words(ax) == ["about as good", "★ best fit"]


@pytest.mark.parametrize(("imitates", "name"), [(False, "the policy"), (True, "their copy")])
def test_the_gain_is_drawn_as_two_values_with_their_intervals(imitates, name):
    forecast, logged = fw.Forecast(7, 3, 8), fw.Forecast(2, 1, 4)
    ax = drawn(gain_panel(fw.Learned(None, None, forecast, "", (), logged, imitates)))
    assert [label.get_text() for label in ax.get_xticklabels()] == ["the players", name]
    assert [bar.lines[0].get_ydata().tolist() for bar in ax.containers] == [[2], [7]]
    assert [x.get_segments()[0].tolist() for x in ax.collections] == [
        [[0, 1], [0, 4]],
        [[1, 3], [1, 8]],
    ]


def test_without_the_players_value_the_forecast_is_drawn_alone():
    ax = drawn(gain_panel(fw.Learned(None, None, fw.Forecast(7, 7, 7), "", ())))
    assert [label.get_text() for label in ax.get_xticklabels()] == ["the policy"]


PROBE = fw.make("probe")
RUN = fw.sample(ENV, 6, seed=0, reveal=True)
CURVES = fw.learning_curves(ENV, [1], [10, 100], 2)
ROWS = ("2 hidden states", -1.0, 0.0, "chosen"), ("a window of 1", -2.0, 7.0, "")
LEARNED = [fw.Learned(None, None, None, "", rows) for rows in (ROWS, ROWS[:1])]


CASES = [
    Case(candidates_panel, {"result": LEARNED[0]}, {"result": LEARNED[1]}, contents),
    Case(
        belief_panel,
        {"env": coin(), "belief": [1, 0]},
        {"env": PROBE, "belief": [0, 1], "title": "t"},
        contents,
    ),
    Case(
        run_panel,
        {"env": ENV, "run": RUN},
        {
            "env": coin(),
            "run": fw.sample(ENV, 6, seed=1),
            "steps": 2,
            "hidden": False,
            "columns": 9,
        },
        contents,
    ),
    Case(
        curves_panel,
        {"curves": CURVES},
        {
            "curves": fw.learning_curves(ENV, [2], [10], 2),
            "true": True,
            "options": Together(title="t"),
        },
        contents,
    ),
]


@each_argument(CASES)
def test_the_result_changes_with(case, name):
    assert_it_matters(case, name)
