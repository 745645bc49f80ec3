"""The equilibrium resources of the symmetric game with a linear cost, by two formulas.

There are n battlefields worth sign(a − b), both budgets are D, and a resource costs c.
"""

from __future__ import annotations

import math
from fractions import Fraction

from blotto.core.errors import InputError, brief, located
from blotto.core.rationals import Number, to_fraction


def hypothesis_range(n: int, budget: int, cost: Number) -> tuple[Fraction, Fraction]:
    """The least and the most resources by the paper's Hypothesis 1, its third case read as closed.

    It is false where `corrected_range` differs from it.
    """
    n, budget, k = to_count("n", n, 1), to_count("budget", budget, 0), inverse_of(cost)
    m = math.floor(k)
    most = Fraction(min(budget, n * m))
    return (min(most, Fraction(n * (m - 1))) if k == m else most), most


def corrected_range(n: int, budget: int, cost: Number) -> tuple[Fraction, Fraction]:
    """The true least and most resources: Hypothesis 1 with a parity exception.

    Let k = 1/c and m = ⌊k⌋. If n ≥ 3 is odd, m is even and the budget is exactly nm, a player
    obtains half a resource less while k < m + m/(n(m + 1) − 1). docs/theorem.md has the proof.
    """
    n, budget, k = to_count("n", n, 1), to_count("budget", budget, 0), inverse_of(cost)
    least, most = hypothesis_range(n, budget, cost)
    m = math.floor(k)
    if budget != n * m or not is_exceptional(n, budget):
        return least, most
    threshold, fewer = parity_threshold(n, m), most - Fraction(1, 2)
    return min(least, fewer) if k <= threshold else least, fewer if k < threshold else most


def is_exceptional(n: int, budget: int) -> bool:
    """Whether n ≥ 3 is odd and the budget is nm for an even m ≥ 2: no n odd amounts spend it."""
    return n >= 3 and n % 2 == 1 and budget > 0 and budget % (2 * n) == 0


def parity_threshold(n: int, m: int) -> Fraction:
    """The 1/c up to which the exception lasts."""
    return m + Fraction(m, n * (m + 1) - 1)


def to_count(name: str, value: object, least: int) -> int:
    """The argument `name` as a whole number of at least `least`."""
    with located(name):
        number = to_fraction(value)
        if number.denominator != 1 or number < least:
            raise InputError(f"expected a whole number of {least} or more, found {brief(value)}")
    return number.numerator


def inverse_of(cost: Number) -> Fraction:
    """k = 1/c."""
    with located("cost"):
        number = to_fraction(cost)
        if number <= 0:
            raise InputError(f'expected a cost above 0, such as "1/4", found {brief(cost)}')
    return 1 / number
