"""A table is an immutable array of exact fractions, which are called its *cells*.

Numerators and denominators are held in machine integers wherever they fit.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from blotto.core import limits
from blotto.core.rationals import to_float

Array = NDArray[Any]
Floats = NDArray[np.float64]

MACHINE_LIMIT = 2**62  # the sum of two integers below it still fits in 64 bits
KEPT_CELLS = 10_000  # the largest table that is remembered from one game to the next

fractions_of = np.frompyfunc(lambda top, bottom: Fraction(int(top), int(bottom)), 2, 1)
_parts = np.frompyfunc(lambda value: (value.numerator, value.denominator), 1, 2)


def magnitude(integers: Array) -> int:
    """Return the largest absolute value in an integer array."""
    if integers.size <= 64:  # NumPy's reductions cost more than this on few numbers
        return int(max(map(abs, integers.ravel().tolist())))
    return max(int(integers.max()), -int(integers.min()))


class Table:
    """A valuation, indexed [a, b], or a cost, indexed [x]. Equal tables compare equal."""

    def __init__(self, numerators: Array, denominators: Array, *, rounded: bool = False) -> None:
        """Take two integer arrays of one shape, in lowest terms, with positive denominators."""
        self._top = _compact(numerators)
        self._bottom = _compact(denominators)
        self.shape: tuple[int, ...] = self._top.shape
        self.rounded = rounded  # whether an irrational result was rounded to make a cell

    @classmethod
    def of(cls, cells: Sequence[Any] | Array, *, rounded: bool = False) -> Table:
        """Make a table from a list, or a list of rows, of integers or `Fraction`s."""
        return cls(*_parts(np.array(cells, dtype=object)), rounded=rounded)

    @classmethod
    def over(cls, numerators: Array, denominator: int = 1) -> Table:
        """Make a table from integers over one positive denominator."""
        machine = max(denominator, magnitude(numerators)) < MACHINE_LIMIT
        top = numerators.astype(np.int64 if machine else object)
        bottom = np.array(denominator, top.dtype)
        common = np.gcd(top, bottom)
        return cls(top // common, bottom // common)

    def __getitem__(self, index: int | tuple[Any, ...]) -> Fraction:
        """Return one cell."""
        return Fraction(int(self._top[index]), int(self._bottom[index]))

    def __len__(self) -> int:
        """Return the length of the first axis."""
        return self.shape[0]

    def __eq__(self, other: object) -> bool:
        """Say whether the other is a table of the same shape with the same cells."""
        return self is other or (
            isinstance(other, Table)
            and self.shape == other.shape
            and self._content() == other._content()
        )

    def __hash__(self) -> int:
        """Hash the cells, once."""
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """The hash of the cells."""
        return hash(self._content())

    def _content(self) -> tuple[object, ...]:
        """Return the cells in a form that can be compared and hashed."""
        parts = (self._top, self._bottom)
        return tuple(tuple(p.flat) if p.dtype == object else p.tobytes() for p in parts)

    def fractions(self) -> Array:
        """Return every cell as a `Fraction`, in an object array."""
        return np.asarray(fractions_of(self._top, self._bottom))

    def take(self, indices: Sequence[int] | Array, axis: int | None) -> Table:
        """Make the table of the given rows (axis 0), columns (axis 1) or cells (axis None)."""
        top, bottom = self._top.take(indices, axis), self._bottom.take(indices, axis)
        return Table(top, bottom, rounded=self.rounded)

    def transposed(self) -> Table:
        """Make the table whose rows are the columns of this one."""
        return Table(self._top.T, self._bottom.T, rounded=self.rounded)

    @cached_property
    def negated(self) -> Table:
        """The table with the opposite signs."""
        return Table(-self._top, self._bottom, rounded=self.rounded)

    def plus(self, other: Table, factor: Fraction) -> Table:
        """Add `factor` times another table, whose shape broadcasts with this one's."""
        if not other._top.any():
            return self
        bottom = self.denominator * other.denominator * factor.denominator
        top = self.numerators * (bottom // self.denominator)
        top = top + other.numerators * (factor.numerator * self.denominator)
        return Table.over(top, bottom)

    @cached_property
    def denominator(self) -> int:
        """The least common denominator of the cells."""
        common = 1
        for bottom in _distinct(self._bottom):
            common = math.lcm(common, bottom)
            mend = "use smaller budgets, or numbers with fewer different denominators"
            digits = common.bit_length() * 3 // 10
            limits.require_within(digits, limits.ANSWER_DIGITS, "digits of a denominator", mend)
            bits = common.bit_length() * self._top.size
            limits.require_within(bits, limits.SCALED_TABLE_BITS, "bits of an exact table", mend)
        return common

    @cached_property
    def numerators(self) -> Array:
        """The cells times `denominator`, as Python integers, which cannot overflow."""
        top = self._top.astype(object)
        if self.denominator == 1:
            return top
        return np.asarray(top * (self.denominator // self._bottom.astype(object)))

    def sort_keys(self) -> Array:
        """Return an array of numbers that are equal, and in order, exactly where the cells are."""
        top, largest_bottom = self._top, magnitude(self._bottom)
        if largest_bottom == 1:
            return top
        if magnitude(top) * largest_bottom < 2**50:  # so two cells differ by more than rounding
            return np.asarray(top / self._bottom)
        return np.asarray(top.astype(object) * largest_bottom**2 // self._bottom.astype(object))

    @cached_property
    def extremes(self) -> tuple[Fraction, Fraction]:
        """The least and the greatest cell."""
        keys = self.sort_keys()
        least, greatest = (np.unravel_index(x, self.shape) for x in (keys.argmin(), keys.argmax()))
        return self[least], self[greatest]

    @cached_property
    def span(self) -> Fraction:
        """The greatest cell minus the least."""
        return self.extremes[1] - self.extremes[0]

    @cached_property
    def first_decrease(self) -> int | None:
        """The least x with table[x] < table[x - 1], if there is one."""
        falls = self.numerators[1:] < self.numerators[:-1]
        return int(np.argwhere(falls)[0][0]) + 1 if falls.any() else None

    @property
    def is_whole(self) -> bool:
        """Whether every cell is a whole number."""
        return magnitude(self._bottom) == 1

    @cached_property
    def antisymmetric(self) -> bool:
        """Whether table[a, b] is −table[b, a] throughout."""
        top, bottom = self._top, self._bottom
        return np.array_equal(top, -top.T) and np.array_equal(bottom, bottom.T)

    def floats(self, origin: Fraction = Fraction(0), unit: Fraction = Fraction(1)) -> Floats:
        """Approximate (cell − origin) / unit, for solvers and plots but never for the checker."""
        start, step = to_float(origin), to_float(unit)
        if abs(start) < 1000 * step and 1e-200 < step < 1e200:
            with suppress(ArithmeticError), np.errstate(over="raise"):  # a cell may be huge
                return np.asarray((self._top / self._bottom - start) / step, float)
        cells = [to_float((cell - origin) / unit) for cell in self.fractions().flat]
        return np.array(cells).reshape(self.shape)


@lru_cache(maxsize=256)
def multiples(length: int, step: int) -> Table:
    """Make the table 0, step, 2·step, … with that many cells."""
    return Table.over(np.arange(length) * step)


def _distinct(integers: Array) -> Iterable[int]:
    """Collect the different integers in an array, without 1."""
    listed: list[int] = (np.unique(integers) if integers.size > 1000 else integers.ravel()).tolist()
    return set(listed) - {1}


def _compact(integers: Array) -> Array:
    """Store integers in the narrowest type, so that equal tables have equal bytes."""
    size = magnitude(integers)
    if size >= MACHINE_LIMIT:
        return integers.astype(object)
    return integers.astype(np.int8 if size < 2**7 else np.int32 if size < 2**31 else np.int64)
