"""The time of a trace, with the proof of every piece."""

from __future__ import annotations

import time

import fast
from benchmarks.tables import duration, header, row
from blotto import Game, Player

GAMES = [
    ((1, 1, 1), 12, 12, "1/10", 1),
    ((2, 3, 5, 7, 8), 20, 16, "1/2", 2),
    ((2, 3, 5, 7, 8, 11, 13, 17), 60, 45, "1/2", 2),
    ((1, 2, 3, 4, 5, 6, 7, 8), 60, 45, "1/10", 2),
]


def traces() -> None:
    """Both players pay c for each resource."""
    header("weights", "budgets", "c", "pieces", "time")
    for weights, budget_a, budget_b, low, high in GAMES:
        a, b = (Player(budget, obtainment_cost="c * x") for budget in (budget_a, budget_b))
        game = Game([{"weight": weight} for weight in weights], a, b, parameters={"c": 0})
        start = time.perf_counter()
        pieces = len(fast.trace(game, "c", low, high).pieces)
        seconds = duration(time.perf_counter() - start)
        sizes = ", ".join(map(str, weights)), f"{budget_a} v {budget_b}"
        row(*sizes, f"{low} to {high}", pieces, seconds)
