"""What the commands share: the ENV argument, numbers such as 1e6, and short errors."""

import io
import sys
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from functools import wraps
from pathlib import Path
from typing import Any

import click

from ..support.arguments import positive_number, whole_number
from ..support.limits import limits
from ..support.result_warning import ResultWarning
from .parameters import read_parameters

Command = Callable[..., None]

PATH_TYPE = click.Path(path_type=Path)
INTERRUPTED_EXIT_CODE = 130  # as shells report Ctrl-C


def _show_warning(message: object, *_: object, **__: object) -> None:
    click.echo(f"Warning: {message}", err=True)


class ShortErrorGroup(click.Group):
    """A group of commands that reports an error, a warning or Ctrl-C as one short message."""

    def main(self, *arguments: Any, **options: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):  # a letter that the terminal lacks is no error
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        return super().main(*arguments, **options)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("default", ResultWarning)
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly, as `finwin ... | head` expects
        except OSError as error:
            message = f"{error.filename}: {error.strerror}." if error.filename else str(error)
            raise click.ClickException(message) from error
        except ValueError as error:
            raise click.ClickException(str(error)) from error
        except MemoryError as error:
            raise click.ClickException("Out of memory: ask for a smaller size.") from error
        except KeyboardInterrupt:
            click.echo("\nStopped.", err=True)
            ctx.exit(INTERRUPTED_EXIT_CODE)


def parse_count(text: str | int) -> int:
    """Read a whole number, written as 1000000, 1_000_000 or 1e6."""
    with suppress(ValueError):
        return whole_number("It", int(text), minimum=0)
    with suppress(ValueError):
        return whole_number("It", float(text), minimum=0)
    raise click.BadParameter(f"{text!r} is not a whole number, such as 3 or 1e6.")


def parse_smoothing(text: str) -> str | float:
    """Read "auto", or a number."""
    with suppress(ValueError):
        return "auto" if text.lower() == "auto" else float(text)
    raise click.BadParameter(f"{text!r} is neither auto nor a number.")


def parse_parameter(text: str) -> tuple[str, str]:
    """Split NAME=VALUE. How the value is read depends on the environment."""
    name, equals, value = text.partition("=")
    if not equals:
        raise click.BadParameter(f"{text!r} has no value: write NAME=VALUE, as in stay=0.8.")
    name = name.strip().replace("-", "_")
    if name in ("env", "name_or_path"):
        raise click.BadParameter(f"{name!r} cannot be set as a parameter: give ENV by itself.")
    return name, value


def call_quietly(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """Call ``function`` with what plugins print sent to standard error."""
    with redirect_stdout(sys.stderr):
        return function(*arguments, **keywords)


def add_memory_option(command: Command) -> Command:
    """Add --memory, which sets the limit before the command runs."""

    @click.option("--memory", type=float, metavar="GB", help="Change the memory limit from 1 GB.")
    @wraps(command)
    def with_memory(memory: float | None, **options: Any) -> None:
        if memory is not None:
            limits.memory = positive_number("--memory", memory) * 1e9
        command(**options)

    return with_memory


def add_env_options(command: Command) -> Command:
    """Add ENV and its options. The command receives ``env`` and ``parameters`` for ``make``."""

    @click.argument("env")
    @click.option("--discount", type=float, help="Replace the environment's discount.")
    @click.option(
        "-p",
        "--param",
        type=parse_parameter,
        multiple=True,
        metavar="NAME=VALUE",
        help="Set a parameter of the environment. May be repeated.",
    )
    @add_memory_option
    @wraps(command)
    def with_env(
        env: str, discount: float | None, param: list[tuple[str, str]], **options: Any
    ) -> None:
        parameters = call_quietly(read_parameters, env, dict(param))
        if discount is not None:
            parameters["discount"] = discount
        command(env=env, parameters=parameters, **options)

    return with_env
