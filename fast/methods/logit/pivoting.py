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
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat

from blotto.core import checker
from blotto.core.model import A, Allocation, B
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from blotto.watch import Tick
from fast.methods.logit.layers import Layers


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
        is_weight = label.owner == self._player
        rows = self._used + [label] * is_weight
        if is_weight:
            self._earned = np.hstack([self._earned, self._payoffs(self._replies, [label])])
        weights, rates, scale = self._edge(label)
        while True:
            self._tick()
            values = np.concatenate([weights, scale - self._earned.dot(weights)])
            falls = np.concatenate([-rates, self._earned.dot(rates)])
            first = self._first_to_vanish(values, falls)
            end = weights * falls[first] + rates * values[first]
            if not values[first] or not self._learns(rows, end, scale * falls[first]):
                break
        reached = (rows + self._replies)[first]
        if not is_weight:
            self._tight.remove(self._replies.index(label))
        if first < len(rows):
            del rows[first]
            end = np.delete(end, first)
            self._earned = np.delete(self._earned, first, axis=1)
        else:
            self._tight.append(first - len(rows))
        self._used, self._weights = rows, end
        return reached

    def _edge(self, label: _Label) -> tuple[Array, Array, int]:
        """The weights and their rates of change, over a positive scale. A new row comes last."""
        is_weight = label.owner == self._player
        if is_weight:
            pushes = [-earned for earned in self._earned[self._tight, -1]]
        else:
            pushes = [-int(self._replies[place] == label) for place in self._tight]
        right_sides = np.array([[1, push] for push in pushes], object).reshape(-1, 2)
        solved, scale = _solve(self._square(), right_sides)
        if is_weight:
            solved = np.vstack([solved, np.array([0, scale], object)])
        return solved[:, 0], solved[:, 1], scale

    def _square(self) -> Array:
        return self._earned[self._tight, : len(self._used)]

    def _first_to_vanish(self, values: Array, falls: Array) -> int:
        """Its place among the weights and then the slacks."""
        tied = _least(np.flatnonzero(falls > 0).tolist(), values, falls)
        if len(tied) == 1:
            return tied[0]
        weights, size = self._earned.shape[1], len(self._used)
        forms = np.vstack([np.eye(weights, dtype=int), -self._earned])[tied, :size]
        through_weights, scale = _solve(self._square().T, forms.T)
        multiples = np.zeros((len(self._replies), len(values)), object)  # of each ε, in each value
        multiples[np.ix_(self._tight, tied)] = through_weights
        for place in tied:
            if place >= weights:
                multiples[place - weights, place] = scale
        for of_one_epsilon in multiples[::-1]:
            if len(tied := _least(tied, of_one_epsilon, falls)) == 1:
                break
        return tied[0]

    def _learns(self, rows: list[_Label], weights: Array, scale: int) -> bool:
        """Whether a reply earns more than 1 against weights / scale. If so, it becomes known."""
        layers, opponent = self._layers, 1 - self._player
        strategy = layers.strategy(_rows(rows), weights)
        best = checker.best_response(layers.model, opponent, strategy).allocation
        reply = _label(layers, opponent, best)
        earned = self._payoffs([reply], rows)
        if earned[0].dot(weights) <= scale:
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


def _solve(square: Array, right_sides: Array) -> tuple[Array, int]:
    """The solutions as integers, and their positive denominator."""
    left, right = (
        fmpz_mat(*matrix.shape, matrix.ravel().tolist()) for matrix in (square, right_sides)
    )
    solved, denominator = left.solve(right).numer_denom()
    integers = np.array([int(entry) for entry in solved.entries()], object)
    return integers.reshape(right_sides.shape), int(denominator)


def _least(places: list[int], tops: Array, bottoms: Array) -> list[int]:
    """Those with the least ratio. Their bottoms are positive."""
    best = places[0]
    for place in places:
        if tops[place] * bottoms[best] < tops[best] * bottoms[place]:
            best = place
    return [p for p in places if tops[p] * bottoms[best] == tops[best] * bottoms[p]]
