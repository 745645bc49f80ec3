"""The exact strategy at a vertex that floats have found.

Its chances are on the vertex's rows, and leave the vertex's replies equally good for the opponent.
That is one homogeneous system in integers, whose solutions should form a line.
"""

from __future__ import annotations

from flint import fmpz_mat

from blotto.core.model import A, B
from blotto.core.strategy import Strategy
from blotto.monitor import Tick
from fast.general_sum.gap_program import Vertex
from fast.general_sum.layers import Layers

_SHORT = 1_000  # bits of a denominator


def is_short(layers: Layers, vertices: list[Vertex]) -> bool:
    """Whether the exact chances are short enough to be given where nobody asked for them."""
    bits = [layers.least_payoff(1 - player).bit_length() for player in (A, B)]
    return all(len(vertices[player].rows) * bits[player] <= _SHORT for player in (A, B))


def exact_pair(layers: Layers, vertices: list[Vertex], tick: Tick) -> list[Strategy] | None:
    """None if the floats were wrong about a vertex. The checker has yet to see the pair."""
    a = _exact_strategy(layers, A, vertices[A], tick)
    b = a and _exact_strategy(layers, B, vertices[B], tick)
    return [a, b] if a and b else None


def _exact_strategy(layers: Layers, player: int, vertex: Vertex, tick: Tick) -> Strategy | None:
    tick()
    earned = layers.payoffs(1 - player, vertex.replies, vertex.rows)
    tick()
    solutions, dimension = fmpz_mat((earned - earned[0]).tolist()).nullspace()
    if dimension != 1:
        return None
    weights = [int(solutions[k, 0]) for k in range(len(vertex.rows))]
    if min(weights) < 0 < max(weights):
        return None
    return layers.strategy(vertex.rows, map(abs, weights))
