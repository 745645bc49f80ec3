"""From a logit equilibrium to a pair of vertices: the players take turns to lower the gap.

Each turn is a `GapProgram` against the opponent's latest usage. From a point that is near enough
to an equilibrium, two or three turns close the gap. From any other they soon stall.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.general_sum.float_game import FloatGame
from fast.general_sum.gap_program import NOISE, GapProgram, Vertex
from fast.general_sum.newton import Point

_TURNS = 8
_STALLED = 0.7  # the share of the gap that a turn has left
_PLAYED = 1e-4  # a usage
_LIKELY = 10.0  # a row's log-weight, below that of the likeliest


class Turn(NamedTuple):
    """Both players' vertices after it, with their usages and the gap in the blocks' units."""

    vertices: list[Vertex]
    usages: list[Floats]
    gap: float


def descend(
    game: FloatGame, point: Point, noise: np.random.Generator, monitor: Monitor
) -> Iterator[Turn]:
    """Each turn from the second on. Raises `Unsolved` if HiGHS gives up."""
    programs = [GapProgram(game, player, monitor) for player in (A, B)]
    for player in (A, B):
        rows = _typical_rows(point, player, noise)
        programs[player].add_rows(rows)
        programs[1 - player].add_replies(rows)
    usages, last_gap = list(point.usages), math.inf
    vertices: dict[int, Vertex] = {}
    for turn in range(_TURNS):
        player = turn % 2
        vertex = vertices[player] = programs[player].solve(usages[1 - player])
        usages[player] = game.sides[player].usage(vertex.rows, vertex.chances)
        if turn:
            gap = sum(game.regrets(usages))
            yield Turn([vertices[A], vertices[B]], list(usages), gap)
            if gap < NOISE or gap > _STALLED * last_gap:
                return
            last_gap = gap
        programs[1 - player].add_replies(vertex.rows)
        programs[1 - player].add_rows(vertex.replies)


def _typical_rows(point: Point, player: int, noise: np.random.Generator) -> Array:
    """Draws, whose mixtures come near the usage, and the likeliest row through each likely cell."""
    played = int((point.usages[player] > _PLAYED).sum())
    drawn = point.strategies[player].sample(2 * played, noise)
    likeliest = point.trees[player].side.replies(point.by_player(point.theta)[player])
    return np.vstack([drawn, likeliest.better_than(likeliest.value - _LIKELY)])
