"""The command `blotto conform`, which tests another solver."""

from __future__ import annotations

import hashlib
import shlex
import sys
from collections.abc import Collection
from fractions import Fraction
from pathlib import Path
from typing import Any

import click

import blotto
from blotto.core.rationals import to_fraction
from blotto.core.tolerance import VERIFY_TOLERANCE
from blotto.display import to_plain_text
from blotto.files.writing import to_json
from blotto.games.game import Game
from blotto_cli import options
from blotto_cli.junit import write_junit
from blotto_cli.terminal import Exit, Progress, one_line, say, say_json
from proofs_checks import Conformance, Scope, check_solver
from proofs_checks.conformance.report import Failure

_SCOPE_FLAGS = {
    "--no-costs": "Only games without costs.",
    "--no-obtainment-costs": "Only games without obtainment costs.",
    "--no-assignment-costs": "Only games without assignment costs.",
    "--no-caps": "Only games without caps.",
    "--identical": "Only identical battlefields, of weight 1.",
    "--sign-only": "Only the valuation sign(a - b).",
    "--whole-weights": "Only weights that are whole numbers.",
    "--equal-budgets": "Only games in which both have the same budget.",
    "--majority": "Games with the score sign(total), in place of the usual ones.",
    "--general-sum": "Games that are not zero-sum, in place of the usual ones.",
}
_SIZES = {
    **dict.fromkeys(["min-battlefields", "max-battlefields"], click.IntRange(1, 100)),
    **dict.fromkeys(["min-budget", "max-budget"], click.IntRange(0, 200)),
}
_OF_ONE_GAME: tuple[str, ...] = ("stream", "timeout", "tolerance", "absolute_tolerance", "value_as")
_OF_THE_REPORT = ("output", "junit", "as_json")


def _scope_options(function: options.Command) -> options.Command:
    """Add the options that set the fields of `Scope`. A flag "--no-caps" sets `caps` to false."""
    for name, kind in reversed(_SIZES.items()):
        default = getattr(Scope, name.replace("-", "_"))
        function = click.option(f"--{name}", type=kind, default=default, show_default=True)(
            function
        )
    for flag, text in reversed(_SCOPE_FLAGS.items()):
        name = flag.removeprefix("--").removeprefix("no-").replace("-", "_")
        default = getattr(Scope, name)
        option = click.option(flag, name, flag_value=not default, default=default, help=text)
        function = option(function)
    return function


@click.command("conform", context_settings={"allow_interspersed_args": False})
@click.argument("solver", metavar="-- COMMAND...", nargs=-1, required=True)
@click.option(
    "--cases", type=click.IntRange(1, 10**6), default=100, show_default=True, help="Games to try."
)
@click.option("--seed", type=int, default=0, show_default=True, help="Fixes the games.")
@click.option("--stream", is_flag=True, help="One process: a game per line, an answer per line.")
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1, 256),
    default=1,
    show_default=True,
    help="Solvers at once.",
)
@click.option("--keep-going", is_flag=True, help="Run every game, and group the failures.")
@options.seconds("--timeout", "For each game.", 10.0)
@options.tolerance(VERIFY_TOLERANCE)
@options.value_as
@_scope_options
@click.option(
    "--spend-all/--no-spend-all",
    default=None,
    help="Only games in which both players must, or neither must, spend all.",
)
@click.option(
    "--game",
    "game_files",
    type=options.FILE,
    multiple=True,
    help="Run this game in place of the generated ones. May be repeated.",
)
@options.settings
@click.option(
    "-o",
    "--output",
    type=options.FILE,
    help="Where a failing game goes.  [default: counterexample-ID.json]",
)
@click.option("--junit", type=options.FILE, help="Write a JUnit XML report.")
@options.as_json
def command(
    game_files: tuple[Path, ...],
    settings: dict[str, str],
    output: Path | None,
    junit: Path | None,
    as_json: bool,
    **arguments: Any,
) -> None:
    """Test another solver, and shrink the game that it gets wrong.

    COMMAND gets a tabulated game as JSON on its stdin, and prints its answer as JSON.
    """
    for kept in game_files or [None]:
        options.require_writable(output, junit, keep=kept)
    if settings and not game_files:
        raise blotto.InputError("--set needs a game; add --game, or drop it")
    files = _by_name(game_files)
    games = {name: options.load_game(path, settings) for name, path in files.items()}
    scope = _take_scope(arguments)
    with Progress() as progress:
        report = check_solver(
            **arguments, scope=scope, games=games or None, progress=progress.count
        )
    data, details = report.to_dict(), {}
    for position, failure in enumerate(report.failures):
        file = files.get(failure.case)
        if output or settings or not file:
            file = _place_for(failure, output, position)
            blotto.save(failure.game, file, tabulated=True)
        replay = _replay(failure, file)
        data["failures"][position] |= {"file": str(file), "replay": replay}
        details[failure.cause] = _described(report, failure, file, replay, arguments["keep_going"])
    if junit:
        write_junit(report, details, junit)
    if as_json:
        say_json(data | (data["failures"][0] if report.failures else {}))
    else:
        _say_report(report, details.values())
    if not report:
        sys.exit(Exit.CHECK_FAILED)


def _take_scope(arguments: dict[str, Any]) -> Scope:
    """Take the flags that describe the scope out of the command's arguments."""
    fields = {name: arguments.pop(name) for name in vars(Scope()) if name in arguments}
    return Scope(**fields)


def _by_name(paths: Collection[Path]) -> dict[str, Path]:
    """Name each file by its path. A file that is given twice gets two names, and is run twice."""
    named: dict[str, Path] = {}
    for position, path in enumerate(paths, 1):
        named[f"{path} (game {position})" if str(path) in named else str(path)] = path
    return named


def _place_for(failure: Failure, output: Path | None, position: int) -> Path:
    """Choose the file for a failure. The first goes to `output`, and any other beside that."""
    if output and not position:
        return output
    digest = hashlib.sha256(to_json(failure.game.to_dict(tabulated=True)).encode()).hexdigest()
    if output and output.is_file():
        return output.with_stem(f"{output.stem}-{digest[:8]}")
    return Path(f"counterexample-{digest[:8]}.json")


def _replay(failure: Failure, file: Path) -> str:
    """Write the command that runs the failing game, or the whole run if it does not fail alone."""
    context = click.get_current_context()
    given = dict(context.params)
    if failure.alone:
        names = _OF_ONE_GAME
        given["absolute_tolerance"] = failure.absolute_tolerance
        words = ["--game", str(file)]
    else:
        names = tuple(name for name in given if name not in ("solver", *_OF_THE_REPORT))
        words = []
    for option in context.command.params:
        if option.name in names:
            words += _words_for(option, given[option.name])
    return shlex.join(["blotto", "conform", *words, "--", *given["solver"]])


def _words_for(option: click.Parameter, value: Any) -> list[str]:
    """Return the words that give the option this value. Its default needs none."""
    flag = option.opts[-1]
    if isinstance(value, bool) and value != option.default:
        return option.secondary_opts if option.secondary_opts and not value else [flag]
    if isinstance(value, dict):
        return [word for name, x in value.items() for word in (flag, f"{name}={x}")]
    if isinstance(value, tuple):
        return [word for item in value for word in (flag, str(item))]
    if isinstance(value, Fraction | float):
        number = to_fraction(value)
        return [] if number == to_fraction(option.default) else [flag, to_plain_text(number)]
    return [] if value in (None, option.default) else [flag, str(value)]


def _described(
    report: Conformance, failure: Failure, file: Path, replay: str, keep_going: bool
) -> str:
    """Write the lines that report one failure."""
    share = f"; {failure.cause} in {failure.count:,} of {report.tested:,} games" * keep_going
    origin = f"from: {one_line(failure.case)}; seed {report.seed}"
    return "\n".join(
        [
            f"FAILED on {_size(failure.game)} ({origin}){share}",
            failure.explanation,
            f"The game: {file}",
            f"Replay: {replay}",
        ]
    )


def _size(game: Game) -> str:
    """Write the number of battlefields and the budgets of the game."""
    n, (a, b) = len(game.battlefields), game.budgets
    return f"{n} battlefield{'s' * (n > 1)}, budgets {a} v {b}"


def _say_report(report: Conformance, failures: Collection[str]) -> None:
    """Print the verdict, the text of each failure, and what the run covered."""
    if report:
        say(f"PASSED: {report.extent()}", "green")
    elif not failures:
        say(f"FAILED: {report}", "bold red")
    for text in failures:
        headline, _, rest = text.partition("\n")
        say(headline, "bold red")
        say(rest + "\n")
    say(f"Scope tested: {report.coverage}")
    if game := report.worst_game:
        worst = f"{report.worst_gap:.2g} ({one_line(report.worst_case)}: {_size(game)})"
        say(f"Relative gap: median {report.median_gap:.2g}, worst {worst}")
    for note in report.notes:
        say(f"Note: {note}")
