"""A player's unit flows through the layered graph, as a polytope for the interior-point method.

A path of the graph is an allocation, and each of its arcs places an amount on one battlefield. A
unit *flow* is a mixed strategy, written as a chance for each arc.

The variables are the arcs. Each node but the sink has an equation, outflow − inflow = demand, with
a price. A *layer* is a group of identical battlefields, and a *cell* is a layer and an amount. An
arc joins three unknowns: the gain of its cell, and the prices of its tail and its head. So a
layer's *front*, the unknowns that are factorised together, is its cells and the nodes before and
after it, once the nodes between its identical battlefields are eliminated.

The unknowns are numbered with the nodes' prices first, and then the gains of the cells in use.
"""

from __future__ import annotations

from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy import sparse

from blotto.core.table import Array, Floats
from fast.layered_graph import Graph
from fast.lp.elimination import BlockPivot, Front
from fast.model.game import FloatGame


class _BattlefieldArcs(NamedTuple):
    """One battlefield's arcs, with each one's cell, tail and head numbered from 0 within it."""

    arcs: slice
    cell: Array
    tail: Array
    head: Array
    tails: Array  # the numbers of the nodes before it
    heads: Array  # and after it, without the sink


class FlowPolytope:
    """The unit flows of a graph that takes the battlefields of each layer one after another.

    `matrix` has a row for each arc and a column for each unknown. `demand` is 1 at the source, and
    0 at the other nodes. `cells` lists the cells that some arc uses. `layers` lists the layers in
    the graph's order, and `fronts` has the numbers of each one's unknowns: its `cells`, the nodes
    before it, which are `closing` since no later layer touches them, and the nodes after it.
    """

    def __init__(self, game: FloatGame, graph: Graph) -> None:
        """Give the unknowns their numbers, and group the arcs by layer and by battlefield.

        The graph has a *step* of arcs for each battlefield, and a last one for what is left
        unspent. The nodes before step k are numbered from `graph.node_starts[k]`.
        """
        self.cells, cell = np.unique(graph.cell, return_inverse=True)  # `cell` is by arc
        sink = graph.nodes - 1
        self.demand = (np.arange(sink) == 0).astype(float)
        self.matrix = _arc_matrix(graph, sink + cell, sink + len(self.cells))
        self.layers: list[int] = []
        self.fronts: list[Front] = []
        self._battlefields: list[list[_BattlefieldArcs]] = []
        layer_of, all_arcs = game.layer_of[graph.positions], graph.steps  # both are by step
        for layer, steps in groupby(range(len(layer_of)), key=layer_of.__getitem__):
            battlefields = [(step, all_arcs[step]) for step in steps]
            (_, first_arcs), (_, last_arcs) = battlefields[0], battlefields[-1]
            own = cell[first_arcs.start : last_arcs.stop]  # the cell of each arc of this layer
            # Where nothing can be won, the gains are fixed, and the front has no cells.
            cells = np.arange(own.min(), own.max() + 1) if game.layers[layer].weight else own[:0]
            listed = []
            for step, arcs in battlefields:
                before, after, beyond = graph.node_starts[step : step + 3]
                ends = graph.tail[arcs] - before, graph.head[arcs] - after
                nodes = np.arange(before, after), np.arange(after, min(beyond, sink))
                listed.append(_BattlefieldArcs(arcs, cell[arcs] - own.min(), *ends, *nodes))
            self.layers.append(int(layer))
            self.fronts.append(Front(sink + cells, listed[0].tails, listed[-1].heads))
            self._battlefields.append(listed)

    def gram(self, k: int, scaling: Floats, diagonal: Floats) -> tuple[Floats, list[BlockPivot]]:
        """Compute the Gram matrix of the k-th layer's cells, its first tails and its last heads.

        This is the layer's part of matrixᵀ·diag(scaling)·matrix, where `scaling` has a number for
        each arc. Only the lower triangle is filled. The diagonal is read from `diagonal`, which has
        a number for each unknown, but the last heads get theirs in the next layer. Both vectors
        come negated for B.

        The nodes between the layer's battlefields are eliminated, so the result is a Schur
        complement. The steps of that block Cholesky elimination are returned too, as the pivots.
        """
        front, (first, *further) = self.fronts[k], self._battlefields[k]
        kept, cells = np.concatenate([front.cells, front.closing]), len(front.cells)
        gram = np.zeros((len(kept) + len(first.heads),) * 2, order="F")
        np.fill_diagonal(gram[: len(kept), : len(kept)], diagonal[kept])
        by_cell, by_tail, by_head = slice(cells), slice(cells, len(kept)), slice(len(kept), None)
        _write_arcs(
            first, scaling, gram[by_tail, by_cell], gram[by_head, by_cell], gram[by_head, by_tail]
        )
        pivots = []
        # A further battlefield's tails are the heads so far. Eliminate them, and keep its heads.
        for field in further:
            tails, size = len(field.tails), len(kept) + len(field.heads)
            # `columns` are the matrix's columns at those tails, with rows for the tails, the kept
            # unknowns and the new heads. `rest` is its block at the kept unknowns and new heads.
            columns = np.zeros((tails + size, tails), order="F")
            columns[:tails] = gram[by_head, by_head] + np.diag(diagonal[field.tails])
            rest = np.zeros((size, size), order="F")
            rest[: len(kept), : len(kept)] = gram[: len(kept), : len(kept)]
            tail_by_cell, head_by_tail = columns[tails : tails + cells].T, columns[tails:][by_head]
            _write_arcs(field, scaling, tail_by_cell, rest[by_head, :cells], head_by_tail)
            columns[tails : tails + len(kept)] += gram[by_head, : len(kept)].T
            others = np.concatenate([kept, field.heads])
            pivots.append(BlockPivot(field.tails, others, columns, np.sign(diagonal[0])))
            gram = pivots[-1].schur_complement(rest)
        return gram, pivots


def _write_arcs(
    field: _BattlefieldArcs,
    scaling: Floats,
    tail_by_cell: Floats,
    head_by_cell: Floats,
    head_by_tail: Floats,
) -> None:
    """Write a battlefield's scalings into three blocks of the Gram matrix, in place.

    An arc with the scaling d puts d at (tail, cell), and −d at (head, cell) and (head, tail). Any
    two of a cell, a tail and a head determine an arc, so no entry is written twice. A block is
    skipped if it has no entries, as when the front has no cells or the only head is the sink.
    """
    weights = scaling[field.arcs]
    if tail_by_cell.size:
        tail_by_cell[field.tail, field.cell] = weights
    if head_by_cell.size:
        head_by_cell[field.head, field.cell] = -weights
    if head_by_tail.size:
        head_by_tail[field.head, field.tail] = -weights


def _arc_matrix(graph: Graph, cell_columns: Array, width: int) -> sparse.csr_array:
    """Build a matrix of `width` columns, with a row for each arc.

    The row has 1 at the arc's tail, −1 at its head, and 1 in the column that `cell_columns` gives
    for the arc. The sink has no equation, so the arcs of the last step have no −1.
    """
    arcs = len(graph.tail)
    columns = np.column_stack([graph.tail, graph.head, cell_columns]).astype(np.int32)
    values = np.tile([1.0, -1.0, 1.0], (arcs, 1))
    values[graph.steps[-1], 1] = 0.0
    starts = np.arange(0, 3 * arcs + 1, 3, dtype=np.int32)
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=(arcs, width))
