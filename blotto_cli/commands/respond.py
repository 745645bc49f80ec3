"""The command `blotto respond` finds the best reply to a strategy or to observed play."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from blotto.answers.allocation_table import AllocationTable, Reading, UnplayableRows
from blotto.answers.reading import to_answer
from blotto.core.errors import InputError, located
from blotto.core.model import PLAYERS, A, player_index, show_allocation
from blotto.core.rationals import to_text
from blotto.core.strategy import Strategy
from blotto.display import counted, one_line, show_both, show_some
from blotto.files.documents import read_document
from blotto.games.game import Game
from blotto_cli import options
from blotto_cli.matches import count_matches
from blotto_cli.terminal import Progress, complain, say, say_json, say_table
from blotto_cli.views import say_game
from fast.responding import respond

_MOST_SCORES = 6  # that are listed in a sentence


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

    It maximises the expected payoff. Where there are too many allocations to try, it is the
    best that a search finds, and is not proved.
    """
    game, own = options.load_game(game_file, settings), player_index(player)
    name, opponent = (one_line(game.player_names[p]) for p in (own, 1 - own))
    table: dict[str, Any] = {}
    is_table = options.holds_table(against)
    with Progress("reading the opponent's play") as progress, located(against):
        if is_table:
            observed, matches, _ = _table_in(against, game, 1 - own, skip_invalid)
            strategy, notes, skipped = observed.strategy, list(observed.notes), observed.skipped
            table = {"rows": observed.rows, "skipped": len(skipped), "skipped_lines": skipped}
            source = counted(observed.rows, "row")
            if skipped:
                invalid = counted(len(skipped), "invalid row")
                notes.append(f"skipped {invalid}: line {show_some(skipped)}")
                source += f" ({len(skipped):,} more skipped)"
        else:
            strategy, notes = _strategy_in(against, 1 - own)
            source = f"{opponent}'s strategy"
        progress.text("finding the best reply")
        reply = respond(game, strategy, player=player, progress=progress.gap)
        if table:
            table |= count_matches(game.model, own, reply.allocation, matches)
    for note in notes:
        complain("note", note)
    if as_json:
        found = {
            "player": player,
            "allocation": list(reply.allocation),
            "payoff": to_text(reply.payoff),
            "proved": reply.proved,
        }
        say_json({**found, "maximises": "expected payoff", "rounded": game.rounded, **table})
        return
    say_game(game)
    shown = show_allocation(reply.allocation, len(reply.allocation))
    if reply.proved:
        say(f"{name}'s best reply to {source}: {shown}", "green")
    else:
        say(f"{name}'s best found reply to {source}: {shown}", "yellow")
        say(f"It comes from a search, and is not proved to be the best ({reply.obstacle}).")
    say(f"Expected payoff, net of costs: {show_both(reply.payoff)}")
    if table:
        _say_matches(game, table)
    if game.model.score and not game.model.loss:
        verb = "gains" if own == A else "loses"
        say(f"{name} {verb} the score of each match, and pays any costs.")
    else:
        say("It maximises the expected payoff, not the number of matches won.")
    if len(game.battlefields) <= 15 and not all(map(str.isdigit, game.battlefields)):
        say_table(["battlefield", "amount"], zip(game.battlefields, reply.allocation, strict=True))


def _say_matches(game: Game, counts: dict[str, Any]) -> None:
    """Print the counts of matches, and what decides a match where that is not plain."""
    shown = {key: f"{x:,}" if isinstance(x, int) else x for key, x in counts.items()}
    say("Matches, before costs: {won} won, {tied} tied, {lost} lost".format(**shown))
    if scores := counts.get("scores"):
        say("These go by the weighted battlefields, as this score's sign names no winner.")
        if len(scores) <= _MOST_SCORES:
            say("The score is " + ", ".join(f"{x} in {count}" for x, count in scores.items()) + ".")
    elif not game.model.opposed:
        say("A match is won by gaining more than the opponent.")
    if game.model.lottery:
        say("Under the lottery, each match is counted by its expected result.")


def _table_in(path: Path, game: Game, player: int, skip_invalid: bool) -> Reading:
    """Read the player's rows of a table. A refusal of some rows points to `--skip-invalid`."""
    try:
        return AllocationTable(path, game).read(player, skip_invalid)
    except UnplayableRows as error:
        hint = ", or leave them out with --skip-invalid" * (not skip_invalid)
        raise InputError(f"{error}{hint}") from None


def _strategy_in(path: Path, player: int) -> tuple[Strategy, list[str]]:
    """Read the player's strategy from a solution or answer file, with the notes on it."""
    name, answer = PLAYERS[player], to_answer(read_document(path), owner=player)
    if player not in answer.strategies:
        missing = f"has no {name}.strategy; add it, or change --player"
        raise InputError(answer.faults[0] if answer.faults else missing)
    return answer.strategies[player], [note for note in answer.notes if note.startswith(name)]
