"""`blotto verify`."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path
from typing import Any

import click

from blotto.answers.allocation_table import AllocationTable
from blotto.answers.answer import Answer
from blotto.answers.judging import judge
from blotto.answers.reading import game_in, to_answer
from blotto.answers.result_files import is_bounds, judge_bounds
from blotto.answers.trace_files import is_trace, judge_trace
from blotto.answers.verdict import Verdict, guarantee_in
from blotto.core.errors import IllegalStrategy, InputError, brief, located
from blotto.core.model import PLAYERS, A, B, player_index
from blotto.core.rationals import show, show_decimal
from blotto.core.tolerance import VERIFY_TOLERANCE, Tolerance
from blotto.display import show_both
from blotto.files.documents import read_document
from blotto.games.game import Game
from blotto.monitor import Monitor
from blotto.results.solution import FIGURES
from blotto.results.stops import within
from blotto_cli import options
from blotto_cli.options import holds_table
from blotto_cli.terminal import Exit, Progress, say, say_json, say_table
from blotto_cli.trace_view import say_trace
from blotto_cli.views import say_bounds, say_game


@click.command("verify")
@click.argument("files", metavar="[ANSWER]...", nargs=-1, type=options.FILE)
@click.option("--game", "game_file", type=options.FILE, help="The game, if the answer holds none.")
@options.settings
@click.option(
    "--player",
    type=options.PLAYER,
    default="A",
    help="Whose play it is, where that is not said.  [default: A]",
)
@click.option("--value", metavar="NUMBER", help="A claimed value.")
@options.value_as
@options.tolerance(VERIFY_TOLERANCE)
@options.seconds("--time-limit", "Stop, and leave the answer undecided.")
@options.as_json
def command(
    files: tuple[Path, ...],
    game_file: Path | None,
    settings: dict[str, str],
    player: str,
    value: str | None,
    value_as: str,
    tolerance: Fraction,
    absolute_tolerance: Fraction,
    time_limit: float | None,
    as_json: bool,
) -> None:
    """Check an answer, and trust no figure in it.

    ANSWER is a solution, bounds or trace file, another solver's JSON (strategies, marginals,
    flows or a value), or a table of allocations for one player or for each.
    """
    tables = [path for path in files if holds_table(path)]
    if len(files) > (2 if len(tables) == len(files) else 1) or not (files or value):
        raise InputError("give one answer file, a table for each player, or --value")
    data: dict[str, Any] = {}
    if files and not tables:
        with located(files[0]):
            data = read_document(files[0])
    monitor, accuracy = Monitor(time_limit), Tolerance(tolerance, absolute_tolerance)
    if game_file:
        game = options.load_game(game_file, settings, monitor)
    else:
        source, work = files[0] if files else "--value", "reading the game"
        with Progress(work), within(monitor, work), located(source):
            game = game_in(data)
            game = game.with_parameters(settings) if settings else game
    answer, bounds, trace = _from_tables(tables, game, player_index(player)), None, None
    with ExitStack() as context:
        context.enter_context(Progress("checking the answer"))
        context.enter_context(within(monitor, "the check"))
        if files and not tables:
            context.enter_context(located(files[0]))
            if not (is_bounds(data) or is_trace(data)):
                answer = to_answer(data, player_index(player))
        if value is not None:
            if answer.value or is_bounds(data) or is_trace(data):
                raise InputError("states a value already; drop --value")
            answer.value, answer.strict = to_answer(value).value, False
        answer.value_as = value_as
        if is_trace(data):
            verdict, trace = judge_trace(game, data)
        elif is_bounds(data):
            verdict, bounds = judge_bounds(game, data, accuracy)
        elif answer.strict and len(answer.strategies) == 2:
            verdict = judge(game, answer, accuracy)
        else:
            from proofs_checks.answers import verifying  # whose solver is slow to import

            answer = verifying.read_answer(game, answer)
            verdict = verifying.check_answer(game, answer, accuracy, monitor)
    if as_json:
        proved = {"equilibrium": True, "exact": True, "missing": data["missing"]} if trace else {}
        say_json(verdict.to_dict() | proved)
    elif trace:
        say_trace(trace)
        say(
            f"PASSED: Every piece is proved{', but not all are there' * bool(trace.missing)}.",
            "green",
        )
    elif verdict and bounds:
        say_bounds(bounds)
    else:
        _say_verdict(game, verdict)
    if not verdict:
        sys.exit(Exit.CHECK_FAILED)


def _from_tables(paths: list[Path], game: Game, first: int) -> Answer:
    """Read the play in one or two tables. If they name no player, `first` owns the first."""
    answer = Answer()
    for path, owner in zip(paths, (first, 1 - first), strict=False):
        try:
            with located(path):
                table = AllocationTable(path, game)
                if table.figures:
                    raise InputError(
                        f"states {brief(table.figures[0])}, which is not checked in a table; "
                        "remove it, and give a value with --value or other figures as JSON"
                    )
                for player in table.players or [owner]:
                    if player in answer.strategies:
                        raise InputError(f"is a second table for {PLAYERS[player]}; give one each")
                    observed, _, answer.printed[player] = table.read(player)
                    answer.strategies[player] = observed.strategy
                    answer.notes += [f"{path}: {note}" for note in observed.notes]
        except IllegalStrategy as error:
            answer.faults.append(str(error))
    return answer


def _say_verdict(game: Game, verdict: Verdict) -> None:
    """Print the notes, the checker's figures, and then PASSED or each fault."""
    say_game(game)
    for note in verdict.notes:
        say(f"Note: {note}")
    if (found := verdict.certificate) is not None:
        if verdict.value is not None:
            say(f"Value for A in the equivalent zero-sum game: {verdict.value}")
        if verdict.players:
            gap, allowed = show_decimal(found.gap, 2), show_decimal(found.allowed_gap, 2)
            say(f"Gap {gap}; the tolerance allows {allowed}.")
        if verdict.players == PLAYERS:
            rows = [
                [game.player_names[p], *(show_both(getattr(x, key)) for key in FIGURES)]
                for p, x in ((A, found.a), (B, found.b))
            ]
            say_table(["with costs", *FIGURES], rows)
            say()
        elif verdict.players:
            (name,) = verdict.players
            secured = show(guarantee_in(found, player_index(name)), 12)
            say(f"In that game, {name}'s strategy guarantees {name} {secured}.")
    for fault in verdict.faults:
        say(f"FAILED: {fault}", "bold red")
    if verdict:
        what = ["The value is right", "It is an equilibrium strategy", "It is an equilibrium"]
        how = "exactly" if verdict.exact else "within the tolerance"
        how += ", in the rounded game" * game.rounded
        how += " (values only: no play was given)" * (not verdict.players)
        say(f"PASSED: {what[len(verdict.players)]}, {how}.", "green")
