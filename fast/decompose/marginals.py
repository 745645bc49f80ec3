"""Find a mixture of legal allocations that has given marginals, or prove that there is none.

A *cell* is a battlefield and an amount, and its *marginal* is the chance of that amount there. A
`Packing` is the linear program that gives allocations as much total chance, or *mass*, as fits
under the marginals. At a mass of 1 it proposes the mixture. Otherwise its dual prices give points
for each cell, such that the marginals average more points than any legal allocation gets. That is
the separating hyperplane of Farkas's lemma, and the exact checker confirms it.

Marginals do not fix the chances of the total that is placed. So the mixture is one of least
*obtainment cost*, which is paid on that total: if any mixture with these marginals is an
equilibrium strategy, that one is.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from statistics import median
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from blotto.core.measure import Measure
from blotto.core.model import PLAYERS, Model, Side
from blotto.core.rationals import show, to_text
from blotto.core.strategy import Strategy
from blotto.core.table import Floats, Table
from blotto.monitor import Monitor
from blotto.results.stops import Uncertified
from fast.decompose.packing import Packing
from fast.decompose.warm_start import cheap_allocations, typical_allocations
from fast.lp.highs import Unsolved
from fast.model.game import Mix
from fast.model.rounding import decimal_weights

Rows = Sequence[Sequence[Fraction]]  # a number for each battlefield and amount

_RADIUS = Fraction(1, 10**6)  # how far a chance above 0 may be off, unless the caller says
_NEGLIGIBLE = 1e-11  # a chance that is only the linear program's own error
_PENALTY = 1_000  # a cost this many times the most that the mixture pays counts as a penalty
_EXACT_CELLS = 200  # up to here, look for a mixture that has the marginals to the last digit
_LISTED_POINTS = 12  # the most cells whose points a message spells out
_DENOMINATORS = 1, 12, 1000, 10**12  # the largest that points may have, in one proof after another


@dataclass(frozen=True)
class Unrealisable:
    """The proof that no mixture has a player's marginals.

    An allocation gets `points[i][x]` for placing x on battlefield i. No legal allocation gets more
    than `most` in all, yet the marginals get a greater `average`.
    """

    player: int
    points: Rows
    most: Fraction
    average: Fraction

    def __str__(self) -> str:
        """Explain the proof in a few sentences."""
        given = [
            f"{show(p)} for {amount} on battlefield {i}"
            for i, row in enumerate(self.points, 1)
            for amount, p in enumerate(row)
            if p
        ]
        unlisted = len(given) - _LISTED_POINTS
        listed = ", ".join(given[:_LISTED_POINTS]) + f" and {unlisted} more" * (unlisted > 0)
        return (
            f"no mixture of legal allocations has {PLAYERS[self.player]}'s marginals. Give points: "
            f"{listed}. The marginals average {show(self.average)} points, but no legal allocation "
            f"gets more than {show(self.most)}. Does the budget hold only in expectation?"
        )

    def to_dict(self) -> dict[str, Any]:
        """Write the proof as data for JSON, with each number as exact text."""
        points = [list(map(to_text, row)) for row in self.points]
        figures = {"most": to_text(self.most), "average": to_text(self.average)}
        return {"player": PLAYERS[self.player], "points": points, **figures}


def realise(
    model: Model, player: int, marginals: Rows, monitor: Monitor, radii: Rows | None = None
) -> Strategy | Unrealisable:
    """Find the mixture of least obtainment cost that has the marginals, or prove that none has.

    Payoffs must add over the battlefields. `marginals` has a row of chances for each battlefield,
    indexed by amount, and perhaps one more for the resources left unspent. Each row sums to 1.

    `radii` says how far each chance may be off, by default 1e-6 where it is above 0. A proof counts
    only if it refutes all marginals within those radii. With no proof, the result is the mixture of
    greatest mass that fits under the marginals, rescaled. Raises `Uncertified` if nothing fits
    and yet there is no proof, or if the floats fail.
    """
    side = model.sides[player]
    limits = _limits(model, player, marginals)
    radii = radii or [[_RADIUS * bool(chance) for chance in row] for row in marginals]
    try:
        ungrouped = [1] * len(limits)  # each row of limits stands for one battlefield
        packing = Packing(limits, ungrouped, side.budget, monitor)
        packing.add(typical_allocations(limits, side.budget, monitor))  # as its first columns
        packing.maximise_mass()
        if packing.mass < 1 - _NEGLIGIBLE:
            for proof in _proofs(model, player, marginals, limits, packing.prices):
                if proof.average - _doubt(proof.points, radii) > proof.most:
                    return proof
        if packing.mass < _NEGLIGIBLE:
            raise Unsolved("they are too coarse to realise or to refute")
        # The marginals fix the mean total, and so the mean of a cost that is linear in it.
        # So the cost matters only if the total is open, and some second difference is not 0.
        is_total_open = np.isinf(limits[-1]).sum() > 1
        if is_total_open and np.diff(side.obtainment.numerators, 2).any():
            mix = _cheapest(packing, side, monitor)
        else:
            mix = packing.mix()
    except Unsolved as reason:
        raise Uncertified(
            f"the linear program for the marginals failed ({reason}); give a strategy"
        ) from None
    # Each of the mixture's allocations ends with its unspent amount, which a `Strategy` omits.
    support = mix.allocations[mix.chances > _NEGLIGIBLE].tolist()
    rounded = zip(mix.allocations[:, :-1].tolist(), decimal_weights(mix.chances), strict=True)
    return _exact_mixture(support, marginals) or Strategy.from_weights(rounded)


def _limits(model: Model, player: int, marginals: Rows) -> list[Floats]:
    """Give the most chance that each amount may have, as rows of floats.

    There is a row for each battlefield, and last one for the resources left unspent. A row is the
    marginal, cut off after the cap and set to 0 below the minimum. If the marginals have no row for
    the unspent resources, those have infinite limits.
    """
    side = model.sides[player]
    rows: list[Sequence[Fraction | float]] = [*marginals, [np.inf] * (side.budget + 1)]
    minimums = [*model.minimums(player), 0]
    caps = [*model.caps(player), 0 if side.spend_all else side.budget]
    limits: list[Floats] = []
    for row, minimum, cap in zip(rows, minimums, caps, strict=False):
        limits.append(np.array(row[: cap + 1], float))
        limits[-1][:minimum] = 0.0
    return limits


def _cheapest(packing: Packing, side: Side, monitor: Monitor) -> Mix:
    """Among the mixtures that have the packing's mass, find one of least obtainment cost.

    Beside a huge penalty, floats cannot tell small costs apart. So costs are cut off at a ceiling,
    which is lowered for as long as the mixture pays nothing near it.

    The packing gains columns, and is left minimising cost. The last entry of each allocation in
    the result is the amount that it leaves unspent.
    """
    by_total = side.obtainment.numerators - side.obtainment.numerators.min()
    costs = by_total.take(side.budget - np.arange(side.budget + 1), mode="clip")  # by the unspent
    ceiling, cheapest = costs.max(), None
    while True:
        scaled = (np.minimum(costs, ceiling) / ceiling).astype(float)
        packing.add(cheap_allocations(packing.mix(), scaled, side.budget, monitor))
        packing.minimise_cost(scaled)
        mix = packing.mix()
        dearest_paid = costs[mix.allocations[mix.chances > _NEGLIGIBLE, -1]].max()
        if cheapest and dearest_paid > ceiling:  # it pays a penalty that only looked small
            return cheapest
        cheapest = mix
        lower_ceiling = _PENALTY * max(dearest_paid, costs[costs > 0].min())
        if 2 * lower_ceiling > ceiling:
            return cheapest
        ceiling = lower_ceiling


def _proofs(
    model: Model, player: int, marginals: Rows, limits: list[Floats], prices: Floats
) -> Iterator[Unrealisable]:
    """Propose proofs from the packing's dual prices, first in simple fractions and then in finer.

    `prices` has an entry for each of the `limits`, row after row. An amount gets 1 point less its
    price, but at least 0. It gets 2 if it is over the cap, and in any case 0 if it is never played.
    The caller must test whether the marginals' average is above the most that an allocation gets.
    """
    price_rows = np.split(prices, np.cumsum([len(row) for row in limits[:-1]]))
    for denominator in _DENOMINATORS:
        points = []
        for chances, price_row in zip(marginals, price_rows, strict=False):
            row = [Fraction(1 - min(x, 1)).limit_denominator(denominator) for x in price_row]
            row += [Fraction(2)] * (len(chances) - len(row))
            points.append([x * bool(chance) for x, chance in zip(row, chances, strict=True)])
        cells = zip(chain(*points), chain(*marginals), strict=True)
        average = sum((point * chance for point, chance in cells), Fraction(0))
        yield Unrealisable(player, points, _most_points(model, player, points), average)


def _doubt(points: Rows, radii: Rows) -> Fraction:
    """Bound the change in the average points when each chance moves by up to its radius.

    A row of chances still sums to 1, so its points may be counted from any base. The bound takes
    the better of two bases, 0 and the median of the row's nonzero points.
    """
    doubt = Fraction(0)
    for row, radius_row in zip(points, radii, strict=True):
        cells = list(zip(row, radius_row, strict=True))
        bases = 0, median([point for point in row if point] or row)
        doubt += min(sum(abs(point - base) * radius for point, radius in cells) for base in bases)
    return doubt


def _most_points(model: Model, player: int, points: Rows) -> Fraction:
    """Find the most points that a legal allocation gets, by the checker's exact best response.

    A row of `points` beyond the battlefields' is for the resources left unspent.
    """
    side, n = model.sides[player], len(model.fields)

    def table(row: Sequence[Fraction], amounts: range) -> Table:
        """Tabulate a row's points at the given amounts, with 0 past its end."""
        return Table.of([row[x] if x < len(row) else 0 for x in amounts])

    rows = zip(points, model.caps(player), strict=False)
    per_field = tuple(table(row, range(cap + 1)) for row, cap in rows)
    unspent_by_total = range(side.budget, side.budget - side.most - 1, -1)
    of_total = table(points[n] if len(points) > n else [], unspent_by_total)
    sum_of_points = Measure(player, per_field, of_total)  # as a function of the allocation
    return sum_of_points.greatest(model).payoff


def _exact_mixture(support: list[list[int]], marginals: Rows) -> Strategy | None:
    """Solve in fractions for the chances on the support that have exactly the marginals.

    Each allocation of the support ends with its unspent amount. The result is None if the
    equations are too many, or if Gaussian elimination finds no solution without a negative chance.
    """
    cells = [(i, x, p) for i, row in enumerate(marginals) for x, p in enumerate(row) if p]
    if len(cells) > _EXACT_CELLS:
        return None
    equations = [
        [int(allocation[i] == x) for allocation in support] + [fmpq(*p.as_integer_ratio())]
        for i, x, p in cells
    ]
    sum_to_one = [1] * (len(support) + 1)
    reduced, rank = fmpq_mat([*equations, sum_to_one]).rref()
    chances = {}
    for *coefficients, chance in reduced.tolist()[:rank]:
        if chance < 0 or not any(coefficients):
            return None
        allocation = tuple(support[coefficients.index(1)][:-1])
        chances[allocation] = Fraction(int(chance.p), int(chance.q))
    return Strategy(chances)
