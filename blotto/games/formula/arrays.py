"""The rational operations on whole arrays of numerators and denominators.

This is a short cut for `scalars`, and just as exact: an operation that might overflow, or fail,
or be irrational, is declined, and the caller does it cell by cell. The integers have 64 bits,
unless an operand already holds Python integers.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from blotto.core import limits
from blotto.core.table import MACHINE_LIMIT, Array, magnitude
from blotto.games.formula.scalars import COMPARE

ONE = np.array(1)
_WIDE_LIMIT = 10**limits.GAME_DIGITS  # past it, `scalars` decides whether a number is too long


class Ratios(NamedTuple):
    """top / bottom, cell by cell. The two broadcast together, and bottom is positive."""

    top: Array
    bottom: Array = ONE

    def lowest_terms(self) -> Ratios:
        if self.bottom is ONE:
            return self
        common = np.gcd(self.top, self.bottom)
        return Ratios(self.top // common, self.bottom // common)


class _Declined(Exception):
    pass


def apply(operation: str, *operands: Ratios) -> Ratios | None:
    """The result, or None where machine integers cannot give it."""
    if len(operands) > 2:
        return None
    try:
        return _unary(operation, *operands) if len(operands) == 1 else _binary(operation, *operands)
    except _Declined:
        return None


def _limit(*operands: Array) -> int:
    return _WIDE_LIMIT if any(x.dtype == object for x in operands) else MACHINE_LIMIT


def _times(left: Array, right: Array) -> Array:
    if left is ONE or right is ONE:
        return right if left is ONE else left
    if magnitude(left) * magnitude(right) >= _limit(left, right):
        raise _Declined
    return np.asarray(left * right)


def _small(integers: Array) -> Array:
    if magnitude(integers) >= _limit(integers):
        raise _Declined
    return integers


def _quotient(top: Array, bottom: Array) -> Ratios:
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
    p, q = _times(left.top, right.bottom), _times(right.top, left.bottom)
    if operation in COMPARE:
        return Ratios(COMPARE[operation](p, q).astype(np.int64))
    if operation == "/":
        return _quotient(p, q)
    if operation == "tullock":
        return _quotient(_small(p - q), _small(p + q) + ((p == 0) & (q == 0)))
    combine = {"+": np.add, "-": np.subtract, "min": np.minimum, "max": np.maximum}[operation]
    return Ratios(_small(combine(p, q)), _times(left.bottom, right.bottom))


def _power(base: Ratios, exponent: Ratios) -> Ratios:
    if exponent.top.size > 1 or exponent.bottom.size > 1:
        raise _Declined
    degree, rest = divmod(exponent.top.item(), exponent.bottom.item())
    if rest or abs(degree) > 62:
        raise _Declined
    top = bottom = ONE
    for _ in range(abs(degree)):
        top, bottom = _times(top, base.top), _times(bottom, base.bottom)
    return Ratios(top, bottom) if degree >= 0 else _quotient(bottom, top)
