"""Drop the dominated amounts, such as those that a huge cost or penalty rules out.

A *layer* is a group of identical battlefields, and the last layer holds the unspent resources. On
each battlefield A wins weight·table[a, b] from B. Ordinary entries of a table lie between 0 and 1,
and a *penalty* is one far outside. An amount with an infinite cost is not played.

A layer's *safest* amount is the one with the best worst case. Whatever the opponent does, each
amount loses between a *least* and a *most*: its own cost, plus what it wins less than the safest.
An amount is strictly dominated if, with the least losses on all other battlefields, it still loses
more than some whole allocation does at the most. Dropping one player's amounts can rule out more of
the other's.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from fast.model.best_responses import BestResponses
from fast.model.game import FloatGame, Layer

_GREATEST_COST = 1e9  # where even a cost that cannot be avoided is cut off, for the floats' sake
_ROUNDS = 3  # how often each player's amounts are examined, if there are penalties
_MARGIN_FACTOR, _MARGIN = 1.001, 1e-6  # these widen a bound, so that rounding drops no amount


def without_dominated(
    layers: list[Layer], budgets: tuple[int, int], has_penalties: bool
) -> list[Layer]:
    """Return the layers without the amounts that are proved strictly dominated.

    A dropped amount gets an infinite cost, or is cut from the list of costs if no larger one stays.

    `has_penalties` says whether a table may reach beyond the range from 0 to 1. If so, the losses
    are read from the tables, and the entries of the dropped amounts are set to 0. If not, an amount
    loses between its cost and its cost plus |weight|. Payoffs are scaled to about 1 on each
    battlefield, so a player is then skipped unless some cost exceeds the number of battlefields.
    """
    battlefields = sum(layer.count for layer in layers) - 1
    for player in (A, B) * (_ROUNDS if has_penalties else 1):
        if has_penalties:
            losses = [_loss_bounds(layer, player) for layer in layers]
        elif max(layer.costs[player].max() for layer in layers) > battlefields:
            costs = [layer.costs[player] for layer in layers]
            losses = [
                (cost, cost + abs(layer.weight)) for cost, layer in zip(costs, layers, strict=True)
            ]
        else:
            continue
        layers = _without_dominated_amounts(layers, player, budgets[player], losses)
    return [_without_dropped_entries(layer) for layer in layers] if has_penalties else layers


def _loss_bounds(layer: Layer, player: int) -> tuple[Floats, Floats]:
    """Find the least and the most that each amount loses against the layer's safest one."""
    own, other = layer.costs[player], layer.costs[1 - player]
    if not layer.weight:
        return own, own
    factor, table = layer.winnings(player)  # the player wins factor·table[own amount, opponent's]
    opposing = np.isfinite(other).nonzero()[0]  # the amounts that the opponent may play
    gains = table[: len(own), opposing] * factor
    safest = (gains.min(axis=1) - own).argmax()
    lost = gains[safest] - gains
    return own + lost.min(axis=1), own + lost.max(axis=1)


def _without_dominated_amounts(
    layers: list[Layer], player: int, budget: int, losses: list[tuple[Floats, Floats]]
) -> list[Layer]:
    """Drop the player's dominated amounts, given the least and the most that each loses.

    `losses` has those two arrays, by amount, for each layer. A layer's *floor* is the least that
    any of its amounts can lose. No allocation avoids that, so losses are counted from there. The
    new layers are returned, with the costs of the amounts that stay cut off at 1e9.
    """
    counts = [layer.count for layer in layers]
    floors = [least.min() for least, _ in losses]
    above_floor = [most - floor for (_, most), floor in zip(losses, floors, strict=True)]
    # Find the least worst-case loss of any whole allocation. That takes a dynamic programme, unless
    # the best amounts of all layers happen to add up to the budget.
    if np.dot(counts, [most.argmin() for most in above_floor]) == budget:
        loss_bound = np.dot(counts, [most.min() for most in above_floor])
    else:
        loss_bound = -BestResponses([-most for most in above_floor], counts, budget).value
    trimmed = []
    for layer, (least, _), floor in zip(layers, losses, floors, strict=True):
        worthwhile = least - floor <= _MARGIN_FACTOR * loss_bound + _MARGIN
        cost = np.where(worthwhile, np.minimum(layer.costs[player], _GREATEST_COST), np.inf)
        cost = cost[: worthwhile.nonzero()[0][-1] + 1]
        costs = (cost, layer.costs[B]) if player == A else (layer.costs[A], cost)
        trimmed.append(replace(layer, costs=costs))
    return trimmed


def _without_dropped_entries(layer: Layer) -> Layer:
    """Put zeros in the rows and columns of the amounts that have been dropped."""
    has_a, has_b = (np.isfinite(cost) for cost in layer.costs)
    table = layer.table[: len(has_a), : len(has_b)]
    if has_a.all() and has_b.all():
        return replace(layer, table=table)
    return replace(layer, table=np.where(has_a[:, None] & has_b, table, 0.0))


def useful_cells(game: FloatGame, player: int) -> Array:
    """Mark, in a flat array over the player's layers and amounts, the amounts worth considering.

    On each layer, the amounts are cut off above the last one that can win more, or that costs less,
    than the one below it. Some best response avoids the rest, if resources can be left unspent at
    no loss. Otherwise every amount with a finite cost is marked.
    """
    useful, unspent = np.isfinite(game.costs[player]), game.layers[-1].costs[player]
    saving_may_hurt = game.layers[-1].weight or (unspent[1:] > unspent[:-1]).any()
    must_spend_some = len(unspent) <= game.budgets[player]
    if saving_may_hurt or must_spend_some:
        return useful
    # `marks` is a view of one layer's part of `useful`, so changing it changes the result.
    for layer, marks in zip(game.layers[:-1], game.split(player, useful), strict=False):
        cost = layer.costs[player]
        factor, table = layer.winnings(player)
        wins_more = (np.diff(table[: len(cost)], axis=0) * factor > 0).any(axis=1)
        is_a_step_up = wins_more | (cost[1:] < cost[:-1])
        last_useful = 1 + is_a_step_up.nonzero()[0].max(initial=-1)
        marks[last_useful + 1 :] = False
    return useful
