"""The equilibrium conditions of a game between two polytopes, and Newton's steps for them.

An equilibrium is a point x ≥ 0 of each polytope, and prices π for its equations, at which each
variable's slack  s = −(Eᵀπ + its cell's gain against the other point)  is ≥ 0, and x·s = 0.

A step is held in relative terms, as Δx/x and Δs/s. Their sum is the relative change of x·s.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.lp.elimination import SIGNS, Factors, Front, Pivot, Singular
from fast.lp.highs import Unsolved
from fast.model.game import FloatGame

_DAMPING = 3e-8  # holds Θ below its inverse. Without it, the gap stalls near 1e-11
_STIFFENINGS = (1e-15, 1e-14, 1e-13, 1e-11, 1e-9)  # of the diagonal, until the roots exist


class Polytope(Protocol):
    """A player's strategies, real or relaxed. Its unknowns are its prices, and then its cells."""

    matrix: Any  # sparse: a row per variable, holding its column of E and then that of M
    demand: Floats
    cells: Array  # those that it has, as places in the player's flat vector
    layers: list[int]  # the order of elimination
    fronts: list[Front]  # in that order

    def gram(self, k: int, theta: Floats, diagonal: Floats) -> tuple[Floats, list[Pivot]]:
        """The Gram matrix of front k, and the eliminations of any prices inside the layer.

        An unknown's entry of `diagonal` belongs to the front in which it is eliminated.
        """


class Start(NamedTuple):
    """Both players' positive x and s. They need meet no equation."""

    points: list[Floats]
    slacks: list[Floats]


class Step(NamedTuple):
    """Of one player's variables."""

    points: Floats  # Δx / x
    slacks: Floats  # Δs / s
    unknowns: Floats  # Δπ, and the change of the gains


class NewtonSystem:
    """The current point, and the linearised conditions there."""

    def __init__(
        self, game: FloatGame, polytopes: Sequence[Polytope], start: Start, monitor: Monitor
    ) -> None:
        self._polytopes, self._monitor = polytopes, monitor
        self._transposed = [polytope.matrix.T for polytope in polytopes]
        self._squared = [matrix.power(2) for matrix in self._transposed]
        self._size_a = polytopes[A].matrix.shape[1]
        self._costs = [
            np.concatenate([np.zeros(len(polytope.demand)), game.costs[p][polytope.cells]])
            for p, polytope in enumerate(polytopes)
        ]
        self._payoffs = [self._payoffs_at(game, k) for k in range(len(polytopes[A].layers))]
        self._is_solved = [_solved_unknowns(polytope) for polytope in polytopes]
        self.points, self.slacks = list(start.points), list(start.slacks)
        self.prices = [np.zeros(len(polytope.demand)) for polytope in polytopes]
        self._factors = Factors()
        self._thetas: list[Floats] = []
        self._slack_errors: list[Floats] = []
        self._demand_errors: list[Floats] = []

    def _payoffs_at(self, game: FloatGame, k: int) -> Floats:
        """V, between the cells of the k-th fronts."""
        layer, amounts = game.layers[self._polytopes[A].layers[k]], []
        for player, polytope in enumerate(self._polytopes):
            cells = polytope.cells[polytope.fronts[k].cells - len(polytope.demand)]
            amounts.append(game.places(player, cells)[1])
        return np.asfortranarray(layer.table[np.ix_(*amounts)] * (layer.weight / layer.count))

    def _winnings(self, sums: Sequence[Floats]) -> list[Floats]:
        """V·m_B and −Vᵀ·m_A, from each player's (Ex, Mx). They are zero at the prices."""
        won = [np.zeros(len(costs)) for costs in self._costs]
        for k, payoffs in enumerate(self._payoffs):
            a, b = (polytope.fronts[k].cells for polytope in self._polytopes)
            won[A][a] = payoffs @ sums[B][b]
            won[B][b] = -sums[A][a] @ payoffs
        return won

    def factorise(self) -> None:
        """Prepare the steps from the current point."""
        sums = [self._transposed[p] @ self.points[p] for p in (A, B)]
        won = self._winnings(sums)
        self._thetas, self._slack_errors, self._demand_errors = [], [], []
        for p, polytope in enumerate(self._polytopes):
            count, worth = len(polytope.demand), won[p] - self._costs[p]
            worth[:count] = self.prices[p]
            self._thetas.append(self.points[p] / (self.slacks[p] + _DAMPING * self.points[p]))
            self._slack_errors.append(polytope.matrix @ worth + self.slacks[p])
            self._demand_errors.append(sums[p][:count] - polytope.demand)
        for stiffening in _STIFFENINGS:
            try:
                self._eliminate(stiffening)
                return
            except Singular:
                continue
        raise Unsolved("the Newton system is singular")

    def _eliminate(self, stiffening: float) -> None:
        self._factors = Factors()
        thetas = [SIGNS[p] * self._thetas[p] for p in (A, B)]
        diagonals = [self._squared[p] @ thetas[p] * (1 + stiffening) for p in (A, B)]
        for k, payoffs in enumerate(self._payoffs):
            fronts, grams = [], []
            for p, polytope in enumerate(self._polytopes):
                self._monitor.tick()
                gram, inner = polytope.gram(k, thetas[p], diagonals[p])
                first = p * self._size_a  # B's unknowns are numbered after A's
                self._factors.steps += [pivot.renumbered(first) for pivot in inner]
                fronts.append(Front(*(numbers + first for numbers in polytope.fronts[k])))
                grams.append(gram)
            self._factors.add_layer(fronts, grams, payoffs)

    def step(self, changes: Sequence[Floats | float]) -> list[Step]:
        """The one that mends all errors, and changes each x·s by the given share of itself."""
        return self._solve(changes, self._slack_errors, self._demand_errors)

    def correction(self, changes: Sequence[Floats]) -> list[Step]:
        """What further changes add to a step."""
        return self._solve(changes, None, (0.0, 0.0))

    def refined(self, steps: Sequence[Step]) -> list[Step]:
        """The step, after one round of iterative refinement."""
        sums = [self._transposed[p] @ (self.points[p] * steps[p].points) for p in (A, B)]
        won = self._winnings(sums)
        missed, slack_errors, demand_errors = [], [], []
        for p, polytope in enumerate(self._polytopes):
            count = len(polytope.demand)
            missed.append(won[p] - steps[p].unknowns)
            missed[p][:count] = 0.0
            slack_errors.append(polytope.matrix @ missed[p])
            demand_errors.append(sums[p][:count] + self._demand_errors[p])
        more = self._solve((0.0, 0.0), slack_errors, demand_errors)
        return [
            Step(x.points + y.points, x.slacks + y.slacks, x.unknowns + y.unknowns + gains)
            for x, y, gains in zip(steps, more, missed, strict=True)
        ]

    def _solve(
        self,
        changes: Sequence[Floats | float],
        slack_errors: Sequence[Floats] | None,
        demand_errors: Sequence[Floats | float],
    ) -> list[Step]:
        self._monitor.tick()
        pushes, rights = [], []  # a push is Δx before the unknowns change
        for p, polytope in enumerate(self._polytopes):
            push = changes[p] * self.slacks[p]
            if slack_errors:
                push += slack_errors[p]
            push *= self._thetas[p]
            right = self._transposed[p] @ push
            right[: len(polytope.demand)] += demand_errors[p]
            pushes.append(push)
            rights.append(-SIGNS[p] * right)
        joint = np.concatenate(rights)
        self._factors.solve(joint)
        steps = []
        for p, solved in enumerate(np.split(joint, [self._size_a])):
            unknowns = np.where(self._is_solved[p], solved, 0.0)
            moved = self._polytopes[p].matrix @ unknowns
            moved *= self._thetas[p]
            moved += pushes[p]
            moved /= self.points[p]
            steps.append(Step(moved, changes[p] - moved, unknowns))
        return steps

    def advance(self, steps: Sequence[Step], lengths: Floats) -> None:
        """A player's point goes as far as the opponent's slacks: they are one linear program."""
        for p, step in enumerate(steps):
            self.points[p] = self.points[p] * (1 + lengths[p] * step.points)
            self.slacks[p] = self.slacks[p] * (1 + lengths[1 - p] * step.slacks)
            self.prices[p] = self.prices[p] + lengths[1 - p] * step.unknowns[: len(self.prices[p])]


def _solved_unknowns(polytope: Polytope) -> Array:
    """All but the gains of cells at which nothing is at stake, which do not change."""
    solved = np.arange(polytope.matrix.shape[1]) < len(polytope.demand)
    for front in polytope.fronts:
        solved[front.cells] = True
    return np.asarray(solved)
