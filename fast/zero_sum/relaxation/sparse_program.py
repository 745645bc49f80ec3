"""The relaxed game as a sparse linear program, which grows, for the simplex method.

A *layer* is a group of identical battlefields, and a *cell* is a layer and an amount. In the
*relaxed game* a player chooses marginals on their *active* cells that spend the budget on average.
A *cut* is a further inequality on them, with the right-hand side 1. With v for the weighted
valuation, c for a cost and D for a budget, the variables are

    P[k, a]  the expected number of battlefields of layer k on which A places a
    G[k, b]  what B concedes by placing b on one of them:  Σ_a P[k, a]·v_k(a, b)/count + c_B(b)

P meets A's constraints. B's have prices: μ_k for the number of battlefields in layer k, λ for the
budget, and ν for each cut. B's marginals are the duals of the last family of rows.

    maximise    Σ count_k·μ_k + λ·D_B + Σ ν − Σ c_A(a)·P[k, a]
    such that   μ_k + λ·b + Σ ν·(the cut's coefficient at b) ≤ G[k, b]

Each G is stated as a step from the nearest lower amount's G where that takes fewer nonzeros. For
a contest that the larger amount wins, it takes two in place of a whole row of the table.
"""

from __future__ import annotations

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.lp.highs import LinearProgram, gather
from fast.model.game import FloatGame
from fast.zero_sum.relaxation.constraints import Constraints, RelaxedSolution

# A dense program has more nonzeros than 12 per row, and also than 4,000 plus 1,000 per layer.
_DENSE_PER_ROW, _DENSE_BASE, _DENSE_PER_LAYER = 12, 4_000, 1_000
_NEGLIGIBLE = 1e-13  # a marginal up to this is put down to rounding


class SparseProgram:
    """The program on the active cells, which grows and is solved again from its last basis.

    A player's cells are numbered layer by layer, and layer k's begin at `game.starts[player][k]`.
    The arrays here map cells to rows or columns, and hold −1 for a cell that is not in yet.

    New rows or columns get their coefficients from `gather`, which joins triples of three things:
    positions among the new rows or columns, the columns or rows that they meet, and the values.
    """

    def __init__(self, game: FloatGame, monitor: Monitor) -> None:
        self._game, self._program = game, LinearProgram(monitor)
        size_a, size_b = game.starts[A][-1], game.starts[B][-1]
        # Where each cell's marginal is: for A in P's column, and for B in the dual of a row.
        self._marginal_at = np.full(size_a, -1), np.full(size_b, -1)
        # For each cell of B: G's column, the row that defines G, and the cell that G steps from.
        self._g, self._defining, self._step_from = (np.full(size_b, -1) for _ in range(3))
        sums_a, sums_b = (np.array([*game.counts, budget], float) for budget in game.budgets)
        self._constraints = [  # A's rows, and B's prices: the counts, the budget, and then any cuts
            self._program.add_rows(len(sums_a), lower=sums_a, upper=sums_a),
            self._program.add_columns(len(sums_b), gain=sums_b, lower=-np.inf),
        ]

    @property
    def is_dense(self) -> bool:
        """Whether the interior-point method would now be quicker."""
        nonzeros, layers = self._program.nonzeros, len(self._game.layers)
        most_by_rows = _DENSE_PER_ROW * self._program.rows
        most_by_layers = _DENSE_BASE + _DENSE_PER_LAYER * layers
        return nonzeros > max(most_by_rows, most_by_layers)

    def extend(self, constraints: list[Constraints]) -> None:
        """Add the cuts and the active cells that the program does not have yet.

        `constraints` holds A's and B's. Each has a mask of the `active` cells, and a list of `cuts`
        that begins with those already added. A cut is a coefficient for each of the player's cells.
        """
        for player, own in enumerate(constraints):
            known_cuts = len(self._constraints[player]) - len(self._game.layers) - 1
            for cut in own.cuts[known_cuts:]:
                self._add_cut(player, cut)
            if len(new := (own.active & (self._marginal_at[player] < 0)).nonzero()[0]):
                (self._add_a if player == A else self._add_b)(new, own.cuts)

    def solve(self) -> list[RelaxedSolution]:
        """Solve the program, and give A's solution and B's, or raise `Unsolved`.

        Each has the marginals of all the player's cells, and the shadow prices of their budget and
        of each cut. B minimises the objective, so B's prices are −λ and −ν.
        """
        self._program.solve()
        values, duals, solved = self._program.values, self._program.duals, []
        for player, (own, prices) in enumerate([(values, duals), (duals, -values)]):
            is_active = self._marginal_at[player] >= 0
            marginals = own[self._marginal_at[player]] * is_active
            marginals = np.where(marginals > _NEGLIGIBLE, marginals, 0.0)
            budget_and_cuts = self._constraints[player][len(self._game.layers) :]
            solved.append(RelaxedSolution(marginals, prices[budget_and_cuts]))
        return solved

    def _add_cut(self, player: int, cut: Floats) -> None:
        """Add a cut, which is a row for A and a column ν for B."""
        active = self._marginal_at[player] >= 0
        entries = gather((np.zeros(1, int), self._marginal_at[player][active], cut[active]))
        if player == A:
            new = self._program.add_rows(1, entries, lower=1.0, upper=np.inf)
        else:
            new = self._program.add_columns(1, entries, gain=1.0)
        self._constraints[player] = np.append(self._constraints[player], new)

    def _in_constraints(
        self, player: int, new: Array, cuts: list[Floats]
    ) -> list[tuple[Array, Array | int, Floats | float]]:
        """List new cells' coefficients in their layer's count, in the budget, and in each cut.

        Each triple holds places in `new`, the constraints' numbers in the program, and the
        coefficients.
        """
        layers, amounts = self._game.places(player, new)
        each, constraints = np.arange(len(new)), self._constraints[player]
        of_budget, *of_cuts = constraints[len(self._game.layers) :]
        return [
            (each, constraints[layers], 1.0),
            (each, of_budget, amounts),
            *((each, of_cut, cut[new]) for of_cut, cut in zip(of_cuts, cuts, strict=True)),
        ]

    def _add_a(self, new: Array, cuts: list[Floats]) -> None:
        """Add a column P for each new cell of A."""
        a, b, values = self._payoffs(new, (self._g >= 0).nonzero()[0])
        in_definitions = new.searchsorted(a), self._defining[b], -values
        entries = gather(in_definitions, *self._in_constraints(A, new, cuts))
        gains = -self._game.costs[A][new]
        self._marginal_at[A][new] = self._program.add_columns(len(new), entries, gains)

    def _add_b(self, new: Array, cuts: list[Floats]) -> None:
        """Add a column G for each new cell of B, the row that defines G, and its inequality."""
        self._g[new] = self._program.add_columns(len(new), lower=-np.inf)
        self._define(new)
        entries = gather(
            (np.arange(len(new)), self._g[new], -1.0), *self._in_constraints(B, new, cuts)
        )
        self._marginal_at[B][new] = self._program.add_rows(len(new), entries, lower=-np.inf)

    def _define(self, new: Array) -> None:
        """Add the row that defines G, for each new cell of B.

        The row is G − (the G that it steps from) − Σ P·(the step in v) = the step in c_B. A cell
        steps from the nearest lower one of its layer that is in the program, if the layer is
        `stepwise`: its v mostly stays the same as b rises. Any other cell steps from 0.
        """
        known, costs = (self._g >= 0).nonzero()[0], self._game.costs[B]
        lower = known[known.searchsorted(new) - 1]
        layer, _ = self._game.places(B, new)
        in_same_layer = (self._game.starts[B][layer] <= lower) & (lower < new)
        steps = in_same_layer & self._game.stepwise[layer]
        self._step_from[new[steps]] = lower[steps]
        a, b, values = self._payoffs((self._marginal_at[A] >= 0).nonzero()[0], new)
        entries = gather(
            (np.arange(len(new)), self._g[new], 1.0),
            (steps.nonzero()[0], self._g[lower[steps]], -1.0),
            (new.searchsorted(b), self._marginal_at[A][a], -values),
        )
        constant = costs[new] - np.where(steps, costs[lower], 0.0)
        self._defining[new] = self._program.add_rows(len(new), entries, constant, constant)

    def _payoffs(self, cells_a: Array, cells_b: Array) -> tuple[Array, Array, Floats]:
        """List the nonzero coefficients of the given P in the definitions of the given G.

        Each has a cell of A, a cell of B and a value, in three arrays. The value is the step in v
        divided by the layer's count, where v is the layer's `weight` times its `table`.
        """
        starts_a, starts_b = self._game.starts
        # The given cells are sorted, and those of layer k lie from ends[k] up to ends[k + 1].
        ends_a, ends_b = cells_a.searchsorted(starts_a), cells_b.searchsorted(starts_b)
        found = [(cells_a[:0], cells_b[:0], np.zeros(0))]
        has_cells_of_both = (ends_a[1:] > ends_a[:-1]) & (ends_b[1:] > ends_b[:-1])
        for k in has_cells_of_both.nonzero()[0].tolist():
            layer = self._game.layers[k]
            if not layer.weight:
                continue
            a, b = cells_a[ends_a[k] : ends_a[k + 1]], cells_b[ends_b[k] : ends_b[k + 1]]
            rows, lower = layer.table[a - starts_a[k]], self._step_from[b]
            block = rows[:, b - starts_b[k]]
            at_lower = rows.take(lower - starts_b[k], axis=1, mode="clip")
            block -= at_lower * (lower >= 0)  # a cell that steps from no other keeps its column
            i, j = block.nonzero()
            found.append((a[i], b[j], block[i, j] * (layer.weight / layer.count)))
        a, b, values = map(np.concatenate, zip(*found, strict=True))
        return a, b, values
