"""A strategy for each corner of the staircase of resources: sections 5 and 6 of docs/theorem.md.

O_j is the uniform distribution on 1, 3, …, 2j − 1, and E_j that on 0, 2, …, 2j. Each function lists
weighted allocations, and its docstring names the sum of their n marginals. The battlefields go in
pairs, after one triple if n is odd. A random cyclic shift then gives every battlefield the same
marginal, so the rows here are those before the shift.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from proofs_checks.paper.theorem import triples

Rows = list[tuple[tuple[int, ...], int]]  # allocations, each with a whole-number weight


def uniform(n: int, size: int, odd: int | Fraction) -> Rows:
    """List allocations whose marginals sum to (n − odd)·E_(size−1) + odd·O_size, for n ≥ 2.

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
    """List allocations of the total nm whose marginals sum to (n − 1)·O_m + E_m.

    Here n ≥ 3 is odd and m ≥ 2 is even.
    """
    return _with_pairs(triples.with_one_even(m // 2), n, m, odd=n - 3)


def one_even_lowered(n: int, m: int) -> Rows:
    """List the allocations of `one_even`, with the even amount e lowered by 1 with chance e/2m.

    Their marginals sum to what docs/theorem.md calls n·O_m + T.
    """
    rows = []
    for allocation, weight in one_even(n, m):
        first, second, even, *others = allocation
        rows.append((allocation, weight * (2 * m - even)))
        if even:
            rows.append(((first, second, even - 1, *others), weight * even))
    return rows


def capped(budget: int, size: int, odd: int) -> Rows:
    """Fit O_size if `odd` is 1, or else E_(size−1), into the budget of a single battlefield.

    The lowest (budget − mean) amounts stay and the others become the budget, which keeps the mean.
    """
    mean = size - 1 + odd
    amounts = [2 * index + odd if index < budget - mean else budget for index in range(size)]
    return [((amount,), 1) for amount in amounts]


def _with_pairs(runs: Iterable[triples.TripleRun], n: int, size: int, odd: int) -> Rows:
    """Extend each triple of the runs to n battlefields, by amounts that go in pairs."""
    return [
        (triple + _pairs(n - 3, size, odd, index=triple[0] // 2), run.weight)
        for run in runs
        for triple in run.rows()
    ]


def _pairs(battlefields: int, size: int, odd: int, index: int) -> tuple[int, ...]:
    """Make pairs of even amounts with the sum 2(size − 1), and add 1 to the first `odd` amounts."""
    even = (2 * index, 2 * (size - 1 - index)) * (battlefields // 2)
    return tuple(amount + 1 for amount in even[:odd]) + even[odd:]
