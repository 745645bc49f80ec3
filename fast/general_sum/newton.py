"""The equations of the logit equilibrium, and Newton's method for them.

A *cell* is an amount on a *layer*, which is a group of identical battlefields. Each player plays an
allocation in proportion to exp(Σ θ of its cells). Their *marginals* u(θ) then say how often each
cell is played. With G for the matrix of what a player's cells earn against the opponent's, and λ
for the *precision*, a logit equilibrium (McKelvey and Palfrey, 1995) solves

    θ_A = prior_A + λ·G_A·u_B(θ_B),        θ_B = prior_B + λ·G_B·u_A(θ_A).

The *prior* is a fixed log-weight for each cell, which is all of θ at λ = 0. Away from a solution,
the *residual* r is the right side less the left: r_A = prior_A + λ·G_A·u_B − θ_A. The derivative of
u is the covariance C of the cells, so the Newton step δ, which is added to θ, solves

    δ_A − λ·G_A·C_B·δ_B = r_A,             δ_B − λ·G_B·C_A·δ_A = r_B.

One player's δ is eliminated. Cells that are hardly played move no marginals, so the dense system
that is left has only the *active* cells of the other player, who is the one with fewer.

Every list here has an entry for each player, so the opponent of player p is entry p − 1. For a
symmetric equilibrium there is a single player, who is their own opponent. A player's `SplitTree`
holds the game in floats, and marks in `in_play` which of all their cells they may use. Their
`GibbsDistribution` is the mixed strategy that a θ gives, and computes u and C·δ.
"""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack

from blotto.core.model import A
from blotto.core.table import Array, Floats
from blotto.monitor import Tick
from fast.general_sum.gibbs import GibbsDistribution, SplitTree

_ACTIVE = 1e-6  # a marginal times (1 + precision), above which a cell is active
_COLUMNS = 128  # how many columns of the system are worked out at once
_THREAD_FROM = 1_500  # unknowns: a smaller system is factorised too quickly to need interrupting


class Direction(NamedTuple):
    """A change of θ, of the marginals with it, and of the precision. A's cells come before B's."""

    theta: Floats
    marginals: Floats
    precision: float

    def times(self, factor: float) -> Direction:
        """Scale the change by a factor."""
        return Direction(self.theta * factor, self.marginals * factor, self.precision * factor)

    def plus(self, other: Direction) -> Direction:
        """Add another change to this one."""
        precision = self.precision + other.precision
        return Direction(self.theta + other.theta, self.marginals + other.marginals, precision)


class LogitPoint:
    """A θ for each cell of each player, and a precision. It need not solve the equations.

    `gains` holds what each cell earns against the opponent's `marginals`, or 0 if it is dominated.
    """

    def __init__(self, trees: Sequence[SplitTree], theta: Floats, precision: float) -> None:
        self.trees, self.theta, self.precision = trees, theta, precision
        self.strategies = list(map(GibbsDistribution, trees, self.by_player(theta)))
        self.marginals = [strategy.marginals for strategy in self.strategies]
        gains = np.concatenate(
            [t.game.gains(p, self.marginals[p - 1]) for p, t in enumerate(trees)]
        )
        self.gains = np.where(np.isfinite(gains), gains, 0.0)

    @property
    def both_marginals(self) -> list[Floats]:
        """A's marginals and B's, which are the same if there is a single player."""
        return [self.marginals[A], self.marginals[-1]]

    def by_player(self, cells: Floats) -> list[Floats]:
        """Split an array over all cells into each player's part."""
        boundary = len(self.trees[A].in_play)
        return [cells[:boundary], cells[boundary:]][: len(self.trees)]

    def moved(self, change: Direction) -> LogitPoint:
        """Give the point after a change, with a precision that stops at 0."""
        precision = max(0.0, self.precision + change.precision)
        return LogitPoint(self.trees, self.theta + change.theta, precision)

    def transported(self, change: Direction) -> Direction:
        """Keep a change of θ and the precision, but work out what it does to the marginals here."""
        parts = zip(self.strategies, self.by_player(change.theta[:, None]), strict=True)
        moved = [strategy.covariance_times(part) for strategy, part in parts]
        return change._replace(marginals=np.concatenate(moved)[:, 0])


class LogitJacobian:
    """The factorised Newton system at a point. `sign` is the sign of its determinant."""

    def __init__(self, point: LogitPoint) -> None:
        """Build and factorise the dense system, on the active cells of the player who has fewer.

        If that is A, its matrix is I − λ·G_A·C_B·λ·G_B·C_A. For a single player it is I − λ·G·C.
        """
        self._point = point
        active = [self._active_cells(player) for player in range(len(point.trees))]
        # The first of these players is kept in the system, and any other is eliminated.
        self._order = sorted(range(len(active)), key=lambda player: len(active[player]))
        self._active = active[self._order[0]]
        tree = point.trees[self._order[0]]
        system = np.eye(len(self._active), order="F")
        for start in range(0, len(self._active), _COLUMNS):
            cells = self._active[start : start + _COLUMNS]
            changes = np.zeros((len(tree.in_play), len(cells)))
            changes[cells, np.arange(len(cells))] = 1  # each column raises the θ of one cell
            for player in self._order:
                changes, _ = self._effects(player, changes)
            system[:, start : start + _COLUMNS] -= changes[self._active]
        self._factors, self._swaps = _factorised(system, tree.tick)
        swapped = int(np.count_nonzero(self._swaps != np.arange(len(self._swaps))))
        sign_of_pivots = float(np.sign(self._factors.diagonal()).prod())
        self.sign: float = (-1) ** swapped * sign_of_pivots

    def _active_cells(self, player: int) -> Array:
        """List the player's cells that are played often enough to move the opponent."""
        point = self._point
        return np.flatnonzero(point.marginals[player] * (1 + point.precision) > _ACTIVE)

    def _effects(self, player: int, changes: Floats) -> tuple[Floats, Floats]:
        """Give λ·G·C·δ and C·δ, for each column δ of changes to the player's θ.

        The first is the effect on the opponent's θ, and the second on the player's own marginals.
        G is the opponent's, and has a block for each layer. That is what they win there,
        divided by the count of battlefields over which a marginal is summed.
        """
        moved = self._point.strategies[player].covariance_times(changes)
        opponent = self._point.trees[player - 1]
        game, gains = opponent.game, []
        moved_by_layer = game.split(player, moved)
        for layer, part in zip(game.layers, moved_by_layer, strict=True):
            # The opponent wins factor·table[their amount, the player's amount] on a battlefield.
            factor, table = layer.winnings(opponent.player)
            nothing = np.zeros((len(table), part.shape[1]))
            gains.append(table @ part * (factor / layer.count) if factor else nothing)
        return self._point.precision * np.concatenate(gains), moved

    def solve(self, residual: Floats) -> Direction:
        """Find the Newton step δ at a fixed precision, for r = prior + λ·G·u − θ over all cells."""
        kept, *eliminated = self._order
        residuals = self._point.by_player(residual[:, None])
        effects = (self._effects(player, residuals[player])[0] for player in eliminated)
        right_side = sum(effects, residuals[kept])
        solved, _ = lapack.dgetrs(self._factors, self._swaps, right_side[self._active])

        # Substitute back: a player's δ is their r plus the effect of the opponent's δ.
        theta = [np.zeros(part.shape) for part in residuals]
        marginals = [*residuals]  # placeholders, which the loop replaces by each player's C·δ
        theta[kept][self._active] = solved
        for player in self._order:
            effect, marginals[player] = self._effects(player, theta[player])
            theta[player - 1] = residuals[player - 1] + effect
        # The loop has computed these again, but with rounding errors that λ has magnified.
        theta[kept][self._active] = solved
        return Direction(np.concatenate(theta)[:, 0], np.concatenate(marginals)[:, 0], 0.0)


def _factorised(system: Floats, tick: Tick) -> Any:
    """Give LAPACK's LU factors and row swaps.

    A large system is factorised in a thread, so that `tick` can end the wait at a time limit.
    """
    if len(system) < _THREAD_FROM:
        return lapack.dgetrf(system, overwrite_a=True)[:2]
    worker = ThreadPoolExecutor(1)
    running = worker.submit(lapack.dgetrf, system, overwrite_a=True)
    worker.shutdown(wait=False)  # so that an exception from `tick` does not wait for the factors
    while wait([running], timeout=0.1).not_done:
        tick()
    return running.result()[:2]
