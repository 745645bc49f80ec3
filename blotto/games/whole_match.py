"""A score of the whole match, given as a formula."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

import numpy as np

from blotto.core import limits
from blotto.core.errors import InputError, located
from blotto.core.model import A, B, Field
from blotto.core.table import MACHINE_LIMIT, Array, Table
from blotto.games.allocation_functions import narrowed
from blotto.games.match_keys import Contest, MatchKeys
from blotto.games.whole_formula import TOTALS, Points, WholeFormula

_TABULATED_KEYS = 2**20
_TABULATED_SLOWLY = 2**12  # of a formula that is evaluated one number at a time
_TABULATED_BITS = 2**26
_FEW_CELLS = 2**16  # of all valuations together: their keys take no time to make


class FormulaScore:
    """An `AllocationFunction`: `sign` times a formula of a match's totals and vectors.

    `MatchKeys` packs all that the formula reads into one key per match. Where there are few keys,
    the score of each is tabulated once.
    """

    def __init__(self, formula: WholeFormula, fields: Sequence[Field], sign: int = 1) -> None:
        self.formula, self._fields, self._sign = formula, fields, sign
        self._names = formula.variables
        self.anonymous = formula.anonymous and not formula.vectors & {"a", "b"}
        operations = (node.operation for node in formula.expanded.root.walk())
        self._is_slow = formula.rounded or "binomial_tail" in operations
        self._cells = sum(math.prod(field.valuation.shape) for field in set(fields))

    @cached_property
    def most_pairs(self) -> int:
        """The limit on one check, which depends on how quickly a match is scored."""
        denominators = (field.valuation.denominator for field in self._fields)
        if "total" in self._names and max(denominators) >= MACHINE_LIMIT:
            return limits.CALLED_PAIRS  # and the keys, which would be slow to make, are not needed
        if self._tabulated:
            return limits.SCORED_PAIRS
        is_slow = self._is_slow or self._keys.count >= MACHINE_LIMIT
        return limits.CALLED_PAIRS if is_slow else limits.EVALUATED_PAIRS

    def of(self, variables: Mapping[str, Fraction]) -> Fraction:
        """Score one match, given its "total", "wins", "losses", "v[1]", "a[1]", "b[1]" and so on.

        Only those in `formula.variables` are needed.
        """
        return self.at(self.repeated(variables, 1))[0]

    def repeated(self, variables: Mapping[str, Fraction], count: int) -> Points:
        """Make `count` equal points, from those of the `variables` that the formula names."""
        return {
            name: (np.full(count, value.numerator, object), value.denominator)
            for name, value in variables.items()
            if name in self._names
        }

    def at(self, points: Points) -> Table:
        """Score many matches, given a row of values for each variable of the formula."""
        values = self.formula.at(points)
        return values if self._sign > 0 else values.negated

    def table(self, first: Array, second: Array) -> tuple[Array, int]:
        """Score each of A's rows against each of B's."""
        pairs = len(first) * len(second)
        if self._cells > _FEW_CELLS + pairs and "_keys" not in vars(self):
            return self._of_few(first, second)
        keys = self._keys.of(first, second)
        if not self._tabulated:
            return self._of_keys(self._keys, keys)
        values, denominator = self._tabulated
        if keys.flags.c_contiguous:
            return values.take(keys), denominator
        return values.take(keys.T).T, denominator

    @cached_property
    def _keys(self) -> MatchKeys:
        """The keys of all matches."""
        by_place = not set(self._names) <= set(TOTALS)
        contests = []
        for place, field in enumerate(self._fields):
            amounts = range(field.cap(A) + 1), range(field.cap(B) + 1)
            contests.append(
                Contest(field.weight, field.valuation, amounts, place if by_place else None)
            )
        return MatchKeys(self._names, contests)

    @cached_property
    def _tabulated(self) -> tuple[Array, int] | None:
        """The score of every key, or None if that is too much or the formula fails at one."""
        count = self._keys.count
        if count <= (_TABULATED_SLOWLY if self._is_slow else _TABULATED_KEYS):
            with suppress(InputError):  # no match may have that key
                values = self.at(self._keys.totals(np.arange(count)))
                if values.denominator.bit_length() * count <= _TABULATED_BITS:
                    return narrowed(values)
        return None

    def _of_few(self, first: Array, second: Array) -> tuple[Array, int]:
        """Score a few matches with keys of their own, so that a huge game costs no more."""
        contests, numbered = [], (np.empty_like(first), np.empty_like(second))
        for place, field in enumerate(self._fields):
            a, numbered[0][:, place] = np.unique(first[:, place], return_inverse=True)
            b, numbered[1][:, place] = np.unique(second[:, place], return_inverse=True)
            amounts = tuple(a.tolist()), tuple(b.tolist())
            contests.append(
                Contest(field.weight, field.valuation.take(a, 0).take(b, 1), amounts, place)
            )
        packing = MatchKeys(self._names, contests)
        return self._of_keys(packing, packing.of(*numbered))

    def _of_keys(self, packing: MatchKeys, keys: Array) -> tuple[Array, int]:
        """Score an array of keys, evaluating the formula once for each different one."""
        distinct, numbers = np.unique(keys, return_inverse=True)
        values = self.at(packing.totals(distinct))
        with located(self.formula.key):
            numerators, denominator = narrowed(values)
        return numerators[numbers.reshape(keys.shape)], denominator
