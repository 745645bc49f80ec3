"""How large a game of each kind can be for a second, ten seconds and a minute.

Each kind has a ladder of budgets, which is climbed until a game takes over a minute. B's budget is
four fifths of A's. `python -m benchmarks.sizes` prints the table; arguments pick kinds by a word.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.families import timed
from benchmarks.games import CAPTURES, Description, described, distinct_weights
from benchmarks.tables import header, row

_LIMITS = 1, 10, 60
_WEIGHTS = 2, 3, 5, 7, 8


class Kind(NamedTuple):
    """A game for each pair of budgets, A's budgets to try, and the call to time."""

    game: Callable[[int, int], Description]
    budgets: Sequence[int]
    call: str = "solve"
    exact: bool = False


def _captures(a: int, b: int) -> Description:
    return described(range(1, 9), a, b, obtainment_cost="x / 10") | {"valuation": CAPTURES}


def _own_values(a: int, b: int) -> Description:
    fields = [
        {"weight_a": x, "weight_b": y} for x, y in zip(_WEIGHTS, (5, 8, 3, 4, 7), strict=True)
    ]
    return described(0, a, b, obtainment_cost=f"10 * x / {a}") | {"battlefields": fields}


def _majority(fields: int | Sequence[int]) -> Callable[[int, int], Description]:
    return lambda a, b: described(fields, a, b, spend_all=True) | {"score": "sign(total)"}


KINDS = {
    "50 weights, a linear cost": Kind(
        lambda a, b: described(distinct_weights(50), a, b, obtainment_cost=f"20 * x / {a}"),
        (250, 500, 1000, 1500, 2000, 3000),
    ),
    "8 weights, every amount in play": Kind(_captures, (60, 90, 140, 200, 280, 400)),
    "the same, `--exact`": Kind(_captures, (60, 90, 140, 200, 280, 400), exact=True),
    "the same, `bounds`": Kind(_captures, (40, 60, 90, 140, 200, 280), "bounds"),
    "5 weights, a linked cost": Kind(
        lambda a, b: described(_WEIGHTS, a, b, allocation_cost=f"(8*sum(x) + 4*max(x)) / {a}"),
        (15, 20, 25, 35, 45, 55),
    ),
    "a majority of 5 identical": Kind(_majority(5), (35, 50, 70, 85, 100, 120)),
    "a majority of 5 weights": Kind(_majority(_WEIGHTS), (12, 16, 20, 25, 30, 35)),
    "5 weights that differ by player": Kind(_own_values, (35, 50, 100, 150, 200, 300, 450)),
}


def sizes(*chosen: str) -> None:
    """Print A's largest budget within each limit of CPU time, and the most memory up to there."""
    header("kind of game", "1 s", "10 s", "a minute", "peak memory")
    for name, kind in KINDS.items():
        if chosen and not any(word in name for word in chosen):
            continue
        largest, megabytes = dict.fromkeys(_LIMITS, "none"), 0.0
        for budget in kind.budgets:
            job = {
                "game": kind.game(budget, budget * 4 // 5),
                "call": kind.call,
                "cap": _LIMITS[-1],
            }
            text = json.dumps(job | {"options": {"exact": kind.exact}}, default=str)
            timing = timed(Path(__file__).parent.parent, text, _LIMITS[-1])
            if not timing.megabytes:
                break
            megabytes = max(megabytes, timing.megabytes)
            shown = f"{budget:,}" + "+" * (budget == kind.budgets[-1])
            largest |= {limit: shown for limit in _LIMITS if timing.seconds <= limit}
        row(name, *largest.values(), f"{megabytes:.0f} MB")


if __name__ == "__main__":
    sizes(*sys.argv[1:])
