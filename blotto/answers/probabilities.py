"""Probabilities as other solvers print them, made into exact ones. Only noise and rounding pass."""

from __future__ import annotations

import decimal
from collections.abc import Iterable, Sequence
from fractions import Fraction

from blotto.core.errors import IllegalStrategy
from blotto.core.model import Allocation
from blotto.core.rationals import show_decimal
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy, common_denominator

NOISE = Fraction(1, 10**6)  # in one number: what printing six decimals, or an LP's slack, leaves
DUST = NOISE / 100  # what a solver in floats leaves on an allocation that it does not play
MOST_ROUNDED_ROWS = 20  # of a player, whose rounding may add up in a figure
_MOST_ROUNDING = Fraction(1, 4)  # of a sum, however many short decimals make it


def last_digit(numbers: Iterable[Fraction]) -> Fraction:
    """The unit of the last decimal that any of them shows, from 1e-2 to 1e-7, or else 0."""
    denominators = {number.denominator for number in numbers}
    for places in range(2, 8):
        if all(10**places % denominator == 0 for denominator in denominators):
            return Fraction(1, 10**places)
    return Fraction(0)


def leeway(numbers: Iterable[Fraction]) -> Fraction:
    """How far each chance may lie from the one that was meant: half of a sixth decimal at most."""
    return max(DUST, min(last_digit(x for x in numbers if abs(x) > DUST), NOISE) / 2)


def allowed_noise(numbers: int) -> Fraction:
    """The noise in a sum of so many numbers."""
    return NOISE * min(max(10, numbers), 1000)


def rescaled(chances: Sequence[Fraction]) -> list[Fraction]:
    """In the same proportions, with a sum of 1."""
    total = sum(chances)
    return [chance / total for chance in chances]


def tidy_weights(chances: Sequence[Fraction]) -> tuple[list[int], list[str]]:
    """Whole-number weights in proportion to the chances, and what was changed."""
    common, notes = common_denominator(chances), []
    weights = [p.numerator * (common // p.denominator) for p in chances]
    if negative := [p for p in chances if p < 0]:
        if min(negative) < -NOISE:
            least = show_decimal(min(negative), 17, decimal.ROUND_FLOOR)
            raise IllegalStrategy(f"a probability is {least}, which is more than noise")
        least = show_decimal(min(negative), 3)
        notes.append(f"set {len(negative)} negative probabilities, down to {least}, to 0")
        weights = [max(weight, 0) for weight in weights]
    if miss := Fraction(sum(weights), common) - 1:
        total = f"1 {'+' if miss > 0 else '-'} {show_decimal(abs(miss), 3, decimal.ROUND_CEILING)}"
        positive = sum(map(bool, weights))
        rounded = positive if miss > 0 else len(weights)  # a printed 0 was not rounded up
        explained = min(rounded * last_digit(chances) / 2, _MOST_ROUNDING)
        if abs(miss) > max(allowed_noise(positive), explained):
            raise IllegalStrategy(
                f"the probabilities sum to {total}, which is more than noise or rounding explains"
            )
        notes.append(f"rescaled probabilities that summed to {total}")
    return weights, notes


def tidied(
    pairs: Sequence[tuple[Allocation, Fraction]], merging: bool = True
) -> tuple[Strategy, list[str]]:
    """The strategy, and what was changed. Repeats are worth a note only with `merging`."""
    allocations = [allocation for allocation, _ in pairs]
    weights, notes = tidy_weights([chance for _, chance in pairs])
    if merging and (repeats := len(allocations) - len(set(allocations))):
        notes.append(f"merged {repeats} repeated allocation{'s' * (repeats > 1)}")
    return Strategy.from_weights(zip(allocations, weights, strict=True)), notes


def without_dust(play: Strategy) -> Strategy:
    """The rest of its chances, rescaled."""
    drawn = play.drawn
    weighted = zip(drawn.allocations, drawn.weights, strict=True)
    kept = Strategy.from_weights((x, w) for x, w in weighted if w > DUST * drawn.denominator)
    return shuffled(kept, play.shuffle)


def leeway_of_table(strategy: Strategy) -> Fraction:
    """The same, where only the rescaled chances are at hand. Their denominator shows the digits."""
    return max(DUST, min(Fraction(1, strategy.denominator), NOISE) / 2)
