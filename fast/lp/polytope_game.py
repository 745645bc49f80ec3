"""The interior-point method for a Blotto game whose players each choose a point of a polytope.

A player's variables are w ≥ 0 with E·w = demand, and their marginals are M·w. The polytope may
hold unit flows, or the marginals themselves. An equilibrium is a point of each polytope, and prices
π for its equations, at which every variable's slack

    s = −(Eᵀ·π + Mᵀ·(the gains against the opponent's marginals))

is nonnegative, and w·s = 0. In a zero-sum game that is a linear program and its dual. A's variables
and B's slacks are the primal x of `interior_point`, and A's slacks and B's variables are its z. In
any other game it is a linear complementarity problem. The method runs on that unchanged, but with
no guarantee: the central path may turn back, and the iterates stall there.

Vectors here list A's entries and then B's. Each player's *unknowns* in the Newton system are the
prices, and then one gain for each cell, which is an amount on a group of identical battlefields.
A cell's *gain* is what it wins, less its cost, and its *marginal* is how many of the group's
battlefields get that amount, on average. The game's *scale*, `span`, is the size of its payoffs.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.monitor import Tick
from fast.lp.elimination import SIGNS, BlockPivot, Factorisation, Front, Singular
from fast.lp.highs import Unsolved
from fast.lp.interior_point import NewtonSystem, PrimalDual, follow_central_path
from fast.lp.lu_elimination import LUFactorisation
from fast.model.game import FloatGame

_PROXIMAL = 3e-8  # holds the scaling w/s below its inverse. Without it, the gap stalls near 1e-11
_REGULARISATIONS = (1e-15, 1e-14, 1e-13, 1e-11, 1e-9)  # shares by which the diagonal may be raised
_NEAR = 1e-6  # the gap from which the system is ill-conditioned, and the support shows


class Polytope(Protocol):
    """One player's strategies, with the order in which to eliminate their unknowns.

    The unknowns are eliminated one group of battlefields at a time. A group's `Front` lists the
    numbers of those that take part: the gains of its `cells`, the `closing` prices that no later
    group touches, and the `open` prices that are left for later.
    """

    matrix: Any  # sparse: a row per variable, holding its column of E and then that of M
    demand: Floats
    cells: Array  # those that M has, as places in the player's vector of all cells
    layers: list[int]  # the groups of battlefields, in the order of elimination
    fronts: list[Front]  # the unknowns of each of those groups

    def gram(self, k: int, scaling: Floats, diagonal: Floats) -> tuple[Floats, list[BlockPivot]]:
        """Compute front k's block of matrixᵀ·diag(scaling)·matrix, with `diagonal` as its diagonal.

        Prices that only this group uses may be eliminated on the way. Those steps of a block
        Cholesky factorisation are returned too, as pivots. An unknown's entry of `diagonal` belongs
        to the front in which it is eliminated.
        """


class PathPoint(NamedTuple):
    """A point near the central path. Each list holds A's vector and B's."""

    gap: float  # Σ w·s as a share of the game's scale: the duality gap, once the point is feasible
    variables: list[Floats]
    prices: list[Floats]
    limit: list[Floats] | None  # near the end, a guess at the variables where the path ends


def approach_equilibrium(
    game: FloatGame,
    polytopes: Sequence[Polytope],
    variables: Sequence[Floats],
    slacks: Sequence[Floats],
    tick: Tick,
) -> Iterator[PathPoint]:
    """Yield the point after each iteration, from any positive start, until the floats give out.

    `variables` and `slacks` hold each player's first w and s, which need meet no equation. The
    iterations end when the gap is negligible or stops falling. Raises `Unsolved` if the Newton
    system is singular.
    """
    system, cut = _PolytopeSystem(game, polytopes, tick), [len(variables[A])]
    x, z = np.append(variables[A], slacks[B]), np.append(slacks[A], variables[B])
    start = PrimalDual(x, z, *(np.zeros(polytope.matrix.shape[1]) for polytope in polytopes))
    for point, gap, previous, predictor in follow_central_path(system, start, tick):
        limit = None
        if system.is_near_the_end:
            # The predictor is the direction from the previous point that aims at w·s = 0, as Δw/w
            # and Δs/s. Take all of it, and drop the variables that shrink faster than their slacks.
            change, slack_change = system.swapped(predictor.x, predictor.z)
            remaining = np.maximum(1 + change, 0.0) * (change > slack_change)
            previous_variables, _ = system.swapped(previous.x, previous.z)
            limit = np.split(previous_variables * remaining, cut)
        prices = [point.y[: len(polytopes[A].demand)], point.u[: len(polytopes[B].demand)]]
        new_variables, _ = system.swapped(point.x, point.z)
        yield PathPoint(gap, np.split(new_variables, cut), prices, limit)


class _PolytopeSystem(NewtonSystem):
    """The linearised equilibrium conditions. A point's y holds A's unknowns, and its u B's.

    In a direction, x and z hold relative changes, such as Δw/w, and y and u hold plain changes.
    Each iteration calls `factorise` first, and the other methods work at the point that it got.
    """

    centring_range = 0.0, 0.03  # the bounds on Mehrotra's σ, the share of w·s that a step aims at
    centrality_correctors = 4  # the most of Gondzio's correctors in one iteration

    def __init__(self, game: FloatGame, polytopes: Sequence[Polytope], tick: Tick) -> None:
        """Join both players' matrices, and number B's variables and unknowns after A's."""
        self._polytopes, self._span, self._tick = polytopes, game.span, tick
        self._matrix = sparse.block_diag([each.matrix for each in polytopes], format="csr")
        self._transposed = self._matrix.T
        self._squared = self._transposed.power(2)
        self._variables_a, self._unknowns_a = polytopes[A].matrix.shape  # how many A has of each
        # B's equations have the sign −1, which makes the system of a zero-sum game symmetric.
        self._signs = np.repeat(SIGNS, [each.matrix.shape[1] for each in polytopes])
        counts = [len(part) for each in polytopes for part in (each.demand, each.cells)]
        self._is_price = np.repeat([True, False, True, False], counts)
        self._demand, self._costs = np.zeros((2, len(self._signs)))
        self._demand[self._is_price] = np.append(polytopes[A].demand, polytopes[B].demand)
        costs = [game.costs[player][each.cells] for player, each in enumerate(polytopes)]
        self._costs[~self._is_price] = np.concatenate(costs)
        self._fronts = [
            (front_a, Front(*(numbers + self._unknowns_a for numbers in front_b)))
            for front_a, front_b in zip(polytopes[A].fronts, polytopes[B].fronts, strict=True)
        ]
        self._tables = [_winnings_at(game, polytopes, k) for k in range(len(self._fronts))]
        self._new_factorisation = Factorisation if game.is_zero_sum else LUFactorisation
        self._can_change = self._is_price.copy()  # a gain cannot, where nothing is at stake
        for front_a, front_b in self._fronts:
            self._can_change[front_a.cells] = self._can_change[front_b.cells] = True
        self._weights = np.ones(self._matrix.shape[0])

    def swapped(self, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        """Exchange B's parts of two vectors, which turns (x, z) into (w, s) and back."""
        cut = self._variables_a
        return np.append(first[:cut], second[cut:]), np.append(second[:cut], first[cut:])

    def error(self, point: PrimalDual) -> float:
        """Measure Σ w·s as a share of the game's scale."""
        return float(point.x @ point.z) / self._span

    def weights(self) -> Floats:
        """Give the multiple of the common target at which each product w·s aims, with a mean of 1.

        Each call replaces the stored weights by their geometric mean with √w, and rescales a copy.
        With equal weights, the countless variables that carry almost nothing would pull the path
        aside, and it would take half as many iterations again.
        """
        self._weights = np.sqrt(self._weights * np.sqrt(self._variables))
        return np.asarray(self._weights / self._weights.mean())

    def factorise(self, point: PrimalDual) -> None:
        """Find the point's residuals, and factorise with the least regularisation that works.

        The slack residual is s + Eᵀ·π + Mᵀ·gains, and the demand residual is E·w − demand.
        """
        self.is_near_the_end = self.error(point) < _NEAR
        self._variables, self._slacks = self.swapped(point.x, point.z)
        self._scaling = self._variables / (self._slacks + _PROXIMAL * self._variables)
        sums = self._transposed @ self._variables  # E·w at the prices, and M·w at the gains
        gains = self._winnings(sums) - self._costs
        unknowns = np.where(self._is_price, np.append(point.y, point.u), gains)
        self._slack_residual = self._matrix @ unknowns + self._slacks
        self._demand_residual = self._is_price * sums - self._demand
        diagonal = self._signs * (self._squared @ self._scaling)
        for regularisation in _REGULARISATIONS:
            with suppress(Singular):
                self._eliminate(diagonal * (1 + regularisation))
                return
        raise Unsolved("the Newton system is singular")

    def direction(self, change: Floats) -> PrimalDual:
        """Solve for the direction that removes both residuals, and has Δw/w + Δs/s = `change`."""
        slack_terms = change * self._slacks + self._slack_residual
        relative, unknowns = self._solve(slack_terms, self._demand_residual)
        return self._as_direction(relative, change - relative, unknowns)

    def refined(self, direction: PrimalDual) -> PrimalDual:
        """Near the end, solve once more for what the direction leaves of the residuals.

        This is one round of iterative refinement. It corrects the changes of the gains to what the
        opponent's Δw causes, and Δw to meet E·w = demand. It keeps Δw/w + Δs/s as it is.
        """
        if not self.is_near_the_end:
            return direction
        relative, relative_slacks = self.swapped(direction.x, direction.z)
        unknowns = np.append(direction.y, direction.u)
        sums = self._transposed @ (self._variables * relative)
        missed_gains = ~self._is_price * (self._winnings(sums) - unknowns)
        missed_demand = self._is_price * sums + self._demand_residual
        more, more_unknowns = self._solve(self._matrix @ missed_gains, missed_demand)
        unknowns += more_unknowns + missed_gains
        return self._as_direction(relative + more, relative_slacks - more, unknowns)

    def _as_direction(self, variables: Floats, slacks: Floats, unknowns: Floats) -> PrimalDual:
        """Regroup Δw/w, Δs/s and the change of the unknowns as a direction (x, z, y, u)."""
        return PrimalDual(*self.swapped(variables, slacks), *np.split(unknowns, [self._unknowns_a]))

    def _winnings(self, sums: Floats) -> Floats:
        """Find what each cell wins against the opponent's marginals, given matrixᵀ·w as `sums`."""
        winnings = np.zeros(len(sums))
        for (a, b), tables in zip(self._fronts, self._tables, strict=True):
            winnings[a.cells] = tables[A] @ sums[b.cells]
            winnings[b.cells] = tables[B] @ sums[a.cells]
        return winnings

    def _eliminate(self, diagonal: Floats) -> None:
        """Factorise the system one group of battlefields at a time, or raise `Singular`.

        Each player's part is their sign times matrixᵀ·diag(scaling)·matrix, where the scaling is
        about w/s, with `diagonal` as its diagonal. Each group's tables of winnings join the two.
        """
        self._factorisation = self._new_factorisation()
        scalings = self._scaling[: self._variables_a], -self._scaling[self._variables_a :]
        diagonals = np.split(diagonal, [self._unknowns_a])
        for k, tables in enumerate(self._tables):
            grams = []
            for player, polytope in enumerate(self._polytopes):
                self._tick()
                gram, inner_pivots = polytope.gram(k, scalings[player], diagonals[player])
                first = player * self._unknowns_a  # the number of the player's first unknown
                self._factorisation.pivots += [pivot.renumbered(first) for pivot in inner_pivots]
                grams.append(gram)
            self._factorisation.add_layer(self._fronts[k], grams, tables)

    def _solve(self, slack_terms: Floats, demand_terms: Floats) -> tuple[Floats, Floats]:
        """Solve for Δw/w and the change of the unknowns, from the two right-hand sides.

        The result has Δw = scaling·(matrix·Δunknowns + `slack_terms`) and E·Δw = −`demand_terms`.
        The gains change by what the cells win against the change of the opponent's marginals.
        """
        self._tick()
        unconstrained = self._scaling * slack_terms  # Δw, if the unknowns did not change
        unknowns = -self._signs * (self._transposed @ unconstrained + demand_terms)
        self._factorisation.solve(unknowns)  # in place
        unknowns *= self._can_change
        step = self._scaling * (self._matrix @ unknowns) + unconstrained
        return step / self._variables, unknowns


def _winnings_at(game: FloatGame, polytopes: Sequence[Polytope], k: int) -> list[Floats]:
    """Tabulate what each player's cells win against the opponent's, in their k-th fronts.

    The rows are the player's own cells. Each table is divided by the group's number of
    battlefields, so that its product with the opponent's marginals is the expected winnings.
    """
    layer, amounts = game.layers[polytopes[A].layers[k]], []
    for player, polytope in enumerate(polytopes):
        cells = polytope.cells[polytope.fronts[k].cells - len(polytope.demand)]
        _, amounts_of_cells = game.places(player, cells)
        amounts.append(amounts_of_cells)
    tables = []
    for player in (A, B):
        factor, table = layer.winnings(player)  # the player wins factor·table[own, opposing amount]
        block = table[np.ix_(amounts[player], amounts[1 - player])]
        tables.append(np.asfortranarray(block * (factor / layer.count)))
    return tables
