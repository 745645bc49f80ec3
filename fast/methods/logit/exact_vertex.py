"""The exact strategy at a vertex that floats have found.

Its chances are on the vertex's rows, and leave the vertex's replies equally good for the opponent.
That is one homogeneous system in integers, whose solutions should form a line.
"""

from __future__ import annotations

from flint import fmpz_mat

from blotto.core.strategy import Strategy
from blotto.watch import Tick
from fast.methods.logit.gap_program import Vertex
from fast.methods.logit.layers import Layers


def exact_strategy(layers: Layers, player: int, vertex: Vertex, tick: Tick) -> Strategy | None:
    """None if the floats were wrong about the vertex. The checker has yet to see the strategy."""
    earned = layers.payoffs(1 - player, vertex.replies, vertex.rows)
    tick()
    solutions, dimension = fmpz_mat((earned - earned[0]).tolist()).nullspace()
    if dimension != 1:
        return None
    weights = [int(solutions[k, 0]) for k in range(len(vertex.rows))]
    if min(weights) < 0 < max(weights):
        return None
    return layers.strategy(vertex.rows, map(abs, weights))
