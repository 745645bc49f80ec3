"""Several commands share these arguments and the checks on them."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

import click

import blotto
from blotto.answers.conventions import CONVENTIONS
from blotto.core.errors import InputError, brief, located
from blotto.core.tolerance import read_tolerance
from blotto.files.documents import read_bytes
from blotto.files.game_file import table_of
from blotto.files.spreadsheets.records import KEYED_BY_ALLOCATION, KEYED_BY_TEAM, RECORD_BREAK
from blotto.games.game import Game, require_game
from blotto.games.keys import is_table_file
from blotto.monitor import Monitor
from blotto.results.stops import within
from blotto_cli.terminal import Progress

Command = TypeVar("Command", bound=Callable[..., Any])

FILE = click.Path(path_type=Path, readable=False)  # our own readers say what is wrong with it
PLAYER = click.Choice(["A", "B"], case_sensitive=False)


def read_assignments(
    _: click.Context, option: click.Parameter, given: tuple[str, ...]
) -> dict[str, str]:
    """Read the values of a repeated option of the form NAME=VALUE."""
    found: dict[str, str] = {}
    for text in given:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"{option.opts[0]} {brief(text)}: write {option.metavar}")
        if found.setdefault(name, value) != value:
            raise InputError(f"{option.opts[0]}: {brief(name)} is given twice; remove one")
    return found


def _seconds(_: click.Context, option: click.Parameter, given: float | None) -> float | None:
    """Refuse an option's value that is no finite length of time."""
    if given is not None and not 0 <= given < math.inf:
        raise InputError(f"{option.opts[0]}: {given} is no number of seconds; give 0 or more")
    return given


game = click.argument("game_file", metavar="GAME", type=FILE)
settings = click.option(
    "--set",
    "settings",
    metavar="NAME=VALUE",
    multiple=True,
    callback=read_assignments,
    help="Override a parameter of the game.",
)
vary = click.option(
    "--vary",
    metavar="NAME=VALUES",
    multiple=True,
    callback=read_assignments,
    help="start:stop:step with the stop included, or a comma list.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, with exact numbers.")
jobs = click.option(
    "-j", "--jobs", type=click.IntRange(1, 1024), help="Processes.  [default: all cores]"
)
method = click.option(
    "--method",
    type=click.Choice(["auto", "flow", "reference"]),
    help="By the game's structure, one flow LP, or full matrices.  [default: auto]",
)
value_as = click.option(
    "--value-as",
    type=click.Choice(list(CONVENTIONS)),
    default="sum",
    show_default=True,
    help="The stated value: summed, per unit of weight, wins (a tie is ½), or their share.",
)
backend = click.option(
    "--backend",
    type=click.Choice(["nashpy", "cvxpy"]),
    help="The library behind --method reference.  [default: nashpy]",
)


def seconds(flag: str, text: str, default: float | None = None) -> Callable[[Command], Command]:
    """Make an option for a length of time, with `text` as its help."""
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
    """Make one decorator that adds `--tolerance` and `--absolute-tolerance`."""

    def exact(_: click.Context, option: click.Parameter, given: str) -> Fraction:
        with located(option.opts[0]):
            return read_tolerance(given)

    relative = click.option(
        "--tolerance",
        metavar="NUMBER",
        default=str(default),
        show_default=True,
        callback=exact,
        help="The largest gap, as a share of what the battlefields have at stake.",
    )
    absolute = click.option(
        "--absolute-tolerance",
        metavar="NUMBER",
        default="0",
        callback=exact,
        help="A gap of this much, in the game's own payoffs, passes too.",
    )
    return lambda command: relative(absolute(command))


def load_game(path: Path, parameters: dict[str, str], monitor: Monitor | None = None) -> Game:
    """Read the game and give its warnings. That shows progress, and counts against the limit."""
    with Progress("reading the game"), within(monitor or Monitor(), f"{path}: reading the game"):
        return require_game(blotto.load(path, parameters=parameters), warn=True)


def solver_for(method: str | None, backend: str | None) -> tuple[Any, dict[str, str]]:
    """Choose the package that `--method` and `--backend` ask for, and its arguments."""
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
    """Refuse a bad output path before the work, not after it.

    No output may replace the input `keep`, or a table that it names. If `endings` are given, each
    output needs one of them.
    """
    paths = list(filter(None, outputs))
    for number, path in enumerate(paths):
        if endings and path.suffix.lower() not in endings:
            raise InputError(f"{path}: the ending is not known; use one of {', '.join(endings)}")
        if os.path.isdir(path) or not os.path.isdir(path.parent):  # noqa: PTH112  (these never raise)
            reason = "it is a folder" if os.path.isdir(path) else "its folder does not exist"  # noqa: PTH112
            raise InputError(f"{path}: cannot be written ({reason}); choose another path")
        if _is_same(path, keep) or (
            keep and is_table_file(path) and _is_same(path, table_of(keep))
        ):
            raise InputError(f"{path}: is the input, which would be lost; choose another path")
        if any(_is_same(path, earlier) for earlier in paths[:number]):
            raise InputError(f"{path}: is named for two outputs; choose another path for one")


def _is_same(path: Path, other: Path | None) -> bool:
    """Tell whether two paths lead to one file, which need not exist yet."""
    return other is not None and os.path.realpath(path) == os.path.realpath(other)


PICTURES = (".png", ".svg", ".pdf")
_ANSWER_KEY = re.compile(  # which no record of an entry has; its strategy is a plain list
    r'"(?:[AaBb]|value|game|maximises|marginals|flows|probabilities)"\s*:'
    r'|"(?:strategy|allocations)"\s*:\s*(?:\{|\[\s*[\[{])'
)


def holds_table(path: Path) -> bool:
    """Tell a table of allocations from an answer in TOML or JSON.

    Where the ending leaves a doubt, the contents decide, since output is often sent to any file.
    """
    if is_table_file(path) and path.suffix.lower() != ".txt":
        return True
    if path.suffix.lower() == ".toml" or not path.is_file():  # a pipe can be read only once
        return is_table_file(path)
    with located(path):
        content = read_bytes(path)[:100_000].replace(b"\0", b"")  # as UTF-16 has between letters
    start = content.decode("ascii", errors="ignore").lstrip().removeprefix("```json").lstrip()
    if KEYED_BY_ALLOCATION.match(start) or RECORD_BREAK.search(start):
        return True
    is_entry = path.suffix.lower() == ".jsonl" or '"count":' in start or KEYED_BY_TEAM.match(start)
    if is_entry and not _ANSWER_KEY.search(start):
        return True
    return start.startswith(("[", "(")) or (is_table_file(path) and not start.startswith("{"))
