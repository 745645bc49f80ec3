"""A fixed sample of each player's allocations, for payoffs that are too many to list."""

from __future__ import annotations

import math
import random
from contextlib import suppress
from itertools import compress

import numpy as np

from blotto.core.classes import legal_allocations
from blotto.core.errors import InputError
from blotto.core.model import Allocation, Field, Model


def varied_allocations(model: Model, player: int) -> list[Allocation]:
    """List up to 25 legal allocations, of small and large totals, spread evenly or in heaps.

    The sample sets the scale of a score, and so must never change. It does not depend on the order
    in which the game lists its battlefields.
    """
    side, generator = model.sides[player], random.Random(player)
    if side.rule:
        with suppress(InputError):  # if there are too many to list, the sample below is filtered
            legal = legal_allocations(model, player)
            positions = [int(generator.random() * len(legal)) for _ in range(25)]
            return list(dict.fromkeys(map(tuple, legal[positions].tolist())))
    caps, minimums, places = model.caps(player), model.minimums(player), _sorted_places(model)
    spare = side.most - sum(minimums)
    found = []
    for k in range(-1, 24):
        if k < 0:  # as little as may be, filling the battlefields in turn
            left, heap = spare * side.spend_all, spare
        else:
            left = spare if side.spend_all or k % 2 else int(generator.random() * (spare + 1))
            heap = 1 + spare * (k // 2) ** 2 // 121
        amounts = list(minimums)
        while left:
            for place in places if k < 0 else sorted(places, key=lambda _: generator.random()):
                more = min(heap, left, caps[place] - amounts[place])
                amounts[place] += more
                left -= more
        found.append(tuple(amounts))
    if side.rule:
        found = list(compress(found, side.rule.allows(np.array(found)))) or [side.rule.example]
    return list(dict.fromkeys(found))


def _sorted_places(model: Model) -> list[int]:
    """List the battlefields' indices, sorted by their legal amounts and weighted valuations."""
    kinds = set(model.fields)
    factors = {field: field.weight / field.valuation.denominator for field in kinds}
    common = math.lcm(*(factor.denominator for factor in factors.values()))

    def content(field: Field) -> tuple[object, ...]:
        entries = field.valuation.numerators * int(factors[field] * common)
        return field.minimums, field.valuation.shape, entries.tolist(), field.weight

    keys = {field: content(field) for field in kinds}
    return sorted(range(len(model.fields)), key=lambda place: keys[model.fields[place]])
