"""A strategy for each corner of the staircase: sections 5 and 6 of docs/theorem.md.

O_j is uniform on 1, 3, …, 2j − 1, and E_j on 0, 2, …, 2j. Each function names the sum of the n
marginals that it gives. The battlefields go in pairs, after one triple if n is odd. A random cyclic
shift then gives every battlefield the same marginal, so the rows here are those before the shift.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from proofs_checks.paper.theorem import triples

Rows = list[tuple[tuple[int, ...], int]]  # allocations, each with a whole-number weight


def uniform(n: int, size: int, odd: int | Fraction) -> Rows:
    """(n − odd)·E_(size−1) + odd·O_size, for n ≥ 2.

    `odd` is a whole number from 0 to n. With n odd and `size` even it may also be n − ½.
    """
    if n % 2 == 0:
        return [(_pairs(n, size, int(odd), index), 1) for index in range(size)]
    odd_in_triple = max(min(odd, 2), odd - (n - 3))  # more than 2 only if the pairs are full
    if size % 2:
        runs = triples.of_odd_size(size // 2, int(odd_in_triple))
    else:
        runs = triples.of_even_size(size // 2, Fraction(odd_in_triple))
    return _with_pairs(runs, n, size, int(odd - odd_in_triple))


def one_even(n: int, m: int) -> Rows:
    """(n − 1)·O_m + E_m with the total nm, for an odd n ≥ 3 and an even m ≥ 2."""
    return _with_pairs(triples.with_one_even(m // 2), n, m, odd=n - 3)


def one_even_lowered(n: int, m: int) -> Rows:
    """n·O_m + T: as `one_even`, but the even amount e becomes e − 1 with the chance e/2m."""
    rows = []
    for allocation, weight in one_even(n, m):
        first, second, even, *others = allocation
        rows.append((allocation, weight * (2 * m - even)))
        if even:
            rows.append(((first, second, even - 1, *others), weight * even))
    return rows


def capped(budget: int, size: int, odd: int) -> Rows:
    """One battlefield: O_size if `odd` is 1, or E_(size−1) if it is 0, fitted into the budget.

    The lowest (budget − mean) amounts stay and the others become the budget, which keeps the mean.
    """
    mean = size - 1 + odd
    amounts = [2 * index + odd if index < budget - mean else budget for index in range(size)]
    return [((amount,), 1) for amount in amounts]


def _with_pairs(runs: Iterable[triples.Run], n: int, size: int, odd: int) -> Rows:
    """Each triple, followed by n − 3 battlefields in pairs."""
    return [
        (triple + _pairs(n - 3, size, odd, index=triple[0] // 2), run.weight)
        for run in runs
        for triple in run.rows()
    ]


def _pairs(battlefields: int, size: int, odd: int, index: int) -> tuple[int, ...]:
    """Pairs of even amounts with the sum 2(size − 1), and 1 more on the first `odd` of them."""
    even = (2 * index, 2 * (size - 1 - index)) * (battlefields // 2)
    return tuple(amount + 1 for amount in even[:odd]) + even[odd:]
