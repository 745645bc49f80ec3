"""What a program for the relaxed game is told about one player, and what it finds.

A *layer* is a group of identical battlefields, and a *cell* is a layer and an amount. A cell's
*marginal* is how many of the layer's battlefields get that amount, on average. In the *relaxed
game* a player chooses marginals, which have to spend the budget only on average. A *cut* is a
further inequality that the marginals of every true strategy meet.
"""

from __future__ import annotations

from typing import NamedTuple

from blotto.core.table import Array, Floats


class Constraints(NamedTuple):
    """The marginals that a player may choose in the relaxed game.

    They are 0 outside the `active` cells, sum to the number of battlefields in each layer, and
    spend the budget on average. Their inner product with each of `cuts` is at least 1.

    `active` is a Boolean mask. Like each cut, it has an entry for every cell, layer by layer.
    """

    active: Array
    cuts: list[Floats]


class RelaxedSolution(NamedTuple):
    """A player's part of an equilibrium of the relaxed game.

    `marginals` has an entry for every cell. `prices` has the shadow price of the budget, and then
    that of each cut.
    """

    marginals: Floats
    prices: Floats
