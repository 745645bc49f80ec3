"""The gap that passes: the tolerance times the game's *scale*, or an absolute tolerance.

The scale is what the battlefields have at stake: the summed spans of their weighted valuations,
without the penalties in them. It depends on the game alone, scales with the payoffs, and ignores
constants. Where the players value the battlefields differently, it is the smaller of their two.

1. A table's *ordinary* cells grow from one of its values, by taking in every value within `JUMP`
   times their span so far. What lies beyond such a jump is a penalty.
2. A table that is no contest may be a penalty and nothing else, so it is held against the others.
   So is one that `DWARFS` the others and is never at risk, unless it is plainly a prize.
3. A jump that cautious play cannot keep clear of is no penalty, if it is the opponent's gain.
4. Costs set the scale only where nothing else is at stake, or any move at all costs far more.
"""

from __future__ import annotations

import math
import random
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, lru_cache, partial
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from blotto.core import checker
from blotto.core.errors import InputError, located
from blotto.core.measure import Measure
from blotto.core.model import A, Allocation, AllocationFunction, B, Field, Model
from blotto.core.rationals import Number, to_fraction
from blotto.core.strategy import Strategy
from blotto.core.table import KEPT_CELLS, Array, Table, multiples

SOLVE_TOLERANCE = 1e-9
VERIFY_TOLERANCE = 1e-6
JUMP = 40
DWARFS = 1000

_NONE = Fraction(0)
_scales: WeakKeyDictionary[Model, Fraction] = WeakKeyDictionary()


@dataclass(frozen=True)
class Tolerance:
    """A gap passes if it is within either part."""

    relative: Fraction = _NONE
    absolute: Fraction = _NONE

    @classmethod
    def of(cls, relative: Number, absolute: Number = 0) -> Tolerance:
        """From a user's numbers."""
        with located("tolerance"):
            return cls(read_tolerance(relative), read_tolerance(absolute))

    def allowed_gap(self, model: Model) -> Fraction:
        """The largest gap that passes, in the model's payoffs."""
        return max(self.relative and self.relative * scale_of(model), self.absolute)


def read_tolerance(given: Number) -> Fraction:
    """One of its parts."""
    if (number := to_fraction(given)) < 0:
        raise InputError("is negative; give 0 or more, such as 1e-9")
    return number


def scale_of(model: Model) -> Fraction:
    """What a tolerance is relative to. It is 1 where no choice changes any payoff."""
    if model not in _scales:
        players = (A,) if model.opposed else (A, B)
        stakes = _of_score(model) if model.score else _least(_stakes(model, p) for p in players)
        if not stakes:
            stakes = _least_cost_span(model) or Fraction(1)
        elif (move := _cheapest_move(model)) > 10 * stakes:
            stakes = move
        _scales[model] = stakes
    return _scales[model]


class Levels:
    """The different values of a table, in rising order."""

    def __init__(self, table: Table) -> None:
        self._cells = table.sort_keys().reshape(len(table), -1)
        self._keys, first = np.unique(self._cells, return_index=True)
        self._values = table.take(first, None)
        self._more_is_better = _more_is_better(self._cells)

    def ordinary(self, reach: Fraction = _NONE, alone: bool = True) -> tuple[Fraction, Fraction]:
        """The least and the greatest ordinary cell. A span of `reach` is known to be ordinary.

        With `alone`, so is the step to the nearest other value. The start is an extreme, the most
        that a row secures, or the tie of the greatest amounts: whichever gives the least span.
        """
        secured = int(self._keys.searchsorted(self._cells.min(axis=1).max()))
        tie = int(self._keys.searchsorted(self._cells.diagonal()[-1]))
        starts = sorted({0, secured, tie, len(self._keys) - 1})
        return min(
            (self._grown(start, reach, alone) for start in starts),
            key=lambda ends: (ends[1] - ends[0], abs(ends[0] - self._values[secured])),
        )

    @cached_property
    def ordinary_span(self) -> Fraction:
        """`span`, where nothing else is known."""
        return self.span()

    def span(self, reach: Fraction = _NONE, alone: bool = True) -> Fraction:
        """The span of the ordinary cells."""
        low, high = self.ordinary(reach, alone)
        return high - low

    def _grown(self, start: int, reach: Fraction, alone: bool) -> tuple[Fraction, Fraction]:
        values, first, last = self._values, start, start
        step = self._step_from(first, last) if alone else _NONE
        for _ in range(len(values)):
            low, high = values[first], values[last]
            radius = max(step, JUMP * reach, JUMP * (high - low))
            wider = bisect_left(values, low - radius), bisect_right(values, high + radius) - 1
            if wider == (first, last):
                if not (alone and self._is_rounding(first, last)):
                    break
                step = self._step_from(first, last)
            first, last = wider
        return values[first], values[last]

    def _step_from(self, first: int, last: int) -> Fraction:
        """From those values to the nearest other one."""
        values, steps = self._values, ((first - 1, first), (last, last + 1))
        return _least(values[j] - values[i] for i, j in steps if i >= 0 and j < len(values))

    def _is_rounding(self, first: int, last: int) -> bool:
        """Whether only a float's last digits part those values.

        A contest beside a huge penalty looks the same. So more must plainly win, or else no one
        player's move may part them.
        """
        span = self._values[last] - self._values[first]
        if not 10**12 * span < self._step_from(first, last) < 10**18 * span:
            return False
        if self._more_wins_by(JUMP * span):
            return True
        rows, columns = np.nonzero(
            (self._cells >= self._keys[first]) & (self._cells <= self._keys[last])
        )
        keys = self._cells[rows, columns]
        return all(
            len(set(zip(line, keys, strict=True))) == len(set(line)) for line in (rows, columns)
        )

    def _more_wins_by(self, margin: Fraction) -> bool:
        """Whether having more beats every tie by that much, as every tie does having less."""
        lead = np.sign(np.subtract.outer(*map(np.arange, self._cells.shape)))
        outcomes = [self._keys.searchsorted(self._cells[lead == k]) for k in (-1, 0, 1)]
        return not _is_nearly_a_sum(self._cells) and all(
            worse.size
            and better.size
            and self._values[better.min()] - self._values[worse.max()] > margin
            for worse, better in pairwise(outcomes)
        )

    def is_prize(self, usual_span: Fraction) -> bool:
        """Whether more never hurts, and it is large only by its weight or either may win it."""
        if not self._more_is_better:
            return False
        if self.ordinary_span <= DWARFS * usual_span:
            return True
        may_go_either_way = self._keys[0] < self._cells[0, 0] < self._keys[-1]
        return bool(may_go_either_way) and not _is_nearly_a_sum(self._cells)

    @cached_property
    def is_contest(self) -> bool:
        """Not if one player alone decides it, or it only marks some cells against all others."""
        if self._more_is_better:
            return not _is_one_sided(self._cells) or min(self._cells.shape) == 1
        return not _is_one_sided(self._cells) and len(self._keys) > 2

    def jumps_by_contest(self) -> bool:
        """Whether it takes both amounts to leave the ordinary cells, and more is better there."""
        low, high = (self._keys[bisect_left(self._values, end)] for end in self.ordinary())
        side = (self._cells > high).astype(int) - (self._cells < low)
        return _more_is_better(side) and not _is_one_sided(side)

    def worst(self, player: int, weight: Fraction) -> Table:
        """By the player's amount, the worst that the weighted table can bring them."""
        factor = weight if player == A else -weight
        keys = self._cells.min(axis=1 - player) if factor > 0 else self._cells.max(axis=1 - player)
        values = self._values.take(self._keys.searchsorted(keys), None)
        return multiples(len(keys), 0).plus(values, factor)


def _more_is_better(cells: Array) -> bool:
    return bool((cells[1:] >= cells[:-1]).all() and (cells[:, 1:] <= cells[:, :-1]).all())


def _is_one_sided(cells: Array) -> bool:
    return bool((cells == cells[:1]).all() or (cells == cells[:, :1]).all())


def _is_nearly_a_sum(cells: Array) -> bool:
    """Of a term for each player."""
    cells = cells if cells.dtype == object else cells.astype(float)
    joint = cells - cells[:1] - cells[:, :1] + cells[0, 0]
    return bool(JUMP * abs(joint).max() < cells.max() - cells.min())


def _levels(table: Table) -> Levels:
    """The games of a sweep mostly share their tables."""
    return _kept_levels(table) if math.prod(table.shape) <= KEPT_CELLS else Levels(table)


_kept_levels = lru_cache(maxsize=64)(Levels)


def _of_score(model: Model) -> Fraction:
    """A score that is the same on the whole sample may still vary elsewhere."""
    assert model.score
    sampled = Levels(_sampled(model, model.score, A)).ordinary_span
    return sampled or _least([_least_cost_span(model), Fraction(1)])


def _stakes(model: Model, player: int) -> Fraction:
    kinds: Counter[tuple[Fraction, Table]] = Counter()
    for field, count in Counter(model.fields).items():
        kinds[abs(field.weights[player]), field.valued_by(player)] += count
    levels = {table: _levels(table) for table in {table for _, table in kinds}}
    spans = {table: each.ordinary_span for table, each in levels.items()}
    contests = {table for table, each in levels.items() if each.is_contest}
    cautious_play = cache(partial(_cautious_play, model, player, levels))

    @cache
    def least() -> Fraction:
        return _least([_least_cost_span(model), *(w * spans[table] for w, table in kinds)])

    least_span = _least(spans.values())
    for weight, table in kinds:
        stake = weight * spans[table]
        if levels[table].is_prize(least_span) or stake <= DWARFS * least():
            continue
        if stake > DWARFS * cautious_play().exposure:
            contests.discard(table)
    usual = max((w * spans[table] for w, table in kinds if table in contests), default=_NONE)
    usual = usual or least()

    def summed(gap: Fraction, exposure: Fraction) -> Fraction:
        total = _NONE
        for (weight, table), count in kinds.items():
            if table in contests and spans[table] == table.span:
                total += count * weight * table.span
            elif weight and table in contests:
                reach = exposure if levels[table].jumps_by_contest() else gap
                total += count * weight * levels[table].span(reach / weight)
            elif weight:
                total += count * weight * levels[table].span(max(gap, usual) / weight, alone=False)
        return total

    stakes = summed(_NONE, _NONE)
    whole = sum(count * weight * table.span for (weight, table), count in kinds.items())
    if stakes == whole or any(field.loss is not None for field in model.fields):
        return stakes
    return summed(*cautious_play())


class _Caution(NamedTuple):
    """Both per battlefield. The exposure lets the opponent be everywhere at once, so it would also
    count a penalty that is paid once."""

    gap: Fraction
    exposure: Fraction  # how far apart the two worst cases lie


def _cautious_play(model: Model, player: int, levels: dict[Table, Levels]) -> _Caution:
    """In the zero-sum game of the player's valuations alone, each plays for the best worst case."""
    fields = {
        f: Field(f.valued_by(player), (f.weights[player],) * 2, f.costs) for f in set(model.fields)
    }
    contest = Model(tuple(fields[f] for f in model.fields), model.sides).without_costs()
    cautious = []
    for mover, side in enumerate(contest.sides):
        worst = {f: levels[f.valuation].worst(mover, f.weight) for f in set(contest.fields)}
        measure = Measure(mover, tuple(worst[f] for f in contest.fields), side.obtainment)
        cautious.append(measure.greatest(contest))
    a, b = (Strategy({response.allocation: 1}) for response in cautious)
    gap = checker.check(contest, a, b, _NONE).gap
    exposure = -cautious[A].payoff - cautious[B].payoff
    return _Caution(gap / len(model.fields), exposure / len(model.fields))


def _least_cost_span(model: Model) -> Fraction:
    tables = {*model.cost_tables(A), *model.cost_tables(B)}
    for player, side in enumerate(model.sides):
        if side.allocation_cost:
            tables.add(_sampled(model, side.allocation_cost, player))
    return _least(_levels(table).ordinary_span for table in tables)


def _cheapest_move(model: Model) -> Fraction:
    """The least that it costs either player to place anything, or 0 where that is not plain."""
    moves = []
    for player, side in enumerate(model.sides):
        if not side.most:
            continue
        falls = any(table.first_decrease is not None for table in model.cost_tables(player))
        if side.spend_all or falls or not model.pays_alone(player):
            return _NONE
        obtaining = side.obtainment[1] - side.obtainment[0]
        costs = {field.costs[player] for field in model.fields if field.cap(player)}
        moves += [obtaining + cost[1] - cost[0] for cost in costs]
    return min(moves, default=_NONE)


def _sampled(model: Model, function: AllocationFunction, first: int) -> Table:
    """A function of whole allocations, at some that are fixed by the game's caps and budgets."""
    rows = [np.array(varied_allocations(model, player)) for player in (first, 1 - first)]
    return Table.over(*function.table(*rows))


def varied_allocations(model: Model, player: int) -> list[Allocation]:
    """Up to 25 legal ones, from the sparest to the whole budget, spread evenly or in heaps."""
    side, caps, noise = model.sides[player], model.caps(player), random.Random(player)
    found = [model.first_allocation(player)]
    for k in range(24):
        left = side.most if side.spend_all or k % 2 else int(noise.random() * (side.most + 1))
        amounts, heap = [0] * len(caps), 1 + side.most * (k // 2) ** 2 // 121
        for _ in range(left):  # a round places at least one
            for place in sorted(range(len(caps)), key=lambda _: noise.random()):
                more = min(heap, left, caps[place] - amounts[place])
                amounts[place] += more
                left -= more
            if not left:
                break
        found.append(tuple(amounts))
    return list(dict.fromkeys(found))


def _least(numbers: Iterable[Fraction]) -> Fraction:
    """The least one above 0, or else 0."""
    return min(filter(None, numbers), default=_NONE)
