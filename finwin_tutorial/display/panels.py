"""Ready-made panels for beliefs, runs, learning curves and candidates."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.curves import LearningCurves
from ..beyond.model_selection.results import Learned
from ..core.pomdp import POMDP, as_pomdp
from ..core.trajectory import Trajectory
from ..envs.plugins import PLUGIN_EXCEPTIONS, describe_exception
from ..envs.registry import registry
from ..method.beliefs import checked_state_distribution
from ..support.arguments import require_instance, whole_number
from ..support.result_warning import warn
from .charts import Chart
from .graphs import FONT_POINTS, text_size, wrapped
from .pictures import Diagram, Panel
from .style import DIAGRAM_WIDTH_INCHES, colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.backend_bases import RendererBase

MAX_RUN_STEPS = 100  # that one picture shows
BOLD_WIDTH_RATIO = 1.16  # of a bold label to the same in normal weight


def belief_panel(env: POMDP, belief: ArrayLike, title: str = "") -> Panel:
    """Show a belief through its plugin's ``finwin_draw_belief``, or else as bars.

    Args:
        env: The model.
        belief: ``[s]``.
        title: A line above the drawing.

    Returns:
        A panel for :func:`show`.
    """
    probabilities = checked_state_distribution("belief", as_pomdp(env), belief)
    entry = registry().entries.get(env.name or "")

    def draw(ax: Axes) -> None:
        try:
            if entry and entry.hooks:
                entry.hooks.finwin_draw_belief(env=env, belief=probabilities, ax=ax)
        except PLUGIN_EXCEPTIONS as error:
            warnings.warn(
                f"The plugin of {env.name} failed to draw. {describe_exception(error)}",
                stacklevel=2,
            )
            ax.clear()
        if not (ax.has_data() or ax.texts):
            Chart("state", "belief", ylim=(0, 1.1)).bars(env.states, probabilities, "belief")(ax)
        ax.set_title(title)

    return draw


def _shrink_text_to_fit(ax: Axes, width: float, height: float) -> None:
    """Set the text smaller if the axes, once laid out, lack the inches that it needs."""
    from matplotlib.artist import Artist

    class Shrinker(Artist):
        def draw(self, renderer: RendererBase) -> None:
            inches = ax.bbox.transformed(ax.figure.dpi_scale_trans.inverted())
            points = FONT_POINTS * min(1, inches.width / width, inches.height / height)
            for text in [*ax.texts, *ax.get_xticklabels(), *ax.get_yticklabels()]:
                text.set_fontsize(points)

    shrinker = Shrinker()
    shrinker.set(zorder=-1, in_layout=False)  # it is drawn first
    ax.add_artist(shrinker)


def run_panel(
    env: POMDP,
    run: Trajectory,
    *,
    steps: int | None = None,
    hidden: bool = True,
    columns: int | None = None,
) -> Panel:
    """Show the beginning of a run, a column to a step, or a row if the columns would not fit.

    Alone it has its own size, as a diagram does. Beside other panels its text shrinks to fit.

    Args:
        env: The model, for its names.
        run: The trajectory.
        steps: How many steps to show; by default all. Beyond 100 the rest are left out, with a
            warning.
        hidden: Whether to hide the states. To show them, use ``sample(..., reveal=True)``.
        columns: The length of the axis; by default, the steps shown. Fix it to keep the columns
            in place while ``steps`` grows.

    Returns:
        A panel for :func:`show`.
    """
    require_instance("run", run, Trajectory, "use fw.sample")
    if not hidden and run.states is None:
        raise ValueError("This run holds no states: sample it with reveal=True.")
    n_steps = len(run)
    if steps is not None:
        n_steps = min(whole_number("steps", steps, minimum=0), n_steps)
    min_columns = max(1, n_steps)
    if columns is None:
        columns = min_columns
    columns = whole_number("columns", columns, minimum=min_columns)
    if n_steps > MAX_RUN_STEPS:
        warn(
            f"Only the first {MAX_RUN_STEPS} of {n_steps:,} steps are shown, since more could not "
            f"be read. Give steps={MAX_RUN_STEPS} or fewer."
        )
    n_steps = min(n_steps, MAX_RUN_STEPS)
    columns = min(columns, MAX_RUN_STEPS)
    if hidden or run.states is None:
        states = ["?"] * n_steps
    else:
        states = [env.states[s] for s in run.states[:n_steps]]
    rewards = [f"{reward:+g}" if reward else "0" for reward in run.rewards[:columns]]
    rows: dict[str, Any] = {
        "state": states,
        "observation": np.take(env.observations, run.observations[:n_steps]),
        "action": np.take(env.actions, run.actions[:n_steps]),
        "reward": rewards[:n_steps],
    }
    # The layout depends on all that could be shown, so that it holds still as ``steps`` grows.
    names = [*env.states, *env.observations, *env.actions, *set(rewards)]
    turned = columns * (max(text_size(name)[0] for name in names) + 0.05) > 3.2
    cell_text = {name: wrapped(name, 0.8) if turned else name for name in [*names, "?"]}
    widths = [text_size(text)[0] for text in [*cell_text.values(), *(rows if turned else [])]]
    widths += [BOLD_WIDTH_RATIO * text_size(cell_text[name])[0] for name in env.states]
    cell_width = max(widths) + 0.04
    cell_height = max(text_size(text)[1] for text in cell_text.values())

    def draw(ax: Axes) -> None:
        for k, cells in enumerate(rows.values()):
            for t, name in enumerate(cells, start=1):
                changed = k == 0 and t > 1 and name != cells[t - 2]
                x, y = (k, t) if turned else (t, k)
                ax.text(
                    x,
                    y,
                    cell_text[name],
                    ha="center",
                    va="center" if turned else "center_baseline",
                    c=colour("true") if k == 0 and not hidden else "black",
                    weight="bold" if changed else "normal",
                    size=FONT_POINTS,
                    in_layout=False,
                )
        step_axis, name_axis = (ax.yaxis, ax.xaxis) if turned else (ax.xaxis, ax.yaxis)
        step_axis.set_ticks(range(1, columns + 1))
        step_axis.set_label_text("step t")
        name_axis.set_ticks(range(4), list(rows))
        if turned:
            ax.axvspan(-0.5, 0.5, color="0.92", lw=0)
            ax.set(xlim=(-0.5, 3.5), ylim=(columns + 0.6, 0.4))
            ax.xaxis.tick_top()
            ax.spines["top"].set_visible(True)
            ax.spines["bottom"].set_visible(False)
        else:
            ax.axhspan(-0.4, 0.4, color="0.92", lw=0)
            ax.set(xlim=(0.4, columns + 0.6), ylim=(3.5, -0.5))
        ax.tick_params(labelsize=FONT_POINTS)
        ax.grid(False)
        across, down = (len(rows), columns + 0.2) if turned else (columns + 0.2, len(rows))
        _shrink_text_to_fit(ax, across * cell_width, down * cell_height)

    height = (cell_height + 0.1) * columns + 0.4 if turned else 1.9
    return Diagram(draw, DIAGRAM_WIDTH_INCHES, height, has_axes=True)


def curves_panel(curves: LearningCurves, *, true: bool = False, **options: Any) -> Chart:
    """Chart the mean and standard deviation of the value against T, with a line for each window.

    Args:
        curves: What :func:`~finwin_tutorial.learning_curves` returned.
        true: Whether to chart V(pi). Otherwise it is V^m(pi), with each V^m_* dotted.
        **options: For :class:`Chart`.

    Returns:
        The :class:`Chart`, which takes more layers.
    """
    require_instance("curves", curves, LearningCurves, "use fw.learning_curves")
    y_label = "true value V(π)" if true else "model value Vᵐ(π)"
    chart = Chart("trajectory length T", y_label, log="x", **options)
    order = np.argsort(curves.steps)
    values = (curves.true_value if true else curves.model_value)[:, order]
    for m, by_seed, optimum in zip(curves.windows, values, curves.model_optimum):
        mean = by_seed.mean(axis=1)
        chart.line(np.sort(curves.steps), mean, f"m = {m}", m, spread=by_seed.std(axis=1))
        if not true:
            chart.level(optimum, "optimum" if m == curves.windows[-1] else "", m, ":")
    return chart


def candidates_panel(result: Learned) -> Panel:
    """Show how far each candidate of :func:`~finwin_tutorial.learn_from` is behind the best.

    Args:
        result: What it returned.

    Returns:
        A panel for :func:`show`.
    """
    require_instance("result", result, Learned, "use fw.learn_from")
    names, _, standard_errors_behind, verdicts = zip(*result.candidates.rows)

    def draw(ax: Axes) -> None:
        colours = [colour("estimate" if "window" in name else "other") for name in names]
        bars = ax.barh(names, standard_errors_behind, color=colours)
        labels = [f"★ {text}" if text in ("chosen", "best fit") else text for text in verdicts]
        ax.bar_label(bars, labels, padding=4, fontsize=9)
        ax.set(xlabel="behind the best predictor,\nin standard errors", ylabel="candidate")
        ax.set_xlim(0, 1.3 * max(*standard_errors_behind, 4))
        ax.invert_yaxis()
        ax.grid(False, axis="y")

    return draw


def gain_panel(result: Learned) -> Panel:
    """Show what the players earn beside what the policy is forecast to, with their intervals."""
    name = "their copy" if result.imitates else "the policy"
    rows = [("the players", result.logged, "plain"), (name, result.forecast, "estimate")]

    def draw(ax: Axes) -> None:
        for label, value, meaning in rows:
            if value is not None:
                errors = [[value.mean - value.low], [value.high - value.mean]]
                ax.errorbar([label], value.mean, errors, fmt="o", capsize=5, color=colour(meaning))
        ax.set(ylabel="value, with its 90% interval", xlim=(-0.5, 1.5))

    return draw
