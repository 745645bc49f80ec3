"""Find a mixture of allocations that has given marginals, by column generation.

    maximise Σ z_j   subject to   Σ z_j·(how often allocation j uses a cell) ≤ the cell's marginal

The optimum is 1 exactly when the marginals can be realised. A new allocation helps when the duals
of its cells sum to less than 1, and the cheapest is a longest path. The answer is a vertex, so it
has no more allocations than there are cells.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.lp.highs import PRIMAL_SIMPLEX, Program, gather
from fast.model.best_responses import Chain
from fast.model.game import Mix

_SCALE = 1e3  # lifts small marginals clear of HiGHS's tolerance
_WHOLE = 1 - 1e-12


def pack(
    marginals: Sequence[Floats], counts: Sequence[int], budget: int, monitor: Monitor
) -> Mix | None:
    """The mixture, or None. A layer with only one amount is left out of the search."""
    is_open = np.array([np.count_nonzero(marginal) != 1 for marginal in marginals])
    is_open[[0, -1]] = True  # the search needs two
    settled = np.repeat(~is_open * [marginal.argmax() for marginal in marginals], counts)
    if (left := budget - int(settled.sum())) < 0:
        return None
    kept = is_open.nonzero()[0].tolist()
    packing = Packing([marginals[k] for k in kept], [counts[k] for k in kept], left, monitor)
    if not packing.fill(enough=1 - 1e-9):
        return None
    found = packing.mix()
    allocations = np.tile(settled, (len(found.chances), 1))
    allocations[:, is_open.repeat(counts)] = found.allocations
    return Mix(allocations, found.chances)


class Packing:
    """The last marginal is of the unspent resources. An infinite one lets a cell be used freely."""

    def __init__(
        self, marginals: Sequence[Floats], counts: Sequence[int], budget: int, monitor: Monitor
    ) -> None:
        self._counts, self._budget = counts, budget
        self._starts = np.cumsum([0, *map(len, marginals)])
        self._limit = limit = np.concatenate(marginals)
        self._bounded = ((limit > 0) & np.isfinite(limit)).nonzero()[0]
        self._program, self._row = Program(monitor), np.full(len(limit), -1)
        upper = _SCALE * limit[self._bounded]
        self._row[self._bounded] = self._program.add_rows(len(upper), lower=-np.inf, upper=upper)
        self._known: dict[bytes, Array] = {}
        self._worth = np.ones(len(marginals[-1]))  # of an allocation, by what it leaves unspent
        self._total: Array = np.zeros(0, int)  # the row that holds the mass, once there is one
        self.mass = 0.0  # how much of the marginals the mixture has
        self.prices = np.zeros(len(limit))

    def fill(self, enough: float = 0.0) -> bool:
        """Pack as much as fits. Give up as soon as that is shown to be less than `enough`."""
        noise = np.random.default_rng(0)
        for _ in range(3):
            chain = self._cheapest(noise.random(len(self._limit)))
            if chain.value == -np.inf:
                return False
            self._add(chain.better_than(-np.inf, len(self._bounded)))
        while self._solve() < _WHOLE:
            chain = self._cheapest(self.prices)
            if self.mass < (1 - chain.value) * enough:  # scaled up, the duals bound the optimum
                return False
            if not self._add(chain.better_than(1e-11, len(self._bounded))):
                break
        return True

    def cheapen(self, costs: Floats) -> None:
        """Keep the mass, and minimise a cost of the unspent amount."""
        program, columns = self._program, np.arange(len(self._known))
        if not len(self._total):  # a second such row would leave the first without new columns
            entries = gather((np.zeros(1, int), columns, 1.0))
            mass = program.values.sum() * (1 - 1e-13)
            self._total = program.add_rows(1, entries, lower=mass, upper=np.inf)
        self._worth = -costs
        program.set_gains(self._worth[[row[-1] for row in self._known.values()]])
        while True:
            self._solve()
            threshold = program.duals[self._total[0]] + 1e-11
            if not self._add(
                self._cheapest(self.prices).better_than(threshold, len(self._bounded))
            ):
                return

    def mix(self) -> Mix:
        """The mixture so far."""
        return Mix.of(np.array(list(self._known.values())), self._program.values / _SCALE)

    def _solve(self) -> float:
        self._program.solve(simplex_strategy=PRIMAL_SIMPLEX)
        self.prices[self._bounded] = self._program.duals[: len(self._bounded)]
        self.mass = float(self._program.values.sum()) / _SCALE
        return self.mass

    def _cheapest(self, prices: Floats) -> Chain:
        gains = np.where(self._limit > 0, -prices * (self._row >= 0), -np.inf)
        gains[self._starts[-2] :] += self._worth
        return Chain([gains[i:j] for i, j in pairwise(self._starts)], self._counts, self._budget)

    def _add(self, allocations: Array) -> bool:
        new = {key: x for x in allocations if (key := x.tobytes()) not in self._known}
        if new:
            self._known.update(new)
            added = np.array(list(new.values()))
            rows = self._row[added + self._starts[:-1].repeat(self._counts)]
            own = (rows >= 0).nonzero()[0], rows[rows >= 0], 1.0
            entries = gather(own, (np.arange(len(new))[:, None], self._total, 1.0))
            self._program.add_columns(len(new), entries, gain=self._worth[added[:, -1]])
        return bool(new)
