"""Round probabilities in floats to whole-number weights."""

from __future__ import annotations

import math
from fractions import Fraction

from blotto.core.table import Floats

_LARGEST_DENOMINATOR = 10**6  # that is tried for one probability
_LARGEST_COMMON_DENOMINATOR = 10**8
_MOST_ERROR = 1e-12  # between a probability and its fraction


def simple_weights(chances: Floats) -> list[int] | None:
    """Read the probabilities as simple fractions, and give those as whole weights, or else None.

    Each must lie within 1e-12 of its fraction, and the common denominator must be at most 1e8.
    For example, 0.5, 0.333… and 0.166… give the weights 3, 2 and 1.
    """
    common, listed = 1, chances.tolist()
    for chance in listed:
        weight = chance * common
        if abs(weight - round(weight)) > _MOST_ERROR * common:  # it needs a larger denominator
            guess = Fraction(chance).limit_denominator(_LARGEST_DENOMINATOR)
            common = math.lcm(common, guess.denominator)
            if common > _LARGEST_COMMON_DENOMINATOR:
                return None
    weights = [round(chance * common) for chance in listed]
    pairs = zip(weights, listed, strict=True)
    close = all(abs(weight / common - chance) < _MOST_ERROR for weight, chance in pairs)
    return weights if close and sum(weights) == common else None


def decimal_weights(chances: Floats) -> list[int]:
    """Round to weights that sum to 10¹⁵, so that the probabilities are plain decimals.

    The largest weight makes up for the rounding of the others.
    """
    weights = [round(chance * 10**15) for chance in chances.tolist()]
    weights[int(chances.argmax())] += 10**15 - sum(weights)
    return weights
