"""`blotto respond`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import blotto
from blotto.answers.allocation_table import UnplayableRows
from blotto.answers.reading import to_answer
from blotto.core.errors import InputError, located
from blotto.core.model import PLAYERS, player_index, show_allocation
from blotto.core.rationals import to_text
from blotto.display import show_both
from blotto.files.documents import read_document
from blotto_cli import options
from blotto_cli.options import holds_table
from blotto_cli.terminal import complain, say, say_json, say_table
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

    It maximises the expected payoff, not the number of matches won.
    """
    game, opponent = options.load_game(game_file, settings), 1 - player_index(player)
    counts: dict[str, Any] = {}
    if holds_table(against):
        try:
            observed = blotto.load_allocations(
                against, game, player=PLAYERS[opponent], skip_invalid=skip_invalid
            )
        except InputError as error:
            hint = isinstance(error, UnplayableRows) and not skip_invalid
            raise InputError(f"{error}{', or leave them out with --skip-invalid' * hint}") from None
        strategy, notes, source = observed.strategy, list(observed.notes), f"{observed.rows:,} rows"
        counts = {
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
        (strategy, notes), source = (
            _strategy_in(against, opponent),
            f"{PLAYERS[opponent]}'s strategy",
        )
    with located(against):
        reply = blotto.best_response(game, strategy, player=player)
    for note in notes:
        complain("note", note)
    if as_json:
        found = {
            "player": player,
            "allocation": list(reply.allocation),
            "payoff": to_text(reply.payoff),
        }
        say_json({**found, "maximises": "expected payoff", "rounded": game.rounded, **counts})
        return
    say_game(game)
    say(
        f"{player}'s best reply to {source}: "
        + show_allocation(reply.allocation, len(reply.allocation)),
        "green",
    )
    say(f"Expected payoff, net of costs: {show_both(reply.payoff)}")
    say("It maximises the expected payoff, not the number of matches won.")
    if len(game.battlefields) <= 15 and not all(map(str.isdigit, game.battlefields)):
        say_table(["battlefield", "amount"], zip(game.battlefields, reply.allocation, strict=True))


def _strategy_in(path: Path, player: int) -> tuple[blotto.Strategy, list[str]]:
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
