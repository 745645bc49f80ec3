"""The game in floats, on the cells that are in play.

A strategy matters only through its *usage*: how often it plays each cell, on average. A player's
gain from each cell is linear in the opponent's usage, with one block for each layer.

Each player's blocks are scaled to lie in [−1, 0]. Penalties that pruning has left are first brought
down to `_PENALTY` times the ordinary payoffs. That seldom changes which allocations an equilibrium
uses, and the exact stages read the true tables.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np

from blotto.core.limits import require_within
from blotto.core.model import A, B
from blotto.core.rationals import to_float
from blotto.core.table import Array, Floats
from blotto.core.tolerance import scale_of
from blotto.monitor import Tick
from fast.general_sum.layers import Layers
from fast.general_sum.pruning import amounts_in_play
from fast.general_sum.replies import Replies
from fast.lp.highs import Entries, gather

MOST_CELLS = 10_000  # of the player with fewer: the side of a dense matrix
SMALLER_GAME = "use smaller budgets, caps, or fewer battlefields"

_PENALTY = 1e3
_JUMP = 1e5  # from one size of payoff to the next, beyond which the larger are penalties


class FloatGame:
    """Its two `sides`. A game with too many cells for Newton's method is refused."""

    def __init__(self, layers: Layers, tick: Tick) -> None:
        amounts = amounts_in_play(layers, tick)
        cells = min(sum(map(len, in_play)) for in_play in amounts)
        what = "amounts in play on different battlefields, in a game that is not zero-sum"
        require_within(cells, MOST_CELLS, what, SMALLER_GAME)
        self.sides = [FloatSide(layers, player, amounts, tick) for player in (A, B)]

    def regrets(self, usages: Sequence[Floats]) -> list[float]:
        """Each player's, in the units of their blocks."""
        regrets = []
        for player, side in enumerate(self.sides):
            gains = side.gains(usages[1 - player])
            regrets.append(side.replies(gains).value - float(gains @ usages[player]))
        return regrets

    def relative_gap(self, usages: Sequence[Floats]) -> float:
        """The sum of the regrets, as a share of the game's scale."""
        regrets = self.regrets(usages)
        return sum(regret * side.unit for regret, side in zip(regrets, self.sides, strict=True))


class FloatSide:
    """One player's cells and blocks. `unit` is what 1 in the blocks is, in the game's scale."""

    def __init__(self, layers: Layers, player: int, amounts: list[list[Array]], tick: Tick) -> None:
        self.amounts, self.copies, self.columns = amounts[player], layers.copies, layers.columns
        self.spans, self._opposing_spans = _spans(amounts[player]), _spans(amounts[1 - player])
        self.size = self.spans[-1].stop
        exact = layers.blocks(player, amounts, tick)
        largest = max(-block.min() for block in exact) or 1
        blocks = []
        for block in exact:
            tick()
            blocks.append((block / largest).astype(float))
        unit = to_float(Fraction(largest, layers.scales[player]) / scale_of(layers.model))
        blocks, enlargement = _tamed(blocks, unit)
        self.unit = unit / enlargement
        self.blocks = [block / m for block, m in zip(blocks, self.copies, strict=True)]

    def gains(self, opposing_usage: Floats) -> Floats:
        """What each cell earns. The usage may have a column for each of several."""
        gains = []
        for block, span in zip(self.blocks, self._opposing_spans, strict=True):
            usage = opposing_usage[span]
            if block.shape[1] == 1:  # one column serves for all the opponent's amounts
                usage = usage.sum(axis=0, keepdims=True)
            gains.append(block @ usage)
        return np.concatenate(gains)

    def gains_given(self, usage: Floats) -> Floats:
        """What each of the opponent's cells lets this usage earn."""
        given = np.empty(self._opposing_spans[-1].stop)
        for block, own, other in zip(self.blocks, self.spans, self._opposing_spans, strict=True):
            given[other] = usage[own] @ block
        return given

    def entries(self, cells: Array, opposing: Array) -> Entries:
        """The blocks' entries between two lists of cells, each with its place in both lists."""
        parts = []
        for block, own, other in zip(self.blocks, self.spans, self._opposing_spans, strict=True):
            down = np.flatnonzero((own.start <= cells) & (cells < own.stop))
            across = np.flatnonzero((other.start <= opposing) & (opposing < other.stop))
            rows = block[cells[down] - own.start]
            part = rows.take(opposing[across] - other.start, axis=1, mode="clip")
            i, j = part.nonzero()
            parts.append((down[i], across[j], part[i, j]))
        return gather(*parts)

    def replies(self, gains: Floats) -> Replies:
        """The best rows for those gains."""
        return Replies(self.amounts, self.copies, gains)

    def cells(self, rows: Array) -> Array:
        """The rows, with the number of its cell in place of each amount."""
        layers = zip(self.amounts, self.spans, self.columns, strict=True)
        return np.hstack([span.start + a.searchsorted(rows[:, at]) for a, span, at in layers])

    def usage(self, rows: Array, chances: Floats) -> Floats:
        """That of a mixture of rows."""
        repeated = chances.repeat(rows.shape[1])
        return np.asarray(np.bincount(self.cells(rows).ravel(), repeated, self.size), float)


def _spans(amounts: list[Array]) -> list[slice]:
    """Where each layer's cells lie among all."""
    ends = accumulate(map(len, amounts), initial=0)
    return [slice(start, end) for start, end in pairwise(ends)]


def _tamed(blocks: list[Floats], unit: float) -> tuple[list[Floats], float]:
    """The blocks with each jump closed, and the factor that the ordinary payoffs have grown by."""
    sizes = np.unique(np.concatenate([-block.ravel() for block in blocks]))
    sizes = sizes[sizes * unit > 1e-4]  # what is smaller is no payoff to measure penalties by
    jumps = np.flatnonzero(sizes[1:] > _JUMP * sizes[:-1])
    thresholds = sizes[jumps + 1]
    excess = sizes[jumps + 1] / sizes[jumps] / _PENALTY
    factors = np.append(np.cumprod(excess[::-1])[::-1], 1.0)  # for the sizes below each threshold
    tamed = [block * factors[thresholds.searchsorted(-block, side="right")] for block in blocks]
    return tamed, float(factors[0])
