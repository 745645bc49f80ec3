"""Proved bounds on a number, which act as that number where they meet."""

from __future__ import annotations

import decimal
import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from blotto.core.rationals import show, show_decimal


def _as_number(operation: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
    """The method that applies `operation` to the number that an exact interval is."""

    def method(*operands: Any) -> Any:
        exact = [x.number if isinstance(x, Interval) else x for x in operands]
        return operation(*(exact[::-1] if reflected else exact))

    return method


@dataclass(frozen=True, eq=False)
class Interval:
    """Proved bounds on a number. `float()` gives the middle; `in` tests a candidate.

    Where the bounds meet, it compares and calculates as that `Fraction` does.
    """

    lower: Fraction
    upper: Fraction

    @property
    def number(self) -> Fraction:
        """The number itself, where the bounds meet."""
        if self.lower != self.upper:
            raise TypeError(f"{self} is not exact; use float(), or solve with exact=True")
        return self.lower

    def __contains__(self, value: Fraction | float) -> bool:
        return self.lower <= value <= self.upper

    def __float__(self) -> float:
        return float((self.lower + self.upper) / 2)

    def __str__(self) -> str:
        if self.lower == self.upper:
            return show(self.lower, 12)
        lower = show_decimal(self.lower, 12, decimal.ROUND_FLOOR)
        return f"{lower} to {show_decimal(self.upper, 12, decimal.ROUND_CEILING)}"

    def __format__(self, specification: str) -> str:
        return format(float(self), specification) if specification else str(self)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Interval):
            return (self.lower, self.upper) == (other.lower, other.upper)
        return self.lower == self.upper and self.lower == other

    def __hash__(self) -> int:
        return hash(self.lower if self.lower == self.upper else (self.lower, self.upper))

    __add__ = __radd__ = _as_number(operator.add)
    __mul__ = __rmul__ = _as_number(operator.mul)
    __sub__, __rsub__ = _as_number(operator.sub), _as_number(operator.sub, True)
    __truediv__, __rtruediv__ = _as_number(operator.truediv), _as_number(operator.truediv, True)
    __floordiv__, __mod__ = _as_number(operator.floordiv), _as_number(operator.mod)
    __pow__, __rpow__ = _as_number(operator.pow), _as_number(operator.pow, True)
    __lt__, __le__ = _as_number(operator.lt), _as_number(operator.le)
    __gt__, __ge__ = _as_number(operator.gt), _as_number(operator.ge)
    __neg__, __pos__, __abs__ = _as_number(operator.neg), _as_number(operator.pos), _as_number(abs)
    __int__, __round__ = _as_number(int), _as_number(round)
