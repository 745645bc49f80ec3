"""The room that an answer's printed chances leave for the play that was meant."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from blotto.answers.answer import Answer
from blotto.answers.probabilities import DUST, allowed_noise
from blotto.core import checker
from blotto.core.errors import IllegalStrategy
from blotto.core.model import Allocation, Model
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Groups, Strategy
from blotto.core.table import Array, Floats
from fast.lp.highs import Entries, gather
from fast.model.best_responses import Chain

MOST_ALLOCATIONS = 3_000  # whose chances are moved
_SPARE = 4.0  # leeways by which the sum of the moves may be off
_DRAWS, _MOST_PER_DRAW = 8, 200  # of further allocations
_SLACK = 1e-3  # of a leeway: a linear program's own error


@dataclass(frozen=True)
class Room:
    """The `chances` may change so that some `sums` of the changes stay within their bounds.

    Changes and bounds are in units of the `leeway`.
    """

    chances: dict[Allocation, Fraction]
    leeway: Fraction
    sums: Entries
    lower: Floats
    upper: Floats

    def holds(self, changes: Floats) -> bool:
        """Whether the changes are within it."""
        rows, columns, _ = self.sums
        sums = np.bincount(rows, changes[columns], len(self.lower))
        return bool(((self.lower - _SLACK <= sums) & (sums <= self.upper + _SLACK)).all())


def room_of(model: Model, player: int, said: Answer, play: Strategy) -> Room:
    """`play` is their strategy before any shuffle, or the mixture for their marginals or flow."""
    if player in said.printed_amounts and not said.strategies[player].shuffle:
        return _of_amounts(model, player, said, play)
    return _of_allocations(model, player, said, play)


def _of_allocations(model: Model, player: int, said: Answer, play: Strategy) -> Room:
    """Each chance may move by the leeway, also one that was printed as 0.

    Where rounding explains a sum that missed 1, the moves must make up for that. A free sum would
    let the rescaling move a large chance by a leeway for each small one.
    """
    leeway, chances, missing = said.leeway[player], dict(play), 0.0
    if leeway > DUST and (printed := said.printed.get(player)):
        if len(printed) <= MOST_ALLOCATIONS:
            shuffle = said.strategies[player].shuffle
            zeros = [x for x, p in printed if p <= 0 and _is_playable(model, player, x, shuffle)]
            chances = dict.fromkeys(zeros, Fraction(0)) | chances
        missing = float((1 - sum(chance for _, chance in printed)) / leeway)
    count, each = len(chances), np.arange(len(chances))
    total = missing if abs(missing) <= count else 0
    lower = np.append(np.full(count, -1.0), total - _SPARE)
    upper = np.append(np.full(count, 1.0), total + _SPARE)
    sums = gather((each, each, 1.0), (np.array([count]), each, 1.0))
    return Room(chances, leeway, sums, lower, upper)


def _is_playable(model: Model, player: int, allocation: Allocation, shuffle: Groups) -> bool:
    with suppress(IllegalStrategy):
        checker.require_playable(model, player, shuffled(Strategy({allocation: 1}), shuffle))
        return True
    return False


def _of_amounts(model: Model, player: int, said: Answer, play: Strategy) -> Room:
    """An amount's chance may go to within a leeway of each number that was printed for it."""
    printed, leeway = said.printed_amounts[player], said.leeway[player]
    budget, is_flow = model.sides[player].budget, player in said.by_flows
    chances = dict.fromkeys(_recombined(play, budget), Fraction(0)) | dict(play)
    amounts = _with_unspent(list(chances), budget)[:, : len(printed) - is_flow]
    if is_flow:
        amounts = np.column_stack([amounts, amounts.sum(axis=1)])
    stated, terms = np.zeros((2, len(printed), budget + 1))
    for place, row in enumerate(printed):
        for amount, chance in row:
            if chance > 0 and 0 <= amount <= budget:
                stated[place, amount] += float(chance)
                terms[place, amount] += 1
    cells = amounts + np.arange(len(printed)) * (budget + 1)
    weights = np.array(list(chances.values()), float).repeat(len(printed))
    away = (stated.ravel() - np.bincount(cells.ravel(), weights, stated.size)) / float(leeway)
    if np.abs(away).max() * leeway > allowed_noise(int(terms.sum(axis=1).max())):
        away[:] = 0  # they were printed with fewer digits, which earns no more room
    radius, each = np.maximum(terms.ravel(), 1), np.arange(len(chances))
    lower, upper = np.minimum(away - radius, 0), np.maximum(away + radius, 0)
    sums = gather((cells, each[:, None], 1.0), (np.array([stated.size]), each, 1.0))
    return Room(chances, leeway, sums, np.append(lower, 0), np.append(upper, 0))


def _recombined(play: Strategy, budget: int) -> Iterator[Allocation]:
    """Others of the same amounts and totals, as one mixture may not reach all nearby marginals."""
    columns = _with_unspent(play.allocations, budget).T
    is_played = [np.bincount(column) > 0 for column in columns]
    draws = np.random.default_rng(0)
    for _ in range(_DRAWS):
        gains = [np.where(marks, draws.random(len(marks)), -np.inf) for marks in is_played]
        found = Chain(gains, [1] * len(gains), budget).better_than(
            -np.inf, min(len(play) // 2, _MOST_PER_DRAW)
        )
        yield from map(tuple, found[:, :-1].tolist())


def _with_unspent(allocations: Sequence[Allocation], budget: int) -> Array:
    amounts = np.array(allocations)
    return np.column_stack([amounts, budget - amounts.sum(axis=1)])
