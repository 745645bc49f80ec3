"""How far noise and rounding in the chances can have moved a payoff or a cost.

Both are linear in each player's chances. An equilibrium may bear a penalty that the scale omits,
and that penalty magnifies the last digit of a chance.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable
from fractions import Fraction
from itertools import chain

from blotto.answers.answer import Answer
from blotto.answers.probabilities import MOST_ROUNDED_ROWS, without_dust
from blotto.core.checker import expected_payoff
from blotto.core.interval import Interval
from blotto.core.model import Model
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy

Pair = dict[int, Strategy]

_PLAIN_DECIMALS = 4  # chances that have no more are taken as they were meant


def blurred_range(model: Model, answer: Answer, pair: Pair, player: int, key: str) -> Interval:
    """Of the player's "payoff" or "cost", over the play that the answer's may be a print of."""
    sign, game = (-1, model.without_winnings()) if key == "cost" else (1, model)

    def figure(play: Pair) -> Fraction:
        return sign * expected_payoff(game, player, play[player], play[1 - player])

    swept = {p: without_dust(x) for p, x in pair.items()}
    centre = figure(swept)
    reach = sum(
        leeway * _effect(figure, swept, centre, mover)
        for mover, leeway in answer.leeway.items()
        if _looks_rounded(answer, mover)
    )
    return Interval(centre - reach, centre + reach)


def _effect(figure: Callable[[Pair], Fraction], pair: Pair, mean: Fraction, mover: int) -> Fraction:
    """On the figure, per unit by which the weightiest of the mover's chances change."""
    play = pair[mover]
    rows = (shuffled(Strategy({x: 1}), play.shuffle) for x in play.drawn.allocations)
    effects = (abs(figure(pair | {mover: row}) - mean) for row in rows)
    return Fraction(sum(heapq.nlargest(MOST_ROUNDED_ROWS, effects)))


def _looks_rounded(answer: Answer, player: int) -> bool:
    """Whether the chances are decimals, and not all short ones."""
    printed = chain(answer.printed.get(player, ()), *answer.printed_amounts.get(player, ()))
    denominators = {chance.denominator for _, chance in printed}
    are_decimals = all(10 ** x.bit_length() % x == 0 for x in denominators)
    return are_decimals and any(10**_PLAIN_DECIMALS % x for x in denominators)
