"""The exact checker for payoffs of the whole match. It tries every allocation.

Marginals do not determine such payoffs, so each allocation of the player meets each one that the
opponent plays. Two short cuts keep that exact:

1. Where the opponent shuffles identical battlefields, the order of the player's own amounts on
   those does not matter, and one allocation of each class stands for all.
2. An anonymous score sees a match only through its valuations. So allocations that meet the same
   valuations, whichever of some allocations the opponent plays, are scored once against those.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from blotto.core import limits
from blotto.core.certificate import Response
from blotto.core.classes import count_classes, list_classes
from blotto.core.gains import Gains, gains_against
from blotto.core.model import PLAYERS, A, AllocationFunction, Model, identical_places
from blotto.core.shuffling import count_allocations, equally_likely
from blotto.core.strategy import Strategy
from blotto.core.table import MACHINE_LIMIT, Array, magnitude

_PAIRS_AT_ONCE = 2**20
_ALIKE_FROM = 16, 2**16  # opponents, and pairs, from which the second short cut saves time


class Matches:
    """One player's expected payoffs against a legal strategy. Long work calls `tick` often."""

    def __init__(
        self, model: Model, player: int, against: Strategy, tick: Callable[[], None] = lambda: None
    ) -> None:
        self._model, self._player, self._against, self._tick = model, player, against, tick
        self._groups = [x for group in against.shuffle for x in identical_places(model, group)]
        grouped = {place for group in self._groups for place in group}
        self._groups += [(place,) for place in range(len(model.fields)) if place not in grouped]

    def require_best_affordable(self) -> None:
        """Refuse at once what `best` would refuse."""
        self._require_affordable(count_classes(self._model, self._player, self._groups))

    def allocations(self) -> Array:
        """List the player's allocations, but only one of each class that must earn the same."""
        self.require_best_affordable()
        return list_classes(self._model, self._player, self._groups)

    def best(self) -> Response:
        """The best of all the player's allocations."""
        rows = self.allocations()
        candidates = []
        for start in range(0, len(rows), _PAIRS_AT_ONCE):
            part = rows[start : start + _PAIRS_AT_ONCE]
            earned, scale = self.payoffs(part)
            best = int(earned.argmax())
            candidates.append(Response(tuple(part[best].tolist()), Fraction(earned[best], scale)))
        return max(candidates, key=lambda response: response.payoff)

    def mean(self, own: Strategy) -> Fraction:
        """The expected payoff of a legal strategy."""
        if all(any(set(x) <= set(group) for group in self._groups) for x in own.shuffle):
            own = own.drawn
        self._require_affordable(count_allocations(own))
        batches, chances = zip(*equally_likely(own), strict=True)
        earned, scale = self.payoffs(np.concatenate(batches))
        by_batch = np.split(earned, np.cumsum([len(batch) for batch in batches[:-1]], dtype=int))
        terms = (chance * part.sum() for chance, part in zip(chances, by_batch, strict=True))
        return Fraction(sum(terms), scale)

    def payoffs(self, rows: Array) -> tuple[Array, int]:
        """The expected payoff of each allocation, as Python integers over a denominator."""
        gains, total = self._gains, self._of_whole_matches(rows)
        separate = np.array(gains.totals, dtype=object)[rows.sum(axis=1)]
        for places, by_amount in gains.fields:
            for place in places if any(by_amount) else ():
                separate += np.array(by_amount, dtype=object)[rows[:, place]]
        total.add(separate, Fraction(1, gains.scale))
        return total.numerators.astype(object), total.denominator

    def scores(self, rows: Array) -> tuple[Array, int]:
        """The part of those that is no sum of tables, in machine integers where they suffice."""
        total = self._of_whole_matches(rows)
        return total.numerators, total.denominator

    @cached_property
    def _gains(self) -> Gains:
        return gains_against(self._model, self._player, self._against)

    def _of_whole_matches(self, rows: Array) -> _Sum:
        """The score, which B loses, less the player's cost of whole allocations."""
        model, player, total = self._model, self._player, _Sum(len(rows))
        score, cost = model.scored_by(player), model.sides[player].allocation_cost
        if linked := model.sides[player].linked_cost:
            paid = linked.function.values(rows)
            total.add(paid.numerators, -linked.factor / paid.denominator)
        for others, chance in equally_likely(self._against) if score or cost else ():
            if score:
                distinct, numbers = _alike(model, player, rows, others)
                summed = self._summed(score, distinct, others, own_first=player == A)
                share = chance / summed.denominator
                total.add(summed.numerators[numbers], share if player == A else -share)
            if cost:
                summed = self._summed(cost, rows, others, own_first=True)
                total.add(summed.numerators, -chance / summed.denominator)
        return total

    def _summed(
        self, function: AllocationFunction, rows: Array, others: Array, own_first: bool
    ) -> _Sum:
        """For each row, the function's sum over `others`."""
        pairs = min(_PAIRS_AT_ONCE, function.most_pairs // 1000)
        total, size = _Sum(len(rows)), max(1, pairs // len(rows))
        for start in range(0, len(others), size):
            self._tick()
            part = others[start : start + size]
            cells, denominator = function.table(*((rows, part) if own_first else (part, rows)))
            total.add(cells.sum(axis=1 if own_first else 0), Fraction(1, denominator))
        return total

    def _require_affordable(self, rows: int) -> None:
        require_affordable(self._model, self._player, rows, count_allocations(self._against))


def require_affordable(model: Model, player: int, rows: int, opponents: int) -> None:
    """Refuse to play so many allocations of the player against so many of the opponent."""
    require = partial(
        limits.require_within, mend="use smaller budgets, fewer battlefields, or caps"
    )
    name, other, n = PLAYERS[player], PLAYERS[1 - player], len(model.fields)
    require(rows, limits.LISTED_ALLOCATIONS, f"allocations of {name} to try")
    require(rows * n, limits.LISTED_AMOUNTS, f"allocations of {name} to try × battlefields")
    for function in filter(None, (model.scored_by(player), model.sides[player].allocation_cost)):
        require(opponents * n, limits.PLAYED_AMOUNTS, f"allocations of {other} × battlefields")
        require(rows * opponents, function.most_pairs, f"matches to play for {name}'s payoffs")


def _alike(model: Model, player: int, rows: Array, others: Array) -> tuple[Array, Array | slice]:
    """One row of each kind that the score cannot tell apart, and the number of each row's kind."""
    is_small = len(others) < _ALIKE_FROM[0] or len(rows) * len(others) < _ALIKE_FROM[1]
    score = model.scored_by(player)
    if is_small or not (score and score.anonymous):
        return rows, slice(None)
    kinds = np.zeros(len(rows), np.int64)
    for field, own, other in zip(model.fields, rows.T, others.T, strict=True):
        met = field.valuation.take(np.bincount(other).nonzero()[0], 1 - player).sort_keys()
        by_own_amount = met if player == A else met.T
        changes = (by_own_amount[1:] != by_own_amount[:-1]).any(axis=1)
        levels = np.append(0, changes.cumsum())  # equal for amounts that meet equal valuations
        count = int(levels[-1]) + 1
        if int(kinds.max()) * count >= MACHINE_LIMIT:
            kinds = np.unique(kinds, return_inverse=True)[1]
        kinds = kinds * count + levels[own]
    _, first, numbers = np.unique(kinds, return_index=True, return_inverse=True)
    return rows[first], numbers


class _Sum:
    """Exact sums, one for each row. They leave machine integers before those could overflow."""

    def __init__(self, rows: int) -> None:
        self.numerators: Array = np.zeros(rows, np.int64)
        self.denominator = 1
        self._bound = 1  # above any numerator's size, while they are machine integers

    def add(self, integers: Array, factor: Fraction) -> None:
        """Add `factor` times the integers."""
        common = math.lcm(self.denominator, factor.denominator)
        growth, multiple = common // self.denominator, int(factor * common)
        if self.numerators.dtype != object:
            self._bound = self._bound * growth + (magnitude(integers) + 1) * abs(multiple)
            if self._bound >= MACHINE_LIMIT:
                self.numerators = self.numerators.astype(object)
        if growth > 1:
            self.numerators *= growth
        self.numerators += integers.astype(self.numerators.dtype) * multiple
        self.denominator = common
