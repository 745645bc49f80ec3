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
_ROUNDING = 2 * np.finfo(np.longdouble).eps  # the relative error of one operation, generously
_LARGEST_ERROR = 1e-9  # up to here, products of errors are negligible
_MOST_DECIMALS = 18  # so that a denominator is a machine integer


class Estimate(NamedTuple):
    """Long floats with their relative errors, and whether each is surely an irrational result.

    A cell about which nothing is known has the value NaN.
    """

    value: Array
    error: Array
    irrational: Array

    def rounded(self) -> tuple[Ratios, Array]:
        """Round the cells to 15 digits, and say which are decided. The others hold 0."""
        with np.errstate(all="ignore"):
            exponent = np.floor(np.log10(np.abs(self.value).astype(float)))
            decimals = (scalars.ROUNDED_DIGITS - 1 - exponent).astype(int)
            denominator = 10 ** decimals.clip(0, _MOST_DECIMALS)
            scaled = self.value * denominator
            digits = np.rint(scaled)
            distance = np.abs(scaled - digits) + np.abs(scaled) * (self.error + _ROUNDING)
        least = 10 ** (scalars.ROUNDED_DIGITS - 1)
        has_all_digits = (least < np.abs(digits)) & (np.abs(digits) <= 10 * least)
        decided = self.irrational & has_all_digits & (distance < 0.499)
        return Ratios(np.where(decided, digits, 0).astype(np.int64), denominator), decided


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
            error = (np.abs(x.value) * x.error + np.abs(y.value) * y.error) / np.abs(value)
        case "*":
            value, error = x.value * y.value, x.error + y.error
        case "/":
            value, error = x.value / y.value, x.error + y.error
        case "exp":
            value, error, irrational = np.exp(x.value), np.abs(x.value) * x.error, x.value != 0
        case _:
            value = np.log(x.value)
            error, irrational = x.error / np.abs(value), value != 0
    is_known = (error < _LARGEST_ERROR) & (np.abs(np.log10(np.abs(value).astype(float))) < 100)
    return Estimate(np.where(is_known, value, np.nan), error + _ROUNDING, irrational)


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
