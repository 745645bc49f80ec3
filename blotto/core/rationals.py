"""Exact numbers are read, written, and shown to people here."""

from __future__ import annotations

import decimal
import numbers
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np

from blotto.core import limits
from blotto.core.errors import InputError, brief

Number = int | float | Fraction | Decimal | str

_DECIMAL = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_PLAIN = re.compile(rf"\s*({_DECIMAL})\s*(?:/\s*([0-9]+)\s*)?")


def is_plain_number(text: str) -> bool:
    """Tell whether `text` is a decimal or a fraction p/q, and so needs no formula parser."""
    return _PLAIN.fullmatch(text) is not None


def to_fraction(value: object, digits: int = limits.GAME_DIGITS) -> Fraction:
    """Return the exact number that `value` spells, so the float 0.05 is 1/20.

    Anything else, and a number of more than `digits` digits, raises `InputError`.
    """
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
        return within_digits(value, digits)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return within_digits(Fraction(int(value.numerator), int(value.denominator)), digits)
    if isinstance(value, float | np.floating | Decimal):
        return _from_decimal(str(value), digits)
    if isinstance(value, str) and (match := _PLAIN.fullmatch(value)):
        denominator = _from_decimal(match[2] or "1", digits)
        if not denominator:
            raise InputError(f"{brief(value)} divides by zero; give a finite number")
        return _from_decimal(match[1], digits) / denominator
    raise InputError(f'expected a number such as 3, 0.05 or "1/20", found {brief(value)}')


def within_digits(value: Fraction, digits: int = limits.GAME_DIGITS) -> Fraction:
    """Return `value`, or refuse it if its numerator or denominator is longer than `digits`."""
    if max(value.numerator.bit_length(), value.denominator.bit_length()) > digits * 10 // 3:
        raise too_long(digits)
    return value


def too_long(digits: int = limits.GAME_DIGITS) -> InputError:
    """Build the error for a number that has more than `digits` digits."""
    return InputError(f"a number is past the limit of {digits:,} digits; use a shorter one")


def _from_decimal(text: str, digits: int) -> Fraction:
    """Read a decimal exactly, and refuse one that is not finite or has too many digits."""
    try:
        value = Decimal(text)
    except decimal.InvalidOperation:  # an exponent that even Decimal cannot hold
        raise too_long(digits) from None
    if not value.is_finite():
        example = ", such as 0 or 1e12" * (digits == limits.GAME_DIGITS)  # for a cost
        raise InputError(f"{text} is not a finite number; give one{example}")
    if len(text) > digits + 10 or abs(value.adjusted()) > digits:
        raise too_long(digits)
    return Fraction(value)


def to_text(value: Fraction | int) -> str:
    """Spell a number as `p/q` or `p`, also past the 4,300 digits at which `str` gives up."""
    numerator = f"{Decimal(value.numerator):f}"
    return numerator if value.denominator == 1 else f"{numerator}/{Decimal(value.denominator):f}"


def to_decimal(value: Fraction, digits: int, rounding: str = decimal.ROUND_HALF_EVEN) -> Decimal:
    """Round `value` to `digits` significant digits."""
    context = decimal.Context(prec=digits, rounding=rounding)
    return context.divide(Decimal(value.numerator), Decimal(value.denominator))


def to_float(value: Fraction) -> float:
    """Return the nearest float, held at ±1e300 so that sums of them stay finite."""
    try:
        return max(-1e300, min(1e300, float(value)))
    except OverflowError:
        return 1e300 if value > 0 else -1e300


def show_decimal(value: Fraction, digits: int = 6, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """Show `value` to people as a decimal of at most `digits` significant digits."""
    rounded = to_decimal(value, digits, rounding).normalize(decimal.Context(prec=digits))
    return f"{rounded:f}" if -5 <= rounded.adjusted() < digits + 3 else f"{rounded:e}"


def show(value: Fraction | int, digits: int = 6) -> str:
    """Show `value` to people as a fraction if that is short, and else as a decimal.

    A decimal that had to be rounded to `digits` significant digits is marked with `≈`.
    """
    if abs(value.numerator) < 10**9 and value.denominator < 10**6:
        return to_text(value)
    text = show_decimal(Fraction(value), digits)
    return text if Fraction(Decimal(text)) == value else "≈" + text
