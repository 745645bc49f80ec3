"""Solutions and ranges are printed here, each to fit on one screen."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice, zip_longest

from blotto.core import limits
from blotto.core.interval import Interval
from blotto.core.model import PLAYERS, A, show_allocation
from blotto.core.rationals import show_decimal, to_text
from blotto.core.shuffling import count_allocations
from blotto.core.strategy import Strategy
from blotto.display import one_line, show_both
from blotto.files.spreadsheets.layout import column_titles
from blotto.files.spreadsheets.writing import csv_line
from blotto.games.game import Game
from blotto.results.bounds import Bounds, range_rows, show_range, show_value
from blotto.results.by_battlefield import BattlefieldPlay
from blotto.results.solution import Solution, sure_gap_note
from blotto_cli.terminal import say, say_csv, say_table

_ALLOCATIONS = 4
_BATTLEFIELDS = 5
_PRINTED_ROWS = 200_000
_AMOUNTS = 10  # of one allocation


def say_game(game: Game) -> None:
    """Print the game's name and size, and say if its numbers are rounded."""
    n, (a, b) = len(game.battlefields), game.budgets
    size = f"{n:,} battlefield{'s' * (n > 1)}, budgets {a:,} v {b:,}"
    say(f"{one_line(game.name)}: {size}" if game.name else size, "bold")
    if game.rounded:
        say("Irrational numbers or floats are rounded. Every finding is for the rounded game.")


def value_line(solution: Solution) -> str:
    """State the value in a sentence, or that the game has none."""
    if solution.value is None:
        return "The game is not zero-sum: it has no value, and its equilibria may pay differently."
    name = one_line(solution.game.player_names[A])
    return f"Value for {name} in the equivalent zero-sum game: {show_value(solution.value)}"


def say_value(solution: Solution) -> None:
    """Print the value, and how far the solution is certified."""
    say(value_line(solution))
    gap, has_value = show_decimal(solution.gap, 2), solution.value is not None
    if solution.certificate.equilibrium:
        kind = "Exact equilibrium" if solution.exact else "Certified equilibrium"
        kind += ", one of possibly many" * (not has_value)
        say(f"{kind}: gap {gap} (method: {solution.method})", "green")
    else:
        rest = " Only the bounds on the value hold." * has_value
        say(f"UNCERTIFIED, not an equilibrium: gap {gap}.{rest}", "bold red")
    if note := sure_gap_note(solution.certificate):
        say(f"Note: {note}")


def say_solution(solution: Solution, plays: Sequence[BattlefieldPlay] = ()) -> None:
    """Print the value, each player's figures, the likeliest allocations, and the battlefields.

    With `plays`, every battlefield is shown in full. Otherwise the busiest show their amounts.
    """
    game, found, keys = solution.game, solution.certificate, ("payoff", "resources", "cost")
    say_game(game)
    say_value(solution)
    rows = [
        [name, *(show_both(getattr(outcome, key)) for key in keys)]
        for name, outcome in zip(game.player_names, (found.a, found.b), strict=True)
    ]
    say_table(["with costs", *keys], rows)

    a, b, header = solution.a, solution.b, []
    for name, strategy in zip(game.player_names, (a, b), strict=True):
        header += ["chance", f"{name}'s likeliest of {len(strategy.drawn):,}"]
    pairs = zip_longest(_likeliest(a.drawn), _likeliest(b.drawn), fillvalue=("", ""))
    say_table(header, [(*of_a, *of_b) for of_a, of_b in pairs])
    if a.shuffle or b.shuffle:
        say("After a draw, the amounts on identical battlefields are shuffled at random.")

    if plays or len(game.battlefields) <= _BATTLEFIELDS:  # else the screen has no line to spare
        say()
    hint = " `bounds --by-battlefield` covers all." * (solution.value is not None)
    say(f"These figures belong to one equilibrium.{hint}" if found.equilibrium else "")
    if plays:
        _say_battlefields(game, plays)
    else:
        _say_amounts(solution)


def _likeliest(strategy: Strategy) -> list[tuple[str, str]]:
    """Write the chance and the allocation of each of a strategy's likeliest rows.

    A chance is only a decimal where its fraction is long, or the allocation needs the room.
    """
    has_room = len(strategy.allocations[0]) <= _BATTLEFIELDS and strategy.denominator < 1000
    return [
        (
            show_both(chance) if has_room else show_decimal(chance, 3),
            show_allocation(allocation, _AMOUNTS).replace(", ", ","),
        )
        for allocation, chance in islice(strategy, _ALLOCATIONS)
    ]


def _say_battlefields(game: Game, plays: Sequence[BattlefieldPlay]) -> None:
    """Print each battlefield's expected amounts, and the chances of each result, as decimals."""
    names = game.player_names
    header = ["battlefield", *(f"{x} places" for x in names), *(f"{x} wins" for x in names), "tie"]
    rows = [
        [name, *(show_decimal(x, 4) for x in (*play.amount, *play.wins, play.tie))]
        for name, play in zip(game.battlefields, plays, strict=True)
    ]
    say_table(header, rows, gap=False)


def _say_amounts(solution: Solution) -> None:
    """Print the expected amounts. Of many battlefields, the busiest are shown, in two columns."""
    game, title = solution.game, "expected amount on"
    amounts = list(zip(solution.a.expected_amounts(), solution.b.expected_amounts(), strict=True))
    names = game.battlefields
    if len(set(amounts)) == 1 and len(amounts) > _BATTLEFIELDS:
        names, amounts = ("each battlefield",), amounts[:1]
    if len(amounts) <= _BATTLEFIELDS:
        rows = [(name[:50], *map(show_both, x)) for name, x in zip(names, amounts, strict=True)]
        say_table([title, *game.player_names], rows, gap=False)
        return
    busiest = sorted(range(len(amounts)), key=lambda i: -sum(amounts[i]))[: 2 * _BATTLEFIELDS]
    if len(busiest) < len(amounts):
        title = f"busiest {len(busiest)} of {len(amounts):,}"
    cells = [(names[i][:18], *(show_decimal(x, 4) for x in amounts[i])) for i in sorted(busiest)]
    half = (len(cells) + 1) // 2
    halves = zip_longest(cells[:half], cells[half:], fillvalue=("",) * 3)
    header = [title, *game.player_names, "", *game.player_names]
    say_table(header, [(*left, *right) for left, right in halves], gap=False)


def say_bounds(bounds: Bounds) -> None:
    """Print every range over all equilibria, and how far the ranges are certified."""
    game, rows = bounds.solution.game, list(range_rows(bounds))
    say_game(game)
    say_value(bounds.solution)
    shown = [[title, *map(show_range, pair)] for title, *pair in rows]
    say_table(["over all equilibria", *game.player_names], shown)
    say()
    if not (bounds.a.cost and bounds.b.cost):
        say("A cost that depends on the opponent has no range here. The payoff includes it.")
    if bounds.exact:
        remark = ", for the rounded game" * game.rounded
        say(f"Every extreme is proved from both sides, in exact arithmetic{remark}.", "green")
        return
    say("Not certified: a figure with ≈ is attained only within the tolerance, and the true range")
    say("can be much narrower. Use --exact to settle it. Certified: no equilibrium passes these.")
    outer = [
        [title, *(show_value(Interval(x.at_min.limit, x.at_max.limit)) if x else "–" for x in pair)]
        for title, *pair in rows
    ]
    say_table(["outer limits", *game.player_names], outer)


def print_strategies(solution: Solution) -> None:
    """Print every allocation of both players, as a table that `verify` and `respond` read."""
    mend = "use -o FILE, which stores the shuffle and not its allocations"
    rows = count_allocations(solution.a) + count_allocations(solution.b)
    limits.require_within(rows, _PRINTED_ROWS, "rows of the strategies", mend)
    lines = [csv_line(["player", *column_titles(solution.game), "probability"])]
    for name, strategy in zip(PLAYERS, (solution.a, solution.b), strict=True):
        lines += [csv_line([name, *allocation, to_text(chance)]) for allocation, chance in strategy]
    say_csv("".join(lines))
