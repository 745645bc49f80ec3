"""Findings on the theorem: what SymPy proves, what is on paper, and what the checker has seen."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise

from blotto.core.errors import IllegalStrategy
from blotto.results.solution import verify
from proofs_checks.paper.finding import BROKEN, CHECKED, ON_PAPER, Finding
from proofs_checks.paper.formulas import corrected_range, is_exceptional, parity_threshold
from proofs_checks.paper.games import linear_game
from proofs_checks.paper.theorem.algebra import STEPS
from proofs_checks.paper.theorem.staircase import known_equilibria
from proofs_checks.paper.theory import symbolic_findings

Point = tuple[int, int, Fraction]  # n, the budget and k


def findings(most_battlefields: int, most_m: int) -> list[Finding]:
    """The written proof counts only if all that supports it stands."""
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
        return [*support, Finding("theorem", claim, BROKEN, "A step above failed.")]
    evidence = (
        "docs/theorem.md. No machine checks its inequalities, its parity argument, or how the "
        "identities above combine."
    )
    return [*support, Finding("theorem", claim, ON_PAPER, evidence)]


def construction_finding(on: Iterable[Point], scope: str) -> Finding:
    """Both constructed strategies, against each other, by the exact checker."""
    claim = "The theorem: `known_equilibria` gives exact equilibria with the formula's resources"
    cases = 0
    for n, budget, k in on:
        if not is_confirmed(n, budget, k):
            evidence = f"It fails at n = {n}, budget = {budget}, k = {k}."
            return Finding("theorem-constructions", claim, BROKEN, evidence)
        cases += 1
    return Finding("theorem-constructions", claim, CHECKED, scope, cases)


def is_confirmed(n: int, budget: int, k: Fraction) -> bool:
    """Whether the checker accepts the two strategies, with the formula's resources."""
    try:
        found = verify(linear_game(n, budget, budget, k), *known_equilibria(n, budget, 1 / k))
    except IllegalStrategy:
        return False
    resources = found.a.resources, found.b.resources
    return found.exact and resources == corrected_range(n, budget, 1 / k)


def points(most_battlefields: int, most_m: int) -> Iterator[Point]:
    """Each construction is met at the smallest budget that must hold it, and at the largest."""
    for n in range(1, most_battlefields + 1):
        largest = n * most_m + 1
        for budget in range(largest + 1):
            start = 0 if budget == largest else Fraction(budget, n) - 1
            yield from ((n, budget, k) for k in inverse_costs(n, budget) if k >= start)


def inverse_costs(n: int, budget: int) -> list[Fraction]:
    """Every threshold of k, a point between each two, and points before and after them all."""
    m = math.ceil(Fraction(budget, n))
    thresholds = [Fraction(j) for j in range(1, m + 1)]
    if is_exceptional(n, budget):
        thresholds.append(parity_threshold(n, m))
    ends = [Fraction(0), *thresholds, Fraction(m + 3)]
    return sorted(thresholds + [(2 * low + high) / 3 for low, high in pairwise(ends)])
