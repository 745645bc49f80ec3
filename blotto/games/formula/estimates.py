"""The rounded digits of an irrational formula on a whole array, wherever floats can prove them.

The module `scalars` defines an irrational cell: it works in 50 digits, one cell at a time, and
rounds the result to 15. That is slow, and long floats nearly always give the same 15 digits.

1. Evaluate the formula in long floats, with a bound on the relative error of each cell. This is
   running error analysis (Higham, Accuracy and Stability of Numerical Algorithms, section 3.3).
2. A cell is *decided* if it is surely irrational, and every number within its error rounds to the
   same 15 digits. The caller works out all other cells by the definition.

So the table is the same on every platform. Where NumPy's long double is only a double, as on
Windows, fewer cells are decided and the table takes longer.
"""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from blotto.core.table import Array
from blotto.games.formula import arrays, scalars
from blotto.games.formula.arrays import Ratios, Values
from blotto.games.formula.syntax import Node

_OPERATIONS = ("+", "-", "*", "/", "negate", "tullock", "exp", "log")
_ROUNDING = 2 * float(np.finfo(np.longdouble).eps)  # a generous relative error of one operation
_LARGEST_ERROR = 1e-9  # up to here, products of errors are negligible
_POWERS_OF_TEN = 10 ** np.arange(19)  # the denominators that are machine integers


class Estimate(NamedTuple):
    """Long floats with their relative errors, and whether each is surely an irrational result.

    The errors are ordinary floats. A cell about which nothing is known has the error NaN.
    """

    value: Array
    error: Array
    irrational: Array

    def rounded(self) -> tuple[Ratios, Array]:
        """Round the cells to 15 digits, in lowest terms, and say which are decided.

        The others hold 0.
        """
        with np.errstate(all="ignore"):
            exponent = np.floor(np.log10(_size(self.value)))
            decimals = (scalars.ROUNDED_DIGITS - 1 - exponent).astype(int)
            denominator = _POWERS_OF_TEN.take(decimals, mode="clip")
            scaled = self.value * denominator
            near = np.rint(scaled.astype(float))  # rounding long floats themselves is slow
            rest = (scaled - near).astype(float)
            digits, rest = near + np.rint(rest), rest - np.rint(rest)
            distance = np.abs(rest) + np.abs(digits) * (self.error + _ROUNDING)
        least = 10 ** (scalars.ROUNDED_DIGITS - 1)
        has_all_digits = (least < np.abs(digits)) & (np.abs(digits) <= 10 * least)
        decided = self.irrational & has_all_digits & (distance < 0.49999)
        return _cancelled(np.where(decided, digits, 0).astype(np.int64), denominator), decided


def _size(long_floats: Array) -> Array:
    """Give the absolute values as ordinary floats, which are several times quicker to work with."""
    return np.asarray(np.abs(long_floats.astype(float)))


def _cancelled(digits: Array, power_of_ten: Array) -> Ratios:
    """Put decimals in lowest terms. Only the multiples of 5 need Euclid's algorithm."""
    either = np.asarray(digits | power_of_ten, np.int64)
    common = np.asarray(either & -either)  # the greatest power of 2 that divides both
    np.gcd(digits, power_of_ten, out=common, where=digits % 5 == 0)
    return Ratios(digits // common, power_of_ten // common)


def estimate(node: Node, evaluate: Callable[[Node], Values]) -> Estimate | Values:
    """Estimate a formula's values, or give them exactly where machine integers can.

    An operation that has no error bound here is left to `evaluate`, with all that is inside it.
    """
    if node.operation not in _OPERATIONS:
        return evaluate(node)
    operands = [estimate(operand, evaluate) for operand in node.operands]
    if exact := arrays.apply(node.operation, *operands):
        return exact
    with np.errstate(all="ignore"):
        return _apply(node.operation, *map(_in_floats, operands))


def _apply(operation: str, *operands: Estimate) -> Estimate:
    """Do one operation, and carry the operands' errors through it to first order."""
    x, y = operands[0], operands[-1]
    irrational = x.irrational | y.irrational
    match operation:
        case "negate":
            return x._replace(value=-x.value)
        case "-":
            return _apply("+", x, _apply("negate", y))
        case "tullock":
            return _apply("/", _apply("-", x, y), _apply("+", x, y))
        case "+":
            value = x.value + y.value
            error = (_size(x.value) * x.error + _size(y.value) * y.error) / _size(value)
        case "*":
            value, error = x.value * y.value, x.error + y.error
        case "/":
            value, error = x.value / y.value, x.error + y.error
        case "exp":
            value, error, irrational = np.exp(x.value), _size(x.value) * x.error, x.value != 0
        case _:
            value = np.log(x.value)
            error, irrational = x.error / _size(value), value != 0
    size = _size(value)
    is_known = (error < _LARGEST_ERROR) & (size > 1e-100) & (size < 1e100)
    return Estimate(value, np.where(is_known, error + _ROUNDING, np.nan), irrational)


def _in_floats(values: Estimate | Values) -> Estimate:
    """Turn exact values into an estimate."""
    if isinstance(values, Estimate):
        return values
    if isinstance(values, Ratios) and values.top.dtype != object:
        value, irrational = values.top.astype(np.longdouble) / values.bottom, np.array(False)
    else:
        [cells], places = arrays.distinct_cells(values)
        value = np.array([str(scalars.to_working(cell)) for cell in cells], np.longdouble)[places]
        irrational = np.array([isinstance(cell, Decimal) for cell in cells])[places]
    return Estimate(value, np.array(_ROUNDING), irrational)
