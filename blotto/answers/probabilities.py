"""Chances as other solvers print them, made into an exact distribution.

Two kinds of error are mended, with a note: *noise*, which is up to 1e-6 in a chance from a solver
in floats, and *rounding*, which is up to half of the last printed decimal. Anything more is
refused.
"""

from __future__ import annotations

import decimal
from collections.abc import Iterable, Sequence
from fractions import Fraction

from blotto.core.errors import IllegalStrategy
from blotto.core.model import Allocation
from blotto.core.rationals import show_decimal
from blotto.core.strategy import Strategy, common_denominator

SIXTH_DECIMAL = Fraction(1, 10**6)  # the most error in one chance that is mended without a fault
FLOAT_NOISE = Fraction(1, 10**8)  # what a solver in floats leaves on an allocation that it avoids
_MOST_ROUNDING = Fraction(1, 4)  # the most error in a sum of chances that rounding may explain


def last_digit(numbers: Iterable[Fraction]) -> Fraction:
    """Return the coarsest unit from 1e-2 to 1e-7 that divides all the numbers, or else 0."""
    denominators = {number.denominator for number in numbers}
    for places in range(2, 8):
        if all(10**places % denominator == 0 for denominator in denominators):
            return Fraction(1, 10**places)
    return Fraction(0)


def allowed_noise(numbers: int) -> Fraction:
    """Return how far noise may move a sum of so many chances.

    That is 1e-6 for each chance, but at least 1e-5 and at most 1e-3 in all.
    """
    return SIXTH_DECIMAL * min(max(10, numbers), 1000)


def tidy_weights(chances: Sequence[Fraction]) -> tuple[list[int], list[str]]:
    """Return whole-number weights in proportion to the chances, and notes on what was changed.

    A negative chance gets the weight 0. Raise `IllegalStrategy` if one is below −1e-6, or if the
    others' sum is further from 1 than noise or rounding explains. So three chances of 0.33 get
    equal weights and a note, but three of 0.30 are refused.
    """
    common, notes = common_denominator(chances), []
    weights = [p.numerator * (common // p.denominator) for p in chances]
    if negative := [p for p in chances if p < 0]:
        if min(negative) < -SIXTH_DECIMAL:
            least = show_decimal(min(negative), 17, decimal.ROUND_FLOOR)
            raise IllegalStrategy(f"a probability is {least}, which is more than noise")
        least = show_decimal(min(negative), 3)
        notes.append(f"set {len(negative)} negative probabilities, down to {least}, to 0")
        weights = [max(weight, 0) for weight in weights]
    if miss := Fraction(sum(weights), common) - 1:
        positive = sum(map(bool, weights))
        rounding = min(positive * last_digit(chances) / 2, _MOST_ROUNDING)
        if abs(miss) > max(allowed_noise(positive), rounding):
            raise IllegalStrategy(
                f"the probabilities sum to {show_decimal(1 + miss, 9)}, which is further from 1 "
                "than noise or their rounding explains"
            )
        off = show_decimal(abs(miss), 3, decimal.ROUND_CEILING)
        notes.append(f"rescaled probabilities that summed to 1 {'+' if miss > 0 else '-'} {off}")
    return weights, notes


def tidied(
    pairs: Sequence[tuple[Allocation, Fraction]], merging: bool = True
) -> tuple[Strategy, list[str]]:
    """Make the strategy of printed allocations and chances, with notes on what was changed.

    A repeated allocation is always merged, but gets a note only with `merging`.
    """
    allocations = [allocation for allocation, _ in pairs]
    weights, notes = tidy_weights([chance for _, chance in pairs])
    if merging and (repeats := len(allocations) - len(set(allocations))):
        notes.append(f"merged {repeats} repeated allocation{'s' * (repeats > 1)}")
    return Strategy.from_weights(zip(allocations, weights, strict=True)), notes
