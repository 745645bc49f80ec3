"""Solve the relaxed game by the interior-point method, where its tables make the program dense.

A *layer* is a group of identical battlefields, and a *cell* is a layer and an amount. A cell's
*marginal* is how many of the layer's battlefields get that amount, on average. In the *relaxed
game* a player chooses marginals on their *active* cells that spend the budget on average. A *cut*
is a further inequality on them, cut·marginals ≥ 1. The last layer holds what is left unspent.

The layers share only the prices of the budget and of the cuts. So the Newton system is block
diagonal with a thin border, and an iteration costs one small dense factorisation per layer. A
layer's `Front` lists the rows of that block: its `cells`, the equations that are `closing`, that is
eliminated with it, and those that stay `open` for later layers.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from blotto.core.model import A, B
from blotto.core.table import Floats
from blotto.monitor import Monitor
from fast.lp.elimination import BlockPivot, Front
from fast.lp.highs import Unsolved
from fast.lp.polytope_game import approach_equilibrium
from fast.model.game import FloatGame
from fast.zero_sum.relaxation.constraints import Constraints, RelaxedSolution

_FIRST_SLACK = 0.05  # the dual slack of every variable at the start


def solve_densely(
    game: FloatGame, constraints: list[Constraints], monitor: Monitor
) -> list[RelaxedSolution]:
    """Solve for both players. Of several equilibria, this finds one that uses every cell it can.

    Each player's solution holds the marginals of all their cells, and the shadow prices of the
    budget and of each cut. Raises `Unsolved` if the method stops far from an equilibrium.
    """
    polytopes = [_MarginalPolytope(game, player, constraints[player]) for player in (A, B)]
    points = [polytope.start for polytope in polytopes]
    slacks = [np.full(len(point), _FIRST_SLACK) for point in points]
    *_, end = approach_equilibrium(game, polytopes, points, slacks, monitor.tick)
    if end.limit is None:  # else it estimates each player's variables where the central path ends
        raise Unsolved("the path does not end")
    solved = []
    for player, polytope in enumerate(polytopes):
        cell_count = game.starts[player][-1]
        marginals = np.zeros(cell_count)
        marginals[polytope.cells] = end.limit[player][: len(polytope.cells)]
        budget_and_cut_prices = -end.prices[player][len(game.layers) :]
        solved.append(RelaxedSolution(marginals, budget_and_cut_prices))
    return solved


class _MarginalPolytope:
    """One player's relaxed strategies, in the form that `approach_equilibrium` takes.

    The variables are the active cells' marginals, and then each cut's surplus. The equations are
    each layer's number of battlefields, the budget, and the cuts. `demand` holds their right-hand
    sides. `start` is a first point, with equal marginals in each layer and a surplus of 1 per cut.

    `matrix` has a row for each variable. It has a column for each equation, and then one for each
    active cell, which picks out that cell's marginal. A front lists numbers of these columns.
    """

    def __init__(self, game: FloatGame, player: int, constraints: Constraints) -> None:
        self.cells = constraints.active.nonzero()[0]
        size, last, cuts = len(self.cells), len(game.layers) - 1, len(constraints.cuts)
        layers, amounts = game.places(player, self.cells)
        self.demand = np.array([*game.counts, game.budgets[player], *[1] * cuts], float)
        in_cuts = (cut[self.cells] for cut in constraints.cuts)
        self._shared = np.column_stack([amounts, *in_cuts]).astype(float)  # the budget and the cuts
        in_layer = sparse.csr_array((np.ones(size), (np.arange(size), layers)))
        surpluses = -sparse.eye_array(cuts, 1 + cuts, k=1)
        blocks = [[in_layer, self._shared, sparse.eye_array(size)], [None, surpluses, None]]
        self.matrix = sparse.block_array(blocks, format="csr")
        # Where each layer starts among the active cells, and then the number of those cells.
        self._starts = layers.searchsorted(np.arange(last + 2))
        uniform = game.counts / np.diff(self._starts)  # by layer, the marginal of each active cell
        self.start = np.append(uniform[layers], np.ones(cuts))
        self.layers = list(range(last + 1))
        self.fronts: list[Front] = []
        shared = np.arange(last + 1, len(self.demand))  # the equations of the budget and the cuts
        for k, layer in enumerate(game.layers):
            cells = len(self.demand) + np.arange(*self._starts[k : k + 2])
            cells = cells if layer.weight else cells[:0]  # none, if nothing can be won there
            if k < last:
                self.fronts.append(Front(cells, closing=np.array([k]), open=shared))
            else:
                self.fronts.append(Front(cells, closing=np.append(k, shared), open=shared[:0]))

    def gram(self, k: int, scaling: Floats, diagonal: Floats) -> tuple[Floats, list[BlockPivot]]:
        """Compute layer k's block of Mᵀ·diag(scaling)·M, where M is `matrix`.

        Its rows are the front's cells, the layer's own equation, the budget, and the cuts. Only the
        lower triangle is complete. The diagonal is taken from `diagonal`, but is 0 for the open
        equations. The empty list says that nothing was eliminated on the way.
        """
        front, own = self.fronts[k], slice(*self._starts[k : k + 2])
        equations = np.column_stack([np.ones(own.stop - own.start), self._shared[own]])
        weighted, cells = equations.T * scaling[own], len(front.cells)
        size = cells + len(weighted)
        gram = np.zeros((size, size), order="F")
        gram[cells:, :cells] = weighted[:, :cells]
        gram[cells:, cells:] = weighted @ equations
        parts = diagonal[front.cells], diagonal[front.closing], np.zeros(len(front.open))
        np.fill_diagonal(gram, np.concatenate(parts))
        return gram, []
