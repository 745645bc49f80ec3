"""Equilibria in closed form: the table of treads in section 3 of docs/theorem.md.

The graph of the equilibrium resources against the inverse cost k = 1/c is a staircase. A *tread* is
one of its level pieces, and a *corner* is an end of a tread. Each corner has a strategy. Between
two corners the equilibrium is their mixture, in the shares that mix the corners' costs to c.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from blotto.core import limits
from blotto.core.rationals import Number
from blotto.core.strategy import Strategy
from proofs_checks.paper.formulas import inverse_of, is_exceptional, parity_threshold, to_count
from proofs_checks.paper.theorem import corners
from proofs_checks.paper.theorem.corners import Rows

_MEAN_AMOUNT = 100_000  # the limit on a battlefield's mean: each unit of it adds a few rows


def known_equilibria(n: int, budget: int, cost: Number) -> tuple[Strategy, Strategy]:
    """Construct the equilibrium strategies with the least and the most resources, by no solver.

    The game has `n` battlefields worth sign(a − b), and both players have `budget` and pay `cost`
    for each resource.

    Parameters
    ----------
    n : int
        The number of battlefields, 1 or more.
    budget : int
        Each player's budget, 0 or more.
    cost : int, float, Fraction or str
        The cost c of one resource, such as "1/4".

    Returns
    -------
    tuple of Strategy
        Either strategy against either is an exact equilibrium. Their expected resources are
        `corrected_range(n, budget, cost)`. Where those are equal, so are the strategies.

    Raises
    ------
    InputError
        If an argument is out of range, or the strategies would be too long to list.

    Examples
    --------
    >>> least, most = known_equilibria(3, 6, "1/2")
    >>> sum(least.expected_amounts()), sum(most.expected_amounts())
    (Fraction(3, 1), Fraction(11, 2))
    """
    n, budget, k = to_count("n", n, 1), to_count("budget", budget, 0), inverse_of(cost)
    _require_listable(n, resources=min(budget, n * math.floor(k)))
    if budget == 0 or k < 1:
        nothing = Strategy({(0,) * n: 1})
        return nothing, nothing
    strategies = [tread.strategy(k) for tread in _treads_near(n, budget, k) if tread.covers(k)]
    return strategies[0], strategies[-1]


def _require_listable(n: int, resources: int) -> None:
    """Refuse strategies that are too long to list. Every game that can be built passes."""
    mend = "give a smaller budget or a higher cost"
    limits.require_within(n, limits.BATTLEFIELDS, "n", "give fewer battlefields")
    limits.require_within(resources // n, _MEAN_AMOUNT, "resources per battlefield", mend)
    limits.require_within(
        n * resources, limits.BATTLEFIELDS_TIMES_BUDGET, "battlefields × resources", mend
    )


@dataclass(frozen=True)
class _Corner:
    """An end of a tread: its inverse cost k, and a function that lists its allocations."""

    k: Fraction
    rows: Callable[[], Rows]


@dataclass(frozen=True)
class _Tread:
    """A level piece of the staircase. The last has no `end`, and its `start` serves all along."""

    start: _Corner
    end: _Corner | None = None

    def covers(self, k: Fraction) -> bool:
        """Say whether the inverse cost k lies on this tread."""
        return self.start.k <= k and (self.end is None or k <= self.end.k)

    def strategy(self, k: Fraction) -> Strategy:
        """Give the equilibrium strategy at an inverse cost k on this tread."""
        if self.end is None or k == self.start.k:
            return _shifted(self.start.rows())
        if k == self.end.k:
            return _shifted(self.end.rows())
        share = (1 / k - 1 / self.end.k) / (1 / self.start.k - 1 / self.end.k)
        return _shifted(_mixed(self.start.rows(), self.end.rows(), share))


def _treads_near(n: int, budget: int, k: Fraction) -> list[_Tread]:
    """List the treads of height nj that may cover k ≥ 1, and then those at the top."""

    def uniform(size: int, odd: int | Fraction) -> _Corner:
        if n == 1:
            return _Corner(Fraction(size), partial(corners.capped, budget, size, int(odd)))
        return _Corner(Fraction(size), partial(corners.uniform, n, size, odd))

    m = math.ceil(Fraction(budget, n))
    heights = [j for j in (math.floor(k) - 1, math.floor(k)) if j < m]
    treads = [_Tread(uniform(j, odd=n), uniform(j + 1, odd=0)) for j in heights]
    if not is_exceptional(n, budget):
        return [*treads, _Tread(uniform(m, odd=budget - n * (m - 1)))]
    threshold = parity_threshold(n, m)
    half_short = _Tread(
        uniform(m, odd=n - Fraction(1, 2)),
        _Corner(threshold, partial(corners.one_even_lowered, n, m)),
    )
    return [*treads, half_short, _Tread(_Corner(threshold, partial(corners.one_even, n, m)))]


def _mixed(first: Rows, second: Rows, share: Fraction) -> Rows:
    """Mix two weighted lists of allocations: `first` with the chance `share`, else `second`."""
    first_factor = share.numerator * sum(weight for _, weight in second)
    second_factor = (share.denominator - share.numerator) * sum(weight for _, weight in first)
    return [
        *((allocation, weight * first_factor) for allocation, weight in first),
        *((allocation, weight * second_factor) for allocation, weight in second),
    ]


def _shifted(rows: Rows) -> Strategy:
    """Make the strategy that draws a row, and shifts it cyclically over the battlefields."""
    return Strategy.from_weights(
        (allocation[shift:] + allocation[:shift], weight)
        for allocation, weight in rows
        for shift in range(len(allocation))
    )
