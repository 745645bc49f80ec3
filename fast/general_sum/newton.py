"""The equations of the logit equilibrium at one point, and their linear model.

With u for a usage, G for a player's blocks and λ for the *precision*, they are

    θ_A = prior_A + λ·G_A·u_B(θ_B),        θ_B = prior_B + λ·G_B·u_A(θ_A).

With C for a covariance, a change δ that makes up the shortfalls r_A and r_B solves

    δ_A − λ·G_A·C_B·δ_B = r_A,             δ_B − λ·G_B·C_A·δ_A = r_B.

One player's δ is eliminated. Cells that are hardly played move no usage, so the dense system that
is left has only the *live* cells of the other, who is the one with fewer.
"""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.monitor import Tick
from fast.general_sum.gibbs import Gibbs, Tree

_LIVE = 1e-6  # a usage times the precision, above which a cell is live
_COLUMNS = 128  # of the system, that are worked out at once
_WATCHED_FROM = 1_500  # unknowns: a smaller system is factorised before anyone could stop it


class Change(NamedTuple):
    """Of θ, of the usages with it, and of the precision. An array has A's cells, then B's."""

    theta: Floats
    usage: Floats
    precision: float

    def times(self, factor: float) -> Change:
        return Change(self.theta * factor, self.usage * factor, self.precision * factor)

    def plus(self, other: Change) -> Change:
        precision = self.precision + other.precision
        return Change(self.theta + other.theta, self.usage + other.usage, precision)


class Point:
    """A θ for each cell of both players, and a precision."""

    def __init__(self, trees: Sequence[Tree], theta: Floats, precision: float) -> None:
        self.trees, self.theta, self.precision = trees, theta, precision
        self.strategies = list(map(Gibbs, trees, self.by_player(theta)))
        self.usages = [strategy.usage for strategy in self.strategies]
        self.gains = np.concatenate([trees[p].side.gains(self.usages[1 - p]) for p in (A, B)])

    def by_player(self, cells: Floats) -> list[Floats]:
        """A's part, and B's."""
        boundary = self.trees[A].side.size
        return [cells[:boundary], cells[boundary:]]

    def moved(self, change: Change) -> Point:
        """The precision stops at 0."""
        precision = max(0.0, self.precision + change.precision)
        return Point(self.trees, self.theta + change.theta, precision)

    def measured(self, change: Change) -> Change:
        """The same change of θ and the precision, with what it does to the usages here."""
        moved = map(Gibbs.response, self.strategies, self.by_player(change.theta[:, None]))
        return change._replace(usage=np.concatenate(list(moved))[:, 0])


class Linearised:
    """The factorised system at a point. `sign` is that of its determinant."""

    def __init__(self, point: Point) -> None:
        self._point = point
        live = [self._live_cells(player) for player in (A, B)]
        self._kept = A if len(live[A]) < len(live[B]) else B
        self._live = live[self._kept]
        tree = point.trees[self._kept]
        system = np.eye(len(self._live), order="F")
        for start in range(0, len(self._live), _COLUMNS):
            cells = self._live[start : start + _COLUMNS]
            units = np.zeros((tree.side.size, len(cells)))
            units[cells, np.arange(len(cells))] = 1
            there, _ = self._passed_on(self._kept, units)
            back, _ = self._passed_on(1 - self._kept, there)
            system[:, start : start + _COLUMNS] -= back[self._live]
        self._factors, self._swaps = _factorised(system, tree.tick)
        swapped = int(np.count_nonzero(self._swaps != np.arange(len(self._swaps))))
        self.sign: float = (-1) ** swapped * float(np.sign(self._factors.diagonal()).prod())

    def _live_cells(self, player: int) -> Array:
        side, usage = self._point.trees[player].side, self._point.usages[player]
        live = usage * (1 + self._point.precision) > _LIVE
        if not side.blocks[-1].any():  # totals that cost nothing keep their prior
            live[side.spans[-1]] = False
        return np.flatnonzero(live)

    def _passed_on(self, player: int, changes: Floats) -> tuple[Floats, Floats]:
        """What changes of the player's θ ask of the opponent's θ, and do to their own usage."""
        opponent = self._point.trees[1 - player]
        opponent.tick()
        moved = self._point.strategies[player].response(changes)
        return self._point.precision * opponent.side.gains(moved), moved

    def solve(self, shortfall: Floats) -> Change:
        """The change that makes it up, at a fixed precision."""
        kept, eliminated, live = self._kept, 1 - self._kept, self._live
        shortfalls = self._point.by_player(shortfall[:, None])
        asked, _ = self._passed_on(eliminated, shortfalls[eliminated])
        solved, _ = lapack.dgetrs(self._factors, self._swaps, (shortfalls[kept] + asked)[live])

        theta, usage = {kept: np.zeros_like(shortfalls[kept])}, {}
        theta[kept][live] = solved
        asked, usage[kept] = self._passed_on(kept, theta[kept])
        theta[eliminated] = shortfalls[eliminated] + asked
        asked, usage[eliminated] = self._passed_on(eliminated, theta[eliminated])
        theta[kept] = shortfalls[kept] + asked
        theta[kept][live] = solved  # the same number, but without rounding times λ²
        return Change(np.append(theta[A], theta[B]), np.append(usage[A], usage[B]), 0.0)


def _factorised(system: Floats, tick: Tick) -> tuple[Floats, Array]:
    """LAPACK's LU factors and row swaps. It cannot tick, so a large system gets a thread."""
    if len(system) < _WATCHED_FROM:
        factors, swaps, _ = lapack.dgetrf(system, overwrite_a=True)
        return factors, swaps
    with ThreadPoolExecutor(1) as worker:
        running = worker.submit(lapack.dgetrf, system, overwrite_a=True)
        while wait([running], timeout=0.1).not_done:
            tick()
    factors, swaps, _ = running.result()
    return factors, swaps
