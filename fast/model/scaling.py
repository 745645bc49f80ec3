"""Turn exact tables into floats of ordinary size, without changing the equilibria.

A *layer* is a group of identical battlefields, and the last layer holds the unspent resources. The
game's *scale* is the size of its ordinary payoffs, and a *penalty* is an entry far beyond it.

1. Each table is shifted by a constant, and counted in units of one battlefield's share of the
   game's scale. A valuation is shifted so that its ordinary entries start at zero, whatever huge
   penalties lie beside them.
2. Every allocation uses its whole budget, so a price per resource may be taken off all of a
   player's costs. That is done, exactly, where even the cheapest allocation costs a huge amount.
3. Amounts that a huge cost or penalty rules out are dropped, as strictly dominated.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from blotto.core.model import A, B
from blotto.core.rationals import to_float
from blotto.core.table import Floats, Table, multiples
from fast.model.best_responses import BestResponses
from fast.model.dominance import without_dominated
from fast.model.game import Layer

_HUGE_COST = 100  # times the scale: from here, an unavoidable cost takes digits that are needed
_LARGEST = 1e100  # where numbers are cut off, so that their products stay finite


class ExactLayer(NamedTuple):
    """A group of identical battlefields, in the game's own numbers.

    On each of its `copies`, A wins weight·valuation[a, b] from B, and each player pays their own
    table of `costs`. The group that holds the unspent resources has no valuation. A `Layer` holds
    the same four things in floats.
    """

    copies: int
    weight: Fraction
    valuation: Table | None
    costs: tuple[Table, Table]


def plain_layers(exact: Sequence[ExactLayer]) -> list[Layer]:
    """Convert each number to the nearest float, with no shift and no scaling."""
    floats = cache(Table.floats)
    layers = []
    for copies, weight, valuation, costs in exact:
        table = floats(valuation) if valuation else _nothing_at_stake(costs)
        layers.append(Layer(copies, to_float(weight), table, (floats(costs[A]), floats(costs[B]))))
    return layers


def scaled_layers(
    exact: Sequence[ExactLayer], budgets: tuple[int, int], unit: Fraction
) -> list[Layer]:
    """Convert to floats that count in `unit`s, and drop the strictly dominated amounts.

    The ordinary entries of each table run from 0 to 1, and the layer's weight is what they span.
    With a unit of 6, a valuation from −1 to 1 of weight 3 becomes a table from 0 to 1 of weight 1.
    `unit` is one battlefield's share of the scale. A dropped amount gets an infinite cost, or is
    cut off the end of the costs.
    """
    counts = [layer.copies for layer in exact]
    scale = unit * (sum(counts) - 1)
    costs_a, costs_b = (
        _scaled_costs([layer.costs[player] for layer in exact], counts, budgets[player], unit)
        for player in (A, B)
    )
    floats = cache(_clipped_floats)
    layers, has_penalties = [], False
    for layer, cost_a, cost_b in zip(exact, costs_a, costs_b, strict=True):
        copies, weight, valuation, costs = layer
        if valuation and weight:
            # The least entry, and how far the greatest lies above it.
            origin, span = valuation.extremes[0], valuation.span or Fraction(1)
            if abs(weight) * valuation.span > scale:
                origin, span = _ordinary_range(valuation, weight > 0, scale / abs(weight))
                has_penalties = True
            table = floats(valuation, origin, span)
            at_stake = to_float(weight * span / unit) if valuation.span else 0.0
        else:
            table, at_stake = _nothing_at_stake(costs), 0.0
        layers.append(Layer(copies, at_stake, table, (cost_a, cost_b)))
    return without_dominated(layers, budgets, has_penalties)


def _clipped_floats(table: Table, origin: Fraction, unit: Fraction) -> Floats:
    """Convert (table − origin) / unit to floats, and cut off what is too large to multiply."""
    return np.asarray(table.floats(origin, unit).clip(-_LARGEST, _LARGEST))


def _nothing_at_stake(costs: tuple[Table, Table]) -> Floats:
    """Make a table of zeros for the amounts that the costs list."""
    return np.broadcast_to(0.0, (len(costs[A]), len(costs[B])))


def _ordinary_range(table: Table, a_maximises: bool, reach: Fraction) -> tuple[Fraction, Fraction]:
    """Find the least and the span of the entries within `reach` of A's security level.

    That level is the most that one amount of A secures against every amount of B. A prefers high
    entries if `a_maximises`, and otherwise low ones. If all entries within reach are equal, the
    span is taken to be `reach`.
    """
    keys = table.sort_keys() if a_maximises else -table.sort_keys()  # ordered as A prefers them
    row = int(keys.min(axis=1).argmax())
    secured = table[row, int(keys[row].argmin())]
    offsets = table.floats(secured, reach)  # (entry − secured) / reach
    near = np.where(np.abs(offsets) <= 1, offsets, 0.0)
    if not near.any():
        return secured, reach
    return secured + reach * Fraction(near.min()), reach * Fraction(np.ptp(near))


def _scaled_costs(
    tables: list[Table], counts: list[int], budget: int, unit: Fraction
) -> list[Floats]:
    """Convert one player's costs, less a price per resource if every allocation's cost is huge.

    There is a table for each layer, and layer k has `counts[k]` battlefields.
    """
    costs = [_from_least(table, unit) for table in tables]
    huge = _HUGE_COST * sum(counts)
    if max(cost.max() for cost in costs) <= huge:
        return costs
    # The cheapest allocation is the best response if each amount gains minus its cost.
    least_cost = -BestResponses([-cost for cost in costs], counts, budget).value
    if least_cost <= huge:
        return costs
    price = _marginal_price(tables, counts, budget)
    # Take price·amount off each entry. `multiples` gives the amounts 0, 1, 2, … as a table.
    net = {table: table.plus(multiples(len(table), 1), -price) for table in set(tables)}
    return [_from_least(net[table], unit) for table in tables]


@lru_cache(maxsize=64)
def _from_least(cost: Table, unit: Fraction) -> Floats:
    """Convert a cost to floats that count from its least entry.

    The result is cached, since the games that are solved one after another share most of their
    costs.
    """
    floats = _clipped_floats(cost, cost.extremes[0], unit)
    floats.flags.writeable = False
    return floats


def _marginal_price(tables: list[Table], counts: list[int], budget: int) -> Fraction:
    """Find what the budget's last resource costs, if each cost is replaced by its convex hull.

    The resources are placed one by one, each where it costs least. The result is 0 if the layers
    cannot take the whole budget.
    """
    hulls = {table: _lower_hull(table) for table in set(tables)}
    steps = [
        (price, resources * count)
        for table, count in zip(tables, counts, strict=True)
        for price, resources in hulls[table]
    ]
    for price, resources in sorted(steps):
        budget -= resources
        if budget <= 0:
            return price
    return Fraction(0)


def _lower_hull(table: Table) -> list[tuple[Fraction, int]]:
    """List the slope and length of each piece of the greatest convex function below the table.

    For the table 0, 3, 4, 9 that is the slope 2 for 2 steps, and then the slope 5 for 1 step.
    """
    pieces: list[tuple[Fraction, int]] = []
    for before, after in pairwise(table.fractions()):
        rise, length = after - before, 1
        while pieces and pieces[-1][0] * length >= rise:
            slope, earlier = pieces.pop()
            rise, length = rise + slope * earlier, length + earlier
        pieces.append((rise / length, length))
    return pieces
