"""Costs and rules that read whole allocations, as formulas or as Python functions.

Each class is an `OwnFunction` or an `AllocationFunction` of `blotto.core.model`. Each also says by
`rounded` whether its results may have been rounded.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from blotto.core import limits
from blotto.core.errors import InputError
from blotto.core.model import Allocation
from blotto.core.table import Array, Table, magnitude
from blotto.games.tabulation import is_rough, returned_number
from blotto.games.whole_formula import FormulaScope, WholeFormula


class AllocationFormula(WholeFormula):
    """A formula of the player's own allocation `x`, and perhaps of the opponent's `y`."""

    most_pairs = limits.CALLED_PAIRS

    def __init__(self, key: str, text: str, scope: FormulaScope) -> None:
        super().__init__(key, text, scope, ("x", "y"))
        self.reads_opponent = "y" in self.vectors
        self.anonymous &= not self.reads_opponent

    def values(self, rows: Array, others: Array | None = None) -> Table:
        """Evaluate it with each row as `x`, and with the same row of `others` as `y`."""
        what, mend = f"{self.key}: allocations × operations", "simplify the formula"
        limits.require_within(len(rows) * self.expanded.root.size, limits.LISTED_STEPS, what, mend)
        points = self.amounts("x", rows)
        if others is not None:
            points |= self.amounts("y", others)
        values = self.at(points)
        return values if points else values.take(np.zeros(len(rows), int), 0)

    def table(self, first: Array, second: Array) -> tuple[Array, int]:
        """Evaluate it for each row of `first` as `x`, against each row of `second` as `y`."""
        numerators, denominator = narrowed(self.values(*all_pairs(first, second)))
        return numerators.reshape(len(first), len(second)), denominator


class CalledFunction:
    """A Python function of one allocation or of two, of which nothing else is known.

    Its results are multiplied by `sign`, and messages about it start with `key`.
    """

    anonymous = False
    most_pairs = limits.CALLED_PAIRS

    def __init__(self, function: Callable[..., object], key: str, sign: int = 1) -> None:
        self._function, self._key, self._sign = function, key, sign
        self.rounded = False  # whether it has returned a rounded float so far

    @property
    def reads_opponent(self) -> bool:
        """Whether the function may take two allocations, as far as its signature shows."""
        try:
            inspect.signature(self._function).bind((), ())
        except TypeError:
            return False
        except ValueError:  # a built-in function may have no signature
            pass
        return True

    def __call__(self, *allocations: Allocation) -> Fraction:
        """Call the function, and say at which allocations it fails if it does."""
        try:
            result = self._function(*allocations)
            number = returned_number(result)
        except Exception as error:
            raise InputError(
                f"{self._key}: the function fails at {' against '.join(map(str, allocations))} "
                f"({type(error).__name__}: {error}); make it return a finite number for every "
                + ("pair of allocations" if len(allocations) == 2 else "allocation")
            ) from error
        self.rounded |= is_rough(result)
        return number if self._sign > 0 else -number

    def values(self, rows: Array) -> Table:
        """Evaluate a function of one allocation at each row."""
        return Table.of([self(tuple(row.tolist())) for row in rows])

    def table(self, first: Array, second: Array) -> tuple[Array, int]:
        """Evaluate a function of two allocations at each pair of rows."""
        rows, columns = (list(map(tuple, x.tolist())) for x in (first, second))
        return narrowed(Table.of([[self(x, y) for y in columns] for x in rows]))


def all_pairs(first: Array, second: Array) -> tuple[Array, Array]:
    """Repeat two arrays of rows, so that side by side they hold every pair, row by row."""
    return first.repeat(len(second), axis=0), np.tile(second, (len(first), 1))


def narrowed(values: Table) -> tuple[Array, int]:
    """Split a table into 8-bit, 32-bit or Python integers, and their common denominator."""
    whole = values.sort_keys() if values.denominator == 1 else values.numerators
    size = magnitude(whole)
    kind = np.int8 if size < 2**7 else np.int32 if size < 2**31 else object
    return whole.astype(kind), values.denominator
