"""Enumerate the equilibria of a tiny bimatrix game, with no use of the paper's theory.

Every equilibrium is a mixture of extreme ones. Those are the pairs of vertices of the two
best-response polytopes in which each pure strategy is unused or a best response. Blotto games are
degenerate, so nashpy's support enumeration can miss some, or all. Vertex enumeration cannot.

Source: von Stengel, "Equilibrium computation for two-player games in strategic and extensive form"
(2007).
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np
from flint import fmpz_mat

from blotto.core.errors import InputError
from blotto.core.model import A, B
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from blotto.games.game import Game
from reference.backends import small_fractions
from reference.normal_form import NormalForm, normal_form, own_payoffs, strategy_on

_MOST_SUPPORTS = 50_000  # pairs of supports of one size, which 9 × 9 allocations stay under
_MOST_ALLOCATIONS = 200  # of both players, among which dominated ones are looked for

Pair = tuple[Strategy, Strategy]


class TooLarge(InputError):
    """The bimatrix has too many supports to enumerate."""


def equilibria(game: Game) -> list[Pair]:
    """List all extreme equilibria of a tiny game, which need not be zero-sum.

    Parameters
    ----------
    game : Game
        A game with about 9 allocations a side at most, once the dominated ones are removed.

    Returns
    -------
    list of (Strategy, Strategy)
        A's and B's exact strategy in each. Every equilibrium is a mixture of some of these.

    Raises
    ------
    InputError
        If the game is too large.

    Examples
    --------
    >>> import blotto, reference
    >>> player = blotto.Player(1, assignment_cost="x * (1/2 + 2 * y)")
    >>> len(reference.equilibria(blotto.Game(1, player, player)))
    3
    """
    return Bimatrix(normal_form(game)).extreme_equilibria()


class Bimatrix:
    """A normal form in positive integers, without its strictly dominated allocations."""

    def __init__(self, form: NormalForm) -> None:
        a, b = own_payoffs(form, A).numerators, own_payoffs(form, B).numerators
        rows, columns = np.array(form.rows), np.array(form.columns)
        while sum(a.shape) <= _MOST_ALLOCATIONS:
            kept_a, kept_b = _undominated(a), _undominated(b)
            if (len(kept_a), len(kept_b)) == a.shape:
                break
            a, b = a[np.ix_(kept_a, kept_b)], b[np.ix_(kept_b, kept_a)]
            rows, columns = rows[kept_a], columns[kept_b]
        if math.comb(sum(a.shape), min(*a.shape, 20)) > _MOST_SUPPORTS:
            raise TooLarge(
                f"{len(rows)} × {len(columns)} allocations are too many to enumerate equilibria; "
                "use smaller budgets, or `solve`"
            )
        self._rows, self._columns = rows.tolist(), columns.tolist()
        # Each matrix has its own player's allocations as its rows.
        self._a, self._b = a - a.min() + 1, b - b.min() + 1

    def extreme_equilibria(self) -> list[Pair]:
        """List all extreme equilibria, those in which A's support is smallest first."""
        of_a = {p: _best_responses(self._b, p) for p in _vertices(self._b)}
        of_b = {q: _best_responses(self._a, q) for q in _vertices(self._a)}
        return [
            (strategy_on(self._rows, p), strategy_on(self._columns, q))
            for p, q in product(of_a, of_b)
            if _support(p) <= of_b[q] and _support(q) <= of_a[p]
        ]

    def by_nashpy(self) -> Iterator[Pair]:
        """Yield the equilibria that nashpy's support enumeration finds, if they hold exactly."""
        import nashpy

        a, b = (np.array(matrix / matrix.max(), float) for matrix in (self._a, self._b))
        found = nashpy.Game(a, b.T).support_enumeration(non_degenerate=True)
        while True:
            with warnings.catch_warnings(action="ignore"):  # that the game is degenerate
                chances = next(found, None)
            if chances is None:
                return
            p, q = map(small_fractions, chances)
            best_a, best_b = _best_responses(self._a, q), _best_responses(self._b, p)
            if _support(p) <= best_a and _support(q) <= best_b:
                yield strategy_on(self._rows, p), strategy_on(self._columns, q)


def _undominated(payoffs: Array) -> list[int]:
    """List the rows that no other row beats in every column."""
    return [i for i, row in enumerate(payoffs) if not (payoffs > row).all(axis=1).any()]


def _support(weights: Sequence[int]) -> set[int]:
    """Find the places of the weights that are not 0."""
    return {i for i, weight in enumerate(weights) if weight}


def _best_responses(payoffs: Array, against: Sequence[int]) -> set[int]:
    """Find the rows that earn most against the given weights on the columns."""
    earned = payoffs.dot(np.array(against, object))
    return _support(earned == earned.max())


def _vertices(payoffs: Array) -> Iterator[tuple[int, ...]]:
    """Yield each vertex w ≠ 0 of {w ≥ 0 : payoffs·w ≤ 1}, in whole numbers and perhaps repeatedly.

    At a vertex, some rows hold with equality, and as many columns are all that may be above 0.
    """
    height, width = payoffs.shape
    cells = payoffs.tolist()
    for size in range(1, min(height, width) + 1):
        for basic in combinations(range(width), size):
            for tight in combinations(range(height), size):
                square = fmpz_mat([[cells[i][j] for j in basic] for i in tight])
                if not square.det():
                    continue
                solved = square.solve(fmpz_mat(size, 1, [1] * size)).numer_denom()[0].entries()
                weights = dict(zip(basic, map(int, solved), strict=True))
                common = math.gcd(*weights.values())
                w = tuple(weights.get(j, 0) // common for j in range(width))
                if min(w) >= 0 and _best_responses(payoffs, w) >= set(tight):
                    yield w
