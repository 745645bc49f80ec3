"""List a player's allocations, and refuse games whose full matrices would be too large."""

from __future__ import annotations

from itertools import compress

import numpy as np

from blotto.core.classes import count_classes, list_classes
from blotto.core.errors import InputError
from blotto.core.model import A, Allocation, B, Model

MOST_PROFILES = 1_000_000  # pairs of allocations: the cells of one matrix
MOST_TERMS = 50_000_000  # profiles × battlefields, and × the 2ⁿ outcomes of a lottery
MOST_BATTLEFIELDS = 200


def allocations_of(model: Model, player: int) -> list[Allocation]:
    """List the player's legal allocations, in lexicographic order.

    They grow a battlefield at a time. An amount leaves enough of the budget for the minimums of the
    later battlefields, and no more than those can take if all must be spent.
    """
    side, minimums, caps = model.sides[player], model.minimums(player), model.caps(player)
    least_total = side.budget if side.spend_all else 0
    found: list[Allocation] = [()]
    for i, (minimum, cap) in enumerate(zip(minimums, caps, strict=True)):
        least = least_total - sum(caps[i + 1 :])  # of the total up to this battlefield
        most = side.budget - sum(minimums[i + 1 :])
        found = [
            (*start, amount)
            for start in found
            for amount in range(max(minimum, least - sum(start)), min(cap, most - sum(start)) + 1)
        ]
    return list(compress(found, side.rule.allows(np.array(found)))) if side.rule else found


def is_small(model: Model, most: int = MOST_PROFILES) -> bool:
    """Say whether the matrices are within the limits, and have at most `most` cells."""
    if len(model.fields) > MOST_BATTLEFIELDS:
        return False
    return _count(model, A) * _count(model, B) <= min(most, _most_profiles(model))


def require_small(model: Model) -> None:
    """Refuse a game whose matrices are too large, before any is built."""
    if not is_small(model):
        raise InputError(
            "the game is too large for the full matrices of `reference` (at most "
            f"{_most_profiles(model):,} cells and {MOST_BATTLEFIELDS} battlefields); "
            "make it smaller, or to solve it use `fast` (--method auto)"
        )


def _most_profiles(model: Model) -> int:
    """Give the most cells that a matrix of this game may have."""
    n = len(model.fields)
    return min(MOST_PROFILES, MOST_TERMS // (n * 2**n if model.lottery else n))


def _count(model: Model, player: int) -> int:
    """Count the player's allocations. A rule is applied only if they are few enough to list."""
    singles = [(place,) for place in range(len(model.fields))]
    count = count_classes(model, player, singles)
    if model.sides[player].rule and count <= _most_profiles(model):
        return len(list_classes(model, player, singles))
    return count
