"""The winnings and the costs of a model, at every pair of some given allocations.

Allocations are the rows of arrays. `tick` is called often, so that long work can be stopped.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from blotto.core.model import A, Allocation, AllocationFunction, B, Model, Side
from blotto.core.table import Array, Table
from blotto.monitor import Tick

_BATCH = 10_000  # pairs of allocations between two ticks


def winnings(model: Model, player: int, a: Array, b: Array, tick: Tick = lambda: None) -> Table:
    """Tabulate what A gains, or what B loses, before costs. A's allocations index the rows."""
    if score := model.scored_by(player):
        return _in_batches(score, a, b, tick)
    total = Table.over(np.zeros((len(a), len(b)), int))
    for field, x, y in zip(model.fields, a.T, b.T, strict=True):
        tick()
        total = total.plus(_cells(field.valued_by(player), x, y), field.weights[player])
    return total


def costs(model: Model, player: int, own: Array, other: Array, tick: Tick = lambda: None) -> Table:
    """Tabulate all that the player pays. The player's own allocations index the rows."""
    side = model.sides[player]
    total = allocation_costs(side, own, other, tick)
    for field, x, y in zip(model.fields, own.T, other.T, strict=True):
        tick()
        total = total.plus(_cells(field.costs[player], x, y), Fraction(1))
    return total.plus(_cells(side.obtainment, own.sum(axis=1), other.sum(axis=1)), Fraction(1))


def allocation_costs(side: Side, own: Array, other: Array, tick: Tick = lambda: None) -> Table:
    """Tabulate a player's cost of whole allocations, which is 0 if there is none."""
    if side.allocation_cost:
        return _in_batches(side.allocation_cost, own, other, tick)
    total = Table.over(np.zeros((len(own), len(other)), int))
    if linked := side.linked_cost:
        return total.plus(linked.function.values(own).take(np.c_[: len(own)], 0), linked.factor)
    return total


def outcomes(model: Model, player: int, own: Allocation, others: Sequence[Allocation]) -> Array:
    """Say for each of the opponent's allocations whether the player wins (1), ties (0) or loses.

    The winner is the one who gains more before costs, so in an opposed game it is the sign of the
    score, or of the total. Under a lottery it is the one who expects to gain more.
    """
    sign = 1 if player == A else -1
    a, b = [np.array([own]), np.array(others)][::sign]
    lead = winnings(model, A, a, b).plus(winnings(model, B, a, b), Fraction(1))
    return np.asarray(sign * np.sign(lead.numerators.ravel()), int)


def first_column(cost: Table) -> Table:
    """Read a cost where the opponent's amount y is 0, if the cost has that second axis."""
    return Table.over(cost.numerators.reshape(len(cost), -1)[:, 0], cost.denominator)


def concatenated(parts: Sequence[tuple[Array, int]]) -> tuple[Array, int]:
    """Join arrays of numerators, each with its denominator, over their common denominator."""
    common = math.lcm(*(bottom for _, bottom in parts))
    scaled = [top.astype(object) * (common // bottom) for top, bottom in parts]
    return np.concatenate(scaled), common


def _cells(table: Table, x: Array, y: Array) -> Table:
    """Read a table at each amount of `x` down the rows, and of `y` if it has a second axis."""
    index = np.ix_(x, y)[: len(table.shape)]
    return table.take(np.ravel_multi_index(index, table.shape), None)


def _in_batches(function: AllocationFunction, first: Array, second: Array, tick: Tick) -> Table:
    """Evaluate a function at all pairs of rows, a few rows of `first` at a time."""
    parts = []
    for rows in np.array_split(first, min(len(first), 1 + len(first) * len(second) // _BATCH)):
        tick()
        parts.append(function.table(rows, second))
    return Table.over(*concatenated(parts))
