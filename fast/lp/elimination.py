"""Solve the Newton system of a game between two polytopes, by a frontal Cholesky factorisation.

A *layer* is a group of identical battlefields, and a *cell* is a layer and an amount. A player's
variables are x ≥ 0 with Ex = demand, and their marginals over the cells are Mx. V holds A's
winnings between cells. The unknowns of a Newton step are a change π of the prices of E's rows, and
a change y of the gains of the cells. With G for the Gram matrix of [E; M] under the interior-point
scaling, m for the change of the marginals, and b for the known terms, the step solves

    G_A·(π_A, y_A) + b_A = (0, m_A),        y_A =  V·m_B,
    G_B·(π_B, y_B) + b_B = (0, m_B),        y_B = −Vᵀ·m_A.

With B's equations negated this is symmetric and quasi-definite: positive definite in π_A and m_B,
and negative definite in π_B. So Cholesky's method works, with signs. V joins only the cells of one
layer, and a layer shares few prices with those after it. Each layer is therefore one dense *front*,
of the size D of the budgets, and n layers cost O(nD³).

Matrices here are symmetric, and only their lower triangles are filled.

Sources: Irons, "A frontal solution program for finite element analysis" (1970); Vanderbei,
"Symmetric quasidefinite matrices" (1995).
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.linalg import blas, lapack
from threadpoolctl import ThreadpoolController

from blotto.core.model import A, B
from blotto.core.table import Array, Floats

SIGNS = (1.0, -1.0)  # of each player's equations
_QR_BLOCK = 16  # the columns that LAPACK's QR factorisation works on at once

_controller = cache(ThreadpoolController)


def single_threaded() -> AbstractContextManager[Any]:
    """Limit BLAS to one thread, since NumPy's and SciPy's pools only collide on small blocks."""
    return _controller().limit(limits=1, user_api="blas")  # type: ignore[no-any-return]


class Singular(Exception):
    """Rounding has left a block without a Cholesky or an LU factorisation."""


class Front(NamedTuple):
    """The indices of one player's unknowns at one layer, in the order of their Gram matrix."""

    cells: Array  # none, if nothing is at stake there
    closing: Array  # the prices that no later layer touches
    open: Array  # the others


def cholesky(matrix: Floats) -> Floats:
    """Find the lower triangular Cholesky factor, or raise `Singular`."""
    root, failed = lapack.dpotrf(matrix, lower=True)
    if failed:
        raise Singular
    return np.asarray(root)


class Pivot(Protocol):
    """One step of a block elimination, which can be applied to any right-hand side."""

    def forward(self, right: Floats) -> None:
        """Apply this pivot's part of the forward substitution to `right`, in place."""

    def backward(self, right: Floats) -> None:
        """Apply this pivot's part of the back substitution to `right`, in place."""


class BlockPivot:
    """The elimination of the unknowns `own`, whose block is definite with the given sign.

    That block is sign·root·rootᵀ, with `root` lower triangular. The block below it, in the rows of
    the unknowns `others`, is sign·panel·rootᵀ.
    """

    def __init__(self, own: Array, others: Array, columns: Floats, sign: float) -> None:
        """Factorise `columns`, the matrix's columns at `own`, with rows at `own` and `others`."""
        self._own, self._others, self._sign = own, others, sign
        self.root = cholesky(sign * columns[: len(own)])
        self.panel = _solved_from_right(columns[len(own) :], self.root, sign)

    def renumbered(self, first: int) -> BlockPivot:
        """Add `first` to the indices of all its unknowns, and return the pivot itself."""
        self._own, self._others = self._own + first, self._others + first
        return self

    def schur_complement(self, block: Floats) -> Floats:
        """Find what the elimination leaves of the matrix's `block` at the other unknowns."""
        return _rank_update(block, self.panel, -self._sign)

    def forward(self, right: Floats) -> None:
        """Apply this pivot's part of the forward substitution to `right`, in place."""
        solution = blas.dtrsv(self.root, right[self._own], lower=True)
        right[self._others] -= self.panel @ solution
        right[self._own] = self._sign * solution

    def backward(self, right: Floats) -> None:
        """Apply this pivot's part of the back substitution to `right`, in place."""
        rest = right[self._own] - right[self._others] @ self.panel
        right[self._own] = blas.dtrsv(self.root, rest, lower=True, trans=True)


class _CellPivot:
    """The elimination of both players' cells at one layer, where A wins `payoffs`, called V.

    Let F be the Cholesky factor of a player's Gram matrix of the cells, and write B's marginals as
    F_B·w. The block of w is I + WᵀW, with W = F_Aᵀ·V·F_B. Its factor comes from a QR factorisation
    of [I; W], since near the end the product would round away all but the largest variables x.

    `fronts` and `grams` hold A's entry and B's, and B's Gram matrix comes negated.
    `cells_b` is the pivot on B's Gram matrix of the cells, so its root is F_B. `panels` holds the
    panel of the pivot on w, in two parts: at A's prices and at B's, each with the closing first.
    """

    def __init__(self, fronts: Sequence[Front], grams: Sequence[Floats], payoffs: Floats) -> None:
        self._cells = fronts[A].cells, fronts[B].cells
        self._prices = [np.concatenate([front.closing, front.open]) for front in fronts]
        size_a, size_b = payoffs.shape
        self.cells_b = BlockPivot(self._cells[B], self._prices[B], grams[B][:, :size_b], SIGNS[B])
        # This is V·F_B, which turns w into y_A.
        self._gains_a = blas.dtrmm(1.0, self.cells_b.root, payoffs, side=True, lower=True)
        root_a = cholesky(grams[A][:size_a, :size_a])  # F_A
        scaled = blas.dtrmm(1.0, root_a, self._gains_a, lower=True, trans_a=True)  # W
        identity = np.eye(size_b, order="F")
        # This is the R of the QR factorisation of [I; W]. The two flags let it overwrite both.
        upper = lapack.dtpqrt(0, min(_QR_BLOCK, size_b), identity, scaled, True, True)[0]
        self._root = np.asfortranarray(upper.T)  # root·rootᵀ = I + WᵀW
        self.panels = (
            grams[A][size_a:, :size_a] @ _solved_from_right(self._gains_a, self._root),
            _solved_from_right(self.cells_b.panel, self._root, -1.0),
        )
        self._forward_solution = np.zeros(size_b)

    def forward(self, right: Floats) -> None:
        """Apply this pivot's part of the forward substitution to `right`, in place."""
        self.cells_b.forward(right)
        # The right-hand side of w's equations is F_B⁻¹·b_B − (V·F_B)ᵀ·b_A, with b at the cells.
        right_of_w = right[self._cells[A]] @ self._gains_a - right[self._cells[B]]
        # No index in `right` belongs to w, so its part is kept here for `backward`.
        self._forward_solution = blas.dtrsv(self._root, right_of_w, lower=True)
        for prices, panel in zip(self._prices, self.panels, strict=True):
            right[prices] -= panel @ self._forward_solution

    def backward(self, right: Floats) -> None:
        """Apply this pivot's part of the back substitution to `right`, in place."""
        rest = self._forward_solution
        for prices, panel in zip(self._prices, self.panels, strict=True):
            rest = rest - right[prices] @ panel
        w = blas.dtrsv(self._root, rest, lower=True, trans=True)
        right[self._cells[A]] = self._gains_a @ w  # y_A
        right[self._cells[B]] += w  # from which B's pivot finds y_B
        self.cells_b.backward(right)


class Factorisation:
    """The block pivots made so far. Both players' unknowns are numbered in one vector."""

    def __init__(self) -> None:
        self.pivots: list[Pivot] = []
        self._open: list[Array] = [np.zeros(0, int)] * 2  # each player's prices that are left open
        self._carried = np.zeros((0, 0))  # the Schur complement at those prices

    def add_layer(
        self, fronts: Sequence[Front], grams: Sequence[Floats], winnings: Sequence[Floats]
    ) -> None:
        """Eliminate a layer's cells and its closing prices.

        Each argument has an entry for A and one for B. `grams` has the layer's part of G, at the
        unknowns of the front, with B's negated. `winnings` has what the player's cells win against
        the opponent's. Only A's is read, which is V.
        """
        groups = [fronts[A].closing, fronts[B].closing, fronts[A].open, fronts[B].open]
        prices = np.concatenate(groups)
        matrix = self._without_cells(fronts, grams, winnings[A])
        self._add_carried(matrix, prices)
        for player in (A, B):
            count = len(fronts[player].closing)
            pivot = BlockPivot(prices[:count], prices[count:], matrix[:, :count], SIGNS[player])
            self.pivots.append(pivot)
            prices, matrix = prices[count:], pivot.schur_complement(matrix[count:, count:])
        self._open, self._carried = groups[2:], matrix

    def _without_cells(
        self, fronts: Sequence[Front], grams: Sequence[Floats], payoffs: Floats
    ) -> Floats:
        """Eliminate a layer's cells, and return what is left of the matrix at its prices.

        The order is A's closing prices, B's closing ones, A's open ones, and B's open ones.
        """
        sizes = [len(front.closing) for front in fronts] + [len(front.open) for front in fronts]
        places = [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
        # These are the players' Gram matrices without the rows and columns of the cells.
        blocks = [g[len(f.cells) :, len(f.cells) :] for f, g in zip(fronts, grams, strict=True)]
        matrix = np.zeros((sum(sizes), sum(sizes)), order="F")
        panel = np.zeros((sum(sizes), len(fronts[B].cells)), order="F")
        if payoffs.size:
            cell_pivot = _CellPivot(fronts, grams, payoffs)
            self.pivots.append(cell_pivot)
            blocks[B] = cell_pivot.cells_b.schur_complement(blocks[B])
            for player in (A, B):
                panel[places[player]] = cell_pivot.panels[player][: sizes[player]]
                panel[places[2 + player]] = cell_pivot.panels[player][sizes[player] :]
        for player in (A, B):
            closing, still_open, count = places[player], places[2 + player], sizes[player]
            matrix[closing, closing] = blocks[player][:count, :count]
            matrix[still_open, closing] = blocks[player][count:, :count]
            matrix[still_open, still_open] = blocks[player][count:, count:]
        return _rank_update(matrix, panel, -1.0)

    def _add_carried(self, matrix: Floats, prices: Array) -> None:
        """Add to `matrix` the Schur complement that earlier layers left at their open prices.

        Each player's open prices stand together among `prices`, which label the matrix's rows.
        """
        if not self._carried.size:
            return
        count_a, count_b = map(len, self._open)
        start_a, start_b = (int((prices == open_[0]).argmax()) for open_ in self._open)
        a, b = slice(start_a, start_a + count_a), slice(start_b, start_b + count_b)
        matrix[a, a] += self._carried[:count_a, :count_a]
        matrix[b, a] += self._carried[count_a:, :count_a]
        matrix[b, b] += self._carried[count_a:, count_a:]

    def solve(self, right: Floats) -> None:
        """Overwrite a right-hand side, which holds −b_A and b_B, with the solution π and y."""
        for step in self.pivots:
            step.forward(right)
        for step in reversed(self.pivots):
            step.backward(right)


def _solved_from_right(rows: Floats, root: Floats, factor: float = 1.0) -> Floats:
    """Compute factor·rows·root⁻ᵀ, for a lower triangular `root`."""
    if not rows.size:
        return rows
    return np.asarray(blas.dtrsm(factor, root, rows, side=True, lower=True, trans_a=True))


def _rank_update(block: Floats, panel: Floats, factor: float) -> Floats:
    """Compute block + factor·panel·panelᵀ, in place where the block's layout allows."""
    if not panel.size:
        return block
    return np.asarray(blas.dsyrk(factor, panel, 1.0, block, lower=True, overwrite_c=True))
