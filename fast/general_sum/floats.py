"""A game that is not zero-sum, in floats.

A `FloatGame` has a *layer* for each group of identical battlefields, and a last one for the
resources left unspent. Here a layer holds a table of payoffs for each player, and their costs by
amount. A *cell* is a layer and an amount.

A *loss* is how much less an amount earns than the best amount, against one amount of the opponent.
Each player's payoffs are replaced by minus their losses, scaled to lie in [−1, 0], which changes no
best response. A dominated amount has an infinite cost.

A *penalty* is a loss that is over 100,000 times the next smaller one. Each such jump is narrowed to
a factor of 1,000. That seldom changes which allocations an equilibrium uses, and the later stages
read the true tables.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from blotto.core.limits import require_within
from blotto.core.model import A, B
from blotto.core.rationals import to_float
from blotto.core.table import Array, Floats
from blotto.core.tolerance import scale_of
from blotto.monitor import Tick
from fast.general_sum.pooled_game import SMALLER_GAME, PooledGame
from fast.model.game import FloatGame, Layer

MOST_CELLS = 10_000  # amounts in play of the player with fewer: the side of a dense matrix

_PENALTY = 1_000  # the factor to which a jump is narrowed
_JUMP = 1e5  # from one size of payoff to the next, beyond which the larger are penalties
_NEGLIGIBLE = 1e-4  # the share of the game's ordinary payoffs up to which a loss starts no jump


class GeneralSumFloats(FloatGame):
    """A pooled game in floats, which refuses a game with too many cells for Newton's method.

    The pooled `game` holds the exact payoffs, layer by layer. `amounts[player][layer]` lists the
    undominated amounts, which are *in play*, in rising order. For the last layer it lists the
    totals that the player may obtain, and the largest of those becomes their budget.

    For each player, `units` says what a payoff of 1 in the floats is worth in the true game, and
    `ordinary_sizes` how large their ordinary payoffs are there. The two differ only if there are
    penalties.
    """

    def __init__(self, game: PooledGame, amounts: list[list[Array]], tick: Tick) -> None:
        cells = min(sum(map(len, in_play)) for in_play in amounts)
        what = "amounts in play on different battlefields, in a game that is not zero-sum"
        require_within(cells, MOST_CELLS, what, SMALLER_GAME)

        of_players = [_scaled_losses(game, player, amounts, tick) for player in (A, B)]
        losses, self.units, self.ordinary_sizes = zip(*of_players, strict=True)
        budgets = int(amounts[A][-1][-1]), int(amounts[B][-1][-1])
        layers = []
        for k, count in enumerate(game.counts):
            tick()
            in_play = [amounts[player][k] for player in (A, B)]
            if k == len(game.counts) - 1:  # the totals become what is left unspent
                in_play = [budgets[player] - in_play[player] for player in (A, B)]
            sizes = [amounts[player][k][-1] + 1 for player in (A, B)]
            layers.append(_layer(count, [losses[A][k], losses[B][k]], in_play, sizes))
        super().__init__(layers, budgets)

    def true_gap(self, regrets: Sequence[float]) -> Fraction:
        """Add A's and B's regrets in the floats, as payoffs of the true game."""
        return Fraction(sum(Fraction(regrets[player]) * self.units[player] for player in (A, B)))


def _scaled_losses(
    game: PooledGame, player: int, amounts: list[list[Array]], tick: Tick
) -> tuple[list[Floats], Fraction, Fraction]:
    """Give the player's losses on each layer, from 0 to 1 and with the penalties narrowed.

    Also give what a loss of 1 is worth in the true game, and the size of ordinary payoffs there.
    """
    exact = game.losses(player, amounts, tick)  # integers, over `game.denominator`
    scale = scale_of(game.model)  # the size of ordinary payoffs
    largest = int(max(loss.max() for loss in exact)) or math.ceil(scale * game.denominator)
    unit = Fraction(largest, game.denominator)
    losses = [(loss / largest).astype(float) for loss in exact]
    negligible = _NEGLIGIBLE * to_float(scale / unit)
    thresholds, factors = _penalty_levels(losses, negligible)
    narrowed = [loss * factors[thresholds.searchsorted(loss, side="right")] for loss in losses]
    unit /= Fraction(factors[0])  # the smallest losses, the ordinary ones, keep their true worth
    return narrowed, unit, unit / _PENALTY ** len(thresholds)


def _layer(count: int, losses: list[Floats], in_play: list[Array], sizes: list[int]) -> Layer:
    """Make a layer of `count` battlefields. The other arguments each have A's entry and B's.

    A player's losses have a row for each of their amounts `in_play`, and a column for each of the
    opponent's. A single column means that they do not depend on the opponent, and becomes a cost.
    Every other amount below the player's size gets an infinite cost.

    The layer's two tables are indexed [A's amount, B's amount]. A wins the first, and B loses the
    second. Both are multiplied by the weight, which is 1, or 0 if both players have only costs.
    """
    costs, tables = [], []
    for player, loss in enumerate(losses):
        cost, shape = np.full(sizes[player], np.inf), (sizes[player], sizes[1 - player])
        if loss.shape[1] == 1:
            cost[in_play[player]], table = loss[:, 0], np.broadcast_to(0.0, shape)
        else:
            cost[in_play[player]], table = 0.0, np.zeros(shape)
            table[np.ix_(in_play[player], in_play[1 - player])] = -loss if player == A else loss
        costs.append(cost)
        tables.append(table)
    weight = float(any(loss.shape[1] > 1 for loss in losses))
    return Layer(count, weight, tables[A], (costs[A], costs[B]), table_b=tables[B].T)


def _penalty_levels(losses: list[Floats], negligible: float) -> tuple[Floats, Floats]:
    """Find the sizes at which losses jump to penalties, and factors that narrow those jumps.

    Factor k enlarges the losses below threshold k, and the last, which is 1, is for all the rest.
    Losses that are `negligible` are too small to measure a jump from.

    For example, if neither is negligible, the losses 1e-7 and 1 give the threshold 1 and the
    factors 1e4 and 1, which turn them into 1e-3 and 1.
    """
    sizes = np.unique(np.concatenate([np.unique(loss) for loss in losses]))
    sizes = sizes[sizes > negligible]
    jumps = np.flatnonzero(sizes[1:] > _JUMP * sizes[:-1])
    excess = sizes[jumps + 1] / sizes[jumps] / _PENALTY
    excess_above = np.cumprod(excess[::-1])[::-1]  # of each jump and all higher ones together
    return sizes[jumps + 1], np.append(excess_above, 1.0)
