"""Check the resource theorem of docs/theorem.md: its identities, and its strategies."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise

from blotto.core.errors import IllegalStrategy
from blotto.results.solution import verify
from proofs_checks.paper.finding import BROKEN, ON_PAPER, PaperFinding, checked_unless
from proofs_checks.paper.formulas import corrected_range, is_exceptional, parity_threshold
from proofs_checks.paper.games import linear_game
from proofs_checks.paper.theorem.algebra import STEPS
from proofs_checks.paper.theorem.staircase import known_equilibria
from proofs_checks.paper.theory import symbolic_findings

Point = tuple[int, int, Fraction]  # n, the budget and k


def findings(most_battlefields: int, most_m: int) -> list[PaperFinding]:
    """Check the theorem's steps. Its written proof counts only if all of them stand.

    The strategies are checked on up to `most_battlefields`, with budgets up to `most_m` for each.
    """
    scope = (
        f"n = 1 to {most_battlefields} and every budget to {most_m}n + 1. k is at and between the "
        "thresholds of each budget's top two treads, and all those of the largest budget."
    )
    support = [
        *symbolic_findings(STEPS),
        construction_finding(points(most_battlefields, most_m), scope),
    ]
    claim = "The theorem, not the paper's: the corrected formula holds for every n, budget and cost"
    if any(finding.status == BROKEN for finding in support):
        return [*support, PaperFinding("theorem", claim, BROKEN, "A step above failed.")]
    evidence = (
        "docs/theorem.md. No machine checks its inequalities, its parity argument, or how the "
        "identities above combine."
    )
    return [*support, PaperFinding("theorem", claim, ON_PAPER, evidence)]


def construction_finding(on: Iterable[Point], scope: str) -> PaperFinding:
    """Check the constructed strategies in each of those games. `scope` describes the games."""
    claim = "The theorem: `known_equilibria` gives exact equilibria with the formula's resources"
    games = list(on)
    failures = (
        (BROKEN, "It fails at n = {}, budget = {}, k = {}.".format(*game))
        for game in games
        if not is_confirmed(*game)
    )
    return checked_unless(failures, "theorem-constructions", claim, scope, len(games))


def is_confirmed(n: int, budget: int, k: Fraction) -> bool:
    """Say whether the constructed strategies are an equilibrium, with the formula's resources."""
    try:
        found = verify(linear_game(n, budget, budget, k), *known_equilibria(n, budget, 1 / k))
    except IllegalStrategy:
        return False
    resources = found.a.resources, found.b.resources
    return found.exact and resources == corrected_range(n, budget, 1 / k)


def points(most_battlefields: int, most_m: int) -> Iterator[Point]:
    """Yield games that meet each construction at the least budget that holds it, and the most."""
    for n in range(1, most_battlefields + 1):
        largest = n * most_m + 1
        for budget in range(largest + 1):
            start = 0 if budget == largest else Fraction(budget, n) - 1
            yield from ((n, budget, k) for k in inverse_costs(n, budget) if k >= start)


def inverse_costs(n: int, budget: int) -> list[Fraction]:
    """List every threshold of k = 1/c, a point between each two, and one beyond each end."""
    m = math.ceil(Fraction(budget, n))
    thresholds = [Fraction(j) for j in range(1, m + 1)]
    if is_exceptional(n, budget):
        thresholds.append(parity_threshold(n, m))
    ends = [Fraction(0), *thresholds, Fraction(m + 3)]
    return sorted(thresholds + [(2 * low + high) / 3 for low, high in pairwise(ends)])
