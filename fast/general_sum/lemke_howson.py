"""The method of Lemke and Howson (1964) in integers, on allocations found as they are needed.

It uses no float, so it is the rescue where payoffs differ by less than floats can tell. Its pure
strategies are *pooled* allocations, each of which is played in a random order on every group of
identical battlefields.

Each player moves along the edges of their best response polytope, which is {z ≥ 0 : no response of
the opponent earns more than 1 against z}, with payoffs shifted to be positive. The path starts by
raising the weight of one allocation of A. Whenever an allocation drops out of a player's z, it may
stop being a best response to the opponent's. Whenever it becomes a best response, it may enter. The
path ends, at an equilibrium, when either of these befalls the first allocation. For a symmetric
equilibrium both players share one polytope (Savani and von Stengel, 2006).

Only some responses are known. The checker looks at the far end of each edge, and if another
response earns more than 1 there, it becomes known and the edge is measured again.

Ties are broken lexicographically, as if each known response could earn 1 + ε, with each ε far above
all earlier ones. A new response never earned more than 1 before, so with its ε it would not have
changed the path so far. Hence this is one path of the whole game, which cannot cycle.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from blotto.core import checker
from blotto.core.model import A
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from blotto.monitor import Tick
from fast.general_sum.pooled_game import PooledGame
from fast.lp.linear_systems import solve_square


class _Label(NamedTuple):
    """A pooled allocation of one player.

    In its owner's polytope it names the allocation's weight. In the other polytope it names its
    slack, which is 1 less what it earns as a response.
    """

    owner: int
    allocation: tuple[int, ...]


def lemke_howson(game: PooledGame, tick: Tick) -> Iterator[list[Strategy] | None]:
    """Yield None between pivots, so that the caller can pause, and then an exact equilibrium.

    `game.players` is A and B, or A alone if the equilibrium is to be symmetric. `tick` is called
    often, and may end the work by raising an exception.
    """
    polytopes = [_Polytope(game, player, tick) for player in game.players]
    first = label = _Label(A, game.pool(game.model.first_allocation(A)))
    for polytope in cycle(polytopes):
        label = polytope.pivot(label)
        if label == first or (len(polytopes) == 1 and label.allocation == first.allocation):
            break
        if len(polytopes) == 1:  # weight and slack of an allocation are in the one polytope
            label = label._replace(owner=1 - label.owner)
        yield None
    yield [polytopes[A].strategy(), polytopes[-1].strategy()]


class _Polytope:
    """A vertex of one player's polytope: a support, and as many *tight* responses, which earn 1.

    It starts at the origin, with one known response, and each `pivot` moves it along an edge. The
    opponent's payoffs are integers, and are shifted to be at least 1.
    """

    def __init__(self, game: PooledGame, player: int, tick: Tick) -> None:
        self._game, self._player, self._tick = game, player, tick
        self._shift = 1 - game.least_payoff(1 - player)
        any_response = _Label(1 - player, game.pool(game.model.first_allocation(1 - player)))
        self._responses = [any_response]  # the oldest first
        self._support: list[_Label] = []
        self._weights = np.zeros(0, object)  # of the support, up to scale
        self._tight: list[int] = []  # places in `_responses`
        # What each response earns against each allocation of the support.
        self._earned = np.zeros((1, 0), object)

    def strategy(self) -> Strategy:
        """Scale the vertex to a mixed strategy."""
        return self._game.strategy(_allocations(self._support), self._weights)

    def pivot(self, label: _Label) -> _Label:
        """Let the label's weight or slack rise from 0, and give the label of what falls to 0."""
        if label.owner == self._player:
            weights, rates, scale = self._edge_of_weight(label)
        else:
            weights, rates, scale = self._edge_of_slack(label)
        while True:
            self._tick()
            values = np.concatenate([weights, scale - self._earned.dot(weights)])
            falls = np.concatenate([-rates, self._earned.dot(rates)])
            first = self._ratio_test(values, falls)
            # The step length is values[first] / falls[first]. Its denominator is multiplied out.
            self._weights = weights * falls[first] + rates * values[first]
            has_moved = values[first] > 0
            if not has_moved or not self._adds_violated_response(scale * falls[first]):
                break
        if label.owner != self._player:
            self._tight.remove(self._responses.index(label))
        if first >= len(self._support):
            self._tight.append(first - len(self._support))
            return self._responses[self._tight[-1]]
        self._weights = np.delete(self._weights, first)
        self._earned = np.delete(self._earned, first, axis=1)
        return self._support.pop(first)

    def _edge_of_weight(self, entering: _Label) -> tuple[Array, Array, int]:
        """Add an allocation to the support, and give the edge along which its weight rises.

        The edge is the weights of the support, their rates of change, and the denominator of both.
        """
        self._support.append(entering)
        self._earned = np.hstack([self._earned, self._payoffs(self._responses, [entering])])
        weights, rates, scale = self._edge(-self._earned[self._tight, -1])
        return np.array([*weights, 0], object), np.array([*rates, scale], object), scale

    def _edge_of_slack(self, response: _Label) -> tuple[Array, Array, int]:
        """Give the edge along which a tight response's slack rises: weights, rates, denominator."""
        changes = [-1 if self._responses[place] == response else 0 for place in self._tight]
        return self._edge(np.array(changes, object))

    def _edge(self, changes: Array) -> tuple[Array, Array, int]:
        """Give the weights, their rates, and the denominator of both, along an edge.

        On it, what the tight responses earn from the basic allocations changes at the given rates.
        """
        right_sides = np.column_stack([np.ones_like(changes), changes])
        solved, scale = solve_square(self._basis(), right_sides)
        return solved[:, 0], solved[:, 1], scale

    def _basis(self) -> Array:
        """Give the square matrix of the tight responses' payoffs against the basic allocations.

        Those are the support, without its last allocation if that one is just entering.
        """
        return self._earned[self._tight, : len(self._tight)]

    def _ratio_test(self, values: Array, falls: Array) -> int:
        """Find the variable that falls to 0 first, by the lexicographic minimum ratio test.

        The variables are the weights and then the slacks. `values` holds them, `falls` their rates
        of decrease, and the result is a place in both.

        A tie is broken by the same test on the multiples of each ε in the tied values, from the
        newest response's to the oldest's. A tight response's ε moves the basic weights, and through
        them the slacks. Any response's ε also adds to its own slack.
        """
        tied = _least_ratios(np.flatnonzero(falls > 0).tolist(), values, falls)
        if len(tied) == 1:
            return tied[0]
        first_slack = len(self._support)  # the weights come before this place
        # The derivative of each variable, as a row, by each weight.
        by_weight = np.vstack([np.eye(first_slack, dtype=int), -self._earned])
        by_basic_weight = by_weight[tied, : len(self._tight)]
        through_weights, scale = solve_square(self._basis().T, by_basic_weight.T)
        # The multiple of each response's ε in each tied value, times `scale`.
        multiples = np.zeros((len(self._responses), len(values)), object)
        multiples[np.ix_(self._tight, tied)] = through_weights
        for place in tied:
            if place >= first_slack:
                multiples[place - first_slack, place] = scale
        for of_one_epsilon in multiples[::-1]:
            tied = _least_ratios(tied, of_one_epsilon, falls)
            if len(tied) == 1:
                break
        return tied[0]

    def _adds_violated_response(self, scale: int) -> bool:
        """Say whether a response earns more than 1 against weights / scale, and if so add it."""
        game, opponent = self._game, 1 - self._player
        best = checker.best_response(game.model, opponent, self.strategy()).allocation
        response = _Label(opponent, game.pool(best))
        earned = self._payoffs([response], self._support)
        if earned[0].dot(self._weights) <= scale:
            return False
        self._responses.append(response)
        self._earned = np.vstack([self._earned, earned])
        return True

    def _payoffs(self, responses: list[_Label], support: list[_Label]) -> Array:
        """Give the opponent's shifted payoffs, for each response against each of `support`."""
        rows, columns = _allocations(responses), _allocations(support)
        return self._game.payoffs(1 - self._player, rows, columns) + self._shift


def _allocations(labels: list[_Label]) -> Array:
    """Stack the labels' pooled allocations as the rows of a matrix."""
    return np.array([label.allocation for label in labels])


def _least_ratios(places: list[int], tops: Array, bottoms: Array) -> list[int]:
    """Select the places at which top / bottom is least. Their bottoms must be positive."""
    best = places[0]
    for place in places:
        if tops[place] * bottoms[best] < tops[best] * bottoms[place]:
            best = place
    return [p for p in places if tops[p] * bottoms[best] == tops[best] * bottoms[p]]
