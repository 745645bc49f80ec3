"""Search for a good response by hill climbing, where there are too many allocations to try.

A *move* takes some resources from one battlefield, or from those unspent, to another. A climb makes
the best of some random moves until none of them gains. Climbs start by turns from the most
promising known allocation not yet tried, and from the best response so far after a few random
moves. That is iterated local search (Lourenço, Martin and Stützle, 2003).

A *match* is one allocation played against one of the opponent's. A game is *pairwise* if a payoff
reads both whole allocations, as a *score* such as a majority does, so that every match must be
played. A strategy may *shuffle*: it takes one of its `drawn` allocations, and then permutes the
amounts on some battlefields at random.

The random numbers are seeded, and the work is counted rather than timed, so every run gives the
same response.
"""

from __future__ import annotations

from dataclasses import replace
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

_WORK = 10**10  # matches × battlefields in one search, where a match is quick to evaluate
_MOST_STEPS = 3_000  # of all climbs together, however little work each is
_PLANNED_STEPS = 1_000  # a step tries as many moves as leave work for about this many steps
_QUICK_TABLES = 50  # a step that needs a multiple of this many tables counts as that many steps
_MOVES = 64, 1500  # the least and the most that one step tries
_PLACES = 500  # the most battlefields between which one step looks for moves
_SAMPLE_SIZE = 3_000  # allocations, which stand in for an opponent who has many more
_PROBABILITIES = 100  # or for one who has more different probabilities than this
_PERTURBATION = 3  # the random moves that lead from the best response to a new start


def best_found(model: Model, player: int, against: Strategy, monitor: Monitor) -> Response:
    """Return the best legal response that the search meets, with the checker's exact payoff."""
    checker.require_playable(model, 1 - player, against)
    # Refuse at once if even a single response has too many matches to be evaluated exactly.
    require_affordable(model, player, rows=1, opponents=count_allocations(against))
    climber = _HillClimber(model, player, _sampled(against) if model.pairwise else against, monitor)
    allocation = tuple(climber.search()[:-1].tolist())
    response = Strategy({allocation: 1})
    checker.require_playable(model, player, response)
    return Response(allocation, checker.expected_payoff(model, player, response, against))


def _sampled(against: Strategy) -> Strategy:
    """Give a strategy without a shuffle that stands in for `against` during the search.

    It is the same strategy with every allocation listed, unless that has over 15,000 allocations or
    over 100 different probabilities. Then it is 3,000 equally likely draws.
    """
    is_short = count_allocations(against) <= 5 * _SAMPLE_SIZE
    if is_short and len(set(against.weights)) <= _PROBABILITIES:
        return Strategy(against)
    return Strategy.from_weights((x, 1) for x in against.sample(_SAMPLE_SIZE, seed=0))


class _HillClimber:
    """One search for the player's best response to `against`, with the work that it has left.

    A *point* is an allocation followed by the resources that it leaves unspent.
    """

    def __init__(self, model: Model, player: int, against: Strategy, monitor: Monitor) -> None:
        self._model, self._player, self._against, self._monitor = model, player, against, monitor
        self._matches = Matches(model, player, against, monitor.tick)
        side, battlefields = model.sides[player], len(model.fields)
        self._minimums = np.array([*model.minimums(player), 0])
        self._caps = np.array([*model.caps(player), 0 if side.spend_all else side.budget])
        self._random = np.random.default_rng(0)

        # A score or a cost has `most_pairs`, the most matches at which one check may evaluate it.
        # That is low if it is slow, and the work of the search is at most a quarter of it.
        functions = filter(None, (model.scored_by(player), side.allocation_cost))
        self._work_left = min([_WORK, *(function.most_pairs // 4 for function in functions)])
        matches_of_point = len(against) if model.pairwise else _SAMPLE_SIZE  # else only nominal
        self._work_of_point = battlefields * matches_of_point
        # Equally likely allocations are played together, with a table of matches for each
        # battlefield. Each table takes time, however small it is.
        tables = battlefields * len(set(against.drawn.weights))
        self._least_work_of_step = self._work_left // _MOST_STEPS * max(1, tables // _QUICK_TABLES)
        affordable_points = self._work_left // self._work_of_point
        self._moves = int(np.clip(affordable_points // _PLANNED_STEPS, *_MOVES))

    def search(self) -> Array:
        """Climb until the work is used up, and return the best point."""
        all_work, starts = self._work_left, self._starts()
        best, best_payoff = self._climb(starts.pop())
        climbs = 0
        while self._work_left > 0:
            self._monitor.tick(f"searching: {1 - self._work_left / all_work:.0%} done")
            climbs += 1
            start = starts.pop() if starts and climbs % 2 else self._perturbed(best)
            point, payoff = self._climb(start)
            if payoff >= best_payoff:
                best, best_payoff = point, payoff
        return best

    def _starts(self) -> list[Array]:
        """List legal points to climb from, with the best last.

        They are a sample of the player's allocations, some of the opponent's, and the best response
        in the game without its scores, rules and costs of whole allocations.
        """
        model, player = self._model, self._player
        a, b = (replace(x, allocation_cost=None, linked_cost=None, rule=None) for x in model.sides)
        additive = Model(model.fields, (a, b))
        rows = np.array(
            [
                model.first_allocation(player),
                checker.best_response(additive, player, self._against).allocation,
                *varied_allocations(additive, player),
                *self._against.drawn.allocations[: 2 * self._moves],
            ]
        )
        unspent = model.sides[player].budget - rows.sum(axis=1)
        points = self._legal(np.column_stack([rows, unspent]))
        earned, _ = self._payoffs(points)
        return list(points[np.argsort(earned, kind="stable")])

    def _climb(self, point: Array) -> tuple[Array, Fraction]:
        """Move while that gains and work is left, and return the last point with its payoff."""
        while True:
            points = np.vstack([point, self._neighbours(point, self._moves)])
            earned, denominator = self._payoffs(points)
            best = earned.argmax()  # the first of equals, so 0 unless a move gains
            point = points[best]
            if not best or self._work_left <= 0:
                return point, Fraction(earned[best], denominator)

    def _perturbed(self, point: Array) -> Array:
        """Make a few random legal moves, whatever they gain."""
        for _ in range(_PERTURBATION):
            point = np.vstack([point, self._neighbours(point, _MOVES[0])])[-1]
        return point

    def _neighbours(self, point: Array, most: int) -> Array:
        """Draw up to `most` different moves, and list the legal points to which they lead."""
        places = self._random.permutation(len(point))[:_PLACES]
        spare, room = (point - self._minimums)[places], (self._caps - point)[places]
        largest = np.minimum(spare[:, None], room)  # the largest move, by source and target
        np.fill_diagonal(largest, 0)
        # Number the moves pair by pair. If `largest` held just 2 and 3, then `ends` would be 2, 5,
        # and the moves 0 to 4 would have the amounts 2, 1 and then 3, 2, 1.
        ends = largest.cumsum()
        moves = self._random.choice(ends[-1], min(most, ends[-1]), replace=False)
        pairs = ends.searchsorted(moves, side="right")
        amounts = ends[pairs] - moves
        sources, targets = np.divmod(pairs, len(places))
        points, each = np.tile(point, (len(moves), 1)), np.arange(len(moves))
        points[each, places[sources]] -= amounts
        points[each, places[targets]] += amounts
        return self._legal(points)

    def _legal(self, points: Array) -> Array:
        """Keep the points that are within the minimums and caps, and that the rule allows."""
        points = points[((points >= self._minimums) & (points <= self._caps)).all(axis=1)]
        rule = self._model.sides[self._player].rule
        return points[rule.allows(points[:, :-1])] if rule and len(points) else points

    def _payoffs(self, points: Array) -> tuple[Array, int]:
        """Compute each point's payoff, as integers and a denominator, and count the work."""
        self._work_left -= max(self._least_work_of_step, len(points) * self._work_of_point)
        return self._matches.payoffs(points[:, :-1])
