"""The sure gap: what the two players gain by deviating, even if the printed chances are off.

Each printed chance may be off by its *doubt*: the tolerance's share of it, plus its *precision*,
which is half its last decimal. Let d(y) be what a deviation earns over the player's own strategy
against the opponent's choice y, and m its mean. The deviation then gains for sure at least

    m − Σ doubt(y)·|d(y) − m|.

This is taken for each term of the payoff: y is the amount on a battlefield, the total, or under a
score of the whole match the allocation. So where payoffs add, the best deviation is one dynamic
programme. A *shuffle* permutes the amounts on some battlefields at random, after a row is drawn.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from blotto.core import checker
from blotto.core.certificate import Certificate, Deviation
from blotto.core.gains import Gains
from blotto.core.match_checker import Matches
from blotto.core.model import A, B, Model
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Table

_MOST_PRECISION = Fraction(1, 10**4)  # of all the chances of one distribution together
_FINENESS = 10**6  # so that rounding a doubt to a whole number changes little
_DEVIATIONS_AT_ONCE = 500


class Distribution(NamedTuple):
    """Amounts or allocations, each with whole numbers that are in proportion to its chances.

    The opponent faces `weights`, give or take `doubts`. The player's own payoff is taken at `kept`,
    give or take `kept_doubts`: a chance that is no greater than its precision is left out there.
    """

    outcomes: Array
    weights: Array
    doubts: Array
    kept: Array
    kept_doubts: Array

    @classmethod
    def of(
        cls,
        chances: Sequence[tuple[object, Fraction]],
        precisions: Sequence[Fraction],
        tolerance: Fraction,
    ) -> Distribution:
        """Give each chance q the doubt `tolerance`·q plus its precision, but no more than q."""
        numbers = [*(chance for _, chance in chances), *precisions]
        unit = math.lcm(*{x.denominator for x in numbers}) * tolerance.denominator * _FINENESS
        integers = np.array([x.numerator * (unit // x.denominator) for x in numbers], object)
        weights, precision = integers.reshape(2, -1)
        precision = precision.clip(max=int(_MOST_PRECISION * weights.sum()) // len(chances))
        doubts = precision + weights // tolerance.denominator * tolerance.numerator
        is_kept = weights > precision
        outcomes = np.array([outcome for outcome, _ in chances])
        doubts = np.minimum(doubts, weights)
        return cls(outcomes, weights, doubts, weights * is_kept, precision * is_kept)

    def where(self, mask: Array) -> Distribution:
        """Keep only the outcomes at which the mask is true."""
        return Distribution(*(numbers[mask] for numbers in self))

    def summed_by(self, amounts: Array) -> Distribution:
        """Add up the numbers by amount. `amounts` has a row of one or more for each outcome."""
        outcomes, positions = np.unique(amounts, return_inverse=True)
        sums = np.zeros((len(outcomes), 4), object)
        np.add.at(sums, positions.reshape(len(amounts), -1), np.array(self[1:]).T[:, None])
        return Distribution(outcomes, *sums.T)


@dataclass(frozen=True, eq=False)
class Play:
    """A legal strategy, with the doubt in the chances of its `rows`, before any shuffle.

    Marginals or a flow are judged as they were `stated`: by a distribution of the amount on each
    battlefield, and one of the total. `strategy` is then a mixture that has them, or nearly.
    """

    strategy: Strategy
    rows: Distribution
    stated: Sequence[Distribution] = ()
    is_approximate: bool = False  # whether the mixture differs from what was stated

    @classmethod
    def unprinted(cls, strategy: Strategy, tolerance: Fraction) -> Play:
        """Take a strategy whose chances have lost no digits, so that their precision is 0."""
        rows = list(strategy.drawn)
        return cls(strategy, Distribution.of(rows, [Fraction(0)] * len(rows), tolerance))

    @cached_property
    def kept(self) -> Strategy:
        """The strategy without the chances that are no greater than their precision."""
        rows = zip(self.rows.outcomes.tolist(), self.rows.kept, strict=True)
        return shuffled(Strategy.from_weights(rows), self.strategy.shuffle)

    @cached_property
    def marginals(self) -> Sequence[Distribution]:
        """The distribution of the amount on each battlefield, and then that of the total."""
        if self.stated:
            return self.stated
        # Each row of an equilibrium is a best response, so rounding costs the player nothing.
        rows, allocations = self.rows._replace(kept_doubts=0 * self.rows.kept), self.rows.outcomes
        groups: dict[int, tuple[int, ...]] = {i: (i,) for i in range(allocations.shape[1])}
        groups |= {place: group for group in self.strategy.shuffle for place in group}
        summed = {group: rows.summed_by(allocations[:, group]) for group in set(groups.values())}
        return [*map(summed.__getitem__, groups.values()), rows.summed_by(allocations.sum(axis=1))]

    def pure(self) -> list[Strategy]:
        """List each row as a strategy of its own, with the shuffle."""
        rows = (Strategy.from_weights([(row, 1)]) for row in self.rows.outcomes.tolist())
        return [shuffled(row, self.strategy.shuffle) for row in rows]


def with_sure_gap(model: Model, certificate: Certificate, a: Play, b: Play) -> Certificate:
    """Add each player's best sure deviation to a certificate, whose verdict then rests on those."""
    deviations = sure_deviation(model, A, a, b), sure_deviation(model, B, b, a)
    return replace(certificate, deviations=deviations)


def sure_deviation(model: Model, player: int, own: Play, other: Play) -> Deviation:
    """Find the allocation that gains the player most for sure. The gain is never below 0."""
    gains = _sure_gains(model, player, own, other)
    if model.additive:
        best = checker.best_for(model, player, gains)
        return Deviation(best.allocation, max(best.payoff, Fraction(0)))
    # Try the allocations in falling order of their true gain, which bounds their sure gain.
    matches = Matches(model, player, other.strategy)
    allocations, (played, weights, total) = matches.allocations(), matches.listed(own.kept)
    payoffs, denominator = matches.payoffs(np.concatenate([allocations, played]))
    true_gains = payoffs[: len(allocations)] * total - payoffs[len(allocations) :].dot(weights)
    order = np.argsort(-true_gains, kind="stable")[: (true_gains > 0).sum()]
    found = Deviation(tuple(played[0].tolist()), Fraction(0))
    for start in range(0, len(order), _DEVIATIONS_AT_ONCE):
        if Fraction(true_gains[order[start]], denominator * total) <= found.gain:
            break
        tried = allocations[order[start : start + _DEVIATIONS_AT_ONCE]]
        values, unit = _whole_payoffs(model, player, np.concatenate([tried, played]), other)
        of_tried, of_played = np.split(values, [len(tried)])
        of_whole, divisor = _sure_means(of_tried, of_played, weights, other.rows)
        unit *= divisor
        sure = of_whole * gains.scale + gains.at(tried) * unit
        if (gain := Fraction(sure.max(), unit * gains.scale)) > found.gain:
            found = Deviation(tuple(tried[sure.argmax()].tolist()), gain)
    return found


def _sure_means(
    payoffs: Array, played: Array, chances: Array, other: Distribution
) -> tuple[Array, int]:
    """Return what each row of `payoffs` gains for sure, as whole numbers over a denominator.

    Columns belong to the opponent's outcomes. The player's strategy has the payoffs `played`, in
    proportion to `chances`.
    """
    own_weights = chances // math.gcd(*chances)
    fineness = math.gcd(*other.weights)  # of the doubts, beyond that of the chances
    weights = other.weights // fineness
    own_total, total, usual = own_weights.sum(), weights.sum(), own_weights.dot(played)
    means = payoffs.dot(weights) * own_total - usual.dot(weights)
    distances = abs(payoffs * (own_total * total) - usual * total - means[:, None])
    gains = means * (total * fineness) - distances.dot(other.doubts)
    return gains, own_total * total**2 * fineness


def _sure_gains(model: Model, player: int, own: Play, other: Play) -> Gains:
    """Work out what each amount on each battlefield, and each total, adds to a sure gain."""
    places: dict[object, list[int]] = defaultdict(list)  # that are alike, and are played alike
    for place, field in enumerate(model.fields):
        places[field, *map(tuple, own.marginals[place] + other.marginals[place])].append(place)
    terms = []
    for place, *_ in [*places.values(), [len(model.fields)]]:
        mine, theirs = own.marginals[place], other.marginals[place]
        payoffs, denominator = term_payoffs(model, player, place, theirs.outcomes)
        played = payoffs[mine.outcomes]
        gains, divisor = _sure_means(payoffs, played, mine.kept, theirs)
        if mine.kept_doubts.any():  # own marginals in doubt may earn more than they seem to
            earned, total = played.dot(theirs.weights), mine.kept.sum()
            distances = abs(earned * total - mine.kept.dot(earned))
            unit = total**2 * theirs.weights.sum()
            gains, divisor = (
                gains * unit - distances.dot(mine.kept_doubts) * divisor,
                divisor * unit,
            )
        terms.append((gains, denominator * divisor))
    common = math.lcm(*(denominator for _, denominator in terms))
    *rows, totals = [(gains * (common // denominator)).tolist() for gains, denominator in terms]
    return Gains(list(zip(places.values(), rows, strict=True)), totals, common)


def term_payoffs(model: Model, player: int, place: int, amounts: Array) -> tuple[Array, int]:
    """Return a battlefield's payoffs by the player's amount and the opponent's given `amounts`.

    They are whole numbers over a denominator. The place after the last one stands for the totals.
    """

    def against(cost: Table) -> Table:
        """Select the columns of the opponent's amounts, if the cost depends on those."""
        return cost.take(amounts, 1) if len(cost.shape) == 2 else cost

    field = model.fields[place] if place < len(model.fields) else None
    cost = against(field.costs[player] if field else model.sides[player].obtainment)
    paid = np.broadcast_to(cost.numerators.reshape(len(cost), -1), (len(cost), len(amounts)))
    if not field or model.score:
        return -paid, cost.denominator
    valuation = field.valued_by(player).take(amounts, 1 - player)
    won = valuation.numerators if player == A else -valuation.numerators.T
    weight = field.weights[player] / valuation.denominator
    payoffs = won * (weight.numerator * cost.denominator) - paid * weight.denominator
    return payoffs, weight.denominator * cost.denominator


def _whole_payoffs(model: Model, player: int, rows: Array, other: Play) -> tuple[Array, int]:
    """Return the score less the costs of whole allocations, by own row and the opponent's row.

    They are whole numbers over a denominator. Against a shuffled row they are its mean.
    """
    side, theirs, terms = model.sides[player], other.rows.outcomes, []
    if other.strategy.shuffle:
        columns = [Matches(model, player, row).scores(rows) for row in other.pure()]
        common = math.lcm(*(denominator for _, denominator in columns))
        return np.array([x.astype(object) * (common // below) for x, below in columns]).T, common
    if score := model.scored_by(player):
        values, denominator = score.table(*((rows, theirs) if player == A else (theirs, rows)))
        terms.append((values if player == A else -values.T, Fraction(1, denominator)))
    if side.allocation_cost:
        values, denominator = side.allocation_cost.table(rows, theirs)
        terms.append((values, Fraction(-1, denominator)))
    if linked := side.linked_cost:
        paid = linked.function.values(rows)
        terms.append((paid.numerators[:, None], -linked.factor / paid.denominator))
    common = math.lcm(*(factor.denominator for _, factor in terms))
    first, *rest = [values.astype(object) * int(factor * common) for values, factor in terms] or [0]
    return np.broadcast_to(np.asarray(sum(rest, first), object), (len(rows), len(theirs))), common
