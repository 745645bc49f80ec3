"""How far errors in an answer's printed chances can move a payoff, a cost or the expected total.

A printed chance may be off by its *doubt*: the tolerance's share of it, plus its rounding. If each
outcome y has the value v(y), and m is the mean, then the doubts move that mean by at most

    Σ doubt(y)·|v(y) − m|.

A `Distribution` holds `outcomes` with whole `weights` and `doubts`, which both count as shares of
the sum of the weights. So the weights 30 and 70 with the doubts 1 and 2 mean 0.3 ± 0.01 and
0.7 ± 0.02. A `Play` is a `strategy` with such a distribution of its allocations, the `rows`. Its
`marginals` are one distribution for the amount on each battlefield, and last one for the total.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from blotto.core.checker import expected_payoff
from blotto.core.interval import Interval
from blotto.core.model import Model
from blotto.core.sure_gap import Distribution, Play, term_payoffs
from blotto.core.table import Array


def figure_range(model: Model, player: int, key: str, plays: Sequence[Play]) -> Interval:
    """Bound a player's "payoff", "cost" or "resources" over all chances within the doubts.

    `key` is one of those three words, and "resources" is the expected total that the player
    places. `plays` holds A's play and B's.
    """
    own, other = plays[player], plays[1 - player]
    if key == "resources":
        totals = own.marginals[-1]
        mean, doubt = _mean_and_doubt(totals.outcomes, totals)
    elif key == "payoff":
        mean, doubt = _payoff_and_doubt(model, player, own, other)
    else:
        payoff, doubt = _payoff_and_doubt(model.without_winnings(), player, own, other)
        mean = -payoff
    return Interval(mean - doubt, mean + doubt)


def _payoff_and_doubt(
    model: Model, player: int, own: Play, other: Play
) -> tuple[Fraction, Fraction]:
    """Return the player's expected payoff, and how far both players' doubts can move it.

    The bound is of first order: each player's doubts are applied with the other's chances as
    printed. Where payoffs add over the battlefields and the totals, so does the bound.
    """
    if not model.additive:
        # `pure` lists the allocations of `rows`, each as a strategy of its own.
        by_row = [expected_payoff(model, player, row, other.strategy) for row in own.pure()]
        by_column = [expected_payoff(model, player, own.strategy, row) for row in other.pure()]
        payoff, doubt = _mean_and_doubt(by_row, own.rows)
        return payoff, doubt + _mean_and_doubt(by_column, other.rows)[1]
    payoff = doubt = Fraction(0)
    for place, (mine, theirs) in enumerate(zip(own.marginals, other.marginals, strict=True)):
        # A place is a battlefield, or last the totals. Its term of the payoff is tabulated in whole
        # numbers, with a row for every own amount and a column for each of the opponent's outcomes.
        payoffs, denominator = term_payoffs(model, player, place, theirs.outcomes)
        played = payoffs[mine.outcomes] * Fraction(1, denominator)
        by_own_amount = played.dot(theirs.weights) / theirs.weights.sum()
        by_other_amount = mine.weights.dot(played) / mine.weights.sum()
        mean, own_doubt = _mean_and_doubt(by_own_amount, mine)
        _, other_doubt = _mean_and_doubt(by_other_amount, theirs)
        payoff, doubt = payoff + mean, doubt + own_doubt + other_doubt
    return payoff, doubt


def _mean_and_doubt(
    values: Array | list[Fraction], chances: Distribution
) -> tuple[Fraction, Fraction]:
    """Return the mean of a value for each outcome, and the most that the doubts can move it."""
    values, total = np.array(values, object), chances.weights.sum()
    mean = Fraction(chances.weights.dot(values), total)
    return mean, chances.doubts.dot(abs(values - mean)) / total
