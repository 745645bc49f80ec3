"""Find the *doubt* in an answer's chances: how far printing and floats may have moved each of them.

An *answer* is a solver's output for a game. The doubt of a chance is the relative tolerance times
the chance, plus its *precision*, which is half its last decimal. A `Distribution` lists outcomes
with their chances and doubts. A `Play` is a strategy with such a distribution over its allocations,
called `rows`. The `kept` part of either omits the chances that are within their precision of 0.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from blotto.answers.answer import Answer
from blotto.answers.marginal_forms import stated_marginals, with_marginals
from blotto.answers.probabilities import FLOAT_NOISE, SIXTH_DECIMAL
from blotto.core import checker
from blotto.core.errors import IllegalStrategy
from blotto.core.model import Model
from blotto.core.sure_gap import Distribution, Play
from blotto.core.tolerance import Tolerance

# Each pair has the denominator of six or of seven decimals, and the precision of such a chance.
_PRECISIONS = (10**6, SIXTH_DECIMAL / 2), (10**7, SIXTH_DECIMAL / 20)


def forgives_printing(answer: Answer, tolerance: Tolerance) -> bool:
    """Say whether the answer's numbers may have lost digits.

    Those of a `strict` answer, such as a solution file, have not. A relative tolerance below 1e-6
    also takes them as they stand.
    """
    return tolerance.relative >= SIXTH_DECIMAL and not answer.strict


def precision_of(chance: Fraction) -> Fraction:
    """Return 5e-7 for a chance of up to six decimals, 5e-8 for one of seven, and else 1e-8."""
    for unit, precision in _PRECISIONS:
        if unit % chance.denominator == 0:
            return precision
    return FLOAT_NOISE


def play_of(model: Model, answer: Answer, player: int, tolerance: Tolerance) -> Play:
    """Give the player's strategy in the answer, with the doubt of each chance.

    If the strategy is illegal, the chances within their precision of 0 are dropped, and
    `IllegalStrategy` is raised if it is illegal still. If the answer states marginals or a flow,
    the result also holds the stated chances of each battlefield's amounts, with their doubts.
    """
    strategy, forgives = answer.strategies[player], forgives_printing(answer, tolerance)

    def distribution(chances: Iterable[tuple[object, Fraction]]) -> Distribution:
        """Give each positive chance its doubt."""
        listed = [(outcome, chance) for outcome, chance in chances if chance.numerator > 0]
        precisions = [precision_of(chance) if forgives else Fraction(0) for _, chance in listed]
        return Distribution.of(listed, precisions, tolerance.relative)

    # Take the chances as printed, before any rescaling, or else the strategy's own. `drawn` is the
    # strategy before it permutes any battlefields at random.
    merged: dict[object, Fraction] = {}
    for allocation, chance in answer.printed.get(player, strategy.drawn):
        if chance.numerator > 0:
            merged[allocation] = merged[allocation] + chance if allocation in merged else chance
    play = Play(strategy, distribution(merged.items()))
    try:
        checker.require_playable(model, player, strategy)
    except IllegalStrategy:
        # A linear program leaves noise on every variable, also on those that break a rule.
        checker.require_playable(model, player, play.kept)
        play = Play(play.kept, play.rows.where(play.rows.kept > 0))
    if printed := stated_marginals(model, answer, player):
        # There is a row for each battlefield, and perhaps one for the total. An amount may stand
        # in a row several times, so its chances and doubts are summed.
        stated = [row.summed_by(row.outcomes) for row in map(distribution, printed)]
        return with_marginals(model, player, play, stated)
    return play
