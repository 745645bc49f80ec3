"""The test of whether a sum of tables is a strategically zero-sum game.

The test is that of Moulin and Vial, "Strategically zero-sum games" (1978). A game passes if one
*rate* λ > 0 makes  (A's cross difference) + λ·(B's)  zero for all allocations. A cross difference
is the signed sum of a payoff over two allocations of A against two of B.

If each cross difference may be off by an error e, then a pair (a, b) of them asks only for
|a + λ·b| ≤ e·(1 + λ). That is two linear inequalities in λ, so the feasible rates are an interval.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from blotto.core.model import A, Allocation, B
from blotto.core.table import Array
from blotto.equivalence.payoff_tables import PayoffTables, cross_differences
from blotto.equivalence.spanning_moves import Move, SpanningMoves, Step
from blotto.monitor import Tick

Pair = tuple[Allocation, Allocation]
Square = tuple[Pair, Pair]  # two allocations of A, and two of B


class _RateBound(NamedTuple):
    """A bound on λ, and the row and the column of the cross differences that set it."""

    rate: Fraction
    source: tuple[int, int]


def rate_of(tables: PayoffTables, tick: Tick) -> Fraction | list[Square]:
    """Return the rate λ, or else one or two squares whose cross differences rule out every rate.

    No pairs of allocations are listed. It is enough if one rate suits every table by itself.
    """
    by_place = (
        [cross_differences(tables.payoff(player, place)).ravel() for player in (A, B)]
        for place in tables.distinct_places()
    )
    found = _feasible_rate(by_place, tables.error, tick)
    if isinstance(found, Fraction):
        return found

    # The budgets may hide a conflict, as when both must spend all on two battlefields.
    moves = SpanningMoves(tables.model, A), SpanningMoves(tables.model, B)
    of_a, of_b = (sorted(m.forest, key=partial(_resources_in, m)) for m in moves)
    found = _feasible_rate(_cross_differences_of(tables, moves, of_a, of_b), tables.error, tick)
    if isinstance(found, Fraction):
        return found
    return [(moves[A].ends(of_a[row]), moves[B].ends(of_b[column])) for row, column in found]


def _feasible_rate(
    rows: Iterable[list[Array]], error: int, tick: Tick
) -> Fraction | list[tuple[int, int]]:
    """Return the simplest feasible rate, or the row and column of each entry of a conflict.

    Each row holds A's cross differences and B's.
    """
    least = most = None
    for row, (a, b) in enumerate(rows):
        tick()
        inequalities = (a - error, b - error), (-a - error, -b - error)  # each is p + λ·q ≤ 0
        infeasible = np.any([(p >= 0) & (q >= 0) & (p + q > 0) for p, q in inequalities], axis=0)
        if infeasible.any():
            return [(row, int(infeasible.argmax()))]
        for p, q in inequalities:
            least = _tightened(least, row, p, q, (p > 0).nonzero()[0])
            most = _tightened(most, row, p, q, (q > 0).nonzero()[0])
        if least and most and least.rate > most.rate:
            return [most.source, least.source]
    lower = least.rate if least else Fraction(0)
    return _simplest_between(lower, most.rate if most else max(lower, Fraction(1)))


def _tightened(
    bound: _RateBound | None, row: int, p: Array, q: Array, columns: Array
) -> _RateBound | None:
    """Move a bound on λ until it satisfies p + λ·q ≤ 0 in all the given columns."""
    while len(columns):
        column = int(columns[len(columns) // 2 if bound else 0])
        if not bound or p[column] + bound.rate * q[column] > 0:
            bound = _RateBound(Fraction(-p[column], q[column]), (row, column))
        numerator, denominator = bound.rate.as_integer_ratio()
        columns = columns[p[columns] * denominator + q[columns] * numerator > 0]
    return bound


def _simplest_between(lower: Fraction, upper: Fraction) -> Fraction:
    """Return a positive number with a short denominator in an interval, and 1 if that is in it."""
    nearest_one = min(max(lower, Fraction(1)), upper)
    for digits in range(16):
        short = nearest_one.limit_denominator(10**digits)
        if short and lower <= short <= upper:
            return short
    return nearest_one


def _resources_in(moves: SpanningMoves, move: Move) -> int:
    """Rank a move by the resources in its allocations. Few make a witness that is easy to read.

    The two allocations are not listed: it is enough to count what they leave unspent.
    """
    for place, amount in move:
        if place == len(moves.caps) - 1:
            return -(2 * amount + 1)
    return -2 * min(moves.caps[-1], moves.budget - 1 - move[0][1] - move[1][1])


def _cross_differences_of(
    tables: PayoffTables,
    moves: tuple[SpanningMoves, SpanningMoves],
    of_a: list[Move],
    of_b: list[Move],
) -> Iterator[list[Array]]:
    """For each move of A, yield both players' cross differences with every move of B."""
    starts = np.cumsum([0, *moves[B].caps])  # B's steps are numbered place by place
    ups, downs = (
        np.array([starts[move[end][0]] + move[end][1] for move in of_b], int) for end in (0, 1)
    )

    def of_step(player: int, step: Step) -> Array:
        """Return the cross difference of one step of A with each move of B."""
        place, amount = step
        if place == tables.totals:  # the unspent resources run against the total
            row, columns = tables.model.sides[A].most - 1 - amount, slice(None, None, -1)
        else:
            row, columns = moves[A].minimums[place] + amount, slice(moves[B].minimums[place], None)
        (here,) = cross_differences(tables.payoff(player, place, slice(row, row + 2)))
        by_step: Array = np.zeros(starts[-1], dtype=object)
        by_step[starts[place] : starts[place + 1]] = here[columns][: moves[B].caps[place]]
        return np.asarray(by_step[ups] - by_step[downs])

    for up, down in of_a:
        yield [of_step(player, up) - of_step(player, down) for player in (A, B)]
