"""The profiles on which the audit tries payoffs that are functions of whole allocations.

A *profile* is one allocation of each player. A small game is tried on all of them. A large one is
tried on blocks of nearby allocations, among which a sum over battlefields obeys many identities.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterable
from fractions import Fraction
from itertools import compress, product
from typing import NamedTuple

import numpy as np

from blotto.core import limits
from blotto.core.classes import count_classes, legal_allocations
from blotto.core.model import A, Allocation, B, Model
from blotto.core.table import Array
from blotto.equivalence.spanning_moves import SpanningMoves
from blotto.games.matrices import costs, winnings
from reference.normal_form import NormalForm

EXHAUSTIVE = 150_000  # the most profiles that the audit goes through one by one
NEIGHBOURHOODS = 60


class ProfileBlocks(NamedTuple):
    """Blocks of the payoff matrices, on which the allocations of the `movers` vary.

    The first row and column of each block are the players' first allocations. `sampled` is the size
    of the sample, or None if the movers have no other allocations. `spanning` says whether a sum
    over battlefields is fixed by its values on the first block.
    """

    movers: tuple[int, ...]
    blocks: list[NormalForm]
    sampled: int | None = None
    spanning: bool = True


def profiles_of(model: Model) -> list[ProfileBlocks]:
    """Choose the profiles on which to try a model's functions of whole allocations.

    A cost of a player's own allocation is tried against one allocation of the opponent.
    """
    if model.pairwise:
        return [_profiles(model, (A, B))]
    return [_profiles(model, (player,)) for player in (A, B) if model.sides[player].linked_cost]


def sample_of(model: Model, player: int) -> Array:
    """Return a few hundred legal allocations of the player, as rows."""
    nearby = _neighbourhoods(SpanningMoves(model, player))
    return np.array(_legal(model, player, [x for near in nearby for x in near[:4]]))


def _profiles(model: Model, movers: tuple[int, ...]) -> ProfileBlocks:
    """Work out the payoffs of all the profiles in which the movers vary, or of a sample."""

    def block(lines: Iterable[Iterable[Allocation]]) -> NormalForm:
        of_player = dict(zip(movers, lines, strict=True))
        return _payoffs(model, *(_legal(model, p, of_player.get(p, ())) for p in (A, B)))

    if _is_small(model, movers):
        every = (map(tuple, legal_allocations(model, player).tolist()) for player in movers)
        return ProfileBlocks(movers, [block(every)])
    moves = [SpanningMoves(model, player) for player in movers]
    blocks = list(map(block, zip(*map(_neighbourhoods, moves), strict=True)))
    ends = [sorted({x for move in m.forest for x in m.ends(move)}) for m in moves]
    if spanning := math.prod(map(len, ends)) <= EXHAUSTIVE:
        blocks.insert(0, block(ends))
    return ProfileBlocks(
        movers, blocks, sum(len(x.rows) * len(x.columns) for x in blocks), spanning
    )


def _payoffs(model: Model, rows: list[Allocation], columns: list[Allocation]) -> NormalForm:
    """Work out both players' payoffs, for A's allocations `rows` against B's `columns`."""
    a, b = np.array(rows), np.array(columns)
    of_a = winnings(model, A, a, b).plus(costs(model, A, a, b), Fraction(-1))
    of_b = winnings(model, B, a, b).plus(costs(model, B, b, a).transposed(), Fraction(1)).negated
    return NormalForm(tuple(rows), tuple(columns), (of_a, of_b))


def _is_small(model: Model, movers: tuple[int, ...]) -> bool:
    """Say whether the movers have few enough profiles to try them all."""
    singles = [(place,) for place in range(len(model.fields))]
    if len(singles) > limits.LISTED_BATTLEFIELDS:
        return False
    return math.prod(count_classes(model, player, singles) for player in movers) <= EXHAUSTIVE


def _legal(model: Model, player: int, allocations: Iterable[Allocation]) -> list[Allocation]:
    """List the player's first allocation, and then those of the given ones that the rule allows."""
    distinct = list(dict.fromkeys([model.first_allocation(player), *allocations]))
    rule = model.sides[player].rule
    return list(compress(distinct, rule.allows(np.array(distinct)))) if rule else distinct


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
            found.append((sum(map(abs, changes)) + abs(sum(changes)), moves.allocation(amounts)))
    return [allocation for _, allocation in sorted(found)[:20]]
