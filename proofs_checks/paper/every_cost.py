"""Check the corrected resource formula for every cost in an interval, by tracing the game.

Both players pay c for each resource. Inside a piece of the trace, all equilibria then obtain the
same resources, and at a breakpoint they range between those of the two pieces that meet there. The
formula is constant between its own jumps. So finitely many comparisons cover every c.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise

import fast
from blotto.core.rationals import show
from blotto.games.game import Game, Player
from proofs_checks.paper.finding import BROKEN, CHECKED, PaperFinding
from proofs_checks.paper.formulas import corrected_range, parity_threshold

Formula = Callable[[int, int, Fraction], tuple[Fraction, Fraction]]

_GAMES = ((3, 6), (3, 12), (4, 10), (5, 10))  # each as its battlefields and its budget
_LOW, _HIGH = Fraction(1, 10), Fraction(3, 2)


def finding(formula: Formula = corrected_range) -> PaperFinding:
    """Hold a formula for the least and the most resources against traces of a few games."""
    claim = f"The corrected formula holds for every c strictly between {_LOW} and {_HIGH}"
    for n, budget in _GAMES:
        for cost in _disagreements(formula, n, budget):
            witness = {"n": n, "budget": budget, "c": show(cost)}
            return PaperFinding(
                "every-cost", claim, BROKEN, "it differs from a trace", witness=witness
            )
    evidence = "exact traces of (n, budget) = " + ", ".join(map(str, _GAMES))
    return PaperFinding("every-cost", claim, CHECKED, evidence, len(_GAMES))


def _disagreements(formula: Formula, n: int, budget: int) -> Iterator[Fraction]:
    """Yield each cost at which the formula differs from the trace of one game."""
    player = Player(budget, obtainment_cost="c * x")
    game = Game(n, player, player, parameters={"c": _LOW})
    trace = fast.trace(game, "c", _LOW, _HIGH)
    inverses = (x for m in range(1, int(1 / _LOW)) for x in (Fraction(m), parity_threshold(n, m)))
    points = sorted({_LOW, _HIGH, *trace.breakpoints, *(1 / k for k in inverses)})
    for cost in [*points[1:-1], *((low + high) / 2 for low, high in pairwise(points))]:
        resources = [
            end.certificate.a.resources
            for piece in trace.pieces
            if piece.low <= cost <= piece.high
            for end in (piece.start, piece.end)
        ]
        if (min(resources), max(resources)) != formula(n, budget, cost):
            yield cost
