"""The games and figures printed in the paper.

S. Kaźmierowski, "Equilibria of the Colonel Blotto Games with Costs", AAAI 2025.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

from blotto.games.game import Game

EXAMPLE_1: dict[str, Any] = {
    "name": "Example 1",
    "battlefields": 2,
    "A": {"budget": 2, "obtainment_cost": "x"},
    "B": {"budget": 2, "obtainment_cost": "x"},
}

# The experiments' games: n battlefields, a budget each, and a unit cost of 1/k.
LINEAR_COSTS: dict[str, Any] = {
    "battlefields": "n",
    "parameters": {"n": 4, "budget": 40, "budget_b": "budget", "k": 1},
    "A": {"budget": "budget", "obtainment_cost": "x / k"},
    "B": {"budget": "budget_b", "obtainment_cost": "x / k"},
}


def linear_game(n: int, budget_a: int, budget_b: int, k: Fraction) -> Game:
    """Make a game of the paper's experiments: n battlefields, and a cost of 1/k per resource."""
    parameters = {"n": n, "budget": budget_a, "budget_b": budget_b, "k": k}
    return Game.from_dict(LINEAR_COSTS | {"parameters": parameters})


class TimingGame(NamedTuple):
    """One game of the paper's timing table, with its seconds for Gurobi on an Apple M3 Pro."""

    battlefields: int
    budget_a: int
    budget_b: int
    costs: str
    seconds: float

    def description(self) -> dict[str, Any]:
        """Describe the game with the keys of a game file."""
        linear = self.costs == "linear"
        cost = {"obtainment_cost": "x / 20"} if linear else {"assignment_cost": "x^2 / 100"}
        a, b = {"budget": self.budget_a, **cost}, {"budget": self.budget_b, **cost}
        return {"battlefields": self.battlefields, "A": a, "B": b}


TIMING_GAMES = [
    TimingGame(n, budget_a, budget_b, costs, seconds)
    for n, budget_a, budget_b, *times in [
        (10, 30, 30, 0.534, 0.486),
        (10, 30, 50, 2.114, 1.629),
        (10, 50, 50, 3.964, 4.110),
        (20, 30, 30, 1.296, 1.615),
        (20, 30, 50, 8.070, 6.739),
        (20, 50, 50, 10.287, 10.968),
        (30, 30, 30, 3.354, 2.180),
        (30, 30, 50, 15.177, 16.376),
        (30, 50, 50, 15.182, 19.988),
    ]
    for costs, seconds in zip(("linear", "squared"), times, strict=True)
]
