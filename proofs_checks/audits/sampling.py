"""The profiles on which the audit tries payoffs that are functions of whole allocations.

A *profile* is one allocation of each player. A small game is tried on all of them. A large one is
tried on blocks of nearby allocations, among which a sum over battlefields obeys many identities.
"""

from __future__ import annotations

import random
from itertools import product
from typing import NamedTuple

from blotto.core.classes import legal_allocations
from blotto.core.model import A, Allocation, B, Model
from blotto.equivalence.spanning_moves import SpanningMoves
from reference.enumeration import is_small
from reference.normal_form import NormalForm, with_costs

EXHAUSTIVE = 150_000  # the most profiles that the audit goes through one by one
NEIGHBOURHOODS = 60


class Profiles(NamedTuple):
    """Blocks of the payoff matrices. The first row of each is A's first allocation.

    `count` is the size of the sample, or None if the blocks hold every profile. `spanning` says
    whether a sum over battlefields is fixed by its values on the first block.
    """

    blocks: list[NormalForm]
    count: int | None = None
    spanning: bool = True


def profiles_of(model: Model) -> Profiles:
    """Choose the profiles to try, and work out their payoffs."""

    def block(rows: list[Allocation], columns: list[Allocation]) -> NormalForm:
        rows = [model.first_allocation(A), *rows]
        return with_costs(model, list(dict.fromkeys(rows)), list(dict.fromkeys(columns)))

    if is_small(model, EXHAUSTIVE):
        every = (list(map(tuple, legal_allocations(model, p).tolist())) for p in (A, B))
        return Profiles([block(*every)])
    moves = SpanningMoves(model, A), SpanningMoves(model, B)
    lines = list(zip(*map(_neighbourhoods, moves), strict=True))
    rows, columns = ({x for move in m.forest for x in m.ends(move)} for m in moves)
    spanning = 0 < len(rows) * len(columns) <= EXHAUSTIVE
    if spanning:
        lines.insert(0, (sorted(rows), sorted(columns)))
    blocks = [block(*pair) for pair in lines]
    return Profiles(blocks, sum(len(x.rows) * len(x.columns) for x in blocks), spanning)


def _neighbourhoods(moves: SpanningMoves) -> list[list[Allocation]]:
    """Draw sets of a player's allocations that differ on four places, with ever more spent.

    The seeds are fixed, so the two players' sets differ on the same places.
    """
    places, found = range(len(moves.caps)), []
    for number in range(NEIGHBOURHOODS):
        generator = random.Random(number)
        chosen = generator.sample(places, min(4, len(places)))
        if not number:
            chosen = [*places[:-1][:3], places[-1]]
        centre = _centre(moves, chosen, generator, number / NEIGHBOURHOODS)
        found.append(_near(moves, centre, chosen))
    return found


def _centre(
    moves: SpanningMoves, chosen: list[int], generator: random.Random, share: float
) -> list[int]:
    """Place about `share` of the budget at random, favouring the chosen places.

    The last amount is what stays unspent.
    """
    caps = moves.caps
    amounts = [0] * len(caps)
    amounts[-1] = min(caps[-1], round(moves.budget * (1 - share)))
    favoured = generator.choice([chosen, chosen, range(len(caps))])
    while (left := moves.budget - sum(amounts)) > 0:
        place = generator.choice(favoured if generator.random() < 0.6 else range(len(caps)))
        amounts[place] = min(caps[place], amounts[place] + generator.randint(1, left // 6 + 1))
    return amounts


def _near(moves: SpanningMoves, centre: list[int], chosen: list[int]) -> list[Allocation]:
    """List the 20 allocations nearest to `centre` that differ from it only on the chosen places."""
    found = []
    for changes in product((-1, 0, 1, 2), repeat=len(chosen) - 1):
        amounts = list(centre)
        for place, change in zip(chosen, [*changes, -sum(changes)], strict=True):
            amounts[place] += change
        if all(0 <= amounts[place] <= moves.caps[place] for place in chosen):
            found.append((sum(map(abs, changes)) + abs(sum(changes)), tuple(amounts[:-1])))
    return [allocation for _, allocation in sorted(found)[:20]]
