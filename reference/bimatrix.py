"""Equilibria of the non-zero-sum bimatrix itself, with no use of the paper's theory.

Every equilibrium is a mixture of extreme ones: pairs of vertices of the two best-response
polytopes in which each strategy is unused or a best response (von Stengel, 2007). Blotto games are
degenerate, so nashpy's enumeration can miss some, or all. The exact one here cannot.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from flint import fmpz_mat

from blotto.core.errors import InputError
from blotto.core.model import A, B
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from blotto.games.game import Game
from reference.normal_form import NormalForm, normal_form, own_payoffs, strategy_on
from reference.solving import small_fractions

_MOST_SUPPORTS = 50_000  # pairs of supports of one size, which 9 × 9 allocations stay under
_MOST_LINES = 200  # before the dominated ones are removed

Pair = tuple[Strategy, Strategy]


class TooLarge(InputError):
    """The bimatrix has too many supports to enumerate."""


def equilibria(game: Game) -> list[Pair]:
    """All extreme equilibria of a tiny game with costs, as pairs of exact strategies."""
    return Bimatrix(normal_form(game)).extreme_equilibria()


class Bimatrix:
    """A normal form in positive integers, without its strictly dominated allocations."""

    def __init__(self, form: NormalForm) -> None:
        a, b = own_payoffs(form, A).numerators, own_payoffs(form, B).numerators
        rows, columns = list(range(len(a))), list(range(len(b)))
        size = 0
        while size != (size := len(rows) + len(columns)) and size <= _MOST_LINES:
            rows = _undominated(a, rows, columns)
            columns = _undominated(b, columns, rows)
        if math.comb(size, min(len(rows), len(columns), 20)) > _MOST_SUPPORTS:
            raise TooLarge(
                f"{len(rows)} × {len(columns)} allocations are too many to enumerate equilibria; "
                "use smaller budgets, or `solve`"
            )
        self._lines = [form.rows[i] for i in rows], [form.columns[j] for j in columns]
        own = a[np.ix_(rows, columns)], b[np.ix_(columns, rows)]  # each with its owner's rows
        self._payoffs = [matrix - matrix.min() + 1 for matrix in own]

    def extreme_equilibria(self) -> list[Pair]:
        """All of them, those with the fewest allocations first."""
        of_a, of_b = _vertices(self._payoffs[B]), _vertices(self._payoffs[A])
        return [
            self._pair(p, q)
            for p, (used_a, best_b) in of_a.items()
            for q, (used_b, best_a) in of_b.items()
            if used_a <= best_a and used_b <= best_b
        ]

    def by_nashpy(self) -> Iterator[Pair]:
        """What nashpy's support enumeration finds and an exact check confirms."""
        import nashpy

        a, b = (np.array(matrix / matrix.max(), float) for matrix in self._payoffs)
        found = nashpy.Game(a, b.T).support_enumeration(non_degenerate=True)
        while True:
            with warnings.catch_warnings(action="ignore"):  # that the game is degenerate
                chances = next(found, None)
            if chances is None:
                return
            p, q = (tuple(small_fractions(x)) for x in chances)
            if _used(p) <= _best(self._payoffs[A], q) and _used(q) <= _best(self._payoffs[B], p):
                yield self._pair(p, q)

    def _pair(self, p: tuple[int, ...], q: tuple[int, ...]) -> Pair:
        return strategy_on(self._lines[A], p), strategy_on(self._lines[B], q)


def _undominated(payoffs: Array, own: list[int], other: list[int]) -> list[int]:
    part = payoffs[np.ix_(own, other)]
    return [i for i, row in zip(own, part, strict=True) if not (part > row).all(axis=1).any()]


def _used(weights: tuple[int, ...]) -> set[int]:
    return {i for i, weight in enumerate(weights) if weight}


def _best(payoffs: Array, against: tuple[int, ...]) -> set[int]:
    earned = payoffs.dot(np.array(against, dtype=object))
    return set((earned == earned.max()).nonzero()[0].tolist())


def _vertices(payoffs: Array) -> dict[tuple[int, ...], tuple[set[int], set[int]]]:
    """Each vertex w ≠ 0 of {w ≥ 0, payoffs·w ≤ 1}, with the columns used and the best rows."""
    height, width = payoffs.shape
    cells, found = payoffs.tolist(), {}
    for size in range(1, min(height, width) + 1):
        for used in combinations(range(width), size):
            for tight in combinations(range(height), size):
                square = fmpz_mat([[cells[i][j] for j in used] for i in tight])
                if not square.det():
                    continue
                solved = square.solve(fmpz_mat(size, 1, [1] * size)).numer_denom()[0].entries()
                if min(solved) >= 0:
                    weights = dict(zip(used, map(int, solved), strict=True))
                    common = math.gcd(*weights.values())
                    w = tuple(weights.get(j, 0) // common for j in range(width))
                    if (best := _best(payoffs, w)) >= set(tight):
                        found[w] = _used(w), best
    return found
