"""The gap that passes: the tolerance times the game's scale, or an absolute tolerance.

The *gap* of a pair of strategies is the sum of the two regrets.

The *scale* is what ordinary play has at stake: the sum of the stakes of the weighted valuations. A
table's *step* is what a small move from a tie changes. Its *stake* is the widest run of its sorted
values that has no jump of over 40 of its own steps, and spans at most 1,000 of the game's least
step. The first bound leaves out penalties, and the second steep costs and dwarfing prizes.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, pairwise
from statistics import median_low
from weakref import WeakKeyDictionary

import numpy as np

from blotto.core.errors import InputError, located
from blotto.core.model import A, B, Model
from blotto.core.rationals import Number, to_fraction
from blotto.core.sample import varied_allocations
from blotto.core.table import KEPT_CELLS, Array, Table

SOLVE_TOLERANCE = 1e-9
VERIFY_TOLERANCE = 1e-6

_WIDEST_JUMP = 40  # in a table's own steps
_WIDEST_STAKE = 1000  # in the game's least step
_ZERO = Fraction(0)
_scales: WeakKeyDictionary[Model, Fraction] = WeakKeyDictionary()


@dataclass(frozen=True)
class Tolerance:
    """A gap passes if it is at most `relative` times the game's scale, or at most `absolute`."""

    relative: Fraction = _ZERO
    absolute: Fraction = _ZERO

    @classmethod
    def of(cls, relative: Number, absolute: Number = 0) -> Tolerance:
        """Read a user's two numbers, and refuse a negative one."""
        with located("tolerance"):
            return cls(read_tolerance(relative), read_tolerance(absolute))

    def allowed_gap(self, model: Model) -> Fraction:
        """Return the largest gap that passes, in the model's payoffs."""
        return max(self.relative and self.relative * scale_of(model), self.absolute)


def read_tolerance(given: Number) -> Fraction:
    """Read a relative or an absolute tolerance, and refuse a negative one."""
    if (number := to_fraction(given)) < 0:
        raise InputError("is negative; give 0 or more, such as 1e-9")
    return number


def scale_of(model: Model) -> Fraction:
    """Return what a tolerance is relative to. If the players' stakes differ, it is the smaller.

    Costs set it only where nothing else is at stake, or where placing anything at all costs over
    ten times what is. It is 1 where no choice changes any payoff.
    """
    if model not in _scales:
        players = (A,) if model.opposed else (A, B)
        stakes = _least(_stakes_of(model, player) for player in players)
        if not stakes:
            # A score that is flat on the sample may vary elsewhere, so its scale is at most 1.
            stakes = _least([_least_cost_stake(model), Fraction(bool(model.score))]) or Fraction(1)
        elif (move := _cheapest_move(model)) > 10 * stakes:
            stakes = move
        _scales[model] = stakes
    return _scales[model]


def _stakes_of(model: Model, player: int) -> Fraction:
    """Return the stake of the player's score, or the summed stakes of their weighted valuations."""
    if score := model.scored_by(player):
        a, b = (np.array(varied_allocations(model, each)) for each in (A, B))
        return _sampled_stake(Table.over(*score.table(a, b)))
    copies = Counter((abs(f.weights[player]), f.valued_by(player)) for f in model.fields)
    steps = {table: _step_of(table) for table in {table for _, table in copies}}
    widest = _WIDEST_STAKE * _least(weight * steps[table] for weight, table in copies)
    stakes = (
        count * weight * _stake(table, steps[table], widest / weight)
        for (weight, table), count in copies.items()
        if weight
    )
    return sum(stakes, _ZERO)


def _step_of(table: Table) -> Fraction:
    """Return a table's step. Small tables are remembered, since a sweep's games share them."""
    return (_step if math.prod(table.shape) <= KEPT_CELLS else _step.__wrapped__)(table)


@lru_cache(maxsize=64)
def _step(table: Table) -> Fraction:
    """Return the least change that a small move from a tie makes in a table, or 0 if none does.

    From each tie (k, k), one player's amount moves up, and down, by at least half of k, until the
    entry changes. The three entries are then compared. A cost of one amount has only the tie at 0.
    """
    keys = table.sort_keys().reshape(len(table), -1)  # in the order of the entries
    columns, triples = keys.shape[1], {}
    for k in range(min(keys.shape)):
        tie, half = k * columns + k, (k + 1) // 2
        for line, stride in ((keys[k], 1), (keys[:, k], columns)):
            up, down = (_first_change(way, half) for way in (line[k:], line[k::-1]))
            three = line[k], line[k + up], line[k - down]
            triples[three] = tie, tie + up * stride, tie - down * stride  # as flat positions
    entries = (table.take(positions, None).fractions() for positions in triples.values())
    return _least(abs(x - y) for three in entries for x, y in combinations(three, 2))


def _first_change(entries: Array, least: int) -> int:
    """Return the first index from `least` on whose entry differs from the first, or else 0."""
    changes = (entries[least:] != entries[0]).nonzero()[0]
    return least + int(changes[0]) if len(changes) else 0


def _stake(table: Table, step: Fraction, widest: Fraction) -> Fraction:
    """Return the widest run of sorted entries with no jump of over 40 steps, up to `widest`."""
    if table.span <= min(_WIDEST_JUMP * step, widest):
        return table.span
    values, first, stake = _sorted_values(table), 0, _ZERO
    for last in range(1, len(values)):
        if values[last] - values[last - 1] > _WIDEST_JUMP * step:
            first = last
        while values[last] - values[first] > widest:
            first += 1
        stake = max(stake, values[last] - values[first])
    return stake


def _sampled_stake(sample: Table) -> Fraction:
    """Return the stake of sampled values, whose step is the lower median of their spacings."""
    gaps = [high - low for low, high in pairwise(_sorted_values(sample))]
    step = median_low(gaps or [_ZERO])
    return _stake(sample, step, _WIDEST_STAKE * step)


def _sorted_values(table: Table) -> Sequence[Fraction]:
    """List the different entries of a table in rising order."""
    _, positions = np.unique(table.sort_keys(), return_index=True)
    return list(table.take(positions, None).fractions())


def _least_cost_stake(model: Model) -> Fraction:
    """Return the least stake above 0 that any one cost has, or else 0."""
    tables = {*model.cost_tables(A), *model.cost_tables(B)}
    stakes = [_stake(table, _step_of(table), _WIDEST_STAKE * _step_of(table)) for table in tables]
    for player, side in enumerate(model.sides):
        if side.allocation_cost or side.linked_cost:
            own, other = (np.array(varied_allocations(model, p)) for p in (player, 1 - player))
        if side.allocation_cost:
            stakes.append(_sampled_stake(Table.over(*side.allocation_cost.table(own, other))))
        if linked := side.linked_cost:
            stakes.append(abs(linked.factor) * _sampled_stake(linked.function.values(own)))
    return _least(stakes)


def _cheapest_move(model: Model) -> Fraction:
    """Return the least that either player pays to place anything, or 0 if that may be free."""
    moves = []
    for player, side in enumerate(model.sides):
        if not side.most:
            continue
        falls = any(table.first_decrease is not None for table in model.cost_tables(player))
        must_place = side.spend_all or any(model.minimums(player)) or side.linked
        if must_place or falls or not model.pays_alone(player):
            return _ZERO
        obtaining = side.obtainment[1] - side.obtainment[0]
        costs = {field.costs[player] for field in model.fields if field.cap(player)}
        moves += [obtaining + cost[1] - cost[0] for cost in costs]
    return min(moves, default=_ZERO)


def _least(numbers: Iterable[Fraction]) -> Fraction:
    """Return the least of the numbers that is not 0, or else 0."""
    return min(filter(None, numbers), default=_ZERO)
