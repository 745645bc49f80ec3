"""The equilibrium resources when the budgets differ, as in docs/unequal-budgets.md.

There are n battlefields worth sign(a − b), and a resource costs both players c = 1/k. The stronger
player has the budget A, and the weaker one B < A. As k rises there are three regimes:

1. Level. B is enough for the play of the symmetric game, and each obtains what they would there.
2. Staircase. The weaker player spends B. The stronger one obtains np, for the least p with
   np(p + 1) ≥ Bk. For an odd B it is the mean of that for B − 1 and for B + 1.
3. Outbidding. The stronger player often places B + 1, and the weaker one often stays out.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from blotto.core.rationals import Number
from proofs_checks.paper.formulas import corrected_range, inverse_of, is_exceptional, to_count

Ends = tuple[Fraction, Fraction]


class ResourceRanges(NamedTuple):
    """Each player's least and most resources. Unless `proved` is true, they are a conjecture."""

    a: Ends
    b: Ends
    proved: bool


def unequal_ranges(n: int, budget_a: int, budget_b: int, cost: Number) -> ResourceRanges | None:
    """Give both players' least and most resources over all equilibria, if a formula is known.

    The game has `n` battlefields worth sign(a − b), and both players pay `cost` for each resource.
    docs/unequal-budgets.md has the formulas and the proofs.

    Parameters
    ----------
    n : int
        The number of battlefields, 1 or more.
    budget_a, budget_b : int
        The players' budgets, 0 or more.
    cost : int, float, Fraction or str
        The cost c of one resource, such as "1/4".

    Returns
    -------
    ResourceRanges or None
        It has the ranges `a` and `b`, and `proved`, which is False where the formula is only a
        tested conjecture. The result is None where no formula is known.

    Raises
    ------
    InputError
        If `n` or a budget is not such a whole number, or `cost` is not above 0.

    Examples
    --------
    >>> found = unequal_ranges(3, 16, 4, "2/13")
    >>> [str(end) for end in found.a], found.proved
    (['159/13', '159/13'], True)
    """
    n, k = to_count("n", n, 1), inverse_of(cost)
    budget_a, budget_b = to_count("budget_a", budget_a, 0), to_count("budget_b", budget_b, 0)
    if budget_a >= budget_b:
        return _stronger_first(n, budget_a, budget_b, k)
    swapped = _stronger_first(n, budget_b, budget_a, k)
    return None if swapped is None else ResourceRanges(swapped.b, swapped.a, swapped.proved)


def _stronger_first(n: int, strong: int, weak: int, k: Fraction) -> ResourceRanges | None:
    """Choose the regime for budgets `strong` ≥ `weak`, and give the stronger one's range as `a`."""
    if weak == 0:
        return ResourceRanges(corrected_range(n, min(strong, n), 1 / k), _single(0), proved=True)
    enough = 2 * math.floor(k) if n == 1 else n * (math.ceil(k) - 1) + 1
    if weak >= enough or weak == strong:
        return _level(n, strong, weak, k)
    if n == 1:
        return _outbidding(n, weak, k, proved=True) if k > weak // 2 + 1 else None
    half = (weak + 1) // 2
    spending_limit = Fraction(n * _amounts_sum(weak), weak)  # past this k, outbidding spends < B
    if k < spending_limit or strong <= n * half:
        return _staircase(n, strong, weak, k)
    if k == spending_limit or strong < n * (weak + 1):
        return None
    if k > Fraction(n * (half + 1), 2):
        return _outbidding(n, weak, k, proved=True)
    return _outbidding(n, weak, k, proved=False) if n >= 3 else None


def _level(n: int, strong: int, weak: int, k: Fraction) -> ResourceRanges:
    """Give the ranges where each player obtains what they would against an equal budget."""
    half_short = strong > weak and strong == n * k and is_exceptional(n, strong)
    ranges = corrected_range(n, strong, 1 / k), corrected_range(n, weak, 1 / k)
    return ResourceRanges(*ranges, proved=not half_short)


def _staircase(n: int, strong: int, weak: int, k: Fraction) -> ResourceRanges | None:
    """Give the ranges where the weaker player spends all, and the stronger one about np."""
    lowest, highest = math.ceil(Fraction(weak, n)), (weak + 1) // 2
    even_below, even_above = weak - weak % 2, weak + weak % 2
    least_below, most_below = _stairs(n, even_below * k, lowest, highest)
    least_above, most_above = _stairs(n, even_above * k, lowest, highest)
    least = Fraction(n * (least_below + least_above), 2)  # both, if the budget allowed it
    most = Fraction(n * (most_below + most_above), 2)
    ranges = (min(least, Fraction(strong)), min(most, Fraction(strong))), _single(weak)

    weak_has_parity_exception = n % 2 == 1 and weak % n == 0 and least < weak + n
    if strong <= n * lowest:
        proved = not is_exceptional(n, strong)
    else:
        spends_in_odd_amounts = strong % 2 == n % 2 and (strong + 1) % (2 * n) != 0
        proved = (
            weak % 2 == 0
            and not weak_has_parity_exception
            and (strong > most or spends_in_odd_amounts)
        )
    if proved:
        return ResourceRanges(*ranges, proved=True)
    strong_has_parity_exception = (
        n % 2 == 1 and strong % (2 * n) <= 1 and least - n <= strong <= most
    )
    return (
        None
        if weak_has_parity_exception or strong_has_parity_exception
        else ResourceRanges(*ranges, proved=False)
    )


def _stairs(n: int, target: Fraction, lowest: int, highest: int) -> tuple[int, int]:
    """Find the least p with np(p + 1) ≥ target, and the least with more, within the bounds."""
    root = math.isqrt(math.floor(target / n))
    p = root if n * root * (root + 1) >= target else root + 1
    next_p = p + 1 if n * p * (p + 1) == target else p
    return min(max(p, lowest), highest), min(max(next_p, lowest), highest)


def _outbidding(n: int, weak: int, k: Fraction, proved: bool) -> ResourceRanges:
    """Give the ranges where the stronger player often outbids the weaker one's whole budget."""
    obtained = n * _amounts_sum(weak) / k
    return ResourceRanges(_single(n * (weak + 1) - obtained), _single(obtained), proved)


def _amounts_sum(weak: int) -> int:
    """Sum B + (B − 2) + (B − 4) + … over its positive terms, for the weaker budget B."""
    return (weak + 1) ** 2 // 4


def _single(resources: int | Fraction) -> Ends:
    """Make the range whose two ends are one number."""
    return Fraction(resources), Fraction(resources)
