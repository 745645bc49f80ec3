"""`blotto verify`."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path
from typing import Any

import click

from blotto.answers.allocation_table import AllocationTable
from blotto.answers.reading import Answer, game_in, to_answer
from blotto.answers.result_files import is_bounds, judge_bounds
from blotto.answers.verdict import Verdict, guarantee_in, judge
from blotto.core.certificate import VERIFY_TOLERANCE
from blotto.core.errors import IllegalStrategy, InputError, located
from blotto.core.model import PLAYERS, A, B, player_index
from blotto.core.rationals import show, show_decimal
from blotto.files.documents import read_bytes, read_document
from blotto.games.game import Game, model_of
from blotto.games.keys import is_table_file
from blotto.results.solution import FIGURES
from blotto_cli import options
from blotto_cli.terminal import Exit, say, say_json, say_table
from blotto_cli.views import say_bounds, say_game


@click.command("verify")
@click.argument("files", metavar="[ANSWER]...", nargs=-1, type=options.FILE)
@click.option("--game", "game_file", type=options.FILE, help="The game, if the answer holds none.")
@options.settings
@click.option(
    "--player", type=options.PLAYER, default="A", help="Whose the first table is.  [default: A]"
)
@click.option("--value", metavar="NUMBER", help="A claimed value.")
@options.tolerance(VERIFY_TOLERANCE)
@options.seconds("--time-limit", "For an answer that needs the game solved.")
@options.as_json
def command(
    files: tuple[Path, ...],
    game_file: Path | None,
    settings: dict[str, str],
    player: str,
    value: str | None,
    tolerance: Fraction,
    time_limit: float | None,
    as_json: bool,
) -> None:
    """Check an answer, and trust no figure in it.

    ANSWER is a solution or bounds file, another solver's JSON (strategies, marginals or a value),
    or a table of allocations for one player or for each.
    """
    tables = [path for path in files if is_table_file(path) and not _holds_json(path)]
    if len(files) > (2 if len(tables) == len(files) else 1) or not (files or value):
        raise InputError("give one answer file, a table for each player, or --value")
    data: dict[str, Any] = {}
    if files and not tables:
        with located(files[0]):
            data = read_document(files[0])
    game = (
        options.load_solvable(game_file, settings)
        if game_file
        else _own_game(files, data, settings)
    )
    bounds, answer = None, _from_tables(tables, game, player_index(player))
    with ExitStack() as context:
        if data or (files and not tables):
            context.enter_context(located(files[0]))
            answer = answer if is_bounds(data) else to_answer(data)
        if value is not None:
            if answer.value or is_bounds(data):
                raise InputError("states a value already; drop --value")
            answer.value, answer.strict = to_answer(value).value, False
        if is_bounds(data):
            verdict, bounds = judge_bounds(game, data, tolerance)
        elif len(answer.strategies) == 2 or answer.faults:
            verdict = judge(model_of(game), answer, tolerance)
        else:
            from proofs_checks.answers import verify_answer  # only these answers need a solver

            verdict = verify_answer(game, answer, tolerance=tolerance, time_limit=time_limit)
    if as_json:
        say_json(verdict.to_dict() | {"rounded": game.rounded})
    elif verdict and bounds:
        say_bounds(bounds)
    else:
        _say_verdict(game, verdict)
    if not verdict:
        sys.exit(Exit.CHECK_FAILED)


def _holds_json(path: Path) -> bool:
    """Output is often redirected to a .txt file."""
    if path.suffix.lower() != ".txt":
        return False
    with located(path):
        return read_bytes(path).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def _own_game(files: tuple[Path, ...], data: dict[str, Any], settings: dict[str, str]) -> Game:
    with located(files[0] if files else "--value"):
        game = game_in(data)
        game = game.with_parameters(settings) if settings else game
        model_of(game)
        return game


def _from_tables(paths: list[Path], game: Game, first: int) -> Answer:
    answer = Answer()
    for path, owner in zip(paths, (first, 1 - first), strict=False):
        try:
            with located(path):
                table = AllocationTable(path, game)
                for player in table.players or [owner]:
                    if player in answer.strategies:
                        raise InputError(f"is a second table for {PLAYERS[player]}; give one each")
                    observed = table.observed(player)
                    answer.strategies[player] = observed.strategy
                    answer.notes += [f"{path}: {note}" for note in observed.notes]
        except IllegalStrategy as error:
            answer.faults.append(str(error))
    return answer


def _say_verdict(game: Game, verdict: Verdict) -> None:
    say_game(game)
    for note in verdict.notes:
        say(f"Note: {note}")
    if (found := verdict.certificate) is not None:
        say(f"Value for A in the equivalent zero-sum game: {verdict.value}")
        if verdict.players == PLAYERS:
            say(
                f"Gap {show_decimal(found.gap, 2)}; "
                f"the tolerance allows {show_decimal(found.allowed_gap, 2)}."
            )
            rows = [
                [PLAYERS[p], *(show(getattr(x, key)) for key in FIGURES)]
                for p, x in ((A, found.a), (B, found.b))
            ]
            say_table(["with costs", *FIGURES], rows)
            say()
        elif verdict.players:
            name = verdict.players[0]
            say(
                f"In that game, {name}'s strategy guarantees {name} "
                f"{show(guarantee_in(found, player_index(name)), 12)}."
            )
    for fault in verdict.faults:
        say(f"FAILED: {fault}", "bold red")
    if verdict:
        what = ["The value is right", "It is an equilibrium strategy", "It is an equilibrium"]
        exact = found is not None and found.exact and verdict.players
        say(
            f"PASSED: {what[len(verdict.players)]}, "
            f"{'exactly' if exact else 'within the tolerance'}.",
            "green",
        )
