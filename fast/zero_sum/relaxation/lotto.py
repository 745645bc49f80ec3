"""The General Lotto relaxation, in which each budget need hold only in expectation.

A strategy is then any set of marginals with the right mean total, so with n battlefields and a
budget of D the program has O(nD) variables. It is solved by generating columns and cuts. Only the
amounts that play is likely to reach are *active* at first, and others join when they have a
negative reduced cost. Marginals that no mixture can have, for a reason of parity, are ruled out by
a *cut*: an inequality that every allocation meets. The number of cuts is limited, so the result may
still be such marginals.

A *layer* is a group of identical battlefields, and a *cell* is a layer and an amount. A cell's
*marginal* is how many of the layer's battlefields get that amount, on average. A table is *sparse*,
or `stepwise`, if it mostly stays the same from one amount to the next. The program is solved by the
simplex method until it has too many nonzeros, and from then on *densely*, by an interior-point
method.

Source: Hart, "Discrete Colonel Blotto and General Lotto games" (2008).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.model.dominance import useful_cells
from fast.model.game import FloatGame
from fast.zero_sum.relaxation.constraints import Constraints, RelaxedSolution
from fast.zero_sum.relaxation.parity import Parities
from fast.zero_sum.relaxation.sparse_program import SparseProgram

_TIED = 1e-11  # an amount that loses less than this against the best counts as a best one
_MOST_CUTS = 30
_FEW_BATTLEFIELDS = 12  # up to here a cut seldom helps, and is not worth another dense solve
_DENSE_AMOUNTS = 40  # how many amounts a layer without a sparse table starts from


@dataclass(frozen=True)
class RelaxedStrategy:
    """One player's equilibrium strategy in the relaxed game, as vectors over their cells."""

    marginals: Floats
    reduced_costs: Floats  # what each cell loses against the best one of its layer
    unspent: Floats  # an upper bound on the probability of leaving each amount unspent
    is_dense: bool  # whether the interior-point method found it, which uses every amount it can


def relax(game: FloatGame, monitor: Monitor) -> list[RelaxedStrategy]:
    """Find an equilibrium of the relaxed game, as A's strategy and B's, or raise `Unsolved`."""
    constraints = [Constraints(_first_cells(game, player), []) for player in (A, B)]
    program, is_dense = SparseProgram(game, monitor), False
    while True:
        if not is_dense:
            program.extend(constraints)
            is_dense = program.is_dense
        if is_dense:
            from fast.zero_sum.relaxation.dense_program import solve_densely  # it imports SciPy

            _activate_generously(game, constraints)
            solved = solve_densely(game, constraints, monitor)
        else:
            solved = program.solve()
        reduced_costs = [
            _reduced_costs(game, player, constraints[player], solved) for player in (A, B)
        ]
        may_cut = not is_dense or game.span > _FEW_BATTLEFIELDS
        changes = [
            _activate_best(game, p, constraints[p].active, reduced_costs[p])
            or (may_cut and _add_parity_cut(game, p, constraints[p].cuts, solved[p]))
            for p in (A, B)
        ]
        if not any(changes):
            return [
                RelaxedStrategy(own.marginals, loss, _unspent(game, player, own, loss), is_dense)
                for player, (own, loss) in enumerate(zip(solved, reduced_costs, strict=True))
            ]


def _first_cells(game: FloatGame, player: int) -> Array:
    """Mark the cells that play is likely to reach, or only some of them where a table is dense."""
    reach = np.append(game.likely_reach + 1, max(game.budgets))
    spacing = np.where(game.stepwise, 1, reach // _DENSE_AMOUNTS + 1)
    layers, amounts = game.all_places[player]
    active = (amounts <= reach[layers]) & (amounts % spacing[layers] == 0)
    active[game.cells(player, game.cheapest(player).allocations)] = True
    return np.asarray(active & np.isfinite(game.costs[player]))


def _activate_generously(game: FloatGame, constraints: list[Constraints]) -> None:
    """In each layer, activate the amounts up to four times the number of its active cells.

    A dense solve cannot go on from the last one, so there should be few. All the useful cells are
    activated once over half of them would be.
    """
    for player, (active, _) in enumerate(constraints):
        layers, amounts = game.all_places[player]
        useful = useful_cells(game, player)
        active |= useful & (amounts <= 4 * np.bincount(layers, active)[layers])
        if 2 * active.sum() > useful.sum():
            active |= useful


def _reduced_costs(
    game: FloatGame, player: int, constraints: Constraints, solved: list[RelaxedSolution]
) -> Floats:
    """Find what each cell loses against the best active one of its layer, at the shadow prices."""
    layers, amounts = game.all_places[player]
    net = game.gains(player, solved[1 - player].marginals)
    for price, cut in zip(solved[player].prices, [amounts, *constraints.cuts], strict=True):
        net -= price * cut
    best = np.maximum.reduceat(np.where(constraints.active, net, -np.inf), game.starts[player][:-1])
    return np.asarray(best[layers] - net)


def _activate_best(game: FloatGame, player: int, active: Array, reduced_costs: Floats) -> bool:
    """Activate the cells with the most negative reduced costs, and say whether any is new.

    In a layer with a sparse table, all lower amounts and a third more are activated too.
    """
    before = active.sum()
    pieces = game.split(player, reduced_costs), game.split(player, active)
    for stepwise, loss, marks in zip(game.stepwise, *pieces, strict=True):
        best = int(loss.argmin())
        if loss[best] >= -_TIED:
            continue
        if stepwise:
            marks[: best + best // 3 + 2] = True
        else:
            top = loss.argsort()[: _DENSE_AMOUNTS // 4]
            marks[top[loss[top] < -_TIED]] = True
    active &= np.isfinite(game.costs[player])
    return bool(active.sum() > before)


def _add_parity_cut(
    game: FloatGame, player: int, cuts: list[Floats], solved: RelaxedSolution
) -> bool:
    """Add the parity inequality that the marginals break, if any, and say whether one was added.

    A player gets at most 30 cuts.
    """
    parities = Parities.of(game, player, solved.marginals)
    if parities.exceptions.sum() > 1 - 1e-9 or len(cuts) == _MOST_CUTS:
        return False
    cuts.append(parities.cut(game, player))
    return True


def _unspent(
    game: FloatGame, player: int, solved: RelaxedSolution, reduced_costs: Floats
) -> Floats:
    """Bound the probability of leaving each amount unspent, so that the strategy stays optimal.

    The bound is infinite where the reduced cost is zero, and 0 elsewhere. If a parity cut has a
    price, the bounds are the solution's own probabilities.
    """
    if (np.abs(solved.prices[1:]) > _TIED).any():
        return game.split(player, solved.marginals)[-1]
    return np.where(game.split(player, reduced_costs)[-1] < _TIED, np.inf, 0.0)
