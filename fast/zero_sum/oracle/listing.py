"""Solve a small game whole, by listing all its allocations.

A *layer* is a group of identical battlefields, and the last layer holds what is left unspent. An
allocation lists its amounts layer by layer. A *cell* is a layer and an amount, and layer k's cells
are numbered from `starts[k]`. A payoff is bilinear in how often each allocation uses each cell, so
the matrix of the game has low rank.

A `Search` holds the game in floats, and keeps the best strategies that are offered to it. A *basis*
is the allocations of a square subgame on which an equilibrium lies.
"""

from __future__ import annotations

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from fast.lp.dense_simplex import basic_solution
from fast.lp.low_rank import optimal_basis
from fast.model.game import FloatGame, Mix, count_occurrences
from fast.zero_sum.search import ACCURATE, Search

_FEW_BATTLEFIELDS = 6
_FEW_CELLS, _FEW_ALLOCATIONS = 150, 1000  # of one player


def solve_listed(search: Search) -> None:
    """Offer the search both strategies, unless the allocations are too many to list.

    The simplex method finds an optimal basis of the whole matrix, and the strategies are those that
    make each other indifferent on it. If their duality gap is as small as floats allow, the search
    also gets that basis. Raises `Unsolved` if the floats give out.
    """
    game, symmetric = search.game, search.is_symmetric
    if len(game.model.fields) > _FEW_BATTLEFIELDS or max(map(len, game.costs)) > _FEW_CELLS:
        return
    if (a := _listed(game, A)) is None or (b := a if symmetric else _listed(game, B)) is None:
        return
    cell_counts = [
        count_occurrences(game.cells(p, x), game.starts[p][-1]) for p, x in ((A, a), (B, b))
    ]
    # A's matrix of payoffs is of_a.T @ of_b. Both factors have a row for each cell of A.
    of_a, of_b = cell_counts[A].T, _by_cells(game) @ cell_counts[B].T
    with np.errstate(all="ignore"):  # huge penalties may overflow, and then it gives up
        rows, columns = optimal_basis(of_a, of_b, search.monitor.tick)
    square = of_a[:, rows].T @ of_b[:, columns]
    whole = np.arange(len(square))  # every row and column of the square is basic
    vertex, _ = basic_solution(square, whole, whole)
    allocations = [a[rows], b[columns]]
    for player in search.players:  # only A in a symmetric game, where one strategy serves both
        search.offer(player, Mix.of(allocations[player], vertex.probabilities[player]))
    if search.gap <= ACCURATE:
        search.basis = allocations


def _listed(game: FloatGame, player: int) -> Array | None:
    """List the player's allocations as rows, or return None if they are too many.

    Amounts never fall within a layer, so (1, 2) stands for (2, 1) too. An amount may be used if
    its cost is finite. The rows grow by one battlefield at a time, and `left` holds what each has
    yet to place.
    """
    usable = [np.isfinite(layer.costs[player]) for layer in game.layers]
    capacity = sum(
        (len(marks) - 1) * count for marks, count in zip(usable, game.counts, strict=True)
    )
    rows, left = np.zeros((1, 0), int), np.array([[game.budgets[player]]])
    for marks, count in zip(usable, game.counts, strict=True):
        amounts = marks.nonzero()[0]
        for copy in range(count):
            capacity -= len(marks) - 1  # the most that the later battlefields can take
            is_affordable = amounts * (count - copy) <= left  # here and on the rest of the layer
            is_enough = left - capacity <= amounts  # for the whole budget to be placed in the end
            fits = is_affordable & is_enough  # by row and amount
            if copy:
                fits &= amounts >= rows[:, -1:]
            earlier, chosen = fits.nonzero()
            if len(chosen) > _FEW_ALLOCATIONS:
                return None
            added = amounts[chosen, None]
            rows, left = np.concatenate([rows[earlier], added], axis=1), left[earlier] - added
    return rows


def _by_cells(game: FloatGame) -> Floats:
    """Tabulate what each cell of A earns against each cell of B.

    The sum over all pairs of cells of two allocations is A's winnings, less A's costs, plus B's
    costs. With n battlefields each cell is in n + 1 pairs, so its cost is divided by that. Only
    cells of one layer win from each other: A wins weight·table[a, b] where the amounts a and b
    meet, which in a random order of `count` battlefields has the chance 1/count.
    """
    cost_a, cost_b = (np.where(np.isfinite(cost), cost, 0.0) for cost in game.costs)
    earned = (cost_b - cost_a[:, None]) / len(game.layer_of)
    for k, layer in enumerate(game.layers[:-1]):
        cells_a, cells_b = (slice(*game.starts[p][k : k + 2]) for p in (A, B))
        block = earned[cells_a, cells_b]
        block += layer.weight / layer.count * layer.table[: len(block), : block.shape[1]]
    return np.asarray(earned)
