"""The strategy that plays each allocation in proportion to exp(Σ θ of its cells).

Battlefields are joined in pairs, up to one *node* that holds them all. Identical ones are joined
by halving, so a node may be both parts of another.

1. Upwards: a node's log-weight for each total is a soft maximum over the ways to split that total.
   This also gives the chance of each split.
2. Downwards: those chances carry the distribution of the total to the battlefields.

The derivative of the usage by θ is the covariance of the cells, which takes the same two passes.
Both use only the chances of the splits. So whatever rounding does to a large θ, they describe a
true strategy, whose budget holds to the last digit.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from blotto.core.limits import require_within
from blotto.core.table import Array, Floats
from blotto.monitor import Tick
from fast.general_sum.float_game import SMALLER_GAME, FloatSide
from fast.general_sum.replies import BARRED, by_amount

MOST_SPLITS = 20_000_000  # over all joins of one player. Each takes about 100 bytes

_NEGLIGIBLE = -80.0  # a log-weight, against the greatest. Smaller ones would end in slow denormals


class _Splits:
    """Every way to divide each total up to `most` between two nodes, in order of the total."""

    def __init__(self, left_size: int, right_size: int, most: int) -> None:
        self.size = min(left_size + right_size - 1, most + 1)
        self.shape = left_size, right_size
        rests = np.subtract.outer(np.arange(self.size), np.arange(right_size))
        self.totals, self.right = np.nonzero((rests >= 0) & (rests < left_size))
        self.left = self.totals - self.right
        self.starts = self.totals.searchsorted(np.arange(self.size))


class Tree:
    """The nodes of one player. The first are the layers of battlefields, and the last holds all."""

    def __init__(self, side: FloatSide, tick: Tick) -> None:
        self.side, self.tick = side, tick
        self.most = int(side.amounts[-1][-1])
        self.sizes = [int(amounts[-1]) + 1 for amounts in side.amounts[:-1]]
        self.joins: list[tuple[int, int, int, _Splits]] = []  # a node, its parts, and the splits
        self._splits: dict[tuple[int, int], _Splits] = {}
        self._pairs = 0
        pending = [self._repeated(layer, m) for layer, m in enumerate(side.copies[:-1])]
        while len(pending) > 1:
            pending.append(self._joined(pending.pop(0), pending.pop(0)))

    def _repeated(self, node: int, copies: int) -> int:
        if copies == 1:
            return node
        half = self._repeated(node, copies // 2)
        double = self._joined(half, half)
        return self._joined(double, node) if copies % 2 else double

    def _joined(self, left: int, right: int) -> int:
        shape = self.sizes[left], self.sizes[right]
        self._pairs += shape[0] * shape[1]
        what = "ways to split resources, in a game that is not zero-sum"
        require_within(self._pairs, MOST_SPLITS, what, SMALLER_GAME)
        self.tick()
        if shape not in self._splits:
            self._splits[shape] = _Splits(*shape, self.most)
        self.joins.append((len(self.sizes), left, right, self._splits[shape]))
        self.sizes.append(self._splits[shape].size)
        return len(self.sizes) - 1


class Gibbs:
    """That strategy for one θ, and its `usage`."""

    def __init__(self, tree: Tree, theta: Floats) -> None:
        self._tree = tree
        *logs, total_logs = by_amount(tree.side.amounts, theta, BARRED)
        self._chances = []  # of each split of each join, given its total
        for _, left, right, splits in tree.joins:
            tree.tick()
            terms = logs[left][splits.left] + logs[right][splits.right]
            peaks = np.maximum.reduceat(terms, splits.starts)
            weights = _exp(terms - peaks[splits.totals])
            sums = np.add.reduceat(weights, splits.starts)
            self._chances.append(weights / sums[splits.totals])
            logs.append(peaks + np.log(sums))
        terms = logs[-1] + total_logs
        weights = _exp(terms - terms.max())

        self._visits = [np.zeros(size) for size in tree.sizes]  # how often a node has each total
        self._visits[-1] = weights / weights.sum()
        for (node, left, right, splits), chances in zip(
            tree.joins[::-1], self._chances[::-1], strict=True
        ):
            taken = self._visits[node][splits.totals] * chances
            self._visits[left] += np.bincount(splits.left, taken)
            self._visits[right] += np.bincount(splits.right, taken)
        self.usage = self._by_cell(self._visits, self._visits[-1])

    def _by_cell(self, of_nodes: Sequence[Floats], of_totals: Floats) -> Floats:
        *amounts, totals = self._tree.side.amounts
        fields = [node[in_play] for node, in_play in zip(of_nodes, amounts, strict=False)]
        return np.concatenate([*fields, of_totals[totals]])

    @cached_property
    def _matrices(self) -> list[tuple[Floats, Floats, Floats]]:
        """For each join: P(left | total), P(right | total), and the visits to (left, right)."""
        found = []
        for (node, _, _, splits), chances in zip(self._tree.joins, self._chances, strict=True):
            to_left, to_right = (np.zeros((splits.size, size)) for size in splits.shape)
            to_left[splits.totals, splits.left] = chances
            to_right[splits.totals, splits.right] = chances
            joint = np.zeros(splits.shape)
            joint[splits.left, splits.right] = self._visits[node][splits.totals] * chances
            found.append((to_left, to_right, joint))
        return found

    def response(self, changes: Floats) -> Floats:
        """How the usage moves with each column of changes to θ.

        With f for the sum of a column over an allocation's cells, less its mean, that is the mean
        of f·(uses of the cell). At a node, f is a part `inside` it and a part `outside`.
        """
        tree = self._tree
        *inside, of_totals = by_amount(tree.side.amounts, changes, 0.0)  # means, given the total
        joins = list(zip(tree.joins, self._matrices, strict=True))
        for (_, left, right, _), (to_left, to_right, _) in joins:
            tree.tick()
            inside.append(to_left @ inside[left] + to_right @ inside[right])
        mean = self._visits[-1] @ (inside[-1] + of_totals)

        outside = [np.zeros_like(means) for means in inside]  # means, times the visits
        outside[-1] = self._visits[-1][:, None] * (of_totals - mean)
        for (node, left, right, _), (to_left, to_right, joint) in joins[::-1]:
            tree.tick()
            outside[left] += to_left.T @ outside[node] + joint @ inside[right]
            outside[right] += to_right.T @ outside[node] + joint.T @ inside[left]

        def whole(node: int) -> Floats:
            return outside[node] + self._visits[node][:, None] * inside[node]

        fields = [whole(node) for node in range(len(tree.side.amounts) - 1)]
        return self._by_cell(fields, whole(-1))

    def sample(self, count: int, noise: np.random.Generator) -> Array:
        """That many rows, drawn independently."""
        tree = self._tree
        totals = noise.choice(tree.most + 1, (count, 1), p=self._visits[-1])
        held: list[list[Array]] = [[] for _ in tree.sizes]  # by node: a column for each copy
        held[-1].append(totals)
        for (node, left, right, splits), chances in zip(
            tree.joins[::-1], self._chances[::-1], strict=True
        ):
            amounts = np.hstack(held[node])
            ends = chances.cumsum()  # those of total s run from s to s + 1
            drawn = ends.searchsorted(amounts + noise.uniform(1e-9, 1 - 1e-9, amounts.shape))
            held[left].append(splits.left[drawn])
            held[right].append(splits.right[drawn])
        fields = [np.sort(np.hstack(copies)) for copies in held[: len(tree.side.amounts) - 1]]
        return np.hstack([*fields, totals])


def _exp(logs: Floats) -> Floats:
    return np.exp(logs, out=np.zeros_like(logs), where=logs > _NEGLIGIBLE)
