"""The command `blotto conform`, which tests another solver."""

from __future__ import annotations

import sys
from collections.abc import Collection
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

import blotto
from blotto.core.tolerance import VERIFY_TOLERANCE
from blotto.display import counted, one_line
from blotto.games.game import Game
from blotto_cli import options
from blotto_cli.junit import write_junit
from blotto_cli.replay import replay_command
from blotto_cli.terminal import Exit, Progress, complain, say, say_json, say_table
from proofs_checks import Conformance, Scope, check_solver
from proofs_checks.conformance.arguments import idle_arguments
from proofs_checks.conformance.corpus import corpus_files, file_name
from proofs_checks.conformance.ladder import TOP_BATTLEFIELDS, TOP_BUDGET
from proofs_checks.conformance.report import Failure, sizes_reached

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
    "--positional": "Games whose score reads single battlefields, in place of the usual ones.",
    "--own-scores": "Games with score_a and score_b, in place of the usual ones.",
    "--lottery": "Games in which battlefields are won by chance, in place of the usual ones.",
    "--minimums": "Add a least amount on battlefields.",
    "--allowed": "Add a rule on which allocations are allowed.",
    "--allocation-costs": "Add a cost of a player's whole allocation.",
}
_SIZES = {
    **dict.fromkeys(["min-battlefields", "max-battlefields"], click.IntRange(1, 100)),
    **dict.fromkeys(["min-budget", "max-budget"], click.IntRange(0, 200)),
}


def _scope_options(function: options.Command) -> options.Command:
    """Add the options that set the fields of `Scope`."""
    for name, kind in reversed(_SIZES.items()):
        default = getattr(Scope, name.replace("-", "_"))
        function = click.option(f"--{name}", type=kind, default=default, show_default=True)(
            function
        )
    for flag, text in reversed(_SCOPE_FLAGS.items()):
        function = click.option(flag, is_flag=True, help=text)(function)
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
@click.option(
    "--corpus",
    type=options.FILE,
    metavar="DIR",
    help="Replay the games in this folder first, and save each new failure there.",
)
@click.option("--ladder", is_flag=True, help="Go on to games of growing size, and time each.")
@click.option(
    "--ladder-battlefields",
    type=click.IntRange(1, 1000),
    default=TOP_BATTLEFIELDS,
    show_default=True,
    help="The most battlefields on the ladder.",
)
@click.option(
    "--ladder-budget",
    type=click.IntRange(1, 5000),
    default=TOP_BUDGET,
    show_default=True,
    help="The largest budget on the ladder.",
)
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
    in_corpus = corpus_files(arguments["corpus"]) if arguments["corpus"] else []
    for kept in (None, *game_files, *in_corpus):
        options.require_writable(output, junit, keep=kept)
    if settings and not game_files:
        raise blotto.InputError("--set needs a game; add --game, or drop it")
    files = _by_name(game_files)
    games = {name: options.load_game(path, settings) for name, path in files.items()}
    _drop_idle(arguments, has_games=bool(games))
    scope = _take_scope(arguments)
    with Progress() as progress:
        report = check_solver(
            **arguments, scope=scope, games=games or None, progress=progress.count
        )
    data, details = report.to_dict(), {}
    for position, failure in enumerate(report.failures):
        file = failure.file or (None if settings else files.get(failure.case))
        if output or not file:
            file = _place_for(failure, output, position)
            blotto.save(failure.game, file, tabulated=True)
        replay = replay_command(failure, file)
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


def _drop_idle(arguments: dict[str, Any], has_games: bool) -> None:
    """Take the options that have no effect out of the arguments, and warn of those given."""
    context = click.get_current_context()
    has_corpus = arguments["corpus"] is not None
    idle = idle_arguments(games=has_games, ladder=arguments["ladder"], corpus=has_corpus)
    for option in context.command.params:
        name, flag = option.name or "", "/".join(option.opts + option.secondary_opts)
        group = "sizes" if flag[2:] in _SIZES else "scope" if _is_of_scope(name) else name
        if group in idle:
            del arguments[name]
            if context.get_parameter_source(name) is not ParameterSource.DEFAULT:
                reason = idle[group].format(games="--game", ladder="--ladder")
                complain("warning", f"{flag} has no effect {reason}")


def _is_of_scope(name: str) -> bool:
    """Tell whether the option of that name sets a field of `Scope`."""
    return hasattr(Scope, name.removeprefix("no_"))


def _take_scope(arguments: dict[str, Any]) -> Scope | None:
    """Take the scope's options out of the arguments. A flag such as --no-caps turns a field off."""
    fields = {}
    for name in list(filter(_is_of_scope, arguments)):
        value = arguments.pop(name)
        fields[name.removeprefix("no_")] = not value if name.startswith("no_") else value
    return Scope(**fields) if fields else None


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
    path = Path(file_name(failure.game))
    if output and output.is_file():
        return output.with_stem(output.stem + path.stem.removeprefix("counterexample"))
    return path


def _described(
    report: Conformance, failure: Failure, file: Path, replay: str, keep_going: bool
) -> str:
    """Write the lines that report one failure."""
    tested = report.tested + len(report.ladder)
    share = f"; {failure.cause} in {failure.count:,} of {tested:,} games" * keep_going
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
    a, b = game.budgets
    return f"{counted(len(game.battlefields), 'battlefield')}, budgets {a} v {b}"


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
    if report.ladder:
        rows = [(x.battlefields, x.budget, f"{x.seconds:.3f}", x.outcome) for x in report.ladder]
        say_table(["battlefields", "budget", "seconds", "outcome"], rows)
    if report or report.ladder:
        say(sizes_reached(report, "--ladder"))
