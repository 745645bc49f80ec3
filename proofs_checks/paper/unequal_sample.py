"""Findings on unequal budgets: `unequal_ranges` against the solver, on seeded random games."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from blotto.games.game import Game
from proofs_checks.paper.finding import BROKEN, CHECKED, REFUTED, Finding
from proofs_checks.paper.games import LINEAR_COSTS
from proofs_checks.paper.unequal import Ranges, unequal_ranges
from proofs_checks.sweeps.grid import Point, show_point
from proofs_checks.sweeps.points import Row, Settings, rows_at

_CLAIMS = {
    True: ("unequal-proved", "Unequal budgets: the formula, where it is proved on paper"),
    False: ("unequal-conjectured", "Conjecture: the formula for unequal budgets, elsewhere"),
}


def findings(games: int, jobs: int | None) -> Iterator[Finding]:
    """On so many games where the formula is proved, and as many where it is a conjecture."""
    points = [point for proved in _CLAIMS for point in islice(sample(proved, seed=0), games)]
    settings = Settings(exact=True, jobs=jobs)
    rows = list(rows_at(Game.from_dict(LINEAR_COSTS), iter(points), settings))
    yield _finding(*_CLAIMS[True], rows[:games])
    yield _finding(*_CLAIMS[False], rows[games:])


def sample(
    proved: bool, seed: int, most_battlefields: int = 7, most_budget: int = 24
) -> Iterator[Point]:
    """Endless games of one kind, with k at and beside thresholds and A's budget near its need."""
    source = random.Random(seed)
    while True:
        n, weak = source.randint(1, most_battlefields), source.randint(1, most_budget)
        level, half = math.ceil(Fraction(weak, n)), (weak + 1) // 2
        p = source.randint(min(level, half), half)
        even = max(2, weak + weak % 2 * source.choice((-1, 1)))
        threshold = source.choice(
            [Fraction(level), Fraction(n * p * p, weak), Fraction(n * p * (p + 1), even)]
        )
        k = threshold + Fraction(source.choice(["0", "0", "-1/100", "1/100", "4/7"]))
        strong = source.choice(
            [n * p + source.randint(-n, n), weak + source.randint(1, n * p), n * (weak + 1)]
        )
        point = {"n": Fraction(n), "budget": Fraction(strong), "budget_b": Fraction(weak), "k": k}
        if strong > weak and (ranges := predicted(point)) and ranges.proved == proved:
            yield point


def predicted(point: Point) -> Ranges | None:
    """The formula at a point."""
    n, budget_a, budget_b = (int(point[name]) for name in ("n", "budget", "budget_b"))
    return unequal_ranges(n, budget_a, budget_b, 1 / point["k"])


def _finding(name: str, claim: str, rows: list[Row]) -> Finding:
    for row in rows:
        place, ranges = show_point(row.point), predicted(row.point)
        if not row.exact or ranges is None:
            return Finding(name, claim, BROKEN, f"Undecided at {place}. {row.error}")
        found = [tuple(row.figures[f"resources_{x}_{end}"] for end in ("min", "max")) for x in "ab"]
        if found != [ranges.a, ranges.b]:
            return Finding(name, claim, BROKEN if ranges.proved else REFUTED, f"False at {place}.")
    evidence = "Seeded games, each solved exactly. See docs/unequal-budgets.md."
    return Finding(name, claim, CHECKED, evidence, len(rows))
