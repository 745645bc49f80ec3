"""The exact checker for games whose payoffs do not add over battlefields tries every allocation.

A *linked* cost or a rule, which reads the player's own allocation as a whole, takes one pass over
those allocations, against the opponent's marginals. A *score* is a function of both allocations,
which A gains and B loses. Marginals do not determine it, or a cost that reads both allocations. For
those, each allocation of the player meets each one that the opponent plays, in a *match*. A *row*
is an allocation in an array. There are two exact short cuts:

1. Where the opponent *shuffles* identical battlefields, that is permutes their amounts at random,
   the order of the player's own amounts on those does not matter. Allocations that differ only in
   that order form a *class*, and one stands for all.
2. An *anonymous* score sees a match only through its valuations. So allocations that meet the same
   valuations, whichever of some allocations the opponent plays, are scored once against those.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property, lru_cache, partial

import numpy as np

from blotto.core import limits
from blotto.core.certificate import Response
from blotto.core.classes import count_classes, list_classes
from blotto.core.gains import Gains, gains_against
from blotto.core.model import PLAYERS, A, AllocationFunction, Model, identical_places
from blotto.core.shuffling import count_allocations, equally_likely
from blotto.core.strategy import Strategy
from blotto.core.table import MACHINE_LIMIT, Array, Table, magnitude

_PAIRS_AT_ONCE = 2**20
_BASE = 2**31
_COUNTING_SORT = 32  # possible kinds per row, up to which marking them beats sorting them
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
        """Find the best of all the player's legal allocations."""
        return self.best_and_mean(Strategy({self._model.first_allocation(self._player): 1}))[0]

    def mean(self, own: Strategy) -> Fraction:
        """Compute the expected payoff of a legal strategy."""
        rows, weights, total = self.listed(own)
        earned, scale = self.payoffs(rows)
        return Fraction(earned.dot(weights), scale * total)

    def best_and_mean(self, own: Strategy) -> tuple[Response, Fraction]:
        """Do the work of `best` and of `mean` in one pass over the opponent's allocations."""
        rows = self.allocations()
        own_rows, weights, total = self.listed(own)
        parts = np.array_split(rows, 1 + (len(rows) - 1) // _PAIRS_AT_ONCE)
        parts[-1] = np.concatenate([parts[-1], own_rows])
        candidates = []
        for part in parts:
            earned, scale = self.payoffs(part)
            best = int(earned.argmax())
            candidates.append(Response(tuple(part[best].tolist()), Fraction(earned[best], scale)))
        mean = Fraction(earned[-len(own_rows) :].dot(weights), scale * total)
        return max(candidates, key=lambda response: response.payoff), mean

    def payoffs(self, rows: Array) -> tuple[Array, int]:
        """Compute the expected payoff of each row, as Python integers over a denominator."""
        total = self._of_whole_matches(rows)
        total.add(self._gains.at(rows), Fraction(1, self._gains.scale))
        return total.numerators.astype(object), total.denominator

    def scores(self, rows: Array) -> tuple[Array, int]:
        """Compute each row's expected score, less its costs of whole allocations.

        The result is an array of integers, which are machine integers where those suffice, and
        their denominator. The tables of amounts and totals are left out.
        """
        total = self._of_whole_matches(rows)
        return total.numerators, total.denominator

    @cached_property
    def _gains(self) -> Gains:
        """The part of the payoffs that adds over the battlefields and the totals."""
        return gains_against(self._model, self._player, self._against)

    def listed(self, own: Strategy) -> tuple[Array, Array, int]:
        """List a strategy as rows, their whole weights, and the sum of those.

        Its shuffle is left out if the opponent's makes the order of those amounts irrelevant.
        """
        if all(any(set(x) <= set(group) for group in self._groups) for x in own.shuffle):
            own = own.drawn
        self._require_affordable(count_allocations(own))
        batches, chances = zip(*equally_likely(own), strict=True)
        weights = np.array([int(chance * own.denominator) for chance in chances], object)
        return np.concatenate(batches), weights.repeat(list(map(len, batches))), own.denominator

    def _of_whole_matches(self, rows: Array) -> _Sum:
        """Sum the expected score, which B loses, less the player's costs of whole allocations."""
        total, whole = _Sum(len(rows)), self._against.denominator
        if linked := self._model.sides[self._player].linked_cost:
            paid = linked.function.values(rows)
            total.add(paid.numerators, -linked.factor / paid.denominator)
        # A weight of the opponent is split as high·_BASE + low, and each part has its own sum.
        # With weights of up to 18 digits, both sums then usually fit in machine integers.
        high_total = None
        for integers, denominator, chance in self._terms(np.asfortranarray(rows)):
            weight = chance.numerator * (whole // chance.denominator)
            high, low = divmod(weight, _BASE) if whole < _BASE**2 else (0, weight)
            total.add(integers, Fraction(low, denominator * whole))
            if high:
                high_total = high_total or _Sum(len(rows))
                high_total.add(integers, Fraction(high, denominator))
        if high_total:
            total.add(high_total.numerators, Fraction(_BASE, high_total.denominator * whole))
        return total

    def _terms(self, rows: Array) -> Iterator[tuple[Array, int, Fraction]]:
        """Play the rows against the opponent's allocations, some equally likely ones at a time.

        Each term is what the rows gain in all from a score or a cost, as integers and a
        denominator that carries the sign, and the chance of each of those allocations.
        """
        model, player = self._model, self._player
        score, cost = model.scored_by(player), model.sides[player].allocation_cost
        for others, chance in equally_likely(self._against) if score or cost else ():
            if score:
                distinct, kinds = _alike(model, player, rows, others)
                for sums, denominator in self._sums(score, distinct, others, player == A):
                    yield sums[kinds], denominator if player == A else -denominator, chance
            if cost:
                for sums, denominator in self._sums(cost, rows, others, own_first=True):
                    yield sums, -denominator, chance

    def _sums(
        self, function: AllocationFunction, rows: Array, others: Array, own_first: bool
    ) -> Iterator[tuple[Array, int]]:
        """Split `others` into parts, and yield each row's sum of the function over each part."""
        pairs = min(_PAIRS_AT_ONCE, function.most_pairs // 1000)
        size = max(1, pairs // len(rows))
        for start in range(0, len(others), size):
            self._tick()
            part = others[start : start + size]
            cells, denominator = function.table(*((rows, part) if own_first else (part, rows)))
            cells = cells.T if own_first else cells
            yield cells.sum(axis=0) if len(part) > 1 else cells[0], denominator

    def _require_affordable(self, rows: int) -> None:
        """Refuse to play so many of the player's allocations against the opponent's strategy."""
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
    """Sort the rows into kinds that an anonymous score cannot tell apart against `others`.

    The result is one row of each kind, and for each row the position of its kind among those.
    """
    is_small = len(others) < _ALIKE_FROM[0] or len(rows) * len(others) < _ALIKE_FROM[1]
    score = model.scored_by(player)
    if is_small or not (score and score.anonymous):
        return rows, slice(None)
    kinds, count = np.zeros(len(rows), np.int64), 1  # each kind is a number below `count`
    for field, own, other in zip(model.fields, rows.T, others.T, strict=True):
        levels = _levels(field.valuation, player, tuple(np.bincount(other).nonzero()[0].tolist()))
        if count * len(levels) >= MACHINE_LIMIT:
            kinds, count = _renumbered(kinds, count)
        kinds += (levels * count).take(own)
        count *= int(levels[-1]) + 1
    kinds, count = _renumbered(kinds, count)
    members = np.empty(count, int)
    members[kinds] = np.arange(len(rows))  # any member of a kind will do
    return rows[members], kinds


@lru_cache(maxsize=2)
def _levels(valuation: Table, player: int, opposing: tuple[int, ...]) -> Array:
    """Label the player's amounts, so that those with one label meet the same valuations."""
    met = valuation.take(opposing, 1 - player).sort_keys()
    by_own_amount = met if player == A else met.T
    changes = (by_own_amount[1:] != by_own_amount[:-1]).any(axis=1)
    return np.append(0, changes.cumsum())


def _renumbered(numbers: Array, count: int) -> tuple[Array, int]:
    """Replace numbers below `count` by their ranks, and say how many different ones there are."""
    if count > _COUNTING_SORT * len(numbers):
        used, ranks = np.unique(numbers, return_inverse=True)
        return ranks, len(used)
    is_used = np.zeros(count, bool)
    is_used[numbers] = True
    used, rank_of = is_used.nonzero()[0], np.empty(count, int)
    rank_of[used] = np.arange(len(used))
    return rank_of.take(numbers), len(used)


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
        self.numerators += integers.astype(self.numerators.dtype, copy=False) * multiple
        self.denominator = common
