"""Whether a model is strategically zero-sum (Moulin and Vial, 1978).

It is when one *rate* λ > 0 makes  (A's cross difference) + λ·(B's)  zero everywhere. Each pair of
cross differences bounds λ from both sides, so the rates that remain are an interval.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from blotto.core.model import A, Allocation, B
from blotto.core.table import Array
from blotto.equivalence.places import Crosses, Places
from blotto.equivalence.spanning_moves import Move, Moves, Step
from blotto.monitor import Tick

Pair = tuple[Allocation, Allocation]
Square = tuple[Pair, Pair]  # two allocations of A, and two of B
Label = TypeVar("Label")

_PATIENCE = 200  # rows to look on for one square that refutes, once two together do


class Rates(Generic[Label]):
    """The λ that rows of cross differences leave. `clash` holds the places that rule out all."""

    def __init__(self, rows: Iterable[tuple[Label, Crosses, Crosses]], tick: Tick) -> None:
        """Each row has a label, A's cross differences and B's."""
        self.clash: list[tuple[Label, int]] = []
        self._least: tuple[Fraction, tuple[Label, int]] | None = None  # λ, and where it is set
        self._most: tuple[Fraction, tuple[Label, int]] | None = None
        patience = _PATIENCE
        for label, a, b in rows:
            tick()
            (low_a, high_a), (low_b, high_b) = a.ends(), b.ends()
            rules = (low_a, low_b), (-high_a, -high_b)  # each is p + λ·q ≤ 0
            hopeless = np.any([(p >= 0) & (q >= 0) & (p + q > 0) for p, q in rules], axis=0)
            if hopeless.any():
                self.clash = [(label, int(hopeless.argmax()))]
                return
            for p, q in rules:
                if not self.clash:
                    self._narrow(label, p, q)
            patience -= bool(self.clash)
            if not patience:
                return

    def _narrow(self, label: Label, p: Array, q: Array) -> None:
        self._least = _tightest(self._least, label, p, q, (p > 0).nonzero()[0])
        self._most = _tightest(self._most, label, p, q, (q > 0).nonzero()[0])
        if self._least and self._most and self._least[0] > self._most[0]:
            self.clash = [self._most[1], self._least[1]]

    @property
    def simplest(self) -> Fraction:
        """A plain λ among them: 1 where that serves."""
        least = self._least[0] if self._least else Fraction(0)
        most = self._most[0] if self._most else max(least, Fraction(1))
        near = min(max(least, Fraction(1)), most)
        for digits in range(16):
            plain = near.limit_denominator(10**digits)
            if plain and least <= plain <= most:
                return plain
        return near


def _tightest(
    bound: tuple[Fraction, tuple[Label, int]] | None,
    label: Label,
    p: Array,
    q: Array,
    places: Array,
) -> tuple[Fraction, tuple[Label, int]] | None:
    """Move the bound until it keeps p + λ·q ≤ 0 at all the given places."""
    while len(places):
        if bound:
            top, bottom = bound[0].as_integer_ratio()
            places = places[p[places] * bottom + q[places] * top > 0]
        if len(places):
            k = int(places[len(places) // 2 if bound else 0])
            bound = Fraction(-p[k], q[k]), (label, k)
    return bound


def rate_of(places: Places, tick: Tick) -> Fraction | list[Square]:
    """λ, or one or two squares that rule out every λ. No profile is listed."""
    by_place = Rates(
        ((k, places.crosses(A, k), places.crosses(B, k)) for k in places.kinds()), tick
    )
    if not by_place.clash:
        return by_place.simplest

    # Budgets may still hide a place's clash, as when both must spend all on two battlefields.
    moves = Moves(places.model, A), Moves(places.model, B)
    of_a, of_b = (sorted(m.forest, key=partial(_resources_in, m)) for m in moves)
    rates = Rates(_crosses_of_moves(places, moves, of_a, of_b), tick)
    squares = [(moves[A].ends(move), moves[B].ends(of_b[j])) for move, j in rates.clash]
    return squares or rates.simplest


def _resources_in(moves: Moves, move: Move) -> int:
    """Small allocations make the witness that is easiest to read."""
    return sum(map(sum, moves.ends(move)))


def _crosses_of_moves(
    places: Places, moves: tuple[Moves, Moves], of_a: list[Move], of_b: list[Move]
) -> Iterator[tuple[Move, Crosses, Crosses]]:
    """Of each move of A, with every move of B."""
    starts = np.cumsum([0, *moves[B].caps])
    ups, downs = ([starts[move[end][0]] + move[end][1] for move in of_b] for end in (0, 1))

    def with_each_step(player: int, step: Step) -> Crosses:
        place, amount = step
        direction = -1 if place == places.totals else 1  # unspent resources run against the total
        amount = amount if direction == 1 else moves[A].budget - 1 - amount
        here = places.crosses(player, place, slice(amount, amount + 2))
        line = np.zeros((2, starts[-1]), dtype=object)
        for target, part in zip(line, here, strict=True):
            target[starts[place] : starts[place + 1]] = part[0, ::direction][: moves[B].caps[place]]
        return Crosses(line[0], line[1])

    for move in of_a:
        a, b = (with_each_step(p, move[0]).minus(with_each_step(p, move[1])) for p in (A, B))
        yield move, a.at(ups).minus(a.at(downs)), b.at(ups).minus(b.at(downs))
