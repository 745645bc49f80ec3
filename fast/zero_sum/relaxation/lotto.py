"""The General Lotto relaxation, in which each budget need hold only in expectation.

A strategy is then any set of marginals with the right mean total, so with n battlefields and a
budget of D the program has O(nD) variables. It is solved by generating columns and cuts. Only the
amounts that play is likely to reach are *active* at first, and others join when they have a
negative reduced cost. Marginals that no mixture can have, for a reason of parity, are ruled out by
a *cut*: an inequality that every allocation meets. The number of cuts is limited, so the result may
still be such marginals.

A *layer* is a group of identical battlefields, and the last layer holds what is left unspent. A
*cell* is a layer and an amount, and its *marginal* is how many of the layer's battlefields get that
amount, on average. A layer is `stepwise` if its table of payoffs mostly stays the same from one
amount to the next. The program is solved by the simplex method until it has too many nonzeros, and
from then on *densely*, by an interior-point method.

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
_LEAST_VIOLATION = 1e-9  # by which marginals must break a cut for it to be added
_FEW_BATTLEFIELDS = 12  # up to here a cut seldom helps, and is not worth another dense solve
_DENSE_AMOUNTS = 40  # how many amounts a layer that is not stepwise starts from, at most


@dataclass(frozen=True)
class RelaxedStrategy:
    """One player's equilibrium strategy in the relaxed game, as vectors over their cells."""

    marginals: Floats
    reduced_costs: Floats  # what each cell loses against the best one of its layer
    unspent: Floats  # an upper bound on the probability of leaving each amount unspent
    is_dense: bool  # whether the interior-point method found it, which uses every amount it can


def relax(game: FloatGame, monitor: Monitor) -> list[RelaxedStrategy]:
    """Find an equilibrium of the relaxed game, as A's strategy and B's, or raise `Unsolved`.

    Each round solves the program under both players' `Constraints`, which are a mask of the active
    cells and a list of cuts. Then each player gets more active cells or, failing that, a cut. The
    rounds end when neither player gets anything.
    """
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
        may_cut = not is_dense or game.span > _FEW_BATTLEFIELDS  # `span` counts the battlefields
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
    """Mark the player's cells that are active at first.

    `game.likely_reach` guesses the most that is placed on one battlefield of each layer. A stepwise
    layer starts with every amount up to one past that, and another with at most 40 evenly spaced
    ones. The cells of the allocation of least cost are added, so that the program is feasible. A
    cell of infinite cost may not be played, and is never active.
    """
    reach = np.append(game.likely_reach + 1, max(game.budgets))  # the last is for the unspent
    spacing = np.where(game.stepwise, 1, reach // _DENSE_AMOUNTS + 1)
    layers, amounts = game.all_places[player]  # of each cell
    active = (amounts <= reach[layers]) & (amounts % spacing[layers] == 0)
    active[game.cells(player, game.cheapest(player).allocations)] = True
    return np.asarray(active & np.isfinite(game.costs[player]))


def _activate_generously(game: FloatGame, constraints: list[Constraints]) -> None:
    """In each layer, activate the amounts up to four times the number of its active cells.

    A dense solve cannot go on from the last one, so there should be few. Only *useful* cells are
    activated, which leaves out the amounts so high that a lower one always does as well. All the
    useful cells are activated once over half of them would be.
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
    """Find what each cell loses against the best active one of its layer, at the shadow prices.

    `solved` holds each player's marginals and shadow prices: the budget's, and then each cut's. A
    cell's net gain is what it earns against the opponent's marginals, less each price times the
    cell's coefficient in that constraint. In the budget, the coefficient is the cell's amount.
    """
    layers, amounts = game.all_places[player]
    net = game.gains(player, solved[1 - player].marginals)
    for price, row in zip(solved[player].prices, [amounts, *constraints.cuts], strict=True):
        net -= price * row
    net_if_active = np.where(constraints.active, net, -np.inf)
    best = np.maximum.reduceat(net_if_active, game.starts[player][:-1])  # of each layer
    return np.asarray(best[layers] - net)


def _activate_best(game: FloatGame, player: int, active: Array, reduced_costs: Floats) -> bool:
    """Activate the cells with the most negative reduced costs, and say whether any is new.

    A stepwise layer gets its best amount, all lower ones and about a third more: if 30 is best, it
    gets 0 to 41. Any other layer gets up to ten amounts. The mask `active` is changed in place.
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

    Give each battlefield and the unspent a usual parity, such that together they miss the budget's.
    Every allocation then has at least one *exception*, an amount of the other parity. For example,
    two amounts that sum to 5 cannot both be even. `Parities.of` chooses the parities under which
    the marginals average the fewest exceptions, and the cut asks for at least 1. A player gets at
    most 30 cuts.
    """
    parities = Parities.of(game, player, solved.marginals)
    if parities.exceptions.sum() > 1 - _LEAST_VIOLATION or len(cuts) == _MOST_CUTS:
        return False
    cuts.append(parities.cut(game, player))
    return True


def _unspent(
    game: FloatGame, player: int, solved: RelaxedSolution, reduced_costs: Floats
) -> Floats:
    """Bound the probability of leaving each amount unspent, so that the strategy stays optimal.

    A mixture with the solution's marginals on the battlefields may leave other amounts unspent than
    the solution does. So the bound is infinite where the reduced cost is zero, and 0 elsewhere. If
    a parity cut has a shadow price, the bounds are the solution's own probabilities.
    """
    cut_prices = solved.prices[1:]  # the first price is the budget's
    if (np.abs(cut_prices) > _TIED).any():
        return game.split(player, solved.marginals)[-1]
    loss_by_unspent = game.split(player, reduced_costs)[-1]
    return np.where(loss_by_unspent < _TIED, np.inf, 0.0)
