"""The benchmark of `bounds --by-battlefield --exact`: proved ranges on every battlefield.

Run alone with `python -m benchmarks.ranges`.
"""

from __future__ import annotations

import time

import fast
from benchmarks.tables import duration, header, row
from blotto import Battlefield, Game

_WEIGHTS = (2, 3, 5, 7, 8)
_COSTS = {
    "none": {},
    "x / 2 to obtain": {"obtainment_cost": "x / 2"},
    "a fee of 1/2 per battlefield entered": {"assignment_cost": "(x > 0) / 2"},
    "x^2 / 20 to place": {"assignment_cost": "x^2 / 20"},
}


def ranges() -> None:
    """Time all the ranges of five different battlefields, 20 v 16, with their exact check."""
    header("costs", "time", "proved", "ranges wider than a point")
    for title, keys in _COSTS.items():
        a, b = ({"budget": budget, **keys} for budget in (20, 16))
        game = Game([Battlefield(weight=weight) for weight in _WEIGHTS], a, b)
        start = time.perf_counter()
        found = fast.bounds(game, exact=True, by_battlefield=True)
        seconds = time.perf_counter() - start
        sides = [
            side for battlefield in found.battlefields for side in (battlefield.a, battlefield.b)
        ]
        wide = sum(x.min < x.max for side in sides for x in (side.amount, side.enters))
        row(title, duration(seconds), "yes" if found.exact else "NO", f"{wide} of 20")


if __name__ == "__main__":
    ranges()
