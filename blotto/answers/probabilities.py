"""Probabilities as other solvers print them, made into exact ones. Only noise is forgiven."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from blotto.core.errors import IllegalStrategy
from blotto.core.model import Allocation
from blotto.core.rationals import show_decimal
from blotto.core.strategy import Strategy, common_denominator

NOISE = Fraction(1, 10**6)  # in one number: what printing six decimals, or an LP's slack, leaves


def allowed_noise(numbers: int) -> Fraction:
    """The noise in a sum of so many numbers."""
    return NOISE * min(max(10, numbers), 1000)


def tidy_weights(chances: Sequence[Fraction]) -> tuple[list[int], list[str]]:
    """Whole-number weights in proportion to the chances, and what was changed."""
    common, notes = common_denominator(chances), []
    weights = [p.numerator * (common // p.denominator) for p in chances]
    if negative := [p for p in chances if p < 0]:
        least = show_decimal(min(negative), 3)
        if min(negative) < -NOISE:
            raise IllegalStrategy(f"a probability is {least}, which is more than noise")
        notes.append(f"set {len(negative)} negative probabilities, down to {least}, to 0")
        weights = [max(weight, 0) for weight in weights]
    if miss := Fraction(sum(weights), common) - 1:
        total = f"1 {'+' if miss > 0 else '-'} {show_decimal(abs(miss), 3)}"
        if abs(miss) > allowed_noise(sum(map(bool, weights))):
            raise IllegalStrategy(f"the probabilities sum to {total}, which is more than noise")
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
