"""A player's allocations: how many there are, and the list of them."""

from __future__ import annotations

from itertools import accumulate

from blotto.core.errors import InputError
from blotto.core.model import A, Allocation, B, Model

MOST_PROFILES = 1_000_000  # pairs of allocations: the cells of one matrix
MOST_TERMS = 50_000_000  # profiles × battlefields
MOST_BATTLEFIELDS = 200


def count(model: Model, player: int, most: int = MOST_PROFILES) -> int:
    """How many allocations the player has, or `most` + 1 if there are more than `most`."""
    side, caps = model.sides[player], model.caps(player)
    ways, room = [1] + [0] * side.budget, sum(caps)  # by resources used so far
    for cap in caps:
        below = list(accumulate(ways, initial=0))
        ways = [below[used + 1] - below[max(0, used - cap)] for used in range(len(ways))]
        room -= cap
        found = sum(ways[max(0, side.budget - room) :] if side.spend_all else ways)
        if found > most:  # each of these beginnings can be completed
            return most + 1
    return found


def is_small(model: Model, most: int = MOST_PROFILES) -> bool:
    """Whether the matrices are within the limits, and have at most `most` cells."""
    n = len(model.fields)
    most = min(most, MOST_PROFILES, MOST_TERMS // n)
    return n <= MOST_BATTLEFIELDS and count(model, A, most) * count(model, B, most) <= most


def require_small(model: Model) -> None:
    """Refuse a game whose matrices are too large, before any is built."""
    if not is_small(model):
        most = min(MOST_PROFILES, MOST_TERMS // len(model.fields))
        raise InputError(
            f"the game is too large for the full matrices of `reference` (at most {most:,} cells "
            f"and {MOST_BATTLEFIELDS} battlefields); use `fast` (--method auto), or a smaller game"
        )


def allocations(caps: list[int], budget: int, spend_all: bool) -> list[Allocation]:
    """Every way to place at most the budget, or exactly it, in lexicographic order."""
    found: list[tuple[Allocation, int]] = [((), budget)]  # each with the resources left
    room = sum(caps)
    for cap in caps:
        room -= cap
        found = [
            ((*start, amount), left - amount)
            for start, left in found
            for amount in range(max(0, left - room) if spend_all else 0, min(cap, left) + 1)
        ]
    return [allocation for allocation, _ in found]


def allocations_of(model: Model, player: int) -> list[Allocation]:
    """The player's pure strategies."""
    side = model.sides[player]
    return allocations(model.caps(player), side.budget, side.spend_all)
