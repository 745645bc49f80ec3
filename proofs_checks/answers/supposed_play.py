"""Marginals in the place of a strategy, whether or not any mixture has them.

In an additive game the checker reads only the chances of each amount and of each total. Where the
totals are not stated, their mean is, and they are taken as the two that have this mean at the least
obtainment cost. No mixture costs less, and under a linear cost all cost the same.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from itertools import accumulate

from blotto.answers.answer import Marginals
from blotto.answers.judging import tallies_with_unspent
from blotto.core.errors import IllegalStrategy
from blotto.core.model import PLAYERS, Model, Side
from blotto.core.strategy import Strategy, Tally
from fast.model.scaling import lower_hull

_WHOLE = 10**30  # the denominator of every chance


class SupposedPlay(Strategy):
    """It has no allocations, so it proves nothing. Chances of illegal amounts are left out."""

    __hash__ = object.__hash__

    def __init__(self, model: Model, player: int, marginals: Marginals) -> None:
        side, caps = model.sides[player], model.caps(player)
        self._amounts = tuple(
            _tally(dict(enumerate(row[: cap + 1])), player)
            for row, cap in zip(marginals, caps, strict=False)
        )
        is_open = not side.spend_all and len(marginals) == len(caps)
        if side.spend_all:
            totals = {side.budget: Fraction(1)}
        elif is_open:
            mean = Fraction(sum(x * w for tally in self._amounts for x, w in tally), _WHOLE)
            totals = _cheapest_totals(side, min(mean, Fraction(side.most)))
        else:
            spent = {side.budget - unspent: p for unspent, p in enumerate(marginals[-1])}
            totals = {total: p for total, p in spent.items() if 0 <= total <= side.most}
        self._totals = _tally(totals, player)
        self.has_its_cost = not is_open or has_linear_cost(side)  # else a mixture may cost more
        for field, value in (("allocations", ()), ("weights", ()), ("denominator", _WHOLE)):
            object.__setattr__(self, field, value)

    @classmethod
    def of_mixture(cls, model: Model, player: int, mixture: Strategy, rows: int) -> SupposedPlay:
        """That many rows of its marginals, of which the last may be of the unspent resources."""
        marginals = [
            [Fraction(weights.get(x, 0), mixture.denominator) for x in range(max(weights) + 1)]
            for weights in map(dict, tallies_with_unspent(model, player, mixture)[:rows])
        ]
        return cls(model, player, marginals)

    def __eq__(self, other: object) -> bool:
        return self is other

    def amount_weights(self) -> tuple[Tally, ...]:
        return self._amounts

    def total_weights(self) -> Tally:
        return self._totals


def has_linear_cost(side: Side) -> bool:
    """Whether each further resource costs the same to obtain."""
    costs = side.obtainment.numerators
    return len(costs) < 3 or bool((costs[1:] - costs[:-1] == costs[1] - costs[0]).all())


def _tally(chances: Mapping[int, Fraction], player: int) -> Tally:
    if not (total := sum(chances.values())):
        raise IllegalStrategy(f"a row of {PLAYERS[player]}'s marginals has only illegal amounts")
    weights = {x: chance * _WHOLE // total for x, chance in sorted(chances.items()) if chance}
    weights[max(weights, key=weights.__getitem__)] += _WHOLE - sum(weights.values())
    return tuple(weights.items())


def _cheapest_totals(side: Side, mean: Fraction) -> dict[int, Fraction]:
    """The ends of the edge of the cost's lower convex hull that lies over the mean."""
    hull = list(accumulate((length for _, length in lower_hull(side.obtainment)), initial=0))
    low = max(total for total in hull if total <= mean)
    high = min(total for total in hull if total >= mean)
    if low == high:
        return {low: Fraction(1)}
    return {low: (high - mean) / (high - low), high: (mean - low) / (high - low)}
