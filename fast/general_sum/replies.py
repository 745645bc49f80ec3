"""The best rows for given gains, in floats. A *cell* is an amount in play on a layer."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from blotto.core.table import Array, Floats
from fast.model.best_responses import Chain

BARRED = -1e100  # the gain of an amount that is not in play. Unlike −∞ it can be subtracted


def by_amount(amounts: Sequence[Array], by_cell: Floats, missing: float) -> list[Floats]:
    """For each layer, the numbers of its cells indexed by amount, with `missing` in between."""
    layers, start = [], 0
    for in_play in amounts:
        layer = np.full((in_play[-1] + 1, *by_cell.shape[1:]), missing)
        layer[in_play] = by_cell[start : start + len(in_play)]
        layers.append(layer)
        start += len(in_play)
    return layers


class Replies:
    """`Chain` spends a whole budget, so the totals enter as what is left of the greatest."""

    def __init__(self, amounts: Sequence[Array], copies: Sequence[int], gains: Floats) -> None:
        *fields, totals = by_amount(amounts, gains, BARRED)
        self._cells, self._most = len(gains), len(totals) - 1
        unspent = totals[amounts[-1][0] :][::-1]
        nothing = np.zeros(1)  # a last layer, because `Chain` tries the amounts of all others
        self._chain = Chain([*fields, unspent, nothing], [*copies, 1], self._most)
        self.value = self._chain.value

    def best(self) -> Array:
        """One best row, in a matrix."""
        return self._rows(self._chain.best())

    def better_than(self, threshold: float) -> Array:
        """For each cell the best row through it, if that gains more than `threshold`."""
        return self._rows(self._chain.better_than(max(threshold, BARRED / 2), self._cells))

    def _rows(self, allocations: Array) -> Array:
        return np.column_stack([allocations[:, :-2], self._most - allocations[:, -2]])
