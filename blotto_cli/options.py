"""The arguments that several commands share."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

import click

import blotto
from blotto.core.certificate import to_tolerance
from blotto.core.errors import InputError, brief, located
from blotto.games.game import Game, model_of

Command = TypeVar("Command", bound=Callable[..., Any])

FILE = click.Path(path_type=Path, readable=False)  # our own readers say what is wrong with it
PLAYER = click.Choice(["A", "B"], case_sensitive=False)


def _assignments(
    _: click.Context, option: click.Parameter, given: tuple[str, ...]
) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in given:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"{option.opts[0]} {brief(text)}: write {option.metavar}")
        if found.setdefault(name, value) != value:
            raise InputError(f"{option.opts[0]}: {brief(name)} is given twice; remove one")
    return found


def _seconds(_: click.Context, option: click.Parameter, given: float | None) -> float | None:
    if given is not None and not 0 <= given < math.inf:
        raise InputError(f"{option.opts[0]}: {given} is no number of seconds; give 0 or more")
    return given


game = click.argument("game_file", metavar="GAME", type=FILE)
settings = click.option(
    "--set",
    "settings",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_assignments,
    help="Override a parameter of the game.",
)
vary = click.option(
    "--vary",
    metavar="NAME=VALUES",
    multiple=True,
    callback=_assignments,
    help="start:stop:step with the stop included, or a comma list.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, with exact numbers.")
jobs = click.option(
    "-j", "--jobs", type=click.IntRange(1, 1024), help="Processes.  [default: all cores]"
)
method = click.option(
    "--method",
    type=click.Choice(["auto", "flow", "reference"]),
    help="By the game's structure, the paper's LP, or full matrices.  [default: auto]",
)
backend = click.option(
    "--backend",
    type=click.Choice(["nashpy", "cvxpy"]),
    help="The library behind --method reference.  [default: nashpy]",
)


def seconds(flag: str, text: str, default: float | None = None) -> Callable[[Command], Command]:
    """An option for a length of time."""
    return click.option(
        flag,
        type=float,
        metavar="SECONDS",
        default=default,
        show_default=True,
        callback=_seconds,
        help=text,
    )


def tolerance(default: float) -> Callable[[Command], Command]:
    """`--tolerance`."""

    def exact(_context: click.Context, _option: click.Parameter, given: str) -> Fraction:
        return to_tolerance(given)

    text = "The largest gap, relative to the summed spans of the weighted valuations."
    return click.option(
        "--tolerance",
        metavar="NUMBER",
        default=str(default),
        show_default=True,
        callback=exact,
        help=text,
    )


def load_solvable(path: Path, parameters: dict[str, str]) -> Game:
    """A game of the paper's form."""
    loaded = blotto.load(path, parameters=parameters)
    with located(path):
        model_of(loaded, warn=True)
    return loaded


def solver_for(method: str | None, backend: str | None) -> tuple[Any, dict[str, str]]:
    """The package to call, and its arguments."""
    if backend and method not in (None, "reference"):
        raise InputError(f"--backend is for --method reference, not {method}; drop one of them")
    if backend or method == "reference":
        import reference

        return reference, {"backend": backend or "nashpy"}
    import fast

    return fast, {"method": method or "auto"}


def require_writable(
    *outputs: Path | None, keep: Path | None = None, endings: tuple[str, ...] = ()
) -> None:
    """Refuse a bad output path before the work, not after it. `keep` is an input."""
    for path in filter(None, outputs):
        if endings and path.suffix.lower() not in endings:
            raise InputError(f"{path}: the ending is not known; use one of {', '.join(endings)}")
        if os.path.isdir(path) or not os.path.isdir(path.parent):  # noqa: PTH112  (these never raise)
            reason = "it is a folder" if os.path.isdir(path) else "its folder does not exist"  # noqa: PTH112
            raise InputError(f"{path}: cannot be written ({reason}); choose another path")
        if keep and os.path.realpath(path) == os.path.realpath(keep):
            raise InputError(f"{path}: is the input, which would be lost; choose another path")


PICTURES = (".png", ".svg", ".pdf")
