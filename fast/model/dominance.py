"""Drop the dominated amounts, such as those that a huge cost or penalty rules out.

A *layer* is a group of identical battlefields. Compare each amount of a player with the safest one
of its layer. Whatever the opponent does, it loses between a *least* and a *most* by that
comparison, costs included. An amount is strictly dominated if, with the least losses on all other
battlefields, it still loses more than some whole allocation does at the most. Dropping one player's
amounts can rule out more of the other's.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from fast.model.best_responses import BestResponses
from fast.model.game import FloatGame, Layer

_GREATEST_COST = 1e9  # where even a cost that cannot be avoided is cut off, for the floats' sake
_ROUNDS = 3


def without_dominated(
    layers: list[Layer], budgets: tuple[int, int], has_penalties: bool
) -> list[Layer]:
    """Give the strictly dominated amounts an infinite cost, or cut them off the end of the list.

    `has_penalties` says whether a table may reach beyond the range from 0 to 1. Then the tables are
    searched too, and the entries of the dropped amounts are set to 0.
    """
    span = sum(layer.count for layer in layers) - 1
    for player in (A, B) * (_ROUNDS if has_penalties else 1):
        if has_penalties:
            losses = [_loss_bounds(layer, player) for layer in layers]
        elif max(layer.costs[player].max() for layer in layers) > span:
            costs = [layer.costs[player] for layer in layers]
            losses = [(c, c + abs(x.weight)) for c, x in zip(costs, layers, strict=True)]
        else:
            continue
        layers = _without_dominated_amounts(layers, player, budgets[player], losses)
    return [_without_dropped_entries(layer) for layer in layers] if has_penalties else layers


def _loss_bounds(layer: Layer, player: int) -> tuple[Floats, Floats]:
    """Find the least and the most that each amount loses against the layer's safest one."""
    own, other = layer.costs[player], layer.costs[1 - player]
    if not layer.weight:
        return own, own
    table = layer.table if player == A else layer.table.T
    opposing = np.isfinite(other).nonzero()[0]
    gains = table[: len(own), opposing] * (layer.weight if player == A else -layer.weight)
    safest = (gains.min(axis=1) - own).argmax()
    lost = gains[safest] - gains
    return own + lost.min(axis=1), own + lost.max(axis=1)


def _without_dominated_amounts(
    layers: list[Layer], player: int, budget: int, losses: list[tuple[Floats, Floats]]
) -> list[Layer]:
    """Drop the player's dominated amounts, given the least and the most that each loses."""
    counts = [layer.count for layer in layers]
    floors = [least.min() for least, _ in losses]
    above_floor = [most - floor for (_, most), floor in zip(losses, floors, strict=True)]
    if np.dot(counts, [most.argmin() for most in above_floor]) == budget:
        enough = np.dot(counts, [most.min() for most in above_floor])
    else:
        enough = -BestResponses([-most for most in above_floor], counts, budget).value
    trimmed = []
    for layer, (least, _), floor in zip(layers, losses, floors, strict=True):
        worthwhile = least - floor <= 1.001 * enough + 1e-6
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
    """Mark all amounts but the highest of a layer that win no more than a lower one and cost more.

    Some best response always avoids those, if resources can be left unspent at no loss.
    """
    useful, unspent = np.isfinite(game.costs[player]), game.layers[-1].costs[player]
    if len(unspent) <= game.budgets[player] or (unspent[1:] > unspent[:-1]).any():
        return useful
    for layer, marks in zip(game.layers[:-1], game.split(player, useful), strict=False):
        cost = layer.costs[player]
        table = (layer.table if player == A else -layer.table.T)[: len(cost)]
        wins_more = (np.diff(table, axis=0) * layer.weight > 0).any(axis=1)
        is_a_step_up = wins_more | (cost[1:] < cost[:-1])
        marks[2 + is_a_step_up.nonzero()[0].max(initial=-1) :] = False
    return useful
