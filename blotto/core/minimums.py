"""A game with minimums is a game without them, in which amounts count from the minimums.

A *minimum* is the least that a player must place on a battlefield. The game must be *additive*,
which means that its payoffs add over the battlefields and the totals.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from blotto.core.model import A, B, Field, Model, Side
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy
from blotto.core.table import Table


def without_minimums(model: Model) -> Model:
    """Make the additive game whose amounts are what the players place beyond their minimums.

    Every pair of allocations keeps its payoffs and its costs.
    """
    assert model.additive
    if not model.has_minimums:
        return model
    committed = [sum(model.minimums(player)) for player in (A, B)]
    budgets = [side.budget - spent for side, spent in zip(model.sides, committed, strict=True)]

    @cache
    def shifted_field(field: Field) -> Field:
        """Cut a battlefield's tables down to the legal amounts, which start at the minimums."""
        a, b = (
            range(least, min(field.cap(player), least + budgets[player]) + 1)
            for player, least in enumerate(field.minimums)
        )
        costs = _part(field.costs[A], a, b), _part(field.costs[B], b, a)
        loss = None if field.loss is None else _part(field.loss, a, b)
        return Field(_part(field.valuation, a, b), field.weights, costs, loss)

    totals = [range(committed[player], model.sides[player].most + 1) for player in (A, B)]
    a, b = (
        Side(budgets[p], side.spend_all, _part(side.obtainment, totals[p], totals[1 - p]))
        for p, side in enumerate(model.sides)
    )
    return Model(tuple(map(shifted_field, model.fields)), (a, b), lottery=model.lottery)


def shifted(strategy: Strategy, offsets: list[int]) -> Strategy:
    """Add an offset to the amount on each battlefield, in every allocation of a strategy.

    The minimums lead from `without_minimums(model)` back to `model`, and their negatives lead
    there. A shuffle is kept if all the battlefields of each group have one offset.
    """
    if not any(offsets):
        return strategy
    keeps_shuffle = all(len({offsets[i] for i in group}) == 1 for group in strategy.shuffle)
    listed = strategy.drawn if keeps_shuffle else strategy
    rows = (np.array(listed.allocations) + offsets).tolist()
    moved = Strategy.from_weights(zip(rows, listed.weights, strict=True))
    return shuffled(moved, strategy.shuffle if keeps_shuffle else ())


def _part(table: Table, rows: range, columns: range) -> Table:
    """Cut out the given rows of a table, and the given columns if it has any."""
    part = table.take(rows, 0)
    return part.take(columns, 1) if len(table.shape) == 2 else part
