"""A good reply under a score, where there are too many allocations to try them all.

A *move* takes some resources from one battlefield, or from those unspent, to another. A climb makes
the best move until none gains. Climbs start by turns from the most promising known allocation not
yet tried, the opponent's own among them, and from the best reply so far after a few random moves.
The noise is seeded and the work is counted, not timed, so the reply is the same on every run.
"""

from __future__ import annotations

import dataclasses
from fractions import Fraction

import numpy as np

from blotto.core import checker
from blotto.core.certificate import Response
from blotto.core.match_checker import Matches, require_affordable
from blotto.core.model import Model
from blotto.core.sample import varied_allocations
from blotto.core.shuffling import count_allocations
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from blotto.monitor import Monitor

_WORK = 10**10  # battlefields fought, under a score that is quick to evaluate
_LEAST_WORK = 5 * 10**7
_MOST_STEPS = 3_000  # however little work each is
_MOVES = 64, 1500  # the least and the most that are tried at once
_PLACES = 500  # between which they are sought at once
_SAMPLED = 3_000  # allocations, which stand in for an opponent who has many more
_CHANCES = 100  # or who has more different chances than this
_KICK = 3  # random moves


def best_found(model: Model, player: int, against: Strategy, monitor: Monitor) -> Response:
    """The best reply that the search meets. Its payoff is the checker's."""
    checker.require_playable(model, 1 - player, against)
    require_affordable(model, player, 1, count_allocations(against))
    climber = _Climber(model, player, _stand_in(against), monitor)
    allocation = tuple(climber.search()[:-1].tolist())
    reply = Strategy({allocation: 1})
    checker.require_playable(model, player, reply)
    return Response(allocation, checker.expected_payoff(model, player, reply, against))


def _stand_in(against: Strategy) -> Strategy:
    """The strategy without its shuffle, or a sample of it if that is much quicker to play."""
    if count_allocations(against) <= 5 * _SAMPLED and len(set(against.weights)) <= _CHANCES:
        return Strategy(against)
    return Strategy.from_weights((x, 1) for x in against.sample(_SAMPLED, seed=0))


class _Climber:
    """A point is an allocation followed by the resources left unspent."""

    def __init__(self, model: Model, player: int, against: Strategy, monitor: Monitor) -> None:
        assert model.score
        self._model, self._player, self._against, self._monitor = model, player, against, monitor
        self._matches = Matches(model, player, against, monitor.tick)
        side = model.sides[player]
        self._caps = np.array([*model.caps(player), 0 if side.spend_all else side.budget])
        self._noise = np.random.default_rng(0)
        self._work = max(_LEAST_WORK, min(_WORK, model.score.most_pairs // 4))
        self._work_of_row = len(against) * len(model.fields)
        tables = len(set(against.weights)) * len(model.fields)  # each takes time, however small
        self._least_work_of_step = self._work // _MOST_STEPS * max(1, tables // 50)
        self._moves = int(np.clip(self._work // self._work_of_row // 1000, *_MOVES))

    def search(self) -> Array:
        """The best point that the work allows."""
        starts = self._starts()
        best, most = self._climb(starts.pop())
        whole, climbs = self._work, 0
        while self._work > 0:
            self._monitor.tick(f"searching: {1 - self._work / whole:.0%} done")
            climbs += 1
            start = starts.pop() if starts and climbs % 2 else self._kicked(best)
            point, payoff = self._climb(start)
            if payoff >= most:
                best, most = point, payoff
        return best

    def _starts(self) -> list[Array]:
        """Legal points, the best last."""
        model, player = self._model, self._player
        by_total = checker.best_response(
            dataclasses.replace(model, score=None), player, self._against
        )
        known = [by_total.allocation, *varied_allocations(model, player)]
        rows = np.array([*known, *self._against.allocations[: 2 * self._moves]])
        points = np.column_stack([rows, model.sides[player].budget - rows.sum(axis=1)])
        legal = points[((points >= 0) & (points <= self._caps)).all(axis=1)]
        earned, _ = self._payoffs(legal)
        return list(legal[np.argsort(earned, kind="stable")])

    def _climb(self, point: Array) -> tuple[Array, Fraction]:
        while True:
            points = np.vstack([point, self._neighbours(point, self._moves)])
            earned, scale = self._payoffs(points)
            best = earned.argmax()  # the first of equals, so 0 unless a move gains
            point = points[best]
            if not best or self._work <= 0:
                return point, Fraction(earned[best], scale)

    def _kicked(self, point: Array) -> Array:
        for _ in range(_KICK):
            point = np.vstack([point, self._neighbours(point, 1)])[-1]
        return point

    def _neighbours(self, point: Array, most: int) -> Array:
        """The points one move away, or that many of them at random."""
        places = self._noise.permutation(len(point))[:_PLACES]
        held, room = point[places], (self._caps - point)[places]
        largest = np.minimum(held[:, None], room)  # of a move, by source and target
        np.fill_diagonal(largest, 0)
        ends = largest.cumsum()
        moves = self._noise.choice(ends[-1], min(most, ends[-1]), replace=False)
        pairs = ends.searchsorted(moves, side="right")
        amounts = ends[pairs] - moves
        sources, targets = np.divmod(pairs, len(places))
        points, each = np.tile(point, (len(moves), 1)), np.arange(len(moves))
        points[each, places[sources]] -= amounts
        points[each, places[targets]] += amounts
        return points

    def _payoffs(self, points: Array) -> tuple[Array, int]:
        self._work -= max(self._least_work_of_step, len(points) * self._work_of_row)
        return self._matches.payoffs(points[:, :-1])
