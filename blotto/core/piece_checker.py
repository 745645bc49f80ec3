"""The exact checker for a *piece* of a trace: equilibria for a whole interval of a cost parameter.

Let the costs be linear in a parameter c. A piece gives a pair of strategies at each end of an
interval, and in between mixes the two pairs in proportion to c. What an allocation earns is linear
in c and in the opponent's strategy together, and so it is linear along the piece. An allocation
that is a best response at both ends is therefore one throughout.

So it suffices that each player's two strategies are best responses at both ends: four best
responses in all, and no solver.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from blotto.core import checker
from blotto.core.certificate import Deviation
from blotto.core.model import A, B, Model
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Pair, Strategy


def deviations_at(model: Model, here: Pair, there: Pair) -> Iterator[tuple[int, Deviation]]:
    """Yield each player who can gain at one end of a piece, with the deviation.

    `model` and `here` are the game and the pair at that end, and `there` is the other end's pair.
    """
    for player in (A, B):
        against = here[1 - player]
        best = checker.best_response(model, player, against)
        for own in (here[player], there[player]):
            checker.require_playable(model, player, own)
            if gain := best.payoff - checker.expected_payoff(model, player, own, against):
                yield player, Deviation(best.allocation, gain)


def mixture(first: Strategy, second: Strategy, share: Fraction) -> Strategy:
    """Make the strategy that plays `second` with chance `share`, and otherwise `first`."""
    if share in (0, 1):
        return second if share else first
    groups = first.shuffle if first.shuffle == second.shuffle else ()
    rows = [
        (allocation, weight * chance)
        for strategy, weight in ((first, 1 - share), (second, share))
        for allocation, chance in (strategy.drawn if groups else strategy)
    ]
    return shuffled(Strategy(rows), groups)
