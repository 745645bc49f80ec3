"""The rational operations of a formula, on whole arrays of numerators and denominators.

This is a short cut for the module `scalars`, which does one cell at a time, and it is just as
exact: an operation that might overflow, or fail, or be irrational, is declined, and the caller does
it cell by cell. The integers have 64 bits, unless an operand already holds Python integers.
"""

from __future__ import annotations

import itertools
import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from blotto.core import limits
from blotto.core.table import MACHINE_LIMIT, Array, fractions_of, magnitude
from blotto.games.formula.scalars import COMPARE

ONE = np.array(1)
_identities = np.frompyfunc(id, 1, 1)
_WIDE_LIMIT = 10**limits.GAME_DIGITS  # past it, `scalars` decides whether a number is too long


class Ratios(NamedTuple):
    """An array of fractions top / bottom. The two broadcast together, and bottom is positive."""

    top: Array
    bottom: Array = ONE

    def lowest_terms(self) -> Ratios:
        """Cancel the common factors of each numerator and its denominator."""
        if self.bottom is ONE:
            return self
        common = np.gcd(self.top, self.bottom)
        return Ratios(self.top // common, self.bottom // common)


Values = Ratios | Array  # machine integers, or an object array of `scalars.Scalar`


class _Declined(Exception):
    """The operation might overflow, fail or be irrational, so it is not done on arrays."""


def apply(operation: str, *operands: object) -> Ratios | None:
    """Do one operation on whole arrays of `Ratios`, or give None if it needs another way."""
    with suppress(_Declined):
        match operands:
            case [Ratios() as value]:
                return _unary(operation, value)
            case [Ratios() as left, Ratios() as right]:
                return _binary(operation, left, right)
    return None


def distinct_cells(*operands: Values) -> tuple[list[Array], Array]:
    """Find the different combinations of the operands' cells, so that each is worked out once.

    The first result has, for each operand, its number in each combination. The second is shaped
    like the operands broadcast together, and holds the place of each cell's combination. Python
    objects count as the same only if they are one object, as the copies of one result are.
    """
    parts = [operand if isinstance(operand, Ratios) else (operand,) for operand in operands]
    codes = np.array(0)
    for part in itertools.chain(*parts):
        keys = np.array(_identities(part), np.uint64) if part.dtype == object else part
        if part.size > 1:
            codes = _ranks(codes) * part.size + _ranks(keys)
        else:
            codes = codes + np.zeros(part.shape, int)
    places = _ranks(codes)
    firsts = np.empty(places.max() + 1, int)  # a cell that has each combination
    firsts[places.ravel()] = np.arange(places.size)
    picked = [[np.broadcast_to(part, places.shape).flat[firsts] for part in p] for p in parts]
    return [fractions_of(*p) if len(p) == 2 else p[0] for p in picked], places


def _ranks(keys: Array) -> Array:
    """Replace each key by the number of different smaller keys."""
    return np.unique(keys, return_inverse=True)[1].reshape(keys.shape)


def _limit(*operands: Array) -> int:
    """Give the size that results must stay below, which depends on the type of the integers."""
    return _WIDE_LIMIT if any(x.dtype == object for x in operands) else MACHINE_LIMIT


def _times(left: Array, right: Array) -> Array:
    """Multiply two arrays of integers, and decline if a product might be too large."""
    if left is ONE or right is ONE:
        return right if left is ONE else left
    if magnitude(left) * magnitude(right) >= _limit(left, right):
        raise _Declined
    return np.asarray(left * right)


def _small(integers: Array) -> Array:
    """Pass the integers on, and decline if one is too large for a further addition."""
    if magnitude(integers) >= _limit(integers):
        raise _Declined
    return integers


def _quotient(top: Array, bottom: Array) -> Ratios:
    """Form top / bottom with a positive denominator, and decline a division by zero."""
    if not bottom.all():
        raise _Declined
    return Ratios(top * np.sign(bottom), np.abs(bottom))


def _unary(operation: str, value: Ratios) -> Ratios:
    top, bottom = value
    match operation:
        case "negate":
            return Ratios(-top, bottom)
        case "abs":
            return Ratios(np.abs(top), bottom)
        case "sign":
            return Ratios(np.sign(top).astype(np.int64))
        case "not":
            return Ratios((top == 0).astype(np.int64))
        case "floor":
            return Ratios(top // bottom)
        case "ceil":
            return Ratios(-(-top // bottom))
    raise _Declined


def _binary(operation: str, left: Ratios, right: Ratios) -> Ratios:
    if operation == "^":
        return _power(left, right)
    if operation == "*":
        return Ratios(_times(left.top, right.top), _times(left.bottom, right.bottom))
    # Fixed denominators lose their common factor, or a long sum of prices would overflow.
    to_left, to_right = right.bottom, left.bottom
    if to_left.ndim == to_right.ndim == 0 and (common := math.gcd(int(to_left), int(to_right))) > 1:
        to_left, to_right = np.array(int(to_left) // common), np.array(int(to_right) // common)
    p, q = _times(left.top, to_left), _times(right.top, to_right)
    if operation in COMPARE:
        return Ratios(COMPARE[operation](p, q).astype(np.int64))
    if operation == "/":
        return _quotient(p, q)
    if operation == "tullock":
        return _quotient(_small(p - q), _small(p + q) + ((p == 0) & (q == 0)))
    combine = {"+": np.add, "-": np.subtract, "min": np.minimum, "max": np.maximum}[operation]
    return Ratios(_small(combine(p, q)), _times(left.bottom, to_left))


def _power(base: Ratios, exponent: Ratios) -> Ratios:
    """Raise every cell to one small whole exponent, and decline any other power."""
    if exponent.top.size > 1 or exponent.bottom.size > 1:
        raise _Declined
    degree, rest = divmod(exponent.top.item(), exponent.bottom.item())
    if rest or abs(degree) > 62:
        raise _Declined
    top = bottom = ONE
    for _ in range(abs(degree)):
        top, bottom = _times(top, base.top), _times(bottom, base.bottom)
    return Ratios(top, bottom) if degree >= 0 else _quotient(bottom, top)
