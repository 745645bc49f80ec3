"""The equilibrium resources of the symmetric game with a linear cost, by two formulas.

There are n battlefields worth sign(a − b), both budgets are D, and a resource costs c.
"""

from __future__ import annotations

import math
from fractions import Fraction

from blotto.core.errors import InputError
from blotto.core.rationals import Number, to_fraction


def hypothesis_range(n: int, budget: int, cost: Number) -> tuple[Fraction, Fraction]:
    """The least and the most resources by the paper's Hypothesis 1, its third case read as closed.

    It is false where `corrected_range` differs from it.
    """
    if n < 1 or budget < 0 or to_fraction(cost) <= 0:
        raise InputError(
            "expected at least one battlefield, a budget of 0 or more, and a cost above 0"
        )
    k = 1 / to_fraction(cost)
    m = math.floor(k)
    most = Fraction(min(budget, n * m))
    return (min(most, Fraction(n * (m - 1))) if k == m else most), most


def corrected_range(n: int, budget: int, cost: Number) -> tuple[Fraction, Fraction]:
    """The same with the parity exception. This is a conjecture: it is tested, and not proved.

    Let k = 1/c and m = ⌊k⌋. To average m on each battlefield, a player must place an odd amount
    there with the chance m(m + 1)/k − m. If n is odd, m is even and the budget is exactly nm, then
    the whole budget is even, so at most n − 1 of the n amounts can be odd. That rules the chance
    out for k < m + m/(n(m + 1) − 1), and the player then obtains half a resource less.
    """
    least, most = hypothesis_range(n, budget, cost)
    k = 1 / to_fraction(cost)
    m = math.floor(k)
    if n % 2 == 0 or n == 1 or m % 2 or not m or budget != n * m:
        return least, most
    threshold, fewer = parity_threshold(n, m), most - Fraction(1, 2)
    return min(least, fewer) if k <= threshold else least, fewer if k < threshold else most


def parity_threshold(n: int, m: int) -> Fraction:
    """The 1/c up to which the exception lasts."""
    return m + Fraction(m, n * (m + 1) - 1)
