"""Pool identical battlefields, and turn a pooled strategy back into one of the real game.

Permuting identical battlefields maps equilibrium strategies to equilibrium strategies, and those
form a convex set. So some equilibrium treats such battlefields alike, and a solver need only say
which amounts a group gets, not where. Playing the cyclic shifts within each group, equally often,
turns that into real allocations with the same marginals.

A *layer* is such a group. A *pooled allocation* lists its amounts layer by layer, rising within
each, and last the resources left unspent. The game's `reduce` puts a real allocation's amounts in
the order of the layers, and `restore` undoes that.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np

from blotto.core.model import Model, identical_places
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from fast.model.best_responses import distinct, sorted_within_groups
from fast.reduction import SunkCostGame


def pooled(model: Model, unit: Fraction | None = None) -> SunkCostGame:
    """Make the model's zero-sum game in floats that count in `unit`s, with battlefields pooled."""
    return SunkCostGame(model, identical_places(model), unit)


def pool(game: SunkCostGame, player: int, allocations: Sequence[Sequence[int]]) -> Array:
    """List the distinct pooled allocations that stand for some real ones."""
    return distinct(sorted_within_groups(game.reduce(player, np.array(allocations)), game.counts))


def unpool(game: SunkCostGame, allocations: Array, weights: Sequence[int]) -> Strategy:
    """Make the strategy that plays pooled allocations in proportion to `weights`, with shifts."""
    spans = _spans(game)
    if not spans:
        rows = map(tuple, game.restore(allocations).tolist())
        return Strategy.from_weights(zip(rows, weights, strict=True))
    # Allocations whose groups repeat alike need the same shifts, and are shifted together.
    alike: dict[tuple[int, ...], list[int]] = defaultdict(list)
    repeats = np.column_stack([_repeats(allocations[:, span]) for span in spans])
    for row, pattern in enumerate(repeats.tolist()):
        alike[tuple(pattern)].append(row)
    weighted: list[tuple[tuple[int, ...], int]] = []
    for pattern, numbers in alike.items():
        orders, shares = _cyclic_shifts(game, spans, pattern)
        ordered = sorted_within_groups(allocations[numbers], game.counts)
        shifted = game.restore(ordered[:, orders].reshape(-1, orders.shape[1]))
        chances = (weights[number] * share for number in numbers for share in shares)
        weighted += zip(map(tuple, shifted.tolist()), chances, strict=True)
    return Strategy.from_weights(weighted)


def _repeats(amounts: Array) -> Array:
    """Find for each row the most equal parts that its amounts can be dealt into.

    The amounts 0, 0, 3, 3 make two parts. Laid out as 0, 3, 0, 3, they have only two cyclic shifts.
    """
    count = amounts.shape[1]
    rises_at = (np.diff(np.sort(amounts, axis=1)) > 0) * np.arange(1, count)
    return np.asarray(np.gcd.reduce(rises_at, axis=1, initial=count))


def _cyclic_shifts(
    game: SunkCostGame, spans: list[slice], repeats: Sequence[int]
) -> tuple[Array, list[int]]:
    """List the shifts as orders of a sorted allocation's amounts, with a weight for each.

    Group k is laid out as `repeats[k]` equal parts. All groups turn like hands on one clock, so the
    numbers of shifts that they need add up and do not multiply.
    """
    clock = math.lcm(*game.counts)
    periods = [(span.stop - span.start) // n for span, n in zip(spans, repeats, strict=True)]
    times = sorted({time for period in periods for time in range(0, clock, clock // period)})
    orders = np.tile(np.arange(len(game.layer_of)), (len(times), 1))
    for span, period, n in zip(spans, periods, repeats, strict=True):
        shifts = [[time * period // clock] for time in times]
        places = np.arange(span.stop - span.start) + shifts
        orders[:, span] = span.start + places % period * n
    return orders, [end - start for start, end in pairwise([*times, clock])]


def _spans(game: SunkCostGame) -> list[slice]:
    """List the positions, in an allocation, of each group that has several battlefields."""
    ends = pairwise(accumulate(game.counts, initial=0))
    return [slice(start, end) for start, end in ends if end - start > 1]
