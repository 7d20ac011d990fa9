"""``finwin fit``: from a log to a policy."""

import json
import warnings
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

import finwin_tutorial as fw

from ..files.disk import replace_file
from ..files.policies import as_json
from ..support.arguments import discount_factor
from ..support.result_warning import warn
from .files import require_outputs
from .options import PATH_TYPE, Command, add_memory_option, parse_count

RULE_KEYS = "history", "action", "share", "right"


def _last_given(_: click.Context, option: click.Parameter, names: tuple[str, ...]) -> str | None:
    if len(set(names)) > 1:
        warn(f"--{option.name} takes one column, so only the last, {names[-1]!r}, is used.")
    return names[-1] if names else None


def _column_option(name: str, help_text: str, **settings: Any) -> Callable[[Command], Command]:
    return click.option(
        f"--{name}", multiple=True, show_default=True, metavar="NAME", help=help_text, **settings
    )


def _observation_columns(names: tuple[str, ...], no_observation: bool) -> list[str] | None:
    if names and no_observation:
        raise ValueError("Give --observation or --no-observation, not both.")
    return None if no_observation else list(names or ["observation"])


def _forecast_as_json(forecast: fw.Forecast | None) -> dict[str, float] | None:
    return None if forecast is None else asdict(forecast)


def _result_as_json(result: fw.Learned, settings: dict[str, Any]) -> str:
    keys = "candidate", "score", "standard_errors_behind", "verdict"
    rules = result.policy.describe().rows
    fields = {
        "summary": result.summary,
        "candidates": [dict(zip(keys, row)) for row in result.candidates.rows],
        "forecast": _forecast_as_json(result.forecast),
        "logged": _forecast_as_json(result.logged),
        "imitates": result.imitates,
        "description": {
            "covers": sum(share * right for _, _, share, right in rules),
            "rules": [dict(zip(RULE_KEYS, row)) for row in rules],
        },
        "policy": as_json(result.policy),
    }
    return json.dumps(settings | fields)


def _plot(result: fw.Learned, file_format: str) -> bytes:
    from ..display.panels import candidates_panel, gain_panel
    from ..display.pictures import export

    return export([gain_panel(result), candidates_panel(result)], file_format)


@click.command()
@click.argument("log", type=PATH_TYPE)
@click.option("--discount", type=float, required=True, metavar="G", help="From 0 to below 1.")
@_column_option("observation", "A column of observations. May be repeated.  [default: observation]")
@click.option("--no-observation", is_flag=True, help="Nothing is observed.")
@_column_option("action", "The column of actions.", default=["action"], callback=_last_given)
@_column_option("reward", "A column of rewards. Several add up.", default=["reward"])
@_column_option("episode", "A column that keys episodes. May be repeated.")
@_column_option("ended", "The column that flags an episode's end.", callback=_last_given)
@_column_option("order", "A column of numbers or ISO dates to sort by.", callback=_last_given)
@click.option(
    "--encoding", metavar="NAME", help="The file's, such as cp1251, if the guess is wrong."
)
@click.option(
    "--observed",
    type=click.Choice(["before", "after"]),
    default="before",
    show_default=True,
    help="When a row's observation was seen: before its action, or after.",
)
@click.option(
    "--seed", type=parse_count, default=0, show_default=True, metavar="S", help="For the fits."
)
@click.option("--save", type=PATH_TYPE, metavar="FILE", help="Save the policy, for fw.load.")
@click.option("--json", "print_json", is_flag=True, help="Print one JSON object.")
@click.option("--plot", type=PATH_TYPE, metavar="FILE", help="Draw the result: png, svg, pdf.")
@click.option("--force", is_flag=True, help="Let --save and --plot replace existing files.")
@add_memory_option
def fit(
    log: Path,
    discount: float,
    observation: tuple[str, ...],
    no_observation: bool,
    seed: int,
    save: Path | None,
    print_json: bool,
    plot: Path | None,
    force: bool,
    **columns: Any,
) -> None:
    """Learn a policy from LOG, and forecast its value.

    LOG has a row for each step. It is a CSV file or an .xlsx workbook, and may be packed as .gz or
    .zip. Windows and hidden states are both tried. If the log supports nothing better, the policy
    is a copy of its players.

    \b
      finwin fit log.csv --discount 0.95 --episode subject --save policy.json
    """
    discount = discount_factor(discount)
    require_outputs(log, save, plot, force)
    columns["observation"] = _observation_columns(observation, no_observation)
    episodes = fw.read_log(log, **columns)
    with warnings.catch_warnings(record=True) as caught:
        result = fw.learn_from(episodes, discount=discount, seed=seed)
    doubts = [line for each in caught for line in str(each.message).splitlines()]
    steps = sum(map(len, episodes))
    if save:
        fw.save(result.policy, save, overwrite=force)
        click.echo(f"The policy is in {save}", err=True)
    if print_json:
        settings = {"log": str(log), "discount": discount, "seed": seed}
        settings |= {"episodes": len(episodes), "steps": steps, "warnings": doubts}
        click.echo(_result_as_json(result, settings))
    else:
        plural = "s" if len(episodes) > 1 else ""
        click.echo(f"{log}: {steps:,} steps in {len(episodes):,} episode{plural}\n")
        click.echo(f"{result}\n\n{result.policy.describe()}")
    for doubt in doubts:  # last, so that they do not scroll away
        warn(doubt)
    if plot:
        replace_file(plot.resolve(), _plot(result, plot.suffix[1:].lower()))
        click.echo(f"The forecasts and the candidates are drawn in {plot}", err=True)
