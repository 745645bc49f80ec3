"""Round probabilities in floats to whole-number weights."""

from __future__ import annotations

import math
from fractions import Fraction

from blotto.core.table import Floats

_LARGEST_DENOMINATOR = 10**6


def simple_weights(chances: Floats) -> list[int] | None:
    """Read the probabilities as simple fractions, and give those as whole weights, or else None.

    Each must lie within 1e-12 of its fraction, and the common denominator must be at most 1e8.
    """
    common, listed = 1, chances.tolist()
    for chance in listed:
        if abs(chance * common - round(chance * common)) > 1e-12 * common:
            guess = Fraction(chance).limit_denominator(_LARGEST_DENOMINATOR)
            common = math.lcm(common, guess.denominator)
            if common > 100 * _LARGEST_DENOMINATOR:
                return None
    weights = [round(chance * common) for chance in listed]
    close = all(abs(w / common - chance) < 1e-12 for w, chance in zip(weights, listed, strict=True))
    return weights if close and sum(weights) == common else None


def decimal_weights(chances: Floats) -> list[int]:
    """Round to weights that sum to 10¹⁵, so that the probabilities are plain decimals."""
    weights = [round(chance * 10**15) for chance in chances.tolist()]
    weights[int(chances.argmax())] += 10**15 - sum(weights)
    return weights
