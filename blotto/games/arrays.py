"""A game is given as NumPy arrays, for a user's own solver."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from blotto.core import limits
from blotto.core.model import A, B, Model
from blotto.core.rationals import to_float
from blotto.core.table import Array, Floats, Table


class GameArrays(NamedTuple):
    """A game's tables in floats. Amounts run up to the budgets, and cells past a cap are 0.

    A gets  Σ weights[i]·valuations[i, a_i, b_i] − Σ cost_a[i, a_i] − obtainment_a[Σ a_i],  and B
    loses the first sum and pays likewise. Outside the paper's form B loses `weights_b` times
    `valuations_b`, and a cost that depends on the opponent has their amount as a last axis.
    On battlefield i, A may place from `min_a[i]` to `cap_a[i]`, and B likewise.
    """

    weights: Floats
    valuations: Floats
    cost_a: Floats
    cost_b: Floats
    obtainment_a: Floats
    obtainment_b: Floats
    cap_a: Array
    cap_b: Array
    budgets: tuple[int, int]
    spend_all: tuple[bool, bool]
    weights_b: Floats
    valuations_b: Floats


def arrays_of(model: Model) -> GameArrays:
    """Copy the model's tables into new arrays, which the caller may change."""
    a, b = model.sides
    shape, fields = (a.budget + 1, b.budget + 1), model.fields
    cells, mend = len(fields) * math.prod(shape), "use to_dict(), which holds equal tables once"
    limits.require_within(cells, limits.TABLE_CELLS, "cells of the valuations", mend)
    return GameArrays(
        weights=np.array([to_float(field.weights[A]) for field in fields]),
        valuations=_stacked([field.valued_by(A) for field in fields], shape),
        cost_a=_stacked([field.costs[A] for field in fields], shape),
        cost_b=_stacked([field.costs[B] for field in fields], shape[::-1]),
        obtainment_a=_stacked([a.obtainment], shape)[0],
        obtainment_b=_stacked([b.obtainment], shape[::-1])[0],
        cap_a=np.array(model.caps(A)),
        cap_b=np.array(model.caps(B)),
        budgets=(a.budget, b.budget),
        spend_all=(a.spend_all, b.spend_all),
        weights_b=np.array([to_float(field.weights[B]) for field in fields]),
        valuations_b=_stacked([field.valued_by(B) for field in fields], shape),
    )


def _stacked(tables: list[Table], shape: tuple[int, ...]) -> Floats:
    """Stack tables along a new first axis, each padded with zeros to `shape`."""
    axes = max(len(table.shape) for table in tables)
    stacked = np.zeros((len(tables), *shape[:axes]))
    floats = {table: table.floats() for table in set(tables)}
    for target, table in zip(stacked, tables, strict=True):
        cells = floats[table].reshape(table.shape + (1,) * (axes - len(table.shape)))
        target[tuple(map(slice, table.shape))] = cells
    return stacked
