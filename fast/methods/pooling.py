"""Pooling identical battlefields, and its inverse.

Permuting identical battlefields maps equilibrium strategies to equilibrium strategies, and those
form a convex set. So some equilibrium treats such battlefields alike, and a solver need only say
which amounts a group gets, not where. Playing the cyclic shifts within each group, equally often,
turns that into real allocations with the same marginals.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from blotto.core.model import Field, Model
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from fast.reduction import SunkCostGame


def pooled(model: Model) -> SunkCostGame:
    """The reduced game, with one layer for each kind of battlefield."""
    groups: dict[Field, list[int]] = defaultdict(list)
    for index, field in enumerate(model.fields):
        groups[field].append(index)
    return SunkCostGame(model, list(groups.values()))


def pool(game: SunkCostGame, player: int, allocations: Sequence[Sequence[int]]) -> Array:
    """The distinct pooled allocations behind some real ones."""
    rows = game.reduce(player, np.array(allocations))
    for span in _spans(game):
        rows[:, span].sort(axis=1)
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
    clock = math.lcm(*game.counts)
    weighted: list[tuple[tuple[int, ...], int]] = []
    for allocation, weight in zip(allocations.tolist(), weights, strict=True):
        if not weight:
            continue
        # All groups turn on one clock, so the shifts needed add up and do not multiply.
        patterns = [_shortest_pattern(allocation[span]) for span in spans]
        ticks = [clock // len(pattern) for pattern in patterns]
        times = sorted({time for tick in ticks for time in range(0, clock, tick)})
        shifted = np.tile(allocation, (len(times), 1))
        for span, pattern, tick in zip(spans, patterns, ticks, strict=True):
            places = np.arange(span.stop - span.start) + [[time // tick] for time in times]
            shifted[:, span] = np.take(pattern, places, mode="wrap")
        shares = [(end - start) * weight for start, end in pairwise([*times, clock])]
        weighted += zip(map(tuple, game.restore(shifted).tolist()), shares, strict=True)
    return Strategy.from_weights(weighted)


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
    return sorted(amounts)[:: math.gcd(*Counter(amounts).values())]
