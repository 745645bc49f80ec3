"""Decide whether any mixture of legal allocations has given marginals.

A linear program proposes either the mixture, or points for each (battlefield, amount) such that
the marginals average more points than any legal allocation gets. The checker confirms either.
Marginals do not fix the chances of the total, so the mixture is one of least obtainment cost:
if any is an equilibrium strategy, that one is.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import fmpq, fmpq_mat

from blotto.answers.answer import Marginals
from blotto.answers.judging import marginal_noise, require_rows
from blotto.answers.probabilities import NOISE
from blotto.core.measure import Measure
from blotto.core.model import PLAYERS, Model, Side
from blotto.core.rationals import show, to_text
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Floats, Table
from blotto.monitor import Monitor
from blotto.results.stops import Uncertified
from fast.decompose.packing import Packing
from fast.lp.highs import Unsolved
from fast.model.game import Mix
from fast.model.rounding import decimal_weights
from proofs_checks.answers.supposed_play import has_linear_cost

if TYPE_CHECKING:
    from proofs_checks.answers.flow_packing import FlowPacking

_FEW_CELLS = 80  # up to here, generating allocations is quicker than a program on the graph
_NEGLIGIBLE = 1e-11  # a chance that is only the program's own error
_PENALTY = 1_000  # times the most that the mixture pays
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

    def survives(self, radii: Marginals) -> bool:
        """Whether it still refutes when each chance may be off by its radius."""
        return self.average - _weighted_sum(self.points, radii) > self.most

    def to_dict(self) -> dict[str, Any]:
        """As JSON-ready data."""
        points = [list(map(to_text, row)) for row in self.points]
        figures = {"most": to_text(self.most), "average": to_text(self.average)}
        return {"player": PLAYERS[self.player], "points": points, **figures}


def realise(
    model: Model,
    player: int,
    marginals: Marginals,
    monitor: Monitor,
    radii: Marginals | None = None,
    nearest: bool = False,
) -> Strategy | Impossible:
    """A further row, as the paper's program has, is of the resources left unspent.

    `radii` say how far rounding may have moved each chance. The search for the nearest marginals
    within them is slow, so it is made only if more than noise is missing, or with `nearest`. That
    also bars dear totals which only the sixth decimals call for.
    """
    require_rows(model, player, marginals)
    side, rows = model.sides[player], _legal_cells(model, player, marginals, np.inf)
    noise = marginal_noise(marginals)
    enough = float(1 / (1 + noise))  # rescaled to 1, such a mass moves no chance past the noise
    is_open = len(marginals) < len(rows) and not side.spend_all
    may_cheapen = is_open and not has_linear_cost(side)
    try:
        packing = _filled(rows, side.budget, enough, monitor)
        refuted = None
        if packing.mass < enough:
            refuted = _refute(model, player, marginals, rows, packing.prices)
        if radii and (not refuted.survives(radii) if refuted else nearest):
            from proofs_checks.answers.flow_packing import nearest_realisable

            reach = _legal_cells(model, player, radii, 0.0)
            if may_cheapen and not refuted:
                sixth = [np.minimum(radius, float(NOISE)) for radius in reach]
                if (needed := _needed_totals(_cheapest(packing, side), side, sixth)) is not None:
                    rows, reach = [*rows[:-1], needed], sixth
            if near := nearest_realisable(rows, reach, side.budget, monitor):
                packing, refuted = _filled(near, side.budget, 0.0, monitor), None
        if refuted:
            return refuted
        mix = _cheapest(packing, side) if may_cheapen else packing.mix()
    except Unsolved as reason:
        raise Uncertified(
            f"the linear program for the marginals failed ({reason}); give a strategy"
        ) from None
    allocations = [tuple(row) for row in mix.allocations[:, :-1].tolist()]
    rounded = zip(allocations, decimal_weights(mix.chances), strict=True)
    likely = mix.allocations[mix.chances > _NEGLIGIBLE].tolist()
    return _exactly(likely, marginals) or Strategy.from_weights(rounded)


def _legal_cells(model: Model, player: int, rows: Marginals, unstated: float) -> list[Floats]:
    """In floats, cut off at the caps, and with a last row for the unspent resources."""
    side = model.sides[player]
    lengths = [cap + 1 for cap in (*model.caps(player), 0 if side.spend_all else side.budget)]
    legal = [np.array(row[:length], float) for row, length in zip(rows, lengths, strict=False)]
    return legal if len(legal) == len(lengths) else [*legal, np.full(lengths[-1], unstated)]


def _filled(
    rows: list[Floats], budget: int, enough: float, monitor: Monitor
) -> Packing | FlowPacking:
    """By the method that suits the number of cells."""
    if sum(np.count_nonzero(row[np.isfinite(row)]) for row in rows) > _FEW_CELLS:
        from proofs_checks.answers.flow_packing import FlowPacking  # SciPy is slow to import

        with suppress(Unsolved):
            flows = FlowPacking(rows, budget, monitor)
            flows.fill()
            return flows
    packing = Packing(rows, [1] * len(rows), budget, monitor)
    packing.fill(enough=2 * enough - 1)
    return packing


def _cheapest(packing: Packing | FlowPacking, side: Side) -> Mix:
    """Beside a penalty, floats cannot tell small costs apart. So one that goes unpaid is cut."""
    costs = _costs_by_unspent(side)
    ceiling = costs.max()
    mix = None
    while True:
        packing.cheapen((np.minimum(costs, ceiling) / ceiling).astype(float))
        found = packing.mix()
        dearest = costs[found.allocations[found.chances > _NEGLIGIBLE, -1]].max()
        if mix and dearest > ceiling:  # it pays a penalty that only looked small
            return mix
        mix, lower = found, _PENALTY * max(dearest, costs[costs > 0].min())
        if 2 * lower > ceiling:
            return mix
        ceiling = lower


def _needed_totals(cheapest: Mix, side: Side, radii: list[Floats]) -> Floats | None:
    """A row of the unspent that bars the dearest totals, if rounding explains all their chance."""
    costs = _costs_by_unspent(side)
    chances = np.bincount(cheapest.allocations[:, -1], cheapest.chances, len(costs))
    rounding = sum(radius @ np.arange(len(radius)) for radius in radii)  # of the mean total
    barred = costs > costs[chances >= min(rounding, chances.max())].max()
    return np.where(barred, 0.0, np.inf) if chances[barred].any() else None


def _costs_by_unspent(side: Side) -> Array:
    by_total = side.obtainment.numerators - side.obtainment.numerators.min()
    return np.asarray(by_total.take(side.budget - np.arange(side.budget + 1), mode="clip"))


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
        most, average = _most_points(model, player, points), _weighted_sum(points, marginals)
        if average > most:
            return Impossible(player, points, most, average)
    raise Uncertified("the marginals could be neither realised nor refuted; give a strategy")


def _weighted_sum(points: Marginals, chances: Marginals) -> Fraction:
    pairs = zip(chain(*points), chain(*chances), strict=True)
    return sum((point * chance for point, chance in pairs), Fraction(0))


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
    reduced, rank = fmpq_mat([*rows, [1] * (len(allocations) + 1)]).rref()
    chances = {}
    for *coefficients, chance in reduced.tolist()[:rank]:
        if chance < 0 or not any(coefficients):
            return None
        allocation = tuple(allocations[coefficients.index(1)][:-1])
        chances[allocation] = Fraction(int(chance.p), int(chance.q))
    return Strategy(chances)
