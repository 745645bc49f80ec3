"""An interval holds proved bounds on a number, and acts as that number where they meet."""

from __future__ import annotations

import decimal
import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from blotto.core.rationals import show, show_decimal


def _as_number(operation: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
    """Make a method that applies `operation` to the number that an exact interval is."""

    def method(*operands: Any) -> Any:
        """Apply the operation, with each interval replaced by its number."""
        exact = [x.number if isinstance(x, Interval) else x for x in operands]
        return operation(*(exact[::-1] if reflected else exact))

    return method


@dataclass(frozen=True, eq=False)
class Interval:
    """Proved bounds on a number, such as the value of a game.

    `float()` gives the middle, and `in` tests a candidate. Where the bounds meet, the interval
    compares and calculates as that `Fraction` does.

    Parameters
    ----------
    lower, upper : Fraction
        The bounds, which belong to the interval.

    Raises
    ------
    TypeError
        In arithmetic or an ordering, if the bounds do not meet.

    Examples
    --------
    >>> from fractions import Fraction
    >>> bounds = Interval(Fraction(1, 4), Fraction(3, 4))
    >>> float(bounds), Fraction(1, 3) in bounds
    (0.5, True)
    >>> Interval(Fraction(1, 3), Fraction(1, 3)) * 3
    Fraction(1, 1)
    """

    lower: Fraction
    upper: Fraction

    @property
    def number(self) -> Fraction:
        """The number itself. If the bounds do not meet, this raises `TypeError`."""
        if self.lower != self.upper:
            raise TypeError(f"{self} is not exact; use float(), or solve with exact=True")
        return self.lower

    def __contains__(self, value: Fraction | float) -> bool:
        """Say whether a number lies within the bounds."""
        return self.lower <= value <= self.upper

    def __float__(self) -> float:
        """Return the middle."""
        return float((self.lower + self.upper) / 2)

    def __str__(self) -> str:
        """Write the number, or both bounds rounded outwards to 12 digits."""
        if self.lower == self.upper:
            return show(self.lower, 12)
        lower = show_decimal(self.lower, 12, decimal.ROUND_FLOOR)
        return f"{lower} to {show_decimal(self.upper, 12, decimal.ROUND_CEILING)}"

    def __format__(self, specification: str) -> str:
        """Format the middle as a float. Without a specification, do as `str` does."""
        return format(float(self), specification) if specification else str(self)

    def __eq__(self, other: object) -> bool:
        """Say whether the other has the same bounds, or is the number at which they meet."""
        if isinstance(other, Interval):
            return (self.lower, self.upper) == (other.lower, other.upper)
        return self.lower == self.upper and self.lower == other

    def __hash__(self) -> int:
        """Hash as the number does, if the bounds meet."""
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
