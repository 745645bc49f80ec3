"""The benchmark's games, with the keys of a game file."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_checks.paper.games import TIMING_GAMES

Description = dict[str, Any]


class Family(NamedTuple):
    """Seeded games of one kind, and the public call that `benchmarks.families` times on each."""

    draw: Callable[[random.Random], Description]
    call: str = "solve"  # a function of `fast`, or "tabulate" to time only `Game.from_dict`
    options: tuple[tuple[str, object], ...] = ()  # the call's keyword arguments, as pairs


def described(
    fields: int | Iterable[Fraction | int], a: int, b: int, **both: object
) -> Description:
    """Describe a game by its battlefields' number or weights, its budgets, and shared keys."""
    battlefields = fields if isinstance(fields, int) else [{"weight": w} for w in fields]
    return {"battlefields": battlefields, "A": {"budget": a, **both}, "B": {"budget": b, **both}}


def distinct_weights(count: int) -> list[Fraction]:
    """List weights that are spread evenly between 1/2 and 3/2."""
    return [Fraction(1, 2) + Fraction(i, count - 1) for i in range(count)]


def _tenths(count: int) -> list[Fraction]:
    return [Fraction(i, 10) for i in range(1, count + 1)]


PAPER = [game.description() for game in TIMING_GAMES]
PAPER_WEIGHTED = [
    game | {"battlefields": [{"weight": w} for w in distinct_weights(game["battlefields"])]}
    for game in PAPER
]
NAMED = {
    "castles": described(range(1, 11), 100, 100, spend_all=True),
    "swing-states": described([20, 16, 15, 29, 16, 18, 11, 10], 61, 45, assignment_cost="x^2/100"),
    "one-big-prize": described([1, 2, 3, 10], 120, 90, obtainment_cost="x/100"),
    "wide-50": described(_tenths(50), 200, 100, obtainment_cost="x/50"),
    "wide-50-odd": described(_tenths(50), 200, 101, obtainment_cost="x/50"),
    "wide-100": described(_tenths(100), 500, 400, obtainment_cost="x/50"),
    "deep-3": described(3, 1000, 1000, spend_all=True),
    "identical-1000": described(1000, 2000, 1500, obtainment_cost="x/20"),
}

CAPTURES = "b + 1 if a > b else -(a + 1) if a < b else 0"  # the winner takes the loser's regiments
GROWING_PRIZE = "sign(a - b) * (1 + min(a, b))"


def _captures(*weights: int) -> Description:
    return described(weights, 150, 120, obtainment_cost="x/50") | {"valuation": CAPTURES}


SMALL = described([1, 2, 3, 5], 12, 10, spend_all=True)
EVERY_AMOUNT = {  # the prize grows with the loser's amount, so that every amount stays in play
    "captures-10": _captures(10, 1, 7, 8, 10, 1, 4, 8, 8, 5),
    "captures-25": _captures(
        *(7, 1, 4, 5, 8, 1, 5, 1, 5, 10, 7, 2, 10, 2, 10, 4, 9, 10, 6, 3, 9, 6, 9, 8, 9)
    ),
    "growing-prize": described(range(1, 11), 150, 120) | {"valuation": GROWING_PRIZE},
}
