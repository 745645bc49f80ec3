"""Find a mixture of allocations that has given marginals, by column generation.

A *layer* is a group of identical battlefields, and a *cell* is an amount on a layer. A cell's
*marginal* is how many of the layer's battlefields get that amount, on average. With z_j for the
chance of allocation j, this is the fractional packing problem

    maximise Σ z_j   subject to   Σ z_j·(how often allocation j uses a cell) ≤ the cell's marginal

The optimum, or *mass*, is 1 exactly when some mixture has the marginals. A new allocation helps
when the dual prices of its cells sum to less than 1, and dynamic programming finds the cheapest.
The answer is a vertex, so it has no more allocations than there are cells.

An allocation is a row of amounts, layer by layer, and a `Mix` holds such rows with their chances.

Source: Gilmore and Gomory, "A linear programming approach to the cutting-stock problem" (1961).
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.lp.highs import PRIMAL_SIMPLEX, LinearProgram, gather
from fast.model.best_responses import BestResponses
from fast.model.game import Mix

_SCALE = 1e3  # lifts small marginals clear of HiGHS's tolerance
_FULL = 1 - 1e-12  # a mass that is 1 but for rounding
_ENOUGH = 1 - 1e-9  # the least mass at which the marginals count as met
_KEPT_SHARE = 1 - 1e-13  # of the mass while costs are minimised, which leaves room for rounding
_LEAST_GAIN = 1e-11  # the reduced cost from which an allocation is worth adding


def pack(
    marginals: Sequence[Floats], counts: Sequence[int], budget: int, monitor: Monitor
) -> Mix | None:
    """Find a mixture that has the marginals, or return None if there is none.

    Layer k has `counts[k]` battlefields, and `marginals[k][x]` of them get x on average. The last
    layer holds the unspent resources. A layer with only one amount is fixed at it, and the search
    runs on the *open* layers, which are all others and always the first and the last.
    """
    is_open = np.array([np.count_nonzero(marginal) != 1 for marginal in marginals])
    is_open[[0, -1]] = True  # the search needs two layers
    likeliest = [marginal.argmax() for marginal in marginals]
    fixed_amounts = np.where(is_open, 0, likeliest).repeat(counts)  # for each battlefield
    budget -= int(fixed_amounts.sum())
    if budget < 0:
        return None
    kept = is_open.nonzero()[0].tolist()
    packing = Packing([marginals[k] for k in kept], [counts[k] for k in kept], budget, monitor)
    packing.maximise_mass()
    if packing.mass < _ENOUGH:
        return None
    found = packing.mix()
    allocations = np.tile(fixed_amounts, (len(found.chances), 1))
    allocations[:, is_open.repeat(counts)] = found.allocations
    return Mix(allocations, found.chances)


class Packing:
    """The packing program on the allocations found so far, with a row for each limited cell.

    Layer k has `counts[k]` battlefields, and at most `limits[k][x]` of them may get x on average.
    The last layer holds the unspent resources. A cell with an infinite limit may be used freely.
    The *limited* cells are those whose limit is positive and finite.
    """

    def __init__(
        self, limits: Sequence[Floats], counts: Sequence[int], budget: int, monitor: Monitor
    ) -> None:
        self._counts, self._budget = counts, budget
        self._starts = np.cumsum([0, *map(len, limits)])  # of each layer, among all cells
        self._limits = np.concatenate(limits)
        self._limited = ((self._limits > 0) & np.isfinite(self._limits)).nonzero()[0]
        self._program = LinearProgram(monitor)
        self._row_of_cell = np.full(len(self._limits), -1)
        upper = _SCALE * self._limits[self._limited]
        rows = self._program.add_rows(len(upper), lower=-np.inf, upper=upper)
        self._row_of_cell[self._limited] = rows
        self._mass_row: Array = np.zeros(0, int)  # the row that keeps the mass, once there is one
        self._columns: dict[bytes, Array] = {}  # the allocations, in the order of their columns
        self._objective = np.ones(len(limits[-1]))  # of an allocation, by what it leaves unspent
        self.mass = 0.0
        self.prices = np.zeros(len(self._limits))  # the dual price of each cell

    def add(self, allocations: Array) -> bool:
        """Give a column to each allocation that has none, and say whether there was any such."""
        new = {key: x for x in allocations if (key := x.tobytes()) not in self._columns}
        if new:
            self._columns.update(new)
            added = np.array(list(new.values()))
            cells = added + self._starts[:-1].repeat(self._counts)
            rows = self._row_of_cell[cells]  # −1 for a cell that has no limit
            # Each triple holds the new columns, the rows, and the coefficient of some entries.
            in_cells = (rows >= 0).nonzero()[0], rows[rows >= 0], 1.0
            in_mass = np.arange(len(new))[:, None], self._mass_row, 1.0
            gains = self._objective[added[:, -1]]
            self._program.add_columns(len(new), gather(in_cells, in_mass), gain=gains)
        return bool(new)

    def maximise_mass(self) -> None:
        """Pack as much as fits. The mass stays 0 if every allocation uses a cell of limit 0."""
        random = np.random.default_rng(0)
        for _ in range(3):  # random prices give varied first columns
            best = self._best_allocations(random.random(len(self._limits)))
            if best.value == -np.inf:
                return
            self.add(best.better_than(-np.inf, most=len(self._limited)))
        while self._solve() < _FULL:
            if not self._add_better_than(_LEAST_GAIN):
                return

    def minimise_cost(self, costs: Floats) -> None:
        """Keep the mass, and minimise the mean of `costs`, which is indexed by unspent amount.

        The first call adds a row that holds the sum of all columns at the mass found so far.
        """
        program = self._program
        if not len(self._mass_row):
            entries = gather((np.zeros(1, int), np.arange(len(self._columns)), 1.0))
            mass = program.values.sum() * _KEPT_SHARE
            self._mass_row = program.add_rows(1, entries, lower=mass, upper=np.inf)
        self._objective = -costs
        unspent = [allocation[-1] for allocation in self._columns.values()]
        program.set_gains(self._objective[unspent])
        while True:
            self._solve()
            if not self._add_better_than(program.duals[self._mass_row[0]] + _LEAST_GAIN):
                return

    def mix(self) -> Mix:
        """Return the last solution as a mixture, rescaled so that its chances sum to 1."""
        return Mix.of(np.array(list(self._columns.values())), self._program.values / _SCALE)

    def _solve(self) -> float:
        """Solve the program on its present columns, record the prices, and return the mass."""
        self._program.solve(simplex_strategy=PRIMAL_SIMPLEX)
        self.prices[self._limited] = self._program.duals[: len(self._limited)]
        self.mass = float(self._program.values.sum()) / _SCALE
        return self.mass

    def _add_better_than(self, threshold: float) -> bool:
        """Add some allocations whose objective less their cells' prices is over `threshold`.

        The result says whether any of them was new.
        """
        best = self._best_allocations(self.prices)
        return self.add(best.better_than(threshold, most=len(self._limited)))

    def _best_allocations(self, prices: Floats) -> BestResponses:
        """Rank the allocations by their objective less the prices of their limited cells.

        Those that use a cell of limit 0 are ruled out. The result has the best score as its
        `value`, and `better_than` lists some allocations that score above a threshold.
        """
        gains = np.where(self._limits > 0, -prices * (self._row_of_cell >= 0), -np.inf)
        gains[self._starts[-2] :] += self._objective  # on the layer of the unspent
        return BestResponses(
            [gains[i:j] for i, j in pairwise(self._starts)], self._counts, self._budget
        )
