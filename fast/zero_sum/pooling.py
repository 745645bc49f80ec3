"""Pool identical battlefields, and turn a pooled strategy back into one of the real game.

Permuting identical battlefields maps equilibrium strategies to equilibrium strategies, and those
form a convex set. So some equilibrium treats such battlefields alike, and a solver need only say
which amounts a group gets, not where. Playing the cyclic shifts within each group, equally often,
turns that into real allocations with the same marginals.

A *layer* is such a group. A *pooled allocation* lists its amounts layer by layer, rising within
each, and last the resources left unspent. The game's `reduce` puts a real allocation's amounts in
the order of the layers, and `restore` undoes that. Its `counts` are the sizes of the layers.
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
    """Make the model's zero-sum game in floats, with identical battlefields as one layer.

    A payoff of `unit` becomes 1. By default that is the size of the game's ordinary payoffs,
    divided by the number of battlefields.
    """
    return SunkCostGame(model, identical_places(model), unit)


def pool(game: SunkCostGame, player: int, allocations: Sequence[Sequence[int]]) -> Array:
    """List the distinct pooled allocations that stand for some real ones."""
    return distinct(sorted_within_groups(game.reduce(player, np.array(allocations)), game.counts))


def unpool(game: SunkCostGame, allocations: Array, weights: Sequence[int]) -> Strategy:
    """Make the real strategy that plays pooled allocations in proportion to `weights`.

    Each is spread over its cyclic shifts. On three identical battlefields, the amounts 0, 1, 2 are
    played as (0, 1, 2), (1, 2, 0) and (2, 0, 1), equally often.
    """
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
    for pattern, row_numbers in alike.items():
        orders, shares = _cyclic_shifts(game, spans, pattern)
        ordered = sorted_within_groups(allocations[row_numbers], game.counts)
        shifted = game.restore(ordered[:, orders].reshape(-1, orders.shape[1]))
        chances = (weights[row] * share for row in row_numbers for share in shares)
        weighted += zip(map(tuple, shifted.tolist()), chances, strict=True)
    return Strategy.from_weights(weighted)


def _repeats(amounts: Array) -> Array:
    """Find for each row the most equal parts that its amounts can be dealt into.

    The amounts 0, 0, 3, 3 make two parts. Laid out as 0, 3, 0, 3, they have only two cyclic shifts.
    """
    count = amounts.shape[1]
    # The number of parts divides the length of each run of equal amounts, and so where each ends.
    rises_at = (np.diff(np.sort(amounts, axis=1)) > 0) * np.arange(1, count)
    return np.asarray(np.gcd.reduce(rises_at, axis=1, initial=count))


def _cyclic_shifts(
    game: SunkCostGame, spans: list[slice], repeats: Sequence[int]
) -> tuple[Array, list[int]]:
    """List the shifts as orders of a sorted allocation's amounts, with a weight for each.

    An order is a row of indices into the allocation. Group k lies at `spans[k]` and is laid out as
    `repeats[k]` equal parts. The length of a part is its *period*, the number of shifts it needs.

    All groups go through their shifts once, at an even pace, in one turn of a common clock. A new
    order starts whenever any group shifts, and its weight is how long it lasts. So the numbers of
    shifts add up and do not multiply: with periods 2 and 3 on a clock of 6, orders start at the
    times 0, 2, 3 and 4, and have the weights 2, 1, 1 and 2.
    """
    clock = math.lcm(*game.counts)
    periods = [(span.stop - span.start) // n for span, n in zip(spans, repeats, strict=True)]
    times = sorted({time for period in periods for time in range(0, clock, clock // period)})
    orders = np.tile(np.arange(len(game.layer_of)), (len(times), 1))
    for span, period, n in zip(spans, periods, repeats, strict=True):
        shifts = [[time * period // clock] for time in times]
        places = np.arange(span.stop - span.start) + shifts
        in_part = places % period  # a part takes every nth of the group's sorted amounts
        orders[:, span] = span.start + in_part * n
    return orders, [end - start for start, end in pairwise([*times, clock])]


def _spans(game: SunkCostGame) -> list[slice]:
    """List the positions, in an allocation, of each group that has several battlefields."""
    ends = pairwise(accumulate(game.counts, initial=0))
    return [slice(start, end) for start, end in ends if end - start > 1]
