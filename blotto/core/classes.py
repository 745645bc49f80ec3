"""A player's allocations, up to the order of the amounts within groups of identical battlefields.

A *class* is the allocations that differ only in that order. It is listed as its member whose
amounts are in falling order within each group. `groups` holds every battlefield once, so with
groups of one each allocation is a class of its own. A *rule* is a test that a player's allocations
must pass.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from blotto.core import limits
from blotto.core.model import PLAYERS, Model
from blotto.core.table import Array


def count_classes(model: Model, player: int, groups: Sequence[Sequence[int]]) -> int:
    """Count the classes without listing any. A rule is not applied, so it may allow fewer.

    The classes of k identical battlefields with cap c that use t resources are the partitions of t
    into at most k parts of at most c. They number the coefficient of q^t in the Gaussian binomial
    coefficient, the product of (1 − q^(c + i)) / (1 − q^i) over i = 1 … k.
    """
    mend = "use fewer, or payoffs that add over battlefields"
    what = "battlefields of a game whose allocations must be listed"
    limits.require_within(len(model.fields), limits.LISTED_BATTLEFIELDS, what, mend)
    side = model.sides[player]
    minimums = model.minimums(player)
    budget = side.budget - sum(minimums)
    ways = [1] + [0] * budget  # by resources used beyond the minimums
    for group in groups:
        cap = model.fields[group[0]].cap(player) - minimums[group[0]]
        for i in range(1, len(group) + 1):
            for used in range(budget, cap + i - 1, -1):
                ways[used] -= ways[used - cap - i]
            for used in range(i, budget + 1):
                ways[used] += ways[used - i]
    return ways[-1] if side.spend_all else sum(ways)


def list_classes(model: Model, player: int, groups: Sequence[Sequence[int]]) -> Array:
    """List one allocation of each class that the player may play, as the rows of an array.

    The rows are filled in one battlefield at a time. Each partial row branches into every amount
    that is no greater than the one before it in its group, and that lets the rest be completed.
    """
    side, minimums = model.sides[player], np.array(model.minimums(player), np.int16)
    caps = (model.caps(player) - minimums).tolist()  # amounts count from the minimums at first
    rows, left = np.zeros((1, len(caps)), np.int16), np.array([side.budget - minimums.sum()])
    room = sum(caps)  # of the groups that are still to come
    for group in groups:
        room -= len(group) * caps[group[0]]
        previous = np.full(len(rows), caps[group[0]])
        for done, place in enumerate(group):
            most, least = np.minimum(previous, left), np.zeros_like(left)
            if side.spend_all:  # the rest of the group takes no more each than this place does
                places_left = len(group) - done
                least = np.maximum(0, -((room - left) // places_left))  # a quotient, rounded up
            options = most - least + 1
            parent = np.arange(len(rows)).repeat(options)
            first_child = options.cumsum() - options
            amounts = least[parent] + np.arange(len(parent)) - first_child[parent]
            rows, left, previous = rows[parent], left[parent] - amounts, amounts
            rows[:, place] = amounts
    rows += minimums
    return rows[side.rule.allows(rows)] if side.rule else rows


def legal_allocations(model: Model, player: int) -> Array:
    """List every allocation that the player may play, as rows. Too many are refused at once."""
    singles = [(place,) for place in range(len(model.fields))]
    count, mend = count_classes(model, player, singles), "use smaller budgets, or caps"
    what = f"allocations of {PLAYERS[player]} to list"
    limits.require_within(count, limits.LISTED_ALLOCATIONS, what, mend)
    amounts = count * len(singles)
    limits.require_within(amounts, limits.LISTED_AMOUNTS, f"{what} × battlefields", mend)
    return list_classes(model, player, singles)
