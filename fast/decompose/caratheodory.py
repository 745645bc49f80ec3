"""Reduce a mixture's support, and keep its marginals.

A `Mix` is a mixture: rows of allocations, and their chances. A *cell* is an amount on a group of
identical battlefields, and its *marginal* is how often an allocation has it, on average.

By Carathéodory's theorem, a mixture needs no more allocations than it uses cells. While the
allocations' marginals are linearly dependent, shift chance along a dependency until one of them has
none, as in a pivot of the simplex method.

Where there are very many allocations, the same is done to random bundles of them, which leaves a
quarter in each round.

Source: Litterer and Lyons, "High order recombination and an application to cubature on Wiener
space" (2012), for the bundles.
"""

from __future__ import annotations

import numpy as np

from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.model.game import FloatGame, Mix

_BUNDLES_PER_CELL = 4
_ROUNDING = 1e-11  # in a marginal. With more, a nearly dependent column was taken for dependent
_MANY_CELLS = 1_000  # beyond this, the last round takes longer than the checker saves by it
_MOST_CELLS = 2_500  # a round takes 600 MB there
_LEAST_PIVOT = 1e-11  # a smaller entry of the tableau counts as 0 in the ratio test
_TINY = 1e-300  # keeps a divisor above 0


def reduce_support(
    game: FloatGame, player: int, mix: Mix, monitor: Monitor, *, spare: int = 1
) -> Mix:
    """Reduce a mixture that has over `spare` allocations per cell to at most one per cell.

    Only the cells that the mixture uses count. With over 1,000 of them, `spare` is raised to at
    least 8. The mixture is returned as it is if it uses over 2,500, or if rounding would move one
    of its marginals.
    """
    marginals = game.marginals(player, mix)
    if np.count_nonzero(marginals) > _MANY_CELLS:
        spare = max(spare, 2 * _BUNDLES_PER_CELL)
    reduced = reduce_support_roughly(game, player, mix, monitor, spare)
    error = game.marginals(player, reduced) - marginals
    return reduced if np.abs(error).max() < _ROUNDING else mix


def reduce_support_roughly(
    game: FloatGame, player: int, mix: Mix, monitor: Monitor, spare: int = 1
) -> Mix:
    """Reduce a mixture that has over `spare` allocations per cell to at most one per cell.

    Rounding may move the marginals a little. A mixture on too many cells is returned as it is.
    """
    cells = game.cells(player, mix.allocations)
    is_used = np.bincount(cells.ravel()) > 0
    size = int(is_used.sum())
    number_among_used = is_used.cumsum() - 1
    cells = number_among_used[cells]
    if len(mix.chances) <= spare * size or size > _MOST_CELLS:
        return mix
    support, chances = np.arange(len(mix.chances)), mix.chances
    random = np.random.default_rng(0)
    while True:
        bundles = min(len(support), _BUNDLES_PER_CELL * size)
        is_last_round = bundles == len(support)
        bundle_of = random.permutation(len(support)) % bundles
        # Sum the marginals of each bundle, into a matrix indexed [cell, bundle].
        places = cells[support] * bundles + bundle_of[:, None]
        sums = np.bincount(places.ravel(), chances.repeat(cells.shape[1]), size * bundles)
        multiples = _basic_solution(sums.reshape(size, bundles), monitor)
        chances = chances * multiples[bundle_of]
        support, chances = support[chances > 0], chances[chances > 0]
        if is_last_round:
            return Mix(mix.allocations[support], chances / chances.sum())


def _basic_solution(matrix: Array, monitor: Monitor) -> Floats:
    """Find x ≥ 0 with matrix·x = matrix·1, and with no more positive entries than there are rows.

    An entry of x is its column's *multiple*, which starts at 1. Each column outside a basis then
    moves its multiple onto the basis. If a basic multiple falls to 0 on the way, the column takes
    that place in the basis, and keeps the rest of its own.
    """
    from scipy.linalg import blas

    basis, nonbasic, tableau = _tableau(matrix / matrix.sum(axis=1, keepdims=True))
    basic_multiples = np.ones(len(basis))
    for k, column in enumerate(tableau.T):
        # The ratio test: how quickly each basic multiple falls, as a share of what it has.
        falls = np.where(column < -_LEAST_PIVOT, column, 0.0)
        rates = falls / (basic_multiples + _TINY)
        leaving = int(rates.argmin())
        step_length = 1 / max(1.0, -rates[leaving])
        basic_multiples += step_length * column
        np.maximum(basic_multiples, 0.0, out=basic_multiples)
        if step_length < 1:
            monitor.tick()
            basis[leaving] = nonbasic[k]
            basic_multiples[leaving] = 1 - step_length
            if (later := tableau[:, k + 1 :]).size:
                # Restate the later columns in the new basis. `dger` subtracts an outer product.
                pivot_row = later[leaving] / column[leaving]
                blas.dger(-1.0, column, pivot_row, a=later, overwrite_a=True)  # in place
                later[leaving] = pivot_row
    multiples = np.zeros(matrix.shape[1])
    multiples[basis] = basic_multiples
    return multiples


def _tableau(matrix: Floats) -> tuple[Array, Array, Floats]:
    """Choose a basis of the columns, and return its numbers, those of the others, and a tableau.

    They meet matrix[:, others] = matrix[:, basis] @ tableau. The basis has a column for each row
    of the matrix, if there are that many, and an LU factorisation of the transpose picks them. They
    need not be independent: whatever the rank, a relation between the rows of L is one between the
    matrix's columns. The matrix may be overwritten.
    """
    from scipy.linalg import blas, lapack

    size = min(matrix.shape)
    factors, swaps, _ = lapack.dgetrf(matrix.T, overwrite_a=True)
    columns = np.arange(matrix.shape[1])
    for i, j in enumerate(swaps):
        columns[i], columns[j] = columns[j], columns[i]
    # Solve topᵀ·tableau = restᵀ, where `top` is read as L's triangle, with ones on its diagonal.
    top, rest = factors[:size, :size], factors[size:, :size]
    tableau = blas.dtrsm(1.0, top, rest.T, lower=True, trans_a=True, diag=True)
    return columns[:size], columns[size:], tableau
