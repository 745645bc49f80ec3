"""All that a score reads of a match, packed into one integer.

Each variable of a score is a sum over the battlefields: `total`, `wins` and `losses` plainly, and
an entry of a vector, such as `v[2]`, as a sum of one term. Scaled to whole numbers and counted from
their least, the variables are the digits of one *key*. No digit can overflow into the next, so a
match's key is the sum of one table entry per battlefield.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from blotto.core.table import MACHINE_LIMIT, Array, Table
from blotto.games.whole_formula import TOTALS, Points, entry_name


class Contest(NamedTuple):
    """One battlefield. The valuation's rows are A's `amounts`, and its columns are B's."""

    weight: Fraction
    valuation: Table
    amounts: tuple[Sequence[int], Sequence[int]]
    place: int | None  # its index, or None if the score names no entry of a vector


class _Digit(NamedTuple):
    """The digits 0 … base − 1 stand for (least + digit) / denominator."""

    name: str
    least: int
    base: int
    denominator: int


class MatchKeys:
    """The keys 0 … count − 1 that stand for the named variables, on the given battlefields."""

    def __init__(self, names: Sequence[str], contests: Sequence[Contest]) -> None:
        self.count = 1
        self._digits: list[_Digit] = []
        keys = {x: np.zeros(x.valuation.shape, dtype=object) for x in contests}
        for name in names:
            terms = {contest: term for contest in keys if (term := _term(name, contest))}
            denominator = math.lcm(*(unit.denominator for _, unit in terms.values()))
            whole = {x: cells * int(unit * denominator) for x, (cells, unit) in terms.items()}
            ends = {x: (cells.min(), cells.max()) for x, cells in whole.items()}
            least, most = (sum(ends[x][end] for x in contests if x in ends) for end in (0, 1))
            for contest, cells in whole.items():
                keys[contest] += (cells - ends[contest][0]) * self.count
            self._digits.append(_Digit(name, least, most - least + 1, denominator))
            self.count *= most - least + 1
        narrow = {x: cells.astype(np.min_scalar_type(-self.count)) for x, cells in keys.items()}
        self._keys = [narrow[contest] for contest in contests]

    def of(self, first: Array, second: Array) -> Array:
        """Find the key of each match, for A's rows against B's."""
        if len(first) > len(second):  # NumPy is quick along a long last axis
            return _summed([cells.T for cells in self._keys], second, first).T
        return _summed(self._keys, first, second)

    def totals(self, keys: Array) -> Points:
        """Unpack keys: for each variable, give its numerator at each key, and its denominator."""
        is_narrow = self.count + sum(abs(digit.least) for digit in self._digits) < MACHINE_LIMIT
        rest, totals = keys.astype(np.int64 if is_narrow else object), {}
        for name, least, base, denominator in self._digits:
            totals[name] = least + rest % base, denominator
            rest = rest // base
        return totals


def _term(name: str, contest: Contest) -> tuple[Array, Fraction] | None:
    """Tabulate what a battlefield adds to a variable, or return None if it adds nothing.

    The result is an array of Python integers, and what 1 is worth.
    """
    weight, valuation, (a, b), place = contest
    if name == "total":
        return valuation.numerators, weight / valuation.denominator
    if name in TOTALS:
        signs = valuation.sort_keys()
        counted = signs > 0 if name == "wins" else signs < 0
        return counted.astype(int).astype(object), weight
    if place is None or name != entry_name(name[0], place):
        return None
    if name[0] == "v":
        return valuation.numerators, Fraction(1, valuation.denominator)
    return np.array(a, object)[:, None] if name[0] == "a" else np.array(b, object), Fraction(1)


def _summed(tables: Sequence[Array], few: Array, many: Array) -> Array:
    """Sum table[x, y] over the battlefields, for each row x of `few` and each row y of `many`."""
    total = np.zeros((len(few), len(many)), tables[0].dtype)
    for cells, x, y in zip(tables, few.T, many.T, strict=True):
        amounts = np.bincount(x).nonzero()[0]
        total += cells[amounts].take(y, axis=1)[amounts.searchsorted(x)]
    return total
