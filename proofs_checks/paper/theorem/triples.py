"""The three-battlefield constructions: section 5 of docs/theorem.md.

O_j is uniform on 1, 3, …, 2j − 1, and E_j on 0, 2, …, 2j. A construction is a few runs of rows,
and a row is drawn in proportion to its weight. The half-size h may be a number or a SymPy symbol,
so `algebra` proves for every h the very tables that `corners` plays.

In each table ⌊x/2⌋ is uniform, for x the first amount. `corners` draws the pairs by it.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

Triple = tuple[int, int, int]

_SPREADING = (2, 2, -4)  # from row to row: two amounts rise, and the third falls twice as fast

# What is added to a low row and to a high row, by the mean number of odd amounts.
_ODD_PLACES: dict[Fraction, list[tuple[Triple, Triple]]] = {
    Fraction(0): [((0, 0, 0), (0, 0, 0))],
    Fraction(1): [((1, 1, 0), (0, 0, 0))],
    Fraction(2): [((1, 1, 1), (0, 0, 1))],
    Fraction(5, 2): [((1, 1, 1), (0, 1, 1)), ((1, 1, 1), (1, 0, 1))],
    Fraction(3): [((1, 1, 1), (1, 1, 1))],
}


class TripleRun(NamedTuple):
    """A run of triples first + i·step for i = 0 … length − 1, each with the same weight."""

    first: Triple
    step: Triple
    length: int
    weight: int = 1

    def rows(self) -> Iterator[tuple[int, ...]]:
        """Yield the triples of the run, in order of i."""
        for i in range(self.length):
            yield tuple(x + i * dx for x, dx in zip(self.first, self.step, strict=True))


def of_odd_size(h: int, odd: int) -> list[TripleRun]:
    """List triples whose marginals sum to (3 − odd)·E_(N−1) + odd·O_N, for N = 2h + 1.

    Every triple has the total 3(N − 1) + odd.
    """
    added = (int(odd >= 1), int(odd >= 2), int(odd >= 3))
    return [
        TripleRun(_plus((0, 2 * h, 4 * h), added), _SPREADING, h + 1),
        TripleRun(_plus((2 * h + 2, 0, 4 * h - 2), added), _SPREADING, h),
    ]


def of_even_size(h: int, odd: Fraction) -> list[TripleRun]:
    """List triples whose marginals sum to (3 − odd)·E_(N−1) + odd·O_N, for N = 2h.

    `odd` may also be 5/2. The totals are 3(N − 1) + odd on average. They are 1 off that if `odd` is
    0 or 3, and ½ off if it is 5/2.
    """
    runs = []
    for to_low, to_high in _ODD_PLACES[odd]:
        runs.append(TripleRun(_plus((0, 2 * h, 4 * h - 4), to_low), _SPREADING, h))
        runs.append(TripleRun(_plus((2 * h, 0, 4 * h - 2), to_high), _SPREADING, h))
    return runs


def with_one_even(h: int) -> list[TripleRun]:
    """List triples of the total 3m with the marginals O_m, O_m and E_m, for m = 2h."""
    return [
        TripleRun((1, 2 * h + 1, 4 * h - 2), _SPREADING, h, weight=h),
        TripleRun((2 * h + 1, 1, 4 * h - 2), _SPREADING, h, weight=h),
        TripleRun((1, 2 * h - 1, 4 * h), _SPREADING, h + 1, weight=h),
        TripleRun((2 * h + 3, 1, 4 * h - 4), _SPREADING, h - 1, weight=h),
        TripleRun((1, 2 * h - 1, 4 * h), (2, -2, 0), h),
        TripleRun((2 * h + 1, 4 * h - 1, 0), (2, -2, 0), h),
    ]


def _plus(row: Triple, added: Triple) -> Triple:
    return row[0] + added[0], row[1] + added[1], row[2] + added[2]
