"""The Gibbs distribution, which plays each allocation in proportion to exp(Σ θ of its cells).

A *layer* is a group of identical battlefields. A *cell* is an amount on a layer, or an amount left
unspent, and θ gives each cell a log-weight. The *marginals* say how often an allocation has each
cell, on average. They are found without listing allocations, by the sum-product algorithm on a tree
(Kschischang, Frey and Loeliger, 2001).

Battlefields are joined in pairs, up to a root that holds them all. Identical ones are joined by
halving, so a node may be both children of another.

1. Upwards: a node's log-weight for each total is a log-sum-exp over the ways to split that total
   between its children. This also gives the chance of each split.
2. Downwards: those chances carry the distribution of the total to the battlefields.

The derivative of the marginals by θ is the covariance of the cells, which takes the same two
passes. Both use only the chances of the splits. So whatever rounding does to a large θ, they
describe a true strategy, whose budget holds to the last digit.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from blotto.core.limits import require_within
from blotto.core.table import Array, Floats
from blotto.monitor import Tick
from fast.general_sum.pooled_game import SMALLER_GAME
from fast.model.game import FloatGame

MOST_SPLITS = 20_000_000  # over all joins of one player. Each takes about 100 bytes

_NEVER = -1e100  # the θ of an amount that is not in play. Unlike −∞ it can be subtracted
_UNVISITED = 1e-22  # a chance that stays below rounding even when a large θ multiplies it
_NEGLIGIBLE = -80.0  # a log-weight, against the greatest. Smaller ones would end in slow denormals
_DRAW_MARGIN = 1e-9  # keeps a draw off 0 and 1, where rounding could pick another total's split


class _Splits:
    """Every way to divide each total up to `budget` between two nodes, in order of the total.

    Split k gives `left[k]` and `right[k]` out of `totals[k]`. Total t begins at `starts[t]`.
    """

    def __init__(self, left_size: int, right_size: int, budget: int) -> None:
        """List the splits between nodes that hold the totals below `left_size` and `right_size`."""
        self.size = min(left_size + right_size - 1, budget + 1)
        self.shape = left_size, right_size
        rests = np.subtract.outer(np.arange(self.size), np.arange(right_size))
        self.totals, self.right = np.nonzero((rests >= 0) & (rests < left_size))
        self.left = self.totals - self.right
        self.starts = self.totals.searchsorted(np.arange(self.size))


class SplitTree:
    """The tree that joins one player's battlefields.

    The first nodes are the layers of battlefields, and the last is the root. Node k can hold the
    totals below `sizes[k]`. `in_play` marks the player's cells that have a finite cost.
    """

    def __init__(self, game: FloatGame, player: int, tick: Tick) -> None:
        """Build the tree, or refuse a game with too many splits. `tick` enforces the time limit.

        The game's last layer holds what is left unspent, and has no node.
        """
        self.game, self.player, self.tick = game, player, tick
        self.in_play = np.isfinite(game.costs[player])
        self.sizes = [len(layer.costs[player]) for layer in game.layers[:-1]]
        self.joins: list[tuple[int, int, int, _Splits]] = []  # a node, its children, the splits
        self._splits: dict[tuple[int, int], _Splits] = {}
        self._pairs = 0  # of the children's totals, over all joins, which bounds the splits
        pending = [self._repeated(layer, count) for layer, count in enumerate(game.counts[:-1])]
        while len(pending) > 1:
            pending.append(self._joined(pending.pop(0), pending.pop(0)))

    def _repeated(self, node: int, copies: int) -> int:
        """Add the nodes that join `copies` copies of a node, and give the one that holds all."""
        if copies == 1:
            return node
        half = self._repeated(node, copies // 2)
        double = self._joined(half, half)
        return self._joined(double, node) if copies % 2 else double

    def _joined(self, left: int, right: int) -> int:
        """Add a node with these two children, and give its number."""
        shape = self.sizes[left], self.sizes[right]
        self._pairs += shape[0] * shape[1]
        what = "ways to split resources, in a game that is not zero-sum"
        require_within(self._pairs, MOST_SPLITS, what, SMALLER_GAME)
        self.tick()
        if shape not in self._splits:
            self._splits[shape] = _Splits(*shape, self.game.budgets[self.player])
        self.joins.append((len(self.sizes), left, right, self._splits[shape]))
        self.sizes.append(self._splits[shape].size)
        return len(self.sizes) - 1


class GibbsDistribution:
    """One player's Gibbs distribution for a vector θ over their cells, and its `marginals`."""

    def __init__(self, tree: SplitTree, theta: Floats) -> None:
        """Make the pass upwards and the pass downwards, and so find the marginals."""
        self._tree = tree
        theta = np.where(tree.in_play, theta, _NEVER)
        # Upwards. `logs` has each node's log-weight by total, and at first only the leaves'.
        *logs, of_unspent = tree.game.split(tree.player, theta)
        self._chances = []  # of each split of each join, given its total
        for _, left, right, splits in tree.joins:
            tree.tick()
            terms = logs[left][splits.left] + logs[right][splits.right]
            peaks = np.maximum.reduceat(terms, splits.starts)
            weights = _exp(terms - peaks[splits.totals])
            sums = np.add.reduceat(weights, splits.starts)
            self._chances.append(weights / sums[splits.totals])
            logs.append(peaks + np.log(sums))
        # The more the root holds, the less is unspent, so the reversal indexes both by the total.
        terms = logs[-1] + of_unspent[::-1]
        weights = _exp(terms - terms.max())

        # Downwards. A node that stands for several copies counts the visits of them all.
        self._visits = [np.zeros(size) for size in tree.sizes]  # how often a node has each total
        self._visits[-1] = weights / weights.sum()
        for (node, left, right, splits), chances in zip(
            tree.joins[::-1], self._chances[::-1], strict=True
        ):
            taken = self._visits[node][splits.totals] * chances
            self._visits[left] += np.bincount(splits.left, taken)
            self._visits[right] += np.bincount(splits.right, taken)
        self._leaves = len(tree.game.layers) - 1
        self.marginals = np.concatenate([*self._visits[: self._leaves], self._visits[-1][::-1]])

    @cached_property
    def _visited(self) -> list[Array]:
        """For each node, the totals that occur often enough to show in the covariance."""
        return [(visits > _UNVISITED).nonzero()[0] for visits in self._visits]

    @cached_property
    def _matrices(self) -> list[tuple[Floats, Floats, Floats]]:
        """Three matrices for each join, in which left and right are the totals of the children.

        They hold P(left | total), P(right | total), and how often the pair (left, right) occurs.
        Only the visited totals have rows and columns, which saves most work when θ is large.
        """
        found, joins = [], self._tree.joins
        for (node, left, right, splits), chances in zip(joins, self._chances, strict=True):
            self._tree.tick()
            to_left, to_right = (np.zeros((splits.size, size)) for size in splits.shape)
            to_left[splits.totals, splits.left] = chances
            to_right[splits.totals, splits.right] = chances
            joint = np.zeros(splits.shape)
            joint[splits.left, splits.right] = self._visits[node][splits.totals] * chances
            totals, lefts, rights = (self._visited[k] for k in (node, left, right))
            to_left, to_right = to_left[totals].take(lefts, 1), to_right[totals].take(rights, 1)
            found.append((to_left, to_right, joint[lefts].take(rights, 1)))
        return found

    def covariance_times(self, changes: Floats) -> Floats:
        """Give the derivative of the marginals along each column of `changes` to θ.

        This is the covariance matrix of the cells times `changes`, which has a row for each cell.
        For one column, let f be the sum of its entries at an allocation's cells, less the mean of
        that sum. The result at a cell is the mean of f times how often the allocation has the cell.

        At a node, f splits into the part from the battlefields `inside` the node and the rest,
        `outside`. A pass upwards finds the mean of the first, given the node's total. A pass
        downwards finds the mean of the second, times how often the node has that total.
        """
        tree, visited = self._tree, self._visited
        visits = [every[some] for every, some in zip(self._visits, visited, strict=True)]
        *of_leaves, of_unspent = tree.game.split(tree.player, changes)
        inside = [part[visited[k]] for k, part in enumerate(of_leaves)]  # means, given the total
        of_totals = of_unspent[::-1][visited[-1]]
        joins = list(zip(tree.joins, self._matrices, strict=True))
        for (_, left, right, _), (to_left, to_right, _) in joins:
            tree.tick()
            inside.append(to_left @ inside[left] + to_right @ inside[right])
        mean = visits[-1] @ (inside[-1] + of_totals)

        outside = [np.zeros(means.shape) for means in inside]  # means, times the visits
        outside[-1] = visits[-1][:, None] * (of_totals - mean)
        for (node, left, right, _), (to_left, to_right, joint) in joins[::-1]:
            tree.tick()
            outside[left] += to_left.T @ outside[node] + joint @ inside[right]
            outside[right] += to_right.T @ outside[node] + joint.T @ inside[left]

        covariances = np.zeros(changes.shape)
        *of_leaves, of_unspent = tree.game.split(tree.player, covariances)
        for node, part in [*enumerate(of_leaves), (-1, of_unspent[::-1])]:
            part[visited[node]] = outside[node] + visits[node][:, None] * inside[node]
        return covariances

    def sample(self, count: int, noise: np.random.Generator) -> Array:
        """Draw `count` allocations, one in each row, with the amounts in the order of layers.

        The root's total is drawn first, and then a split at each join on the way down. A row does
        not list what is left unspent.
        """
        tree = self._tree
        held: list[list[Array]] = [[] for _ in tree.sizes]  # by node: a column for each copy
        held[-1].append(noise.choice(tree.sizes[-1], (count, 1), p=self._visits[-1]))
        for (node, left, right, splits), chances in zip(
            tree.joins[::-1], self._chances[::-1], strict=True
        ):
            amounts = np.hstack(held[node])
            ends = chances.cumsum()  # the splits of total s fill the range from s to s + 1
            uniform = noise.uniform(_DRAW_MARGIN, 1 - _DRAW_MARGIN, amounts.shape)
            drawn = ends.searchsorted(amounts + uniform)
            held[left].append(splits.left[drawn])
            held[right].append(splits.right[drawn])
        return np.hstack([column for copies in held[: self._leaves] for column in copies])


def _exp(logs: Floats) -> Floats:
    """Exponentiate log-weights, and give exactly 0 for those that are negligible."""
    return np.exp(logs, out=np.zeros(len(logs)), where=logs > _NEGLIGIBLE)
