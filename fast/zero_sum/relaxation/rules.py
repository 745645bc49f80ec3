"""What a program for the relaxed game is given about one player, and what it finds."""

from __future__ import annotations

from typing import NamedTuple

from blotto.core.table import Array, Floats


class Rules(NamedTuple):
    """Marginals on the `held` cells sum to each layer's count, and average the budget.

    Their product with each of `cuts` is at least 1.
    """

    held: Array
    cuts: list[Floats]


class Solved(NamedTuple):
    """The player's equilibrium marginals, and the prices of a resource and of each cut."""

    marginals: Floats
    prices: Floats
