"""The part that every method's linear program shares.

Payoffs add over battlefields, so they depend on A's strategy only through its marginals:

    P[k, a]  the expected number of battlefields of layer k on which A places a
    G[k, b]  what B concedes by placing b on one of them:  Σ_a P[k, a]·v_k(a, b)/count + c_B(b)

The program maximises  u − Σ c_A(a)·P[k, a]. A method completes it in two ways. It feeds each P
through that cell's `supply` row, from its own description of A's strategies, and it bounds u by
sums of G, from its description of B's. Cells enter when they are first needed.

Each G is stated as a step from the nearest lower amount's G where that takes fewer nonzeros. For
a contest that the larger amount wins, it takes two in place of a whole row of the table.
"""

from __future__ import annotations

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.watch import Watch
from fast.lp.highs import Program, gather
from fast.reduction import SunkCostGame


class MarginalProgram(Program):
    """Arrays are indexed by a player's flat (layer, amount) cell, and hold −1 until it enters."""

    def __init__(self, game: SunkCostGame, watch: Watch) -> None:
        super().__init__(watch)
        self.game = game
        self.u = int(self.add_columns(1, gain=1.0, lower=-np.inf)[0])
        size_a, size_b = game.starts[A][-1], game.starts[B][-1]
        self.p, self.supply = np.full(size_a, -1), np.full(size_a, -1)
        self.g, self.defining = np.full(size_b, -1), np.full(size_b, -1)
        self._step_from = np.full(size_b, -1)

    def admit(self, player: int, cells: Array) -> None:
        """Make sure that the player's cells have their variables."""
        known = self.p if player == A else self.g
        wanted = np.zeros(len(known), bool)
        wanted[cells] = True
        new = (wanted & (known < 0)).nonzero()[0]
        if len(new):
            (self._admit_a if player == A else self._admit_b)(new)

    def _admit_a(self, new: Array) -> None:
        self.supply[new] = self.add_rows(len(new))
        a, b, values = self._payoffs(new, (self.g >= 0).nonzero()[0])
        own = np.arange(len(new)), self.supply[new], -1.0
        entries = gather(own, (new.searchsorted(a), self.defining[b], -values))
        self.p[new] = self.add_columns(len(new), entries, -self.game.costs[A][new], -np.inf)

    def _admit_b(self, new: Array) -> None:
        self.g[new] = self.add_columns(len(new), lower=-np.inf)
        known = (self.g >= 0).nonzero()[0]
        lower = known[known.searchsorted(new) - 1]
        starts, costs = self.game.starts[B], self.game.costs[B]
        layer, _ = self.game.places(B, new)
        steps = (starts[layer] <= lower) & (lower < new) & self.game.stepwise[layer]
        self._step_from[new[steps]] = lower[steps]
        a, b, values = self._payoffs((self.p >= 0).nonzero()[0], new)
        entries = gather(
            (np.arange(len(new)), self.g[new], 1.0),
            (steps.nonzero()[0], self.g[lower[steps]], -1.0),
            (new.searchsorted(b), self.p[a], -values),
        )
        constant = costs[new] - np.where(steps, costs[lower], 0.0)
        self.defining[new] = self.add_rows(len(new), entries, constant, constant)

    def _payoffs(self, cells_a: Array, cells_b: Array) -> tuple[Array, Array, Floats]:
        """The nonzero coefficients of the given P in the definitions of the given G."""
        starts_a, starts_b = self.game.starts
        ends_a, ends_b = cells_a.searchsorted(starts_a), cells_b.searchsorted(starts_b)
        found = [(cells_a[:0], cells_b[:0], np.zeros(0))]
        for k in ((ends_a[1:] > ends_a[:-1]) & (ends_b[1:] > ends_b[:-1])).nonzero()[0]:
            layer = self.game.layers[k]
            if not layer.weight:
                continue
            a, b = cells_a[ends_a[k] : ends_a[k + 1]], cells_b[ends_b[k] : ends_b[k + 1]]
            rows, lower = layer.table[a - starts_a[k]], self._step_from[b]
            block = rows[:, b - starts_b[k]]
            block -= rows.take(lower - starts_b[k], axis=1, mode="clip") * (lower >= 0)
            i, j = block.nonzero()
            found.append((a[i], b[j], block[i, j] * (layer.weight / layer.count)))
        a, b, values = map(np.concatenate, zip(*found, strict=True))
        return a, b, values
