"""The same marginals from fewer allocations (Carathéodory's theorem).

While the allocations' marginals are linearly dependent, shift chance along a dependency until one
of them has none. Where there are very many, doing this to bundles of them leaves a quarter in each
round (the recombination of Litterer and Lyons, 2012).
"""

from __future__ import annotations

import numpy as np

from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.decompose.sampling import systematic_sample as sampled  # noqa: F401
from fast.model.game import FloatGame, Mix

_BUNDLES = 4  # per cell
_BLOCK = 48  # columns that are pivoted on before the later ones are brought up to date
_ROUNDING = 1e-11  # in a marginal. With more, a nearly dependent column was taken for dependent
_MANY_CELLS = 1_000  # beyond this, the last round takes longer than the checker saves by it
_MOST_CELLS = 2_500  # a round takes 600 MB there


def thinned(game: FloatGame, player: int, mix: Mix, monitor: Monitor, *, spare: int = 1) -> Mix:
    """As `roughly_thinned`, unless that would move a marginal."""
    marginals = game.marginals(player, mix)
    is_large = np.count_nonzero(marginals) > _MANY_CELLS
    thin = roughly_thinned(
        game, player, mix, monitor, max(spare, 2 * _BUNDLES) if is_large else spare
    )
    error = game.marginals(player, thin) - marginals
    return thin if np.abs(error).max() < _ROUNDING else mix


def roughly_thinned(
    game: FloatGame, player: int, mix: Mix, monitor: Monitor, spare: int = 1
) -> Mix:
    """The mix with no more allocations than cells, if it has over `spare` times as many."""
    cells = game.cells(player, mix.allocations)
    is_used = np.bincount(cells.ravel()) > 0
    cells, size, chances = (is_used.cumsum() - 1)[cells], int(is_used.sum()), mix.chances
    if len(chances) <= spare * size or size > _MOST_CELLS:
        return mix
    rows, noise = np.arange(len(chances)), np.random.default_rng(0)
    while True:
        bundles = min(len(rows), _BUNDLES * size)
        bundle = noise.permutation(len(rows)) % bundles
        places = (cells[rows] * bundles + bundle[:, None]).ravel()
        parts = np.bincount(places, chances.repeat(cells.shape[1]), size * bundles)
        chances = chances * _multiples(parts.reshape(size, bundles), monitor)[bundle]
        is_last = bundles == len(rows)
        rows, chances = rows[chances > 0], chances[chances > 0]
        if is_last:
            return Mix(mix.allocations[rows], chances / chances.sum())


def _multiples(parts: Array, monitor: Monitor) -> Floats:
    """Multiples ≥ 0 of linearly independent columns, whose sum is that of all the columns."""
    basis, others, tableau = _tableau(parts / parts.sum(axis=1, keepdims=True))
    held = np.ones(len(basis))
    for start in range(0, len(others), _BLOCK):
        monitor.tick()
        block, later = tableau[:, start : start + _BLOCK], tableau[:, start + _BLOCK :]
        entered = _absorb(block.copy(order="F"), held)
        places, columns = list(entered), list(entered.values())
        basis[places] = others[start:][columns]
        if entered and later.size:
            _exchange(later, block[:, columns], places)
    multiples = np.zeros(parts.shape[1])
    multiples[basis] = held
    return multiples


def _tableau(matrix: Floats) -> tuple[Array, Array, Floats]:
    """A basis of the columns, the other columns, and each of those in terms of the basis."""
    from scipy.linalg import blas, lapack

    pattern = matrix / np.linalg.norm(matrix, axis=1)[:, None]
    _, order, rank, _ = lapack.dpstrf(pattern @ pattern.T, tol=1e-12)
    factors, swaps, _ = lapack.dgetrf(matrix[order[:rank] - 1].T, overwrite_a=True)
    columns = np.arange(matrix.shape[1])
    for i, j in enumerate(swaps):
        columns[i], columns[j] = columns[j], columns[i]
    tableau = blas.dtrsm(1.0, factors[:rank], factors[rank:].T, lower=True, trans_a=True, diag=True)
    return columns[:rank], columns[rank:], tableau


def _absorb(block: Floats, held: Floats) -> dict[int, int]:
    """Move each column's multiple of 1 onto the basis, which it enters if another leaves first.

    Returns the column that now stands in each changed place of the basis.
    """
    from scipy.linalg import blas

    entered = {}
    for k, column in enumerate(block.T):
        urgency = np.where(column < -1e-11, column, 0.0) / (held + 1e-300)
        leaving = int(urgency.argmin())
        moved = 1 / max(1.0, -urgency[leaving])
        held += moved * column
        np.maximum(held, 0.0, out=held)
        if moved < 1:
            entered[leaving], held[leaving] = k, 1 - moved
            if (later := block[:, k + 1 :]).size:
                row = later[leaving] / column[leaving]
                blas.dger(-1.0, column, row, a=later, overwrite_a=True)
                later[leaving] = row
    return entered


def _exchange(tableau: Floats, entering: Floats, places: list[int]) -> None:
    """In place: the columns in terms of the basis that has `entering` in those places."""
    from scipy.linalg import blas

    rows = np.linalg.inv(entering[places]) @ tableau[places]
    blas.dgemm(-1.0, entering, rows, 1.0, tableau, overwrite_c=True)
    tableau[places] = rows
