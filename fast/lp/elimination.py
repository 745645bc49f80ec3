"""The Newton system of a game between two polytopes, solved one layer at a time.

A player's variables are x ≥ 0 with Ex = demand, and their marginals are Mx. The unknowns of a
Newton step are a change π of the prices of E's rows, and a change y of the gains of the cells. With
Θ the interior-point scaling and G the Gram matrix of [E; M] under Θ, the step solves

    G_A·(π_A, y_A) + b_A = (0, m_A),        y_A =  V·m_B,
    G_B·(π_B, y_B) + b_B = (0, m_B),        y_B = −Vᵀ·m_A.

With B's equations negated this is symmetric: positive definite in π_A and m_B, and negative
definite in π_B. So Cholesky's method works, with signs. V joins only the cells of one layer, and a
layer shares few prices with those after it. Each layer is therefore one dense *front*, of the size
of the budgets, and the whole costs O(nD³).

Matrices here are symmetric, and only their lower triangles are filled.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import blas, lapack
from threadpoolctl import ThreadpoolController

from blotto.core.model import A, B
from blotto.core.table import Array, Floats

SIGNS = (1.0, -1.0)  # of each player's equations

_controller = cache(ThreadpoolController)


def single_threaded() -> AbstractContextManager[Any]:
    """NumPy and SciPy each bring a pool of threads, which on blocks this small only collide."""
    return _controller().limit(limits=1, user_api="blas")  # type: ignore[no-any-return]


class Singular(Exception):
    """Rounding has made a block indefinite."""


class Front(NamedTuple):
    """One player's unknowns at one layer, by their numbers, in the order of their Gram matrix."""

    cells: Array  # none, if nothing is at stake there
    closing: Array  # the prices that no later layer touches
    open: Array  # the others


def cholesky(matrix: Floats) -> Floats:
    """The lower triangular root."""
    root, failed = lapack.dpotrf(matrix, lower=True)
    if failed:
        raise Singular
    return np.asarray(root)


class BlockPivot:
    """The elimination of some unknowns, whose block is definite with the given sign."""

    def __init__(self, own: Array, others: Array, columns: Floats, sign: float) -> None:
        """`columns` are those of the matrix at `own`, with its rows at `own` and then `others`."""
        self._own, self._others, self._sign = own, others, sign
        self.root = cholesky(sign * columns[: len(own)])
        self.panel = _divided(columns[len(own) :], self.root, sign)

    def renumbered(self, first: int) -> BlockPivot:
        """Itself, in a vector in which its unknowns count from `first`."""
        self._own, self._others = self._own + first, self._others + first
        return self

    def remainder(self, block: Floats) -> Floats:
        """The Schur complement, from the matrix's block at `others`."""
        return _updated(block, self.panel, -self._sign)

    def forward(self, right: Floats) -> None:
        halfway = blas.dtrsv(self.root, right[self._own], lower=True)
        right[self._others] -= self.panel @ halfway
        right[self._own] = self._sign * halfway

    def backward(self, right: Floats) -> None:
        rest = right[self._own] - right[self._others] @ self.panel
        right[self._own] = blas.dtrsv(self.root, rest, lower=True, trans=True)


class _Contest:
    """The elimination of both players' cells at one layer.

    Let F be the root of a player's Gram matrix of the cells, and m_B = F_B·w. The block of w is
    I + WᵀW, with W = F_Aᵀ·V·F_B. Its root comes from a QR factorisation of [I; W], since near the
    end the product would round away all but the largest flows.
    """

    def __init__(self, fronts: Sequence[Front], grams: Sequence[Floats], payoffs: Floats) -> None:
        self._cells = fronts[A].cells, fronts[B].cells
        self._prices = [np.concatenate([front.closing, front.open]) for front in fronts]
        size_a, size_b = payoffs.shape
        self.cells_b = BlockPivot(self._cells[B], self._prices[B], grams[B][:, :size_b], SIGNS[B])
        self._gains_a = blas.dtrmm(1.0, self.cells_b.root, payoffs, side=True, lower=True)  # by w
        root_a = cholesky(grams[A][:size_a, :size_a])
        scaled = blas.dtrmm(1.0, root_a, self._gains_a, lower=True, trans_a=True)
        identity = np.eye(size_b, order="F")
        upper = lapack.dtpqrt(0, min(16, size_b), identity, scaled, True, True)[0]
        self._root = np.asfortranarray(upper.T)
        self.panels = (
            grams[A][size_a:, :size_a] @ _divided(self._gains_a, self._root),
            _divided(self.cells_b.panel, self._root, -1.0),
        )
        self._halfway = np.zeros(size_b)

    def forward(self, right: Floats) -> None:
        self.cells_b.forward(right)
        own = right[self._cells[A]] @ self._gains_a - right[self._cells[B]]
        self._halfway = blas.dtrsv(self._root, own, lower=True)
        for prices, panel in zip(self._prices, self.panels, strict=True):
            right[prices] -= panel @ self._halfway

    def backward(self, right: Floats) -> None:
        rest = self._halfway
        for prices, panel in zip(self._prices, self.panels, strict=True):
            rest = rest - right[prices] @ panel
        w = blas.dtrsv(self._root, rest, lower=True, trans=True)
        right[self._cells[A]] = self._gains_a @ w
        right[self._cells[B]] += w
        self.cells_b.backward(right)


class Factorisation:
    """The eliminations so far. Both players' unknowns are numbered in one vector."""

    def __init__(self) -> None:
        self.pivots: list[BlockPivot | _Contest] = []
        self._open: list[Array] = []  # per player, the prices that earlier layers left
        self._left = np.zeros((0, 0))  # what they left at those

    def add_layer(self, fronts: Sequence[Front], grams: Sequence[Floats], payoffs: Floats) -> None:
        """Eliminate its cells and its closing prices. B's Gram matrix comes negated."""
        groups = [fronts[A].closing, fronts[B].closing, fronts[A].open, fronts[B].open]
        prices = np.concatenate(groups)
        matrix = self._without_cells(fronts, grams, payoffs)
        self._add_what_is_left(matrix, prices)
        for player in (A, B):
            count = len(fronts[player].closing)
            pivot = BlockPivot(prices[:count], prices[count:], matrix[:, :count], SIGNS[player])
            self.pivots.append(pivot)
            prices, matrix = prices[count:], pivot.remainder(matrix[count:, count:])
        self._open, self._left = groups[2:], matrix

    def _without_cells(
        self, fronts: Sequence[Front], grams: Sequence[Floats], payoffs: Floats
    ) -> Floats:
        """The matrix of the closing prices of A and of B, and then their open ones."""
        sizes = [len(front.closing) for front in fronts] + [len(front.open) for front in fronts]
        places = [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
        blocks = [g[len(f.cells) :, len(f.cells) :] for f, g in zip(fronts, grams, strict=True)]
        matrix = np.zeros((sum(sizes), sum(sizes)), order="F")
        panel = np.zeros((sum(sizes), len(fronts[B].cells)), order="F")
        if payoffs.size:
            contest = _Contest(fronts, grams, payoffs)
            self.pivots.append(contest)
            blocks[B] = contest.cells_b.remainder(blocks[B])
            for player in (A, B):
                panel[places[player]] = contest.panels[player][: sizes[player]]
                panel[places[2 + player]] = contest.panels[player][sizes[player] :]
        for player in (A, B):
            closing, still_open, count = places[player], places[2 + player], sizes[player]
            matrix[closing, closing] = blocks[player][:count, :count]
            matrix[still_open, closing] = blocks[player][count:, :count]
            matrix[still_open, still_open] = blocks[player][count:, count:]
        return _updated(matrix, panel, -1.0)

    def _add_what_is_left(self, matrix: Floats, prices: Array) -> None:
        """Each player's prices that were left open stand together among `prices`."""
        if not self._open:
            return
        count_a, count_b = map(len, self._open)
        start_a, start_b = (int((prices == left[0]).argmax()) for left in self._open)
        a, b = slice(start_a, start_a + count_a), slice(start_b, start_b + count_b)
        matrix[a, a] += self._left[:count_a, :count_a]
        matrix[b, a] += self._left[count_a:, :count_a]
        matrix[b, b] += self._left[count_a:, count_a:]

    def solve(self, right: Floats) -> None:
        """In place: from each player's −sign·b to their π and y."""
        for step in self.pivots:
            step.forward(right)
        for step in reversed(self.pivots):
            step.backward(right)


def _divided(rows: Floats, root: Floats, factor: float = 1.0) -> Floats:
    """factor·rows·root⁻ᵀ."""
    if not rows.size:
        return rows
    return np.asarray(blas.dtrsm(factor, root, rows, side=True, lower=True, trans_a=True))


def _updated(block: Floats, panel: Floats, factor: float) -> Floats:
    """block + factor·panel·panelᵀ, in place where the block's layout allows."""
    if not panel.size:
        return block
    return np.asarray(blas.dsyrk(factor, panel, 1.0, block, lower=True, overwrite_c=True))
