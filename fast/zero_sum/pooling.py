"""Pooling identical battlefields, and its inverse.

Permuting identical battlefields maps equilibrium strategies to equilibrium strategies, and those
form a convex set. So some equilibrium treats such battlefields alike, and a solver need only say
which amounts a group gets, not where. Playing the cyclic shifts within each group, equally often,
turns that into real allocations with the same marginals.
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
from fast.reduction import SunkCostGame


def pooled(model: Model, unit: Fraction | None = None) -> SunkCostGame:
    """The reduced game, with one layer for each kind of battlefield."""
    return SunkCostGame(model, identical_places(model, range(len(model.fields))), unit)


def pool(game: SunkCostGame, player: int, allocations: Sequence[Sequence[int]]) -> Array:
    """The distinct pooled allocations behind some real ones."""
    rows = _sorted(game.reduce(player, np.array(allocations)), _spans(game))
    return np.array(list({row.tobytes(): row for row in rows}.values()))


def unpool(game: SunkCostGame, allocations: Array, weights: Sequence[int]) -> Strategy:
    """The strategy that plays pooled allocations in proportion to `weights`, and shifts them."""
    spans = _spans(game)
    if not spans:
        rows = map(tuple, game.restore(allocations).tolist())
        return Strategy.from_weights(zip(rows, weights, strict=True))
    if len(game.groups) == 1:  # the commonest case, without arrays
        pairs = zip(allocations[:, :-1].tolist(), weights, strict=True)
        return Strategy.from_weights(x for row, weight in pairs for x in _shifts(row, weight))
    alike: dict[tuple[int, ...], list[int]] = defaultdict(list)
    repeats = np.column_stack([_repeats(allocations[:, span]) for span in spans])
    for row, pattern in enumerate(repeats.tolist()):
        alike[tuple(pattern)].append(row)
    weighted: list[tuple[tuple[int, ...], int]] = []
    for pattern, numbers in alike.items():
        orders, shares = _turns(game, spans, pattern)
        ordered = _sorted(allocations[numbers], spans)
        shifted = game.restore(ordered[:, orders].reshape(-1, orders.shape[1]))
        chances = (weights[number] * share for number in numbers for share in shares)
        weighted += zip(map(tuple, shifted.tolist()), chances, strict=True)
    return Strategy.from_weights(weighted)


def _sorted(allocations: Array, spans: list[slice]) -> Array:
    """In place, within each group."""
    for span in spans:
        allocations[:, span].sort(axis=1)
    return allocations


def _repeats(amounts: Array) -> Array:
    """Per row, how often its shortest pattern is repeated."""
    count = amounts.shape[1]
    rises_at = (np.diff(np.sort(amounts, axis=1)) > 0) * np.arange(1, count)
    return np.asarray(np.gcd.reduce(rises_at, axis=1, initial=count))


def _turns(
    game: SunkCostGame, spans: list[slice], repeats: Sequence[int]
) -> tuple[Array, list[int]]:
    """For each shift, where a sorted allocation's amounts come from, and its share of the time.

    All groups turn on one clock, so the shifts needed add up and do not multiply.
    """
    clock = math.lcm(*game.counts)
    periods = [(span.stop - span.start) // n for span, n in zip(spans, repeats, strict=True)]
    times = sorted({time for period in periods for time in range(0, clock, clock // period)})
    orders = np.tile(np.arange(len(game.layer_of)), (len(times), 1))
    for span, period, n in zip(spans, periods, repeats, strict=True):
        places = np.arange(span.stop - span.start) + [[time * period // clock] for time in times]
        orders[:, span] = span.start + places % period * n
    return orders, [end - start for start, end in pairwise([*times, clock])]


def _shifts(amounts: list[int], weight: int) -> list[tuple[tuple[int, ...], int]]:
    """Each different cyclic shift, with its share of the weight times the number of amounts."""
    pattern = tuple(_shortest_pattern(amounts))
    copies = len(amounts) // len(pattern)
    return [((pattern[i:] + pattern[:i]) * copies, weight * copies) for i in range(len(pattern))]


def _spans(game: SunkCostGame) -> list[slice]:
    """The positions of each layer that has several battlefields."""
    ends = pairwise(accumulate(game.counts, initial=0))
    return [slice(start, end) for start, end in ends if end - start > 1]


def _shortest_pattern(amounts: list[int]) -> list[int]:
    """The shortest list that, repeated, has these amounts."""
    return sorted(amounts)[:: math.gcd(*map(amounts.count, set(amounts)))]
