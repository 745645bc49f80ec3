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


class Ranges(NamedTuple):
    """Each player's least and most resources. Unless `proved`, they are a conjecture."""

    a: Ends
    b: Ends
    proved: bool


def unequal_ranges(n: int, budget_a: int, budget_b: int, cost: Number) -> Ranges | None:
    """Both players' least and most resources over all equilibria, or None if that is open.

    The game is that of `corrected_range`, with a budget for each player. The result has the ranges
    `a` and `b`, and `proved`, which is False where the formula is only a tested conjecture.
    """
    n, k = to_count("n", n, 1), inverse_of(cost)
    budget_a, budget_b = to_count("budget_a", budget_a, 0), to_count("budget_b", budget_b, 0)
    if budget_a >= budget_b:
        return _stronger_first(n, budget_a, budget_b, k)
    swapped = _stronger_first(n, budget_b, budget_a, k)
    return None if swapped is None else Ranges(swapped.b, swapped.a, swapped.proved)


def _stronger_first(n: int, strong: int, weak: int, k: Fraction) -> Ranges | None:
    if weak == 0:
        return Ranges(corrected_range(n, min(strong, n), 1 / k), _only(0), proved=True)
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


def _level(n: int, strong: int, weak: int, k: Fraction) -> Ranges:
    half_short = strong > weak and strong == n * k and is_exceptional(n, strong)
    ranges = corrected_range(n, strong, 1 / k), corrected_range(n, weak, 1 / k)
    return Ranges(*ranges, proved=not half_short)


def _staircase(n: int, strong: int, weak: int, k: Fraction) -> Ranges | None:
    lowest, highest = math.ceil(Fraction(weak, n)), (weak + 1) // 2
    even_below, even_above = weak - weak % 2, weak + weak % 2
    least_below, most_below = _steps(n, even_below * k, lowest, highest)
    least_above, most_above = _steps(n, even_above * k, lowest, highest)
    least = Fraction(n * (least_below + least_above), 2)  # both, if the budget allowed it
    most = Fraction(n * (most_below + most_above), 2)
    ranges = (min(least, Fraction(strong)), min(most, Fraction(strong))), _only(weak)

    weak_is_hampered = n % 2 == 1 and weak % n == 0 and least < weak + n
    if strong <= n * lowest:
        proved = not is_exceptional(n, strong)
    else:
        spends_in_odd_amounts = strong % 2 == n % 2 and (strong + 1) % (2 * n) != 0
        proved = weak % 2 == 0 and not weak_is_hampered and (strong > most or spends_in_odd_amounts)
    if proved:
        return Ranges(*ranges, proved=True)
    strong_is_hampered = n % 2 == 1 and strong % (2 * n) <= 1 and least - n <= strong <= most
    return None if weak_is_hampered or strong_is_hampered else Ranges(*ranges, proved=False)


def _steps(n: int, reach: Fraction, lowest: int, highest: int) -> tuple[int, int]:
    """The least p with np(p + 1) ≥ reach and the least with more, each held within the bounds."""
    root = math.isqrt(math.floor(reach / n))
    p = root if n * root * (root + 1) >= reach else root + 1
    next_p = p + 1 if n * p * (p + 1) == reach else p
    return min(max(p, lowest), highest), min(max(next_p, lowest), highest)


def _outbidding(n: int, weak: int, k: Fraction, proved: bool) -> Ranges:
    obtained = n * _amounts_sum(weak) / k
    return Ranges(_only(n * (weak + 1) - obtained), _only(obtained), proved)


def _amounts_sum(weak: int) -> int:
    """Q = B + (B − 2) + (B − 4) + …, over the positive terms."""
    return (weak + 1) ** 2 // 4


def _only(resources: int | Fraction) -> Ends:
    return Fraction(resources), Fraction(resources)
