"""The totals of a match, packed into one integer.

`total`, `wins` and `losses` are each a sum over the battlefields. Scaled to whole numbers and
counted from their least, they are the digits of one *key*. No digit can overflow into the next, so
a match's key is the sum of one table entry per battlefield.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from blotto.core.table import MACHINE_LIMIT, Array, Table

Contest = tuple[Fraction, Table]  # a battlefield's weight and valuation


class _Digit(NamedTuple):
    """The digits 0 … base − 1 stand for (least + digit) / denominator."""

    name: str
    least: int
    base: int
    denominator: int


class MatchKeys:
    """For the named totals, on the given battlefields. The keys are 0 … count − 1."""

    def __init__(self, names: Sequence[str], contests: Sequence[Contest]) -> None:
        self.count = 1
        self._digits: list[_Digit] = []
        keys = {x: np.zeros(x[1].shape, dtype=object) for x in contests}
        for name in names:
            parts = {contest: _part(name, *contest) for contest in keys}
            denominator = math.lcm(*(unit.denominator for _, unit in parts.values()))
            whole = {x: cells * int(unit * denominator) for x, (cells, unit) in parts.items()}
            ends = {x: (cells.min(), cells.max()) for x, cells in whole.items()}
            least, most = (sum(ends[x][end] for x in contests) for end in (0, 1))
            for contest, cells in whole.items():
                keys[contest] += (cells - ends[contest][0]) * self.count
            self._digits.append(_Digit(name, least, most - least + 1, denominator))
            self.count *= most - least + 1
        narrow = {x: cells.astype(np.min_scalar_type(-self.count)) for x, cells in keys.items()}
        self._keys = [narrow[contest] for contest in contests]

    def of(self, first: Array, second: Array) -> Array:
        """The key of each match, for A's rows against B's."""
        if len(first) > len(second):  # NumPy is quick along a long last axis
            return _summed([cells.T for cells in self._keys], second, first).T
        return _summed(self._keys, first, second)

    def totals(self, keys: Array) -> dict[str, tuple[Array, int]]:
        """By name: the numerator at each key, and the denominator."""
        is_narrow = self.count + sum(abs(digit.least) for digit in self._digits) < MACHINE_LIMIT
        rest, totals = keys.astype(np.int64 if is_narrow else object), {}
        for name, least, base, denominator in self._digits:
            totals[name] = least + rest % base, denominator
            rest = rest // base
        return totals


def _part(name: str, weight: Fraction, valuation: Table) -> tuple[Array, Fraction]:
    """What one battlefield adds to the named total: Python integers, and what 1 is worth."""
    if name == "total":
        return valuation.numerators, weight / valuation.denominator
    signs = valuation.sort_keys()
    counted = signs > 0 if name == "wins" else signs < 0
    return counted.astype(int).astype(object), weight


def _summed(tables: Sequence[Array], few: Array, many: Array) -> Array:
    """Σ table[x, y] over the battlefields, for each row x of `few` and each row y of `many`."""
    total = np.zeros((len(few), len(many)), tables[0].dtype)
    for cells, x, y in zip(tables, few.T, many.T, strict=True):
        amounts, numbers = np.unique(x, return_inverse=True) if len(x) > 1 else (x, slice(None))
        total += cells[amounts].take(y, axis=1)[numbers]
    return total
