"""The ``finwin`` command group, and all its commands but ``fit``."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import finwin_tutorial as fw

from ..analysis.evaluation import reachable_windows
from ..envs.registry import registry
from ..files.disk import replace_file
from ..method.learning import resolve_iterations
from ..support.confidence import confidence_text
from . import learning, sources
from .conversion import as_json_value
from .files import require_outputs, write_new
from .fitting import fit
from .options import (
    PATH_TYPE,
    Command,
    ShortErrorGroup,
    add_env_options,
    call_quietly,
    parse_count,
    parse_smoothing,
)
from .scaffold import plugin_files


def _count_option(
    *flags: str, default: int, symbol: str, help_text: str
) -> Callable[[Command], Command]:
    return click.option(
        *flags, type=parse_count, default=default, show_default=True, metavar=symbol, help=help_text
    )


@click.group(cls=ShortErrorGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="finwin-tutorial")
def main() -> None:
    """Learn finite-window policies in POMDPs.

    ENV is a name from `finwin envs`, or the path of a .pomdp file. To begin, try:

    \b
      finwin learn probe --window 3
    """


@main.command()
def envs() -> None:
    """List the environments, their sources, and failed plugins."""
    plugins = call_quietly(registry().load)
    rows = [
        (name, entry.source, entry.description.partition("\n")[0])
        for name, entry in plugins.entries.items()
    ]
    click.echo(fw.Table(["name", "from", "story"], rows, most_rows=len(rows)))
    for source, problem in plugins.failures:
        click.echo(f"\nThe plugin {source} failed. {problem}")


@main.command()
@add_env_options
def check(env: str, parameters: dict[str, Any]) -> None:
    """Validate ENV, and say whether the paper's two assumptions hold.

    Failing them is not an error.

    \b
      finwin check tiger -p accuracy=0.9
    """
    click.echo(call_quietly(fw.check, env, **parameters))


@main.command()
@add_env_options
@_count_option("-m", "--window", default=2, symbol="M", help_text="Observations in a window.")
@_count_option(
    "-T", "--steps", default=100_000, symbol="T", help_text="Steps to sample, such as 1e6."
)
@click.option(
    "-K",
    "--iterations",
    type=parse_count,
    metavar="K",
    help="Bellman updates [50; more above 0.9].",
)
@click.option(
    "--episode-length", type=parse_count, metavar="N", help="Restart after N steps, or an end."
)
@click.option(
    "--smoothing", type=parse_smoothing, metavar="auto|NUMBER", help="Smooth the estimate."
)
@_count_option("--seed", default=0, symbol="S", help_text="Seed of the trajectory.")
@click.option("--certify", is_flag=True, help="Bound the gap to the best policy (chapter 11).")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object, with every window.")
@click.option(
    "--plot", type=PATH_TYPE, metavar="FILE", help="Draw the learning curve: png, svg, pdf."
)
@click.option("--save", type=PATH_TYPE, metavar="FILE", help="Save the policy, for fw.load.")
@click.option("--force", is_flag=True, help="Let --save and --plot replace existing files.")
def learn(
    env: str,
    parameters: dict[str, Any],
    certify: bool,
    as_json: bool,
    plot: Path | None,
    save: Path | None,
    force: bool,
    **settings: Any,
) -> None:
    """Run Algorithm 1 on ENV; print the policy and its true value.

    Coverage is the share of (window, action) pairs that the trajectory showed. For a problem that
    ends or has costs, give --episode-length and --smoothing auto.

    \b
      finwin learn probe --window 3 --steps 1e6 --seed 1
    """
    require_outputs(Path(env), save, plot, force)
    if certify and settings["smoothing"] is not None:
        raise click.UsageError(
            "--certify does not cover a smoothed estimate: leave out --smoothing."
        )
    model = call_quietly(fw.make, env, **parameters)
    if settings["iterations"] is None:
        settings["iterations"] = resolve_iterations("auto", model.discount)
    solution = fw.learn(model, **settings)
    if save:
        fw.save(solution.policy, save, overwrite=force)
        click.echo(f"The policy is in {save}", err=True)
    try:
        value = fw.evaluate(solution.policy, model)
    except fw.TooLargeError as error:
        value = None
        click.echo(f"The true value is left out: {error}", err=True)
    coverage = solution.mdp.coverage
    certificate = fw.certify(solution, model) if certify else None
    if as_json:
        result = {
            "environment": env,
            "parameters": parameters,
            "discount": model.discount,
            **settings,
        }
        result |= {"coverage": coverage, "true_value": value}
        if certificate:
            result["certificate"] = learning.certificate_as_json(certificate)
        result["policy"] = learning.policy_as_json(solution)
        click.echo(json.dumps(result, default=as_json_value))
    else:
        described = [
            f"{key.replace('_', ' ')} {settings[key]}"
            for key in sorted(settings)
            if settings[key] is not None
        ]
        click.echo(f"{model.name}: {', '.join(described)}\n")
        reachable = reachable_windows(solution.policy, model)
        click.echo(learning.policy_as_table(solution.policy, solution.mdp, reachable))
        click.echo(f"\ncoverage    {coverage:.1%} of (window, action) pairs")
        if value is not None:
            click.echo(
                f"true value  {learning.value_text(value, model)} at discount {model.discount:g}"
            )
        if certificate:
            click.echo(f"\n{certificate}")
    if plot:
        replace_file(
            plot.resolve(), learning.learning_plot(model, settings, plot.suffix[1:].lower())
        )
        click.echo(f"The learning curve is in {plot}", err=True)


main.add_command(fit)


@main.command()
@add_env_options
@click.option("-m", "--window", type=parse_count, metavar="M", help="Theorem 1 at this length [2].")
@click.option("--epsilon", type=float, help="Its epsilon [the smallest allowed].")
@click.option("--accuracy", type=float, help="Instead, Corollary 1 for this gap.")
@click.option(
    "--delta", type=float, default=0.05, show_default=True, help="Probability of failure."
)
def bound(
    env: str,
    parameters: dict[str, Any],
    window: int | None,
    epsilon: float | None,
    accuracy: float | None,
    delta: float,
) -> None:
    """Print the paper's guarantee for ENV.

    \b
      finwin bound probe --window 3
      finwin bound probe --accuracy 1
    """
    if accuracy is not None and (window, epsilon) != (None, None):
        raise click.UsageError("--accuracy chooses the window and epsilon: give it alone.")
    model = call_quietly(fw.make, env, **parameters)
    if accuracy is None:
        guarantee = fw.guarantee(
            model, 2 if window is None else window, epsilon=epsilon, delta=delta
        )
    else:
        guarantee = fw.guarantee_for(model, accuracy, delta=delta)
    click.echo(guarantee)
    sentence = (
        f"After 10^{guarantee.log10_steps:.1f} steps, the policy is within {guarantee.gap:.4g} of "
        f"the best with probability {confidence_text(guarantee.delta)}."
    )
    if guarantee.vacuous:
        sentence += " So is every policy: the promise is vacuous."
    click.echo(f"\n{sentence}")


@main.command("new-plugin")
@click.argument("name")
def new_plugin(name: str) -> None:
    """Start a plugin package in a new folder NAME."""
    files = plugin_files(name)
    if Path(name).exists():
        raise ValueError(f"{name} exists already, and was left as it is. Choose another name.")
    write_new(Path(name), files)
    click.echo(f"Wrote {', '.join(files)} in {name}. Next:\n")
    click.echo(f"  pip install -e ./{name}\n  finwin check {name}")


def _copy_book(folder: Path) -> None:
    added, differing = sources.copy_book(folder)
    for name in added:
        click.echo(f"Added {folder / name}, which was missing.")
    for name in differing:
        click.echo(f"Kept your {folder / name}")
    if differing:
        listing = folder / sources.COPIED_LIST_NAME
        click.echo(f"For a fresh copy of a file, delete both it and its line in {listing}")


@main.command()
@click.argument("folder", type=PATH_TYPE, metavar="DIR")
@click.option("--no-build", is_flag=True, help="Copy the chapters, but build no site.")
@click.option("--pdf", is_flag=True, help="Also print the whole book, with Chromium.")
@click.option("--serve", is_flag=True, help="Then serve the site, to this machine only.")
@click.option(
    "--port", type=click.IntRange(0, 65535), help="For --serve. By default 8000, or any free one."
)
def book(folder: Path, no_build: bool, pdf: bool, serve: bool, port: int | None) -> None:
    """Copy the book to DIR and build its site.

    Files already in DIR are kept, so your edits survive and are built, and files that you delete
    stay deleted. A rebuild gives the site that a clean build would. A notebook is run again only
    if its code, or something that it may depend on, has changed.
    """
    if pdf and no_build:
        raise click.UsageError("--pdf prints the built site, so it cannot go with --no-build.")
    if serve and no_build:
        raise click.UsageError("--serve shows the built site, so it cannot go with --no-build.")
    if port is not None and not serve:
        raise click.UsageError("--port is the port of --serve: give that too.")
    if pdf:
        sources.require_builder("pypdf")
        from ..publishing.pdf import find_browser, write_pdf

        find_browser()
    elif not no_build:
        sources.require_builder()
    _copy_book(folder)
    click.echo(f"The chapters are in {folder / 'book'}")
    if not no_build:
        click.echo(f"The site is at {sources.build(folder)}")
    if pdf:
        click.echo(f"The PDF is at {write_pdf(folder)}")
    if serve:
        from ..publishing.server import serve_site

        serve_site(folder / "_build" / "html", port)


@main.command()
@click.argument("folder", type=PATH_TYPE, metavar="DIR")
def handout(folder: Path) -> None:
    """Write student notebooks, without solutions, to DIR.

    They are made from the chapters that come with the library, never from a book that you have
    edited. Each code exercise has a stub and a check. Files already in DIR are kept.
    """
    files = sources.handout_files()
    kept = write_new(folder, files)
    for name in kept:
        click.echo(f"Kept your {folder / name}; delete it to get a fresh copy.")
    summary = f"{len(files) - len(kept)} student notebooks are in {folder}"
    if kept:
        summary += f", beside {len(kept)} kept file(s) of yours, which may hold solutions"
    click.echo(summary)
