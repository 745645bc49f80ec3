"""List a player's allocations, and refuse games whose full matrices would be too large."""

from __future__ import annotations

from blotto.core.classes import count_classes
from blotto.core.errors import InputError
from blotto.core.model import A, Allocation, B, Model

MOST_PROFILES = 1_000_000  # pairs of allocations: the cells of one matrix
MOST_TERMS = 50_000_000  # profiles × battlefields
MOST_BATTLEFIELDS = 200


def allocations_of(model: Model, player: int) -> list[Allocation]:
    """List the player's legal allocations, in lexicographic order.

    They grow a battlefield at a time. Each amount leaves no more of the budget than the later
    battlefields can take, where all must be spent.
    """
    side, caps = model.sides[player], model.caps(player)
    least_total = side.budget if side.spend_all else 0
    found: list[Allocation] = [()]
    for i, cap in enumerate(caps):
        least, most = least_total - sum(caps[i + 1 :]), side.budget
        found = [
            (*start, amount)
            for start in found
            for amount in range(max(0, least - sum(start)), min(cap, most - sum(start)) + 1)
        ]
    return found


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
            "use `fast` (--method auto), or a smaller game"
        )


def _most_profiles(model: Model) -> int:
    """Give the most cells that a matrix of this game may have."""
    return min(MOST_PROFILES, MOST_TERMS // len(model.fields))


def _count(model: Model, player: int) -> int:
    """Count the player's allocations without listing them."""
    return count_classes(model, player, [(place,) for place in range(len(model.fields))])
