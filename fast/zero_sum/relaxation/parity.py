"""Parity is the commonest reason why no mixture has some marginals with the right mean.

A weaker player often places only even amounts, which cannot add up to an odd budget. In general,
fix a *usual* parity for each battlefield and for the unspent rest, such that together they miss the
budget's parity. Then every allocation has at least one *exception*, so the marginals must average
at least one.

A *layer* is a group of identical battlefields. The *marginals* say, for each layer and amount, how
many of its battlefields get that amount on average. A *position* is one battlefield, or the rest.

Source: the parity inequalities of Jeroslow, "On defining sets of vertices of the hypercube by
linear inequalities" (1975).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from blotto.core.table import Array, Floats
from fast.model.game import FloatGame


class Parities(NamedTuple):
    """The usual parity at each position of an allocation, and the chance of an exception there."""

    usual: Array
    exceptions: Floats

    @classmethod
    def of(cls, game: FloatGame, player: int, marginals: Floats) -> Parities:
        """Choose the usual parities that leave the given marginals the fewest exceptions.

        Each position takes its likelier parity, 1 for odd and 0 for even. If together those have
        the budget's parity, the one that is nearest to a chance of ½ is flipped.
        """
        layers, amounts = game.all_places[player]  # the layer and the amount of each marginal
        odd_by_layer = np.bincount(layers, marginals * (amounts % 2)) / game.counts
        odd = odd_by_layer[game.layer_of]  # the chance of an odd amount at each position
        usual = (odd > 0.5).astype(int)
        if (usual.sum() + game.budgets[player]) % 2 == 0:
            usual[np.abs(odd - 0.5).argmin()] ^= 1
        return cls(usual, np.abs(usual - odd))

    def cut(self, game: FloatGame, player: int) -> Floats:
        """Build the vector whose inner product with marginals is their mean count of exceptions.

        That product is at least 1 for every mixture, so the vector is a cutting plane. Amounts are
        played in a random order within a layer. So if a third of its positions are usually odd, an
        even amount there counts 1/3 and an odd one 2/3.
        """
        layers, amounts = game.all_places[player]  # the layer and the amount of each marginal
        # `layer_of` has each position's layer, and `counts` each layer's number of positions.
        usually_odd = np.bincount(game.layer_of, self.usual) / game.counts
        return np.asarray(np.abs(usually_odd[layers] - amounts % 2))
