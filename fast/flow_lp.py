"""The linear program of Behnezhad, Dehghani, Derakhshan, HajiAghayi and Seddighin, as arrays.

It is the paper's Algorithm 1, on the n + 1 battlefields of the *sunk-cost game*. That game's last
battlefield takes the unspent resources, and its valuation v̂ is A's winnings, less A's costs, plus
B's. A player's *layered graph* has a node for each count of resources used after each battlefield,
and an arc for each amount placed next. So a path is an allocation, and a unit flow a mixed
strategy.

In the code a *layer* is a battlefield, and a *cell* is a battlefield and an amount.

    variables   x(arc) ≥ 0   A's unit flow through A's layered graph
                P_k(t)       the chance that A places t on battlefield k
                G_k(t)       what B concedes by placing t there
                d(node)      the least that B concedes on the way to a node of B's graph

    maximise    d(sink)
    such that   inflow − outflow = 0 at each inner node of A's graph, and 1 at the sink
                P_k(t) = Σ x(arc) over the arcs that place t on k
                G_k(t) = Σ_a P_k(a)·v̂_k(a, t)
                d(head) ≤ d(tail) + G_k(t) for each of B's arcs, with d(source) = 0

The duals of the last family are B's flow. P and G are what holds the nonzeros at Θ(nD²).

Source: Behnezhad et al., "Faster and simpler algorithm for optimal strategies of Blotto game", AAAI
2017.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from blotto.core import limits
from blotto.core.errors import InputError
from blotto.core.model import A, B, Model
from blotto.core.table import Array, Floats
from blotto.equivalence.zero_sum import require_zero_sum
from blotto.games.game import Game, require_game
from blotto.monitor import Monitor
from fast.layered_graph import Graph
from fast.lp.highs import LinearProgram
from fast.reduction import SunkCostGame

_MOST_ENTRIES = 12_000_000  # arcs and payoff coefficients


@dataclass(frozen=True)
class FlowProgram:
    """The flow LP, which maximises its last column. The columns are x, P, G and d, in that order.

    The first `equations` rows say matrix·columns = right. Each later row belongs to an arc of B,
    and says ≤.

    `graphs` has A's layered graph and B's. A graph has arrays of its arcs' `tail`, `head` and
    `cell`. Its node 0 is the source, and the last of its `nodes` is the sink.
    """

    graphs: list[Graph]
    matrix: Any  # a SciPy sparse array
    right: Floats
    equations: int

    @property
    def flows(self) -> int:
        """The number of columns that are A's arcs, which alone must be nonnegative."""
        return len(self.graphs[A].tail)

    def in_highs(self, monitor: Monitor) -> LinearProgram:
        """Load the program into the solver HiGHS, without solving it yet."""
        (rows, columns), entries = self.matrix.shape, self.matrix.tocoo()
        program = LinearProgram(monitor)
        lower = np.where(np.arange(rows) < self.equations, self.right, -np.inf)
        program.add_rows(rows, lower=lower, upper=self.right)
        program.add_columns(
            columns,
            (entries.col.astype(int), entries.row, entries.data),
            gain=(np.arange(columns) == columns - 1).astype(float),
            lower=np.where(np.arange(columns) < self.flows, 0.0, -np.inf),
        )
        return program


def whole_graphs(game: SunkCostGame) -> list[Graph]:
    """Build both players' graphs, for a game that does not group identical battlefields.

    An amount below a minimum has no arc. Raises `InputError` if the program would be too large.
    """
    # A layer has a cost for each of a player's amounts, and a payoff for each pair of amounts.
    entries = sum(len(layer.costs[A]) * len(layer.costs[B]) for layer in game.layers)
    # An amount on an inner layer has an arc from about half of the nodes before it.
    for player, budget in enumerate(game.budgets):
        entries += budget * sum(len(layer.costs[player]) for layer in game.layers[1:-1]) // 2
    mend = "the default method solves it without this program"
    limits.require_within(entries, _MOST_ENTRIES, "entries of the flow LP", mend)
    graphs = []
    for player, (layers, amounts) in enumerate(game.all_places):  # of each of the player's cells
        minimums = np.append(game.model.minimums(player), 0)
        allowed = np.isfinite(game.costs[player]) & (amounts >= minimums[layers])
        battlefield_order = np.arange(len(game.layers))
        graphs.append(Graph.of(game, player, allowed, battlefield_order))
    return graphs


def build(game: SunkCostGame, graphs: list[Graph]) -> FlowProgram:
    """Build the program on the given graphs of A and of B."""
    cells_a, cells_b = (int(starts[-1]) for starts in game.starts)
    payoffs = sparse.block_diag(
        [sparse.coo_array(game.valuation(k).T) for k in range(len(game.layers))]
    )
    blocks = [  # a row for each family of constraints, and a column for each of x, P, G and d
        [_incidence(graphs[A]), None, None, None],
        [-_indicator(graphs[A].cell, cells_a), sparse.eye_array(cells_a), None, None],
        [None, -payoffs, sparse.eye_array(cells_b), None],
        [None, None, -_indicator(graphs[B].cell, cells_b).T, _incidence(graphs[B]).T],
    ]
    matrix = sparse.block_array(blocks, format="csc")
    right = np.zeros(matrix.shape[0])
    node_rows = graphs[A].nodes - 1  # the source has no row, and the sink has the last of these
    right[node_rows - 1] = 1.0
    return FlowProgram(graphs, matrix, right, equations=node_rows + cells_a + cells_b)


def _indicator(rows: Array, height: int) -> Any:
    """Build a matrix with a column per arc, which has a 1 in that arc's entry of `rows`."""
    return sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), (height, len(rows)))


def _incidence(graph: Graph) -> Any:
    """Build the matrix with +1 at each arc's head and −1 at its tail, without the source's row."""
    return (_indicator(graph.head, graph.nodes) - _indicator(graph.tail, graph.nodes))[1:]


def flow_model(game: Game) -> Model:
    """Find the strategically equivalent zero-sum game, whose flow LP solves `game`.

    Raises `InputError` if there is none, or if its payoffs do not add over the battlefields.
    """
    model = require_zero_sum(require_game(game), "flow LP").model
    if not model.additive:
        raise InputError(
            "a game with a score, an allocation_cost or a rule of allowed has no flow LP, which "
            "sees only the amounts on each battlefield; export the game as .nfg"
        )
    return model
