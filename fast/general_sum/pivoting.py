"""Lemke and Howson's method in integers, on rows that are found as they are needed.

It uses no float, so it is the rescue where payoffs differ by less than floats can tell.

Each player moves along the edges of {z ≥ 0 : no reply earns more than 1 against z}, with payoffs
shifted to be positive. The path starts by raising one row of A. Whenever a row drops out of a
player's z, it may stop being a best reply to the opponent's. Whenever it becomes a best reply, it
may enter. The path ends, at an equilibrium, when either of these befalls the first row.

Only some replies are known. The checker looks at the far end of each edge, and if another reply
earns more than 1 there, it becomes known and the edge is measured again.

Ties are broken as if each known reply could earn 1 + ε, with each ε far above all earlier ones. A
new reply never earned more than 1 before, so with its ε it would not have changed the path so far.
Hence this is one path of the whole game, which cannot cycle.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from blotto.core import checker
from blotto.core.model import A, Allocation, B
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from blotto.monitor import Tick
from fast.general_sum.layers import Layers
from fast.lp.linear_systems import solve_square


class _Label(NamedTuple):
    """In its owner's polytope it names the row's weight, and in the other the row's slack."""

    owner: int
    row: tuple[int, ...]


def pivots(layers: Layers, tick: Tick) -> Iterator[list[Strategy] | None]:
    """None after each pivot, and at last an exact equilibrium."""
    polytopes = [_Polytope(layers, player, tick) for player in (A, B)]
    first = _label(layers, A, layers.model.first_allocation(A))
    mover, label = A, polytopes[A].release(first)
    while label != first:
        yield None
        mover = 1 - mover
        label = polytopes[mover].release(label)
    yield [polytope.strategy() for polytope in polytopes]


class _Polytope:
    """One player's vertex: the rows that it uses, and as many replies that earn exactly 1."""

    def __init__(self, layers: Layers, player: int, tick: Tick) -> None:
        self._layers, self._player, self._tick = layers, player, tick
        self._shift = 1 - layers.least_payoff(1 - player)
        any_reply = _label(layers, 1 - player, layers.model.first_allocation(1 - player))
        self._replies = [any_reply]  # the oldest first
        self._used: list[_Label] = []
        self._weights = np.zeros(0, object)  # of the used rows, up to scale
        self._tight: list[int] = []  # places in `_replies`
        self._earned = np.zeros((1, 0), object)  # by each reply, against each used row

    def strategy(self) -> Strategy:
        """The vertex, scaled to chances."""
        return self._layers.strategy(_rows(self._used), self._weights)

    def release(self, label: _Label) -> _Label:
        """Let the label's weight or slack rise from 0, and return the label of what falls to 0."""
        if label.owner == self._player:
            weights, rates, scale = self._edge_of_row(label)
        else:
            weights, rates, scale = self._edge_of_reply(label)
        while True:
            self._tick()
            values = np.concatenate([weights, scale - self._earned.dot(weights)])
            falls = np.concatenate([-rates, self._earned.dot(rates)])
            first = self._first_to_vanish(values, falls)
            self._weights = weights * falls[first] + rates * values[first]
            has_moved = values[first] > 0
            if not has_moved or not self._learns_a_reply(scale * falls[first]):
                break
        if label.owner != self._player:
            self._tight.remove(self._replies.index(label))
        if first >= len(self._used):
            self._tight.append(first - len(self._used))
            return self._replies[self._tight[-1]]
        self._weights = np.delete(self._weights, first)
        self._earned = np.delete(self._earned, first, axis=1)
        return self._used.pop(first)

    def _edge_of_row(self, row: _Label) -> tuple[Array, Array, int]:
        """The weights, and how they change as the row's rises, over a positive scale."""
        self._used.append(row)
        self._earned = np.hstack([self._earned, self._payoffs(self._replies, [row])])
        weights, rates, scale = self._edge(-self._earned[self._tight, -1])
        return np.array([*weights, 0], object), np.array([*rates, scale], object), scale

    def _edge_of_reply(self, reply: _Label) -> tuple[Array, Array, int]:
        """The same, as the reply's slack rises."""
        changes = [-1 if self._replies[place] == reply else 0 for place in self._tight]
        return self._edge(np.array(changes, object))

    def _edge(self, changes: Array) -> tuple[Array, Array, int]:
        """The same, for given changes to what the tight replies earn from the basic rows."""
        solved, scale = solve_square(
            self._square(), np.column_stack([np.ones_like(changes), changes])
        )
        return solved[:, 0], solved[:, 1], scale

    def _square(self) -> Array:
        """The tight replies against the basic rows. A row that is just entering comes last."""
        return self._earned[self._tight, : len(self._tight)]

    def _first_to_vanish(self, values: Array, falls: Array) -> int:
        """Its place among the weights and then the slacks."""
        tied = _least(np.flatnonzero(falls > 0).tolist(), values, falls)
        if len(tied) == 1:
            return tied[0]
        weights = len(self._used)
        by_weight = np.vstack([np.eye(weights, dtype=int), -self._earned])  # each value's slope
        through_weights, scale = solve_square(
            self._square().T, by_weight[tied, : len(self._tight)].T
        )
        multiples = np.zeros((len(self._replies), len(values)), object)  # of each ε, in each value
        multiples[np.ix_(self._tight, tied)] = through_weights
        for place in tied:
            if place >= weights:
                multiples[place - weights, place] = scale
        for of_one_epsilon in multiples[::-1]:
            tied = _least(tied, of_one_epsilon, falls)
            if len(tied) == 1:
                break
        return tied[0]

    def _learns_a_reply(self, scale: int) -> bool:
        """Whether a reply earns more than 1 against weights / scale. If so, it becomes known."""
        layers, opponent = self._layers, 1 - self._player
        best = checker.best_response(layers.model, opponent, self.strategy()).allocation
        reply = _label(layers, opponent, best)
        earned = self._payoffs([reply], self._used)
        if earned[0].dot(self._weights) <= scale:
            return False
        self._replies.append(reply)
        self._earned = np.vstack([self._earned, earned])
        return True

    def _payoffs(self, replies: list[_Label], rows: list[_Label]) -> Array:
        return self._layers.payoffs(1 - self._player, _rows(replies), _rows(rows)) + self._shift


def _label(layers: Layers, owner: int, allocation: Allocation) -> _Label:
    return _Label(owner, tuple(layers.row_of(allocation).tolist()))


def _rows(labels: list[_Label]) -> Array:
    return np.array([label.row for label in labels])


def _least(places: list[int], tops: Array, bottoms: Array) -> list[int]:
    """Those with the least ratio. Their bottoms are positive."""
    best = places[0]
    for place in places:
        if tops[place] * bottoms[best] < tops[best] * bottoms[place]:
            best = place
    return [p for p in places if tops[p] * bottoms[best] == tops[best] * bottoms[p]]
