"""What a program for the relaxed game is told about one player, and what it finds.

A *layer* is a group of identical battlefields, and a *cell* is a layer and an amount. A cell's
*marginal* is how many of the layer's battlefields get that amount, on average. In the *relaxed
game* a player chooses marginals, which need spend the budget only on average. A *cut* is a further
inequality that the marginals of every true strategy meet.
"""

from __future__ import annotations

from typing import NamedTuple

from blotto.core.table import Array, Floats


class Constraints(NamedTuple):
    """The marginals that a player may choose in the relaxed game.

    They are 0 outside the `active` cells, sum to the number of battlefields in each layer, and
    spend the budget on average. Their inner product with each of `cuts` is at least 1.
    """

    active: Array
    cuts: list[Floats]


class RelaxedSolution(NamedTuple):
    """A player's equilibrium marginals, and the shadow prices of the budget and of each cut."""

    marginals: Floats
    prices: Floats
