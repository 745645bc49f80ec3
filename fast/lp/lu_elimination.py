"""Solve the Newton system of a game that is not zero-sum, by a frontal LU factorisation.

A *layer* is a group of identical battlefields, and a *cell* is a layer and an amount. A player's
variables are x ≥ 0 with Ex = demand, and their marginals over the cells are Mx. The unknowns of a
Newton step are a change π of the prices of E's rows, and a change y of the gains of the cells. With
G for the Gram matrix of [E; M] under the interior-point scaling, m for the change of the marginals,
V for what a player's cells win against the opponent's, and b for the known terms, the step solves

    G_A·(π_A, y_A) + b_A = (0, m_A),        y_A = V_A·m_B,
    G_B·(π_B, y_B) + b_B = (0, m_B),        y_B = V_B·m_A.

Unless V_B = −V_Aᵀ this is not symmetric. V joins only the cells of one layer, and a layer shares
few prices with those after it. So each layer is one dense *front*: its cells, its *closing* prices,
which no later layer touches, and its *open* prices. A `Front` holds the indices of one player's
unknowns in those three groups. At each front:

1. Each player's y gives way to unknowns w, with m = F·w + b for the Cholesky factor F of G at the
   cells. The product V·G is never formed, since it would round away all but the largest x.
2. An LU factorisation eliminates both players' w and closing prices. They go together, because the
   block of w alone can be nearly singular.
3. What is left at the open prices is carried to the next front.

Source: Irons, "A frontal solution program for finite element analysis" (1970).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag, lapack

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from fast.lp.elimination import SIGNS, BlockPivot, Factorisation, Front, Singular


class LUFactorisation(Factorisation):
    """The block pivots made so far. Both players' unknowns are numbered in one vector.

    The inherited `solve` runs each of `pivots` forward, and then each backward in reverse order.
    `_open` holds each player's open prices, and `_carried` the Schur complement at those.
    """

    def add_layer(
        self, fronts: Sequence[Front], grams: Sequence[Floats], winnings: Sequence[Floats]
    ) -> None:
        """Eliminate a layer's cells and its closing prices.

        `grams` has the lower triangle of each player's G at the front, with B's negated.
        `winnings` has V_A and V_B there, which are empty if nothing is at stake.
        """
        if winnings[A].size:
            substitution = _Substitution(fronts, grams, winnings)
            self.pivots.append(substitution)
            matrix = substitution.front_matrix(grams)
        else:
            matrix = block_diag(*map(_symmetric, grams))
        unknowns = np.concatenate([*fronts[A], *fronts[B]])
        was_open = np.isin(unknowns, np.concatenate(self._open))
        matrix[np.ix_(was_open, was_open)] += self._carried
        self._open = [front.open for front in fronts]
        pivot = _LUPivot(unknowns, np.isin(unknowns, np.concatenate(self._open)), matrix)
        self.pivots.append(pivot)
        self._carried = pivot.schur_complement(matrix)


class _Substitution:
    """The change of both players' unknowns at a front's cells, from y to w = Fᵀ·y + Pᵀ·π.

    For each player, F·Fᵀ is G at the cells, and P·Fᵀ is G at the prices and the cells. With primes
    for the opponent's symbols, y = V·m′ becomes

        −w + Pᵀ·π + Fᵀ·V·F′·w′ = −Fᵀ·V·b′.

    The rows of the prices are multiplied by `SIGNS`, which is 1 for A and −1 for B.
    """

    def __init__(
        self, fronts: Sequence[Front], grams: Sequence[Floats], winnings: Sequence[Floats]
    ) -> None:
        self._cells = [front.cells for front in fronts]
        self._pivots = [  # each has F as its `root`, and P as its `panel`
            BlockPivot(cells, np.concatenate(prices), gram[:, : len(cells)], sign)
            for (cells, *prices), gram, sign in zip(fronts, grams, SIGNS, strict=True)
        ]
        self._scaled_winnings = [self._pivots[p].root.T @ winnings[p] for p in (A, B)]  # Fᵀ·V

    def front_matrix(self, grams: Sequence[Floats]) -> Floats:
        """Build the front's matrix, with rows and columns for A's w and π, and then for B's.

        A player's own block is [[−I, Pᵀ], [sign·P, sign·(G − P·Pᵀ)]], with G taken at the prices.
        Fᵀ·V·F′ joins their w to the opponent's.
        """
        blocks = []
        for pivot, gram, sign in zip(self._pivots, grams, SIGNS, strict=True):
            cells, panel = len(pivot.root), pivot.panel
            at_prices = _symmetric(pivot.schur_complement(gram[cells:, cells:]))
            blocks.append(np.block([[-np.eye(cells), panel.T], [sign * panel, at_prices]]))
        matrix = block_diag(*blocks)
        of_a = slice(len(self._cells[A]))
        of_b = slice(len(blocks[A]), len(blocks[A]) + len(self._cells[B]))
        matrix[of_a, of_b] = self._scaled_winnings[A] @ self._pivots[B].root
        matrix[of_b, of_a] = self._scaled_winnings[B] @ self._pivots[A].root
        return np.asarray(matrix)

    def forward(self, right: Floats) -> None:
        """Replace −b_A and b_B at the cells of `right` by each player's −Fᵀ·V·b′, in place."""
        minus_b = [SIGNS[player] * right[self._cells[player]] for player in (A, B)]
        for player in (A, B):
            right[self._cells[player]] = self._scaled_winnings[player] @ minus_b[1 - player]

    def backward(self, right: Floats) -> None:
        """Turn the solution w in `right` into y = F⁻ᵀ·(w − Pᵀ·π), in place."""
        for pivot in self._pivots:
            pivot.backward(right)


class _LUPivot:
    """The elimination of those of a matrix's `unknowns` that the mask `stays` does not mark.

    `unknowns` has the index of each row in the whole system. With the eliminated ones first, write
    the matrix as [[K, U], [L, S]]. The pivot keeps K's LU factors, L as `_lower`, and K⁻¹·U as
    `_upper`. It raises `Singular` if K is singular.
    """

    def __init__(self, unknowns: Array, stays: Array, matrix: Floats) -> None:
        self._own, self._others, self._stays = unknowns[~stays], unknowns[stays], stays
        own_rows = matrix[~stays]
        self._factors, self._swaps, failed = lapack.dgetrf(own_rows[:, ~stays], overwrite_a=True)
        if failed:
            raise Singular
        self._lower = matrix[stays][:, ~stays]
        self._upper = self._solved(own_rows[:, stays])

    def _solved(self, right: Floats) -> Floats:
        """Solve the block of the eliminated unknowns for some right-hand sides."""
        return lapack.dgetrs(self._factors, self._swaps, right)[0] if right.size else right

    def schur_complement(self, matrix: Floats) -> Floats:
        """Find what the elimination leaves of the matrix at the unknowns that stay."""
        return np.asarray(matrix[self._stays][:, self._stays] - self._lower @ self._upper)

    def forward(self, right: Floats) -> None:
        """Apply this pivot's part of the forward substitution to `right`, in place."""
        right[self._own] = self._solved(right[self._own])
        right[self._others] -= self._lower @ right[self._own]

    def backward(self, right: Floats) -> None:
        """Apply this pivot's part of the back substitution to `right`, in place."""
        right[self._own] -= self._upper @ right[self._others]


def _symmetric(lower: Floats) -> Floats:
    """Make the symmetric matrix that has this one's lower triangle."""
    return np.where(np.tri(len(lower), dtype=bool), lower, lower.T)
