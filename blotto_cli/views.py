"""Solutions and ranges on one screen."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import islice, zip_longest

from blotto.core import limits
from blotto.core.interval import Interval
from blotto.core.model import PLAYERS, show_allocation
from blotto.core.rationals import show, show_decimal, to_text
from blotto.core.shuffling import count_allocations
from blotto.core.strategy import Strategy
from blotto.display import show_both
from blotto.files.spreadsheets.layout import column_titles
from blotto.files.spreadsheets.writing import csv_line
from blotto.games.game import Game
from blotto.results.bounds import QUANTITIES, Bounds, ranges_of
from blotto.results.solution import Solution
from blotto_cli.terminal import one_line, say, say_csv, say_table

_ALLOCATIONS = 4
_BATTLEFIELDS = 5
_PRINTED_ROWS = 200_000
_AMOUNTS = 10  # of one allocation


def say_game(game: Game) -> None:
    """The title."""
    n, (a, b) = len(game.battlefields), game.budgets
    size = f"{n:,} battlefield{'s' * (n > 1)}, budgets {a:,} v {b:,}"
    say(f"{one_line(game.name)}: {size}" if game.name else size, "bold")
    if game.rounded:
        say("Irrational numbers or floats are rounded. Every finding is for the rounded game.")


def say_value(solution: Solution) -> None:
    """The value, and how far it is certified."""
    value, found = solution.value, solution.certificate
    if value is None:
        say("The game is not zero-sum: it has no value, and its equilibria may pay differently.")
    else:
        shown = show_both(value.lower, 12) if value.lower == value.upper else value
        say(f"Value for A in the equivalent zero-sum game: {shown}")
    gap = show_decimal(solution.gap, 2)
    if found.equilibrium:
        kind = "Exact equilibrium" if solution.exact else "Certified equilibrium"
        kind += ", one of possibly many" * (value is None)
        say(f"{kind}: gap {gap} (method: {solution.method})", "green")
    else:
        rest = " Only the bounds on the value hold." * (value is not None)
        say(f"UNCERTIFIED, not an equilibrium: gap {gap}.{rest}", "bold red")


def say_solution(solution: Solution) -> None:
    """The value, each player's figures, the likeliest allocations, and the expected amounts."""
    say_game(solution.game)
    say_value(solution)
    found, keys = solution.certificate, ("payoff", "resources", "cost")
    rows = [
        [name, *(show(getattr(x, key)) for key in keys)]
        for name, x in zip(PLAYERS, (found.a, found.b), strict=True)
    ]
    say_table(["with costs", *keys], rows)

    a, b = solution.a, solution.b
    pairs = zip_longest(_likeliest(a.drawn), _likeliest(b.drawn), fillvalue=("", ""))
    titles = [
        f"{name}'s likeliest of {len(x.drawn):,}" for name, x in zip(PLAYERS, (a, b), strict=True)
    ]
    say_table(["chance", titles[0], "chance", titles[1]], [(*x, *y) for x, y in pairs])
    if a.shuffle or b.shuffle:
        say("After a draw, the amounts on identical battlefields are shuffled at random.")

    amounts = list(
        zip(solution.game.battlefields, a.expected_amounts(), b.expected_amounts(), strict=True)
    )
    if len({row[1:] for row in amounts}) == 1 and len(amounts) > _BATTLEFIELDS:
        amounts = [("each battlefield", *amounts[0][1:])]
    if len(amounts) <= _BATTLEFIELDS:
        say_table(
            ["expected amount on", *PLAYERS], [(x[0][:50], show(x[1]), show(x[2])) for x in amounts]
        )
        return
    shown = sorted(
        sorted(range(len(amounts)), key=lambda i: -sum(amounts[i][1:]))[: 2 * _BATTLEFIELDS]
    )
    cells = [(amounts[i][0][:18], *(show_decimal(x, 4) for x in amounts[i][1:])) for i in shown]
    halves = zip_longest(
        cells[: (len(cells) + 1) // 2], cells[(len(cells) + 1) // 2 :], fillvalue=("",) * 3
    )
    first = (
        "expected amount on"
        if len(shown) == len(amounts)
        else f"busiest {len(shown)} of {len(amounts):,}"
    )
    say_table([first, *PLAYERS, "", *PLAYERS], [(*x, *y) for x, y in halves])


def _likeliest(strategy: Strategy) -> list[tuple[str, str]]:
    return [
        (
            show(p) if p.denominator < 1000 else show_decimal(p, 3),
            show_allocation(x, _AMOUNTS).replace(", ", ","),
        )
        for x, p in islice(strategy, _ALLOCATIONS)
    ]


def say_bounds(bounds: Bounds) -> None:
    """The six ranges, and what is certified of them."""
    say_game(bounds.solution.game)
    say_value(bounds.solution)
    ranges = {(player, key): found for player, key, found in ranges_of(bounds)}
    rows = _by_quantity({place: found.figures for place, found in ranges.items()})
    say_table(["over all equilibria", *PLAYERS], rows)
    say()
    if len(ranges) < len(QUANTITIES) * len(PLAYERS):
        say("A cost that depends on the opponent has no range here. The payoff includes it.")
    if bounds.exact:
        game = ", for the rounded game" * bounds.solution.game.rounded
        say(f"Every extreme is proved from both sides, in exact arithmetic{game}.", "green")
        return
    say("Not certified: a figure with ≈ is attained only within the tolerance, and the true range")
    say("can be much narrower. Use --exact to settle it. Certified: no equilibrium passes these.")
    outer = {place: Interval(x.at_min.limit, x.at_max.limit) for place, x in ranges.items()}
    say_table(["outer limits", *PLAYERS], _by_quantity(outer))


def _by_quantity(cells: Mapping[tuple[str, str], object]) -> list[list[object]]:
    return [[key, *(cells.get((name, key), "–") for name in PLAYERS)] for key in QUANTITIES]


def print_strategies(solution: Solution) -> None:
    """Every allocation of both players, as a table that `verify` and `respond` read."""
    mend = "use -o FILE, which stores the shuffle and not its allocations"
    rows = count_allocations(solution.a) + count_allocations(solution.b)
    limits.require_within(rows, _PRINTED_ROWS, "rows of the strategies", mend)
    lines = [csv_line(["player", *map(one_line, column_titles(solution.game)), "probability"])]
    for name, strategy in zip(PLAYERS, (solution.a, solution.b), strict=True):
        lines += [csv_line([name, *allocation, to_text(chance)]) for allocation, chance in strategy]
    say_csv("".join(lines))
