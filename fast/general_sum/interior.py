"""The interior-point method on both players' flows, in a game that is not zero-sum.

A *flow* is a mixed strategy written as a chance for each arc of a graph whose paths are the
allocations. A *cell* is an amount on a group of identical battlefields, and its *marginal* is how
often an allocation has it, on average. The *gap* is the sum of the two regrets.

The equilibria of such a game solve a linear complementarity problem, on which the method is not
sure to converge. Where the players mostly oppose each other it does, in about 20 iterations. Where
it stalls, which shows after about as many, the caller turns to another method.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Floats
from blotto.monitor import Monitor
from fast.flows.path import FlowPair, improving_flows
from fast.lp.highs import Unsolved
from fast.model.game import FloatGame, Hint, Mix
from fast.zero_sum.relaxation.constraints import Constraints
from fast.zero_sum.relaxation.dense_program import solve_densely

_FEWEST_CELLS = 400  # of both players. With fewer, other methods give short exact fractions
_MOST_BATTLEFIELDS = 8  # with more, following the path of logit equilibria is as quick


def suits_interior(game: FloatGame) -> bool:
    """Say whether the game has many amounts on few battlefields, where this method is quickest."""
    cells = sum(np.isfinite(costs).sum() for costs in game.costs)  # those that may be played
    battlefields = game.span
    return bool(cells >= _FEWEST_CELLS and battlefields <= _MOST_BATTLEFIELDS)


def ever_better_flows(
    game: FloatGame, target: float, monitor: Monitor, symmetric: bool
) -> Iterator[FlowPair]:
    """Yield pairs of flows with a falling gap, until that is within `target` or the method stalls.

    `target` is in the game's payoffs, whose ordinary size is `game.span`. If `symmetric`, A's flow
    serves both players. A failure of the method only ends the pairs, so there may be none.
    """
    least = np.inf
    with suppress(Unsolved):
        hint = _relaxed_equilibrium(game, monitor)
        for pair in improving_flows(game, hint, target / game.span, monitor, symmetric):
            if (gap := sum(pair.regrets)) < least:
                least = gap
                yield pair
            if gap <= target:
                return


def _relaxed_equilibrium(game: FloatGame, monitor: Monitor) -> Hint:
    """Guess the marginals from the game in which each budget need hold only on average.

    The hint marks each player's cells of positive marginal, and holds the marginals too. Raises
    `Unsolved` if the method stalls even on that game, whose iterations cost far less.
    """
    # Each player may use every cell of finite cost, and has no further inequality to meet.
    everything = [Constraints(np.isfinite(costs), []) for costs in game.costs]
    marginals = [solved.marginals for solved in solve_densely(game, everything, monitor)]
    return Hint([each > 0 for each in marginals], marginals)


def mixture_for(player: int, pair: FlowPair, spare: float, monitor: Monitor) -> Mix:
    """Turn the player's flow into a mixed strategy that lists allocations with their chances.

    To list fewer, it may differ from the flow, by enough to add up to `spare` to the pair's gap.
    """
    flow = pair.flows[player]

    def is_enough(marginals: Floats) -> bool:
        """Say whether the gap stays that small if the player has these marginals instead."""
        both = [marginals if each == player else pair.marginals[each] for each in (A, B)]
        return sum(flow.game.evaluate(both).regrets) <= sum(pair.regrets) + spare

    return flow.mixture(is_enough, monitor)
