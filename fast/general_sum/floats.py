"""A game that is not zero-sum, in floats: one `FloatGame` for each player's payoffs.

A `FloatGame` has a *layer* for each group of identical battlefields, and a last one for the
resources left unspent. A layer holds a payoff table and each player's cost by amount. In a player's
own `FloatGame` they take the part of A, so its tables are indexed [own amount, opponent's amount].

A *loss* is what an amount earns less than the best amount does, against one amount of the opponent.
The tables hold minus the losses, scaled to lie in [−1, 0], which changes no best response. A
dominated amount has an infinite cost.

A *penalty* is a loss that is over 100,000 times the next smaller one. Each such jump is narrowed to
a factor of 1,000. That seldom changes which allocations an equilibrium uses, and the later stages
read the true tables.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from blotto.core.limits import require_within
from blotto.core.rationals import to_float
from blotto.core.table import Array, Floats
from blotto.core.tolerance import scale_of
from blotto.monitor import Tick
from fast.general_sum.pooled_game import SMALLER_GAME, PooledGame
from fast.model.game import FloatGame, Layer

MOST_CELLS = 10_000  # amounts in play of the player with fewer: the side of a dense matrix

_PENALTY = 1_000
_JUMP = 1e5  # from one size of payoff to the next, beyond which the larger are penalties


def float_game(
    game: PooledGame, player: int, amounts: list[list[Array]], tick: Tick
) -> tuple[FloatGame, Fraction, Fraction]:
    """Make the player's `FloatGame`, and give two sizes of payoff in the true game.

    The first is what a payoff of 1 in the floats is worth, and the second is that of the player's
    ordinary payoffs. They differ only if there are penalties.

    `amounts` lists each player's undominated amounts on each layer, the last being the totals.
    A game that has too many for Newton's method is refused.
    """
    cells = min(sum(map(len, in_play)) for in_play in amounts)
    what = "amounts in play on different battlefields, in a game that is not zero-sum"
    require_within(cells, MOST_CELLS, what, SMALLER_GAME)

    exact = game.losses(player, amounts, tick)
    scale = scale_of(game.model)
    largest = int(max(loss.max() for loss in exact)) or math.ceil(scale * game.denominator)
    unit = Fraction(largest, game.denominator)
    losses = [(loss / largest).astype(float) for loss in exact]
    negligible = 1e-4 * to_float(scale / unit)
    thresholds, factors = _penalty_levels(losses, negligible)

    own, opposing = amounts[player], amounts[1 - player]
    budgets = int(own[-1][-1]), int(opposing[-1][-1])
    layers = []
    for k, (loss, x, y) in enumerate(zip(losses, own, opposing, strict=True)):
        tick()
        shape = x[-1] + 1, y[-1] + 1
        if k == len(losses) - 1:  # the last layer of a `FloatGame` counts what is left unspent
            x, y = budgets[0] - x, budgets[1] - y
        levels = thresholds.searchsorted(loss, side="right")
        layers.append(_layer(game.counts[k], loss * factors[levels], x, y, shape))
    unit /= Fraction(factors[0])
    return FloatGame(layers, budgets), unit, unit / _PENALTY ** len(thresholds)


def _layer(count: int, loss: Floats, own: Array, opposing: Array, shape: tuple[int, int]) -> Layer:
    """Make a layer of `count` battlefields from the losses between the listed amounts.

    Every other amount below `shape` gets an infinite cost.
    """
    own_cost, opposing_cost = (np.full(length, np.inf) for length in shape)
    own_cost[own] = opposing_cost[opposing] = 0.0
    if loss.shape[1] == 1:  # it does not depend on the opponent
        own_cost[own] = loss[:, 0]
        return Layer(count, 0.0, np.broadcast_to(0.0, shape), (own_cost, opposing_cost))
    table = np.zeros(shape)
    table[np.ix_(own, opposing)] = -loss
    return Layer(count, 1.0, table, (own_cost, opposing_cost))


def _penalty_levels(losses: list[Floats], negligible: float) -> tuple[Floats, Floats]:
    """Find the sizes at which losses jump to penalties, and factors that narrow those jumps.

    Factor k enlarges the losses below threshold k, and the last, which is 1, is for all the rest.
    Losses that are `negligible` are too small to measure a jump from.
    """
    sizes = np.unique(np.concatenate([np.unique(loss) for loss in losses]))
    sizes = sizes[sizes > negligible]
    jumps = np.flatnonzero(sizes[1:] > _JUMP * sizes[:-1])
    excess = sizes[jumps + 1] / sizes[jumps] / _PENALTY
    excess_above = np.cumprod(excess[::-1])[::-1]  # of each jump and all higher ones together
    return sizes[jumps + 1], np.append(excess_above, 1.0)
