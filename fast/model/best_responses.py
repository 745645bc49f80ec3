"""Best responses in floats: the longest path through a player's layered graph.

Joining two sets of battlefields is a max-plus convolution of their gains by resources used. A
forward and a backward pass give the best allocation *through* each (layer, amount), so one call
proposes many good replies. Identical battlefields are joined by halving.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from blotto.core.table import Array, Floats

_BLOCK = 2**20  # cells of a convolution held at once


def _convolve(left: Floats, right: Floats, budget: int) -> tuple[Floats, Array]:
    """best[s] = max over t of left[s − t] + right[t], for s ≤ budget, and the t that attains it."""
    width, size = len(right), min(len(left) + len(right) - 1, budget + 1)
    if len(left) == 1:
        return left + right[:size], np.arange(size)
    padded = np.empty(2 * width - 2 + len(left))
    padded.fill(-np.inf)
    padded[width - 1 : width - 1 + len(left)] = left
    windows: Floats = np.ndarray((size, width), float, padded, 8 * (width - 1), (8, -8))
    rows = max(1, _BLOCK // width)
    if size <= rows:
        return _best_of(windows + right)
    blocks = [_best_of(windows[i : i + rows] + right) for i in range(0, size, rows)]
    best, share = map(np.concatenate, zip(*blocks, strict=True))
    return best, share


def _best_of(sums: Floats) -> tuple[Floats, Array]:
    """Each row's greatest, and its place."""
    places = sums.argmax(1)
    return sums.take(places + np.arange(0, sums.size, sums.shape[1])), places


@dataclass
class _Block:
    """Some battlefields of one layer: the best gain by resources used, and how it divides."""

    best: Floats
    parts: tuple[_Block, _Block, Array] | None = None

    def joined(self, other: _Block, budget: int) -> _Block:
        best, share = _convolve(self.best, other.best, budget)
        return _Block(best, (self, other, share))

    def repeated(self, copies: int, budget: int) -> _Block:
        if copies == 1:
            return self
        half = self.repeated(copies // 2, budget)
        double = half.joined(half, budget)
        return double.joined(self, budget) if copies % 2 else double

    def amounts(self, totals: Array) -> Array:
        """A row of amounts for each total."""
        if self.parts is None:
            return totals[:, None]
        left, right, shares = self.parts
        share = shares[totals]
        if left is right:
            halves = left.amounts(np.concatenate([totals - share, share]))
            return np.concatenate([halves[: len(totals)], halves[len(totals) :]], axis=1)
        return np.concatenate([left.amounts(totals - share), right.amounts(share)], axis=1)


class BestResponses:
    """The best ways to spend exactly `budget` on layers with the given gains by amount."""

    def __init__(self, gains: Sequence[Floats], counts: Sequence[int], budget: int) -> None:
        self._budget = budget
        self._counts = counts
        self._blocks: list[_Block] = []  # per layer: one battlefield, then all the others
        self._singles = []
        gains = [gain[: budget + 1] for gain in gains]
        last = gains[-1]
        can_spare = len(last) > budget and bool((last[1:] >= last[:-1]).all())
        for gain, count in zip(gains, counts, strict=True):
            # Where unspent resources never hurt, no amount past the most gainful one is needed.
            one = _Block(gain[: gain.argmax() + 1] if can_spare and gain is not last else gain)
            self._singles.append(len(self._blocks))
            self._blocks += [one, one.repeated(count - 1, budget)] if count > 1 else [one]
        self._before = self._sweep(self._blocks)
        whole = self._before[-1][0]
        self.value = float(whole[budget]) if budget < len(whole) else -np.inf

    def _sweep(self, blocks: list[_Block]) -> list[tuple[Floats, Array]]:
        """For k = 0, 1, …: the best gain of the first k blocks, and the k-th block's share."""
        first = blocks[0].best
        steps = [(np.zeros(1), np.zeros(1, int)), (first, np.arange(len(first)))]
        for block in blocks[1:]:
            steps.append(_convolve(steps[-1][0], block.best, self._budget))
        return steps

    def best(self) -> Array:
        """One best allocation, as a matrix of one row."""
        totals, left = [], np.array([self._budget])
        for _, share in self._before[:0:-1]:
            totals.append(share[left])
            left = left - totals[-1]
        return self._allocations(totals[::-1])

    def better_than(self, threshold: float, most: int) -> Array:
        """Up to `most` distinct allocations that gain more than `threshold`, the best first."""
        after = self._sweep(self._blocks[:0:-1])[::-1]  # after[k]: the blocks past block k
        found = []
        for k in self._singles[:-1]:
            gain = self._blocks[k].best
            others, behind = _convolve(self._before[k][0], after[k][0], self._budget)
            amounts = np.arange(self._budget + 1 - len(others), len(gain))
            rest = self._budget - amounts
            found.append((gain[amounts] + others[rest], amounts, behind[rest]))
        values, amounts, behind = map(np.concatenate, zip(*found, strict=True))
        pivots = np.array(self._singles[:-1]).repeat([len(part[0]) for part in found])
        order = (-values).argsort(kind="stable")[: most * len(found)]
        order = order[values[order] > threshold]
        pivots, amounts, behind = pivots[order], amounts[order], behind[order]

        ahead = self._budget - amounts - behind
        totals = [amounts * (pivots == k) for k in range(len(self._blocks))]
        for k in range(len(self._blocks) - 2, -1, -1):
            share = self._before[k + 1][1].take(ahead, mode="clip") * (pivots > k)
            totals[k] += share
            ahead = ahead - share
        for k in range(1, len(self._blocks)):
            share = after[k - 1][1].take(behind, mode="clip") * (pivots < k)
            totals[k] += share
            behind = behind - share
        allocations = self._allocations(totals)
        first = {row.tobytes(): i for i, row in enumerate(allocations)}
        return allocations[list(first.values())[:most]]

    def _allocations(self, totals: list[Array]) -> Array:
        """Rows of amounts, in rising order within each layer, from each block's total."""
        pieces = [block.amounts(total) for block, total in zip(self._blocks, totals, strict=True)]
        allocations = np.concatenate(pieces, axis=1)
        start = 0
        for count in self._counts:
            if count > 1:
                allocations[:, start : start + count].sort(axis=1)
            start += count
        return allocations


Chain = BestResponses  # its former name
