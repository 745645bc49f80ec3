"""Check the formula for unequal budgets, `unequal_ranges`, against the solver on seeded games."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from blotto.games.game import Game
from proofs_checks.paper.experiments import solved_range, undecided
from proofs_checks.paper.finding import BROKEN, REFUTED, PaperFinding, checked_unless
from proofs_checks.paper.games import LINEAR_COSTS
from proofs_checks.paper.unequal import ResourceRanges, unequal_ranges
from proofs_checks.sweeps.grid import Point, show_point
from proofs_checks.sweeps.points import Row, Settings, rows_at

_CLAIMS = {
    True: ("unequal-proved", "Unequal budgets: the formula, where it is proved on paper"),
    False: ("unequal-conjectured", "Conjecture: the formula for unequal budgets, elsewhere"),
}


def findings(games: int, jobs: int | None) -> Iterator[PaperFinding]:
    """Check `games` games where the formula is proved, and as many where it is a conjecture."""
    points = [point for proved in _CLAIMS for point in islice(sample(proved, seed=0), games)]
    settings = Settings(exact=True, jobs=jobs)
    rows = list(rows_at(Game.from_dict(LINEAR_COSTS), iter(points), settings))
    evidence = "Seeded games, each solved exactly. See docs/unequal-budgets.md."
    yield checked_unless(_failures(rows[:games]), *_CLAIMS[True], evidence, games)
    yield checked_unless(_failures(rows[games:]), *_CLAIMS[False], evidence, games)


def sample(
    proved: bool, seed: int, most_battlefields: int = 7, most_budget: int = 24
) -> Iterator[Point]:
    """Yield games without end in which the formula is proved, or else a conjecture.

    Their inverse cost k lies at or beside a threshold, and A's budget near what A needs.
    """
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


def predicted(point: Point) -> ResourceRanges | None:
    """Give the ranges that the formula predicts for the game with those parameters."""
    n, budget_a, budget_b = (int(point[name]) for name in ("n", "budget", "budget_b"))
    return unequal_ranges(n, budget_a, budget_b, 1 / point["k"])


def _failures(rows: list[Row]) -> Iterator[tuple[str, str]]:
    """Yield a status and its evidence for each game that is unsolved or contradicts the formula."""
    for row in rows:
        ranges = predicted(row.point)
        if not row.exact or ranges is None:
            yield BROKEN, undecided(row)
        elif (solved_range(row, "a"), solved_range(row, "b")) != (ranges.a, ranges.b):
            yield BROKEN if ranges.proved else REFUTED, f"False at {show_point(row.point)}."
