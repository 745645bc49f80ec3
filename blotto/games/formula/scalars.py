"""What each operation of a formula means, on one number at a time.

A `Fraction` is exact. A `Decimal` stems from an irrational result and carries 50 digits. Two such
numbers that agree to 40 digits count as equal, so sqrt(2)^2 == 2. What is left of them at the end
is rounded to 15 significant digits. `decimal` is software arithmetic, so every platform agrees.
These rules are part of the file format, since a saved solution certifies the rounded game.
"""

from __future__ import annotations

import decimal
import math
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TypeVar

from blotto.core import limits
from blotto.core.errors import InputError
from blotto.core.rationals import to_decimal, too_long, within_digits

Scalar = Fraction | Decimal
_Odds = TypeVar("_Odds", int, Decimal)

ROUNDED_DIGITS = 15
_WORKING = decimal.Context(prec=50, Emax=limits.GAME_DIGITS, Emin=-limits.GAME_DIGITS)
_SUMMING = decimal.Context(prec=60, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
_TRUSTED = decimal.Context(prec=40)
_FINAL = decimal.Context(prec=ROUNDED_DIGITS)


def finish(value: Scalar) -> tuple[int, int]:
    """Give the numerator and denominator of a cell. An irrational one is rounded to 15 digits."""
    exact = _FINAL.plus(_TRUSTED.plus(value)) if isinstance(value, Decimal) else value
    return exact.as_integer_ratio()


def apply(operation: str, *operands: Scalar) -> Scalar:
    """Do one operation, and raise `InputError` if it is undefined or its result is too long."""
    try:
        result = _OPERATIONS[operation](*operands)
    except ZeroDivisionError:
        raise InputError("divides by zero") from None
    except decimal.Overflow:
        raise too_long() from None
    return result if isinstance(result, Decimal) else within_digits(result)


def to_working(value: Scalar) -> Decimal:
    """Write a number with the 50 digits in which irrational results are worked out."""
    return value if isinstance(value, Decimal) else to_decimal(value, _WORKING.prec)


def _negate(value: Scalar) -> Scalar:
    return value.copy_negate() if isinstance(value, Decimal) else -value


def _add(left: Scalar, right: Scalar) -> Scalar:
    """Add two numbers. Irrational ones that cancel in their first 40 digits give exactly 0."""
    if isinstance(left, Fraction) and isinstance(right, Fraction):
        return left + right
    first = to_working(left)
    total = _WORKING.add(first, to_working(right))
    cancelled = first and total.adjusted() < first.adjusted() - _TRUSTED.prec
    return Decimal(0) if cancelled else total


def _subtract(left: Scalar, right: Scalar) -> Scalar:
    return _add(left, _negate(right))


def _multiply(left: Scalar, right: Scalar) -> Scalar:
    if isinstance(left, Fraction) and isinstance(right, Fraction):
        return left * right
    return _WORKING.multiply(to_working(left), to_working(right))


def _divide(left: Scalar, right: Scalar) -> Scalar:
    if not right:
        raise ZeroDivisionError
    if isinstance(left, Fraction) and isinstance(right, Fraction):
        return left / right
    return _WORKING.divide(to_working(left), to_working(right))


def _whole_root(value: int, degree: int) -> int | None:
    """Find the integer whose `degree`-th power is `value`, or None, by Newton's method."""
    if value < 2 or degree > value.bit_length():
        return value if value < 2 else None
    root = 1 << -(-value.bit_length() // degree)
    while (better := ((degree - 1) * root + value // root ** (degree - 1)) // degree) < root:
        root = better
    return root if root**degree == value else None


@lru_cache(maxsize=2**16, typed=True)
def _power(base: Scalar, exponent: Scalar) -> Scalar:
    """Raise `base` to `exponent`, exactly if both are exact and the result is rational."""
    if not exponent:
        return Fraction(1)
    if not base:
        return _divide(Fraction(0), Fraction(exponent > 0))
    if base < 0 and exponent != math.floor(exponent):
        raise InputError("takes a root of a negative number")
    if isinstance(base, Fraction) and isinstance(exponent, Fraction):
        top, bottom = (_whole_root(part, exponent.denominator) for part in base.as_integer_ratio())
        if top is not None and bottom is not None:
            bits = max(top.bit_length(), bottom.bit_length()) - 1
            if bits * abs(exponent.numerator) > 4 * limits.GAME_DIGITS:
                raise too_long()
            return Fraction(top, bottom) ** exponent.numerator
    if exponent == Fraction(1, 2):
        return _WORKING.sqrt(to_working(base))
    return _WORKING.power(to_working(base), to_working(exponent))


@lru_cache(maxsize=2**16, typed=True)
def _log(value: Scalar) -> Scalar:
    if value <= 0:
        raise InputError("takes the log of a number that is not positive")
    return Fraction(0) if value == 1 else _WORKING.ln(to_working(value))


@lru_cache(maxsize=2**16, typed=True)
def _exp(value: Scalar) -> Scalar:
    return _WORKING.exp(to_working(value)) if value else Fraction(1)


def _trusted(value: Scalar) -> Scalar:
    """Round an irrational result to the 40 digits that are free of rounding errors."""
    return _TRUSTED.plus(value) if isinstance(value, Decimal) else value


def _comparison(holds: Callable[[Scalar, int], bool]) -> Callable[[Scalar, Scalar], Scalar]:
    """Make a test of two numbers that gives 1 or 0, by the sign of their difference."""
    return lambda left, right: Fraction(holds(_subtract(left, right), 0))


def _tullock(a: Scalar, b: Scalar) -> Scalar:
    """Give A's chance less B's in Tullock's contest: (a − b) / (a + b), or 0 if both are 0."""
    return _divide(_subtract(a, b), _add(a, b)) if a or b else Fraction(0)


@lru_cache(maxsize=2**16, typed=True)
def _binomial_tail(least: Scalar, trials: Scalar, chance: Scalar) -> Scalar:
    """Give the chance of `least` or more successes in `trials` independent trials."""
    n, p = math.floor(_trusted(trials)), _trusted(chance)
    if n != _trusted(trials) or not 0 <= n <= limits.TRIALS:
        raise InputError(f"has a bad n in binomial_tail; give a whole number to {limits.TRIALS:,}")
    if not 0 <= p <= 1:
        raise InputError("has a chance outside 0 … 1 in binomial_tail; give one within")
    k = math.ceil(_trusted(least))
    if not 0 < k <= n:
        return Fraction(k <= 0)
    if isinstance(p, Decimal):
        with decimal.localcontext(_SUMMING):
            return _WORKING.plus(_tail_sum(k, n, p, 1 - p, operator.truediv))
    if n * math.log10(p.denominator) > limits.GAME_DIGITS:
        raise too_long()
    success, failure = p.numerator, p.denominator - p.numerator
    return Fraction(_tail_sum(k, n, success, failure, operator.floordiv), p.denominator**n)


def _tail_sum(
    k: int, n: int, success: _Odds, failure: _Odds, divide: Callable[..., _Odds]
) -> _Odds:
    """Sum C(n, i)·success^i·failure^(n − i) over i ≥ k, by Horner's rule."""
    total = term = type(success)(1)  # term is C(n, i)·failure^(n − i), from i = n down
    for i in range(n, k, -1):
        term = divide(term * failure * i, n - i + 1)
        total = total * success + term
    power: _Odds = success**k
    return total * power


COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
COMPARE |= {"==": operator.eq, "!=": operator.ne}

_OPERATIONS: dict[str, Callable[..., Scalar]] = {
    "+": _add,
    "-": _subtract,
    "*": _multiply,
    "/": _divide,
    "^": _power,
    "negate": _negate,
    "not": lambda value: Fraction(not value),
    "sign": lambda value: Fraction((value > 0) - (value < 0)),
    "abs": lambda value: _negate(value) if value < 0 else value,
    "min": min,
    "max": max,
    "floor": lambda value: Fraction(math.floor(_trusted(value))),
    "ceil": lambda value: Fraction(math.ceil(_trusted(value))),
    "sqrt": lambda value: _power(value, Fraction(1, 2)),
    "log": _log,
    "exp": _exp,
    "tullock": _tullock,
    "binomial_tail": _binomial_tail,
    **{symbol: _comparison(holds) for symbol, holds in COMPARE.items()},
}
