"""The same marginals from fewer allocations (Carathéodory's theorem).

While the allocations' marginals are linearly dependent, shift chance along a dependency until one
of them has none. Doing this to bundles of allocations halves their number in each round (the
recombination of Litterer and Lyons, 2012).
"""

from __future__ import annotations

import numpy as np

from blotto.core.table import Floats
from fast.reduction import Mix, SunkCostGame


def thinned(game: SunkCostGame, player: int, mix: Mix, *, always: bool = False) -> Mix:
    """The mix with at most as many allocations as it has cells."""
    used, cells = np.unique(game.cells(player, mix.allocations), return_inverse=True)
    chances, size = mix.chances, len(used)
    if not always and len(chances) <= 2 * size:
        return mix
    rows, noise = np.arange(len(chances)), np.random.default_rng(0)
    while True:
        bundles = min(len(rows), 2 * size)
        bundle = noise.permutation(len(rows)) % bundles
        mass = np.asarray(np.bincount(bundle, chances), float)
        places = (cells[rows] * bundles + bundle[:, None]).ravel()
        shares = (chances / mass[bundle]).repeat(cells.shape[1])
        centres = np.asarray(np.bincount(places, shares, size * bundles), float).reshape(
            size, bundles
        )
        chances = chances * (_independent(centres, mass) / mass)[bundle]
        last = bundles == len(rows)
        rows, chances = rows[chances > 0], chances[chances > 0]
        if last:
            return Mix.of(mix.allocations[rows], chances)


def _independent(columns: Floats, weights: Floats) -> Floats:
    """Weights ≥ 0 with the same weighted sum, on linearly independent columns."""
    from scipy.linalg import blas, qr, solve_triangular

    triangle, order = qr(columns, mode="r", pivoting=True, check_finite=False)
    diagonal = np.abs(triangle.diagonal())
    rank = int((diagonal > 1e-11 * diagonal[0]).sum())
    result = np.zeros(len(weights))
    basis, held = order[:rank].copy(), weights[order[:rank]]
    if rank < len(order):
        solved = solve_triangular(
            triangle[:rank, :rank], triangle[:rank, rank:], check_finite=False
        )
        tableau = np.asfortranarray(solved)  # each other column in terms of the basis
        for k, other in enumerate(order[rank:]):
            column, weight = tableau[:, k], weights[other]
            urgency = np.where(column < -1e-11, -column / (held + 1e-300), 0.0)
            leaving = int(urgency.argmax())
            moved = weight if urgency[leaving] * weight <= 1 else 1 / urgency[leaving]
            held = np.maximum(held + moved * column, 0.0)
            if moved < weight:
                basis[leaving], held[leaving] = other, weight - moved
                if (later := tableau[:, k + 1 :]).size:
                    row = later[leaving] / column[leaving]
                    blas.dger(-1.0, column, row, a=later, overwrite_a=True)
                    later[leaving] = row
    result[basis] = held
    return result
