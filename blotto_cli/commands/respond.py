"""`blotto respond`."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import Any

import click

from blotto.answers.allocation_table import AllocationTable, Observed, UnplayableRows
from blotto.answers.reading import to_answer
from blotto.core import checker
from blotto.core.certificate import Response
from blotto.core.errors import InputError, located
from blotto.core.match_checker import Matches
from blotto.core.model import PLAYERS, Allocation, Model, player_index, show_allocation
from blotto.core.rationals import to_text
from blotto.core.strategy import Strategy
from blotto.display import show_both
from blotto.files.documents import read_document
from blotto.games.game import Game
from blotto.games.whole_match import outcomes
from blotto.monitor import Monitor
from blotto_cli import options
from blotto_cli.options import holds_table
from blotto_cli.terminal import Progress, complain, say, say_json, say_table
from blotto_cli.views import say_game


@click.command("respond")
@options.game
@click.option(
    "--against",
    type=options.FILE,
    required=True,
    help="A solution or answer file, or a table of allocations.",
)
@click.option("--player", type=options.PLAYER, default="A", help="Who replies.  [default: A]")
@click.option(
    "--skip-invalid", is_flag=True, help="Leave out a table's illegal rows, and count them."
)
@options.settings
@options.as_json
def command(
    game_file: Path,
    against: Path,
    player: str,
    skip_invalid: bool,
    settings: dict[str, str],
    as_json: bool,
) -> None:
    """Find the best reply to a strategy, or to observed allocations.

    It maximises the expected payoff. Where a score leaves too many allocations to try, it is the
    best that a search finds, and is not proved.
    """
    game, own = options.load_game(game_file, settings), player_index(player)
    table: dict[str, Any] = {}
    if holds_table(against):
        observed, played = _table_in(against, game, 1 - own, skip_invalid)
        strategy, notes, source = observed.strategy, list(observed.notes), f"{observed.rows:,} rows"
        table = {
            "rows": observed.rows,
            "skipped": len(observed.skipped),
            "skipped_lines": observed.skipped,
        }
        if skipped := observed.skipped:
            lines = ", ".join(map(str, skipped[:20])) + ", …" * (len(skipped) > 20)
            notes.append(
                f"skipped {len(skipped):,} invalid row{'s' * (len(skipped) > 1)}: line {lines}"
            )
            source += f" ({len(skipped):,} more skipped)"
    else:
        strategy, notes = _strategy_in(against, 1 - own)
        source = f"{PLAYERS[1 - own]}'s strategy"
    with located(against):
        reply, obstacle = _reply(game.model, own, strategy)
    if table:
        table |= _record(game.model, own, reply.allocation, played)
    for note in notes:
        complain("note", note)
    if as_json:
        found = {
            "player": player,
            "allocation": list(reply.allocation),
            "payoff": to_text(reply.payoff),
            "proved": not obstacle,
        }
        say_json({**found, "maximises": "expected payoff", "rounded": game.rounded, **table})
        return
    say_game(game)
    shown = show_allocation(reply.allocation, len(reply.allocation))
    if obstacle:
        say(f"{player}'s best found reply to {source}: {shown}", "yellow")
        say(f"It comes from a search, and is not proved to be the best ({obstacle}).")
    else:
        say(f"{player}'s best reply to {source}: {shown}", "green")
    say(f"Expected payoff, net of costs: {show_both(reply.payoff)}")
    if table:
        say("Matches, before costs: {won:,} won, {tied:,} tied, {lost:,} lost".format(**table))
    say(_aim(game.model, player))
    if len(game.battlefields) <= 15 and not all(map(str.isdigit, game.battlefields)):
        say_table(["battlefield", "amount"], zip(game.battlefields, reply.allocation, strict=True))


def _reply(model: Model, player: int, against: Strategy) -> tuple[Response, str]:
    """The reply, and if it is not proved, the limit that stands in the way."""
    checker.require_playable(model, 1 - player, against)
    if model.score:
        try:
            Matches(model, player, against).require_best_affordable()
        except InputError as error:
            from fast.scores.climbing import best_found

            obstacle, _, _ = str(error).partition(";")
            with Progress() as progress:
                return best_found(model, player, against, Monitor(None, progress.gap)), obstacle
    return checker.best_response(model, player, against), ""


def _record(
    model: Model, player: int, own: Allocation, played: Counter[Allocation]
) -> dict[str, int]:
    record = {"won": 0, "tied": 0, "lost": 0}
    for outcome, count in zip(
        outcomes(model, player, own, list(played)), played.values(), strict=True
    ):
        record["won" if outcome > 0 else "lost" if outcome < 0 else "tied"] += count
    return record


def _aim(model: Model, player: str) -> str:
    if model.score:
        verb = "gains" if player == "A" else "loses"
        return f"{player} {verb} the score of each match, and pays any costs."
    aim = "It maximises the expected payoff, not the number of matches won."
    return aim if model.opposed else aim + " A match is won by gaining more than the opponent."


def _table_in(
    path: Path, game: Game, player: int, skip_invalid: bool
) -> tuple[Observed, Counter[Allocation]]:
    """Also how many matches each allocation stands for. A row with a probability is one."""
    try:
        with located(path):
            observed, weighted, _ = AllocationTable(path, game).read(player, skip_invalid)
    except UnplayableRows as error:
        hint = ", or leave them out with --skip-invalid" * (not skip_invalid)
        raise InputError(f"{error}{hint}") from None
    are_counts = all(weight.denominator == 1 for _, weight in weighted)
    played: Counter[Allocation] = Counter()
    for allocation, weight in weighted:
        played[allocation] += int(weight if are_counts else weight > 0)
    return observed, played


def _strategy_in(path: Path, player: int) -> tuple[Strategy, list[str]]:
    with located(path):
        data, name = read_document(path), PLAYERS[player]
        answer = to_answer(data, owner=player)
        if player not in answer.strategies:
            raise InputError(
                answer.faults[0]
                if answer.faults
                else f"has no {name}.strategy; add it, or change --player"
            )
    return answer.strategies[player], [note for note in answer.notes if note.startswith(name)]
