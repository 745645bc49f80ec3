"""Two formulas for the equilibrium resources of the symmetric game with a linear cost.

There are n battlefields worth sign(a − b), both budgets are D, and a resource costs c. One formula
is Hypothesis 1 of Kaźmierowski (2025), and the other is proved in docs/theorem.md.
"""

from __future__ import annotations

import math
from fractions import Fraction

from blotto.core.errors import InputError, brief, located
from blotto.core.rationals import Number, to_fraction


def hypothesis_range(n: int, budget: int, cost: Number) -> tuple[Fraction, Fraction]:
    """Give the range of equilibrium resources that the paper's Hypothesis 1 predicts.

    The game has `n` battlefields worth sign(a − b), and both players have `budget` and pay `cost`
    for each resource. The interval in the hypothesis's third case is read as closed. The prediction
    is false where `corrected_range` differs from it.

    Parameters
    ----------
    n : int
        The number of battlefields, 1 or more.
    budget : int
        Each player's budget, 0 or more.
    cost : int, float, Fraction or str
        The cost c of one resource, such as "1/4".

    Returns
    -------
    tuple of Fraction
        The least and the most resources that a player obtains on average, over all equilibria.

    Raises
    ------
    InputError
        If `n` or a budget is not such a whole number, or `cost` is not above 0.

    Examples
    --------
    >>> hypothesis_range(3, 6, "1/2")
    (Fraction(3, 1), Fraction(6, 1))
    """
    n, budget, k = to_count("n", n, 1), to_count("budget", budget, 0), inverse_of(cost)
    m = math.floor(k)
    most = Fraction(min(budget, n * m))
    return (min(most, Fraction(n * (m - 1))) if k == m else most), most


def corrected_range(n: int, budget: int, cost: Number) -> tuple[Fraction, Fraction]:
    """Give the true range of equilibrium resources: Hypothesis 1 with a parity exception.

    The game has `n` battlefields worth sign(a − b), and both players have `budget` and pay `cost`
    for each resource. Let k = 1/c and m = ⌊k⌋. If n ≥ 3 is odd, m is even and the budget is exactly
    nm, a player obtains half a resource less while k < m + m/(n(m + 1) − 1). docs/theorem.md has
    the proof.

    Parameters
    ----------
    n : int
        The number of battlefields, 1 or more.
    budget : int
        Each player's budget, 0 or more.
    cost : int, float, Fraction or str
        The cost c of one resource, such as "1/4".

    Returns
    -------
    tuple of Fraction
        The least and the most resources that a player obtains on average, over all equilibria.

    Raises
    ------
    InputError
        If `n` or a budget is not such a whole number, or `cost` is not above 0.

    Examples
    --------
    >>> corrected_range(3, 6, "1/2")
    (Fraction(3, 1), Fraction(11, 2))
    """
    n, budget, k = to_count("n", n, 1), to_count("budget", budget, 0), inverse_of(cost)
    least, most = hypothesis_range(n, budget, cost)
    m = math.floor(k)
    if budget != n * m or not is_exceptional(n, budget):
        return least, most
    threshold, fewer = parity_threshold(n, m), most - Fraction(1, 2)
    return min(least, fewer) if k <= threshold else least, fewer if k < threshold else most


def is_exceptional(n: int, budget: int) -> bool:
    """Say whether the parity exception can apply, because no n odd amounts sum to the budget.

    That is so if n ≥ 3 is odd and the budget is nm for an even m ≥ 2.
    """
    return n >= 3 and n % 2 == 1 and budget > 0 and budget % (2 * n) == 0


def parity_threshold(n: int, m: int) -> Fraction:
    """Give the inverse cost 1/c up to which the parity exception lasts, for the budget nm."""
    return m + Fraction(m, n * (m + 1) - 1)


def to_count(name: str, value: object, least: int) -> int:
    """Read the argument called `name` as a whole number that is `least` or more."""
    with located(name):
        number = to_fraction(value)
        if number.denominator != 1 or number < least:
            raise InputError(f"expected a whole number of {least} or more, found {brief(value)}")
    return number.numerator


def inverse_of(cost: Number) -> Fraction:
    """Read the argument `cost`, which must be above 0, and give its inverse k = 1/c."""
    with located("cost"):
        number = to_fraction(cost)
        if number <= 0:
            raise InputError(f'expected a cost above 0, such as "1/4", found {brief(cost)}')
    return 1 / number
