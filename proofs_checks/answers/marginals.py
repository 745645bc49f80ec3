"""Decide whether any mixture of legal allocations has given marginals.

A linear program proposes either the mixture, or points for each (battlefield, amount) such that
the marginals average more points than any legal allocation gets. The checker confirms either.
Marginals do not fix the chances of the total, so the mixture is one of least obtainment cost:
if any is an equilibrium strategy, that one is.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from blotto.answers.answer import Marginals
from blotto.answers.judging import marginal_noise, require_rows
from blotto.core.measure import Measure
from blotto.core.model import PLAYERS, Model
from blotto.core.rationals import show, to_text
from blotto.core.strategy import Strategy
from blotto.core.table import Floats, Table
from blotto.results.stops import Uncertified
from blotto.watch import Watch
from fast.exact.rounding import decimal_weights
from fast.lp.highs import Unsolved
from fast.methods.relaxation.packing import Packing

_EXACT_CELLS = 200  # up to here, look for a mixture that has the marginals to the last digit


@dataclass(frozen=True)
class Impossible:
    """No legal allocation gets more than `most` of the `points`, yet the marginals average more."""

    player: int
    points: Marginals
    most: Fraction
    average: Fraction

    def __str__(self) -> str:
        given = [
            f"{show(p)} for {amount} on battlefield {i}"
            for i, row in enumerate(self.points, 1)
            for amount, p in enumerate(row)
            if p
        ]
        listed = ", ".join(given[:12]) + f" and {len(given) - 12} more" * (len(given) > 12)
        return (
            f"no mixture of legal allocations has {PLAYERS[self.player]}'s marginals. Give points: "
            f"{listed}. The marginals average {show(self.average)} points, but no legal allocation "
            f"gets more than {show(self.most)}. Does the budget hold only in expectation?"
        )

    def to_dict(self) -> dict[str, Any]:
        """As JSON-ready data."""
        points = [list(map(to_text, row)) for row in self.points]
        figures = {"most": to_text(self.most), "average": to_text(self.average)}
        return {"player": PLAYERS[self.player], "points": points, **figures}


def realise(model: Model, player: int, marginals: Marginals, watch: Watch) -> Strategy | Impossible:
    """A further row, as the paper's program has, is of the resources left unspent."""
    side, n = model.sides[player], len(model.fields)
    require_rows(model, player, marginals)
    lengths = [cap + 1 for cap in (*model.caps(player), 0 if side.spend_all else side.budget)]
    rows = [np.array(row[:length], float) for row, length in zip(marginals, lengths, strict=False)]
    rows += [np.full(lengths[-1], np.inf)] * (len(rows) == n)
    packing, noise = (
        Packing(rows, [1] * (n + 1), side.budget, watch),
        marginal_noise(marginals),
    )
    try:
        packing.fill(enough=1 - 2 * float(noise))
        if packing.mass < 1 - noise:
            return _refute(model, player, marginals, rows, packing.prices)
        obtainment = side.obtainment
        if obtainment.span and len(marginals) == n and not side.spend_all:
            costs = obtainment.floats(obtainment.extremes[0], obtainment.span)
            packing.cheapen(costs.take(side.budget - np.arange(lengths[-1]), mode="clip"))
    except Unsolved:
        raise Uncertified("the linear program for the marginals failed; give a strategy") from None
    mix = packing.mix()
    allocations = [tuple(row) for row in mix.allocations[:, :-1].tolist()]
    rounded = zip(allocations, decimal_weights(mix.chances), strict=True)
    return _exactly(mix.allocations.tolist(), marginals) or Strategy.from_weights(rounded)


def _refute(
    model: Model, player: int, marginals: Marginals, rows: list[Floats], prices: Floats
) -> Impossible:
    """From the duals: rounded to something that can be read, if that still refutes."""
    parts = np.split(prices, np.cumsum([len(row) for row in rows[:-1]]))
    for denominator in (1, 12, 1000, 10**12):
        points = []
        for chances, price in zip(marginals, parts, strict=False):
            legal = [Fraction(1 - min(x, 1)).limit_denominator(denominator) for x in price]
            beyond = [Fraction(2)] * (len(chances) - len(legal))
            points.append(
                [x if p else Fraction(0) for x, p in zip(legal + beyond, chances, strict=True)]
            )
        pairs = (
            pair for row in zip(points, marginals, strict=True) for pair in zip(*row, strict=True)
        )
        found = Impossible(
            player,
            points,
            _most_points(model, player, points),
            sum((x * p for x, p in pairs), Fraction(0)),
        )
        if found.average > found.most:
            return found
    raise Uncertified("the marginals could be neither realised nor refuted; give a strategy")


def _most_points(model: Model, player: int, points: Marginals) -> Fraction:
    """The checker's best response, in a game that pays nothing but the points."""
    side, n = model.sides[player], len(model.fields)

    def table(row: list[Fraction], amounts: range) -> Table:
        return Table.of([row[x] if x < len(row) else 0 for x in amounts])

    per_field = tuple(
        table(row, range(cap + 1)) for row, cap in zip(points, model.caps(player), strict=False)
    )
    unspent = range(side.budget, side.budget - side.most - 1, -1)
    measure = Measure(player, per_field, table(points[n] if points[n:] else [], unspent))
    return measure.greatest(model).payoff


def _exactly(allocations: list[list[int]], marginals: Marginals) -> Strategy | None:
    """The chances on these allocations, each with its unspent amount, that have the marginals."""
    cells = [(i, x, p) for i, row in enumerate(marginals) for x, p in enumerate(row) if p]
    if len(cells) > _EXACT_CELLS:
        return None
    rows = [
        [int(y[i] == x) for y in allocations] + [fmpq(*p.as_integer_ratio())] for i, x, p in cells
    ]
    reduced, rank = fmpq_mat(rows).rref()
    chances = {}
    for *coefficients, chance in reduced.tolist()[:rank]:
        if chance < 0 or not any(coefficients):
            return None
        allocation = tuple(allocations[coefficients.index(1)][:-1])
        chances[allocation] = Fraction(int(chance.p), int(chance.q))
    return Strategy(chances)
