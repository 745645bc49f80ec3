"""A player's flow, and the mixtures of allocations that stand for it.

A *flow* is a mixed strategy written as a chance for each arc of a graph whose paths are the
allocations. A `Mix` lists allocations with their chances. A *cell* is an amount on a group of
identical battlefields, and its *marginal* is how often an allocation has it, on average.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from blotto.core.table import Floats
from blotto.monitor import Monitor
from fast.decompose.caratheodory import reduce_support
from fast.decompose.fitting import MOST_CELLS, Goal, fit_mixture
from fast.decompose.sampling import systematic_sample
from fast.layered_graph import Graph
from fast.lp.elimination import single_threaded
from fast.model.game import FloatGame, Mix

_QUICKLY_CHECKED = 200_000  # amounts in all the allocations of a mixture together
_LEAST_DRAWS = 100  # allocations that are drawn beyond those, however many battlefields there are
_SPARE = 8  # up to this many allocations per cell, checking them is quicker than thinning


@dataclass(frozen=True)
class Flow:
    """A unit flow of one player of a game. `chances` has an entry for each arc of the graph."""

    game: FloatGame
    player: int
    graph: Graph
    chances: Floats

    @cached_property
    def marginals(self) -> Floats:
        """The marginal of each of the player's cells."""
        cell_count = self.game.starts[self.player][-1]
        return self.graph.marginals(self.chances, cell_count)

    @property
    def _draws(self) -> int:
        """The number of allocations that are quick to check."""
        amounts_per_allocation = len(self.graph.positions)
        return _QUICKLY_CHECKED // amounts_per_allocation + _LEAST_DRAWS

    def sample(self) -> Mix:
        """Draw a mixture that is quick to make and to check, but has only roughly the marginals."""
        return systematic_sample(self.graph.paths(self.chances), self._draws)

    def mixture(self, is_enough: Callable[[Floats], bool], monitor: Monitor) -> Mix:
        """Find a mixture of not too many allocations, with marginals that `is_enough` accepts.

        It fits a mixture to the flow's marginals, or else draws ever larger samples of the flow's
        paths. The last resort is the flow's decomposition into paths, which has its very marginals.

        Only a flow that uses at most `MOST_CELLS` cells is fitted or *thinned*. To thin is to drop
        allocations without moving the marginals, as `reduce_support` does.
        """
        game, player = self.game, self.player
        is_small = np.count_nonzero(self.marginals) <= MOST_CELLS
        goal = Goal(self.marginals, is_enough)
        with single_threaded():
            if is_small and (
                mix := fit_mixture(game, player, goal, self.graph, self.chances, monitor)
            ):
                return reduce_support(game, player, mix, monitor, spare=_SPARE)
            paths, draws = self.graph.paths(self.chances), self._draws
            while draws < len(paths.chances):
                mix = systematic_sample(paths, draws)
                if is_enough(game.marginals(player, mix)):
                    return mix
                draws *= 2
            return reduce_support(game, player, paths, monitor) if is_small else paths
