"""The Newton system of the flow game, solved layer by layer.

For one player let x be the arc flows, E the node–arc incidence matrix, M the map from arcs to
marginals, and Θ the interior-point scaling. The Laplacian L = EΘEᵀ is block tridiagonal, one block
per level of nodes. Eliminating it leaves the response of the marginals to a change in the gains,

    H = MΘMᵀ − MΘEᵀ L⁻¹ EΘMᵀ,

which is dense but only as large as the number of (layer, amount) cells. The two players' H,
joined by the payoff matrix between their cells, make one dense system for both.
"""

from __future__ import annotations

from contextlib import AbstractContextManager
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack
from threadpoolctl import ThreadpoolController

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.watch import Watch
from fast.layered_graph import Graph
from fast.lp.highs import Unsolved
from fast.reduction import SunkCostGame

_MOST_ENTRIES = 120_000_000  # in one dense matrix: about 1 GB
_REFINED_FROM = 1e-6  # the relative gap below which the system is ill-conditioned

_controller = cache(ThreadpoolController)


def single_threaded() -> AbstractContextManager[Any]:
    """NumPy and SciPy each bring a pool of threads, which on blocks this small only collide."""
    return _controller().limit(limits=1, user_api="blas")  # type: ignore[no-any-return]


class FlowSpace:
    """One player's graph, with the products by E and M. The source has no row in E."""

    def __init__(self, graph: Graph, watch: Watch) -> None:
        self.graph, self._watch = graph, watch
        self.cells, self.cell = np.unique(graph.cell, return_inverse=True)
        self.arcs, self.size = len(graph.cell), len(self.cells)
        if max(graph.nodes, 4 * self.size) * self.size > _MOST_ENTRIES:
            raise Unsolved("the Newton system would not fit in memory")
        self.levels = [slice(*ends) for ends in pairwise(graph.node_starts[1:].tolist())]
        self.demand = (np.arange(graph.nodes) == graph.nodes - 1).astype(float)
        self._at_head = graph.head * self.size + self.cell
        self._at_tail = graph.tail * self.size + self.cell
        self._links = [
            (step, graph.head[step] - level.start, graph.tail[step] - before.start)
            for step, (before, level) in zip(graph.steps[1:], pairwise(self.levels), strict=True)
        ]
        self._factors: list[tuple[Floats, Floats]] = []
        self.theta = self.coupling = np.zeros(0)

    def net_inflow(self, flow: Floats) -> Floats:
        graph = self.graph
        net = np.bincount(graph.head, flow, graph.nodes) - np.bincount(
            graph.tail, flow, graph.nodes
        )
        net[0] = 0.0
        return np.asarray(net, float)

    def rise(self, potential: Floats) -> Floats:
        return np.asarray(potential[self.graph.head] - potential[self.graph.tail])

    def marginals(self, flow: Floats) -> Floats:
        return np.asarray(np.bincount(self.cell, flow, self.size), float)

    def factorise(self, theta: Floats) -> Floats:
        """Factorise L = RRᵀ for this scaling, set `coupling` = R⁻¹EΘMᵀ, and return H."""
        graph = self.graph
        degree = np.bincount(graph.head, theta, graph.nodes)
        degree += np.bincount(graph.tail, theta, graph.nodes)
        self.theta, self._factors = theta, []
        below = np.zeros((len(degree[self.levels[0]]), 0))
        for k, level in enumerate(self.levels):
            if k:
                step, heads, tails = self._links[k - 1]
                inverse = self._factors[-1][0]
                link = np.zeros((level.stop - level.start, len(inverse)))
                link[heads, tails] = -theta[step]
                below = link @ inverse.T
            block = np.diag(degree[level] * (1 + 1e-15)) - below @ below.T
            root, failed = lapack.dpotrf(block, lower=True)
            if failed:
                raise Unsolved("the Newton system is singular")
            self._factors.append((lapack.dtrtri(root, lower=True)[0], below))
        self._watch.tick()
        incidence = np.zeros(graph.nodes * self.size)
        incidence[self._at_head] = theta  # a node and an amount name at most one arc in, one out
        incidence[self._at_tail] -= theta
        self.coupling = self.forward(incidence.reshape(graph.nodes, self.size))
        self._watch.tick()
        return np.diag(self.marginals(theta)) - self.coupling.T @ self.coupling

    def forward(self, right: Array) -> Array:
        """R⁻¹·right, in place."""
        right[0] = 0.0
        before = slice(0, 0)
        for level, (inverse, below) in zip(self.levels, self._factors, strict=True):
            right[level] = inverse @ (right[level] - below @ right[before])
            before = level
        return right

    def backward(self, right: Floats) -> Floats:
        """R⁻ᵀ·right, in place."""
        carried: Floats | float = 0.0
        for level, (inverse, below) in zip(self.levels[::-1], self._factors[::-1], strict=True):
            right[level] = (right[level] - carried) @ inverse
            carried = right[level] @ below
        return right


class Direction(NamedTuple):
    """A change of each player's variables."""

    flows: list[Floats]
    slacks: list[Floats]
    potentials: list[Floats]


class NewtonSystem:
    """The current point, and the linearised equilibrium conditions there."""

    def __init__(self, game: SunkCostGame, graphs: list[Graph], watch: Watch) -> None:
        self._spaces = spaces = [FlowSpace(graph, watch) for graph in graphs]
        self.arcs = spaces[A].arcs + spaces[B].arcs
        self.is_large = self.arcs > 100_000
        self._span = game.span
        self._costs = [game.costs[p][spaces[p].cells] for p in (A, B)]
        (layers_a, amounts_a), (layers_b, amounts_b) = (
            game.places(p, spaces[p].cells) for p in (A, B)
        )
        self._blocks = []  # the payoff matrix is block diagonal
        payoffs = np.zeros((spaces[A].size, spaces[B].size))
        for k, layer in enumerate(game.layers):
            i, j = (slice(*layers.searchsorted([k, k + 1])) for layers in (layers_a, layers_b))
            payoffs[i, j] = layer.table[np.ix_(amounts_a[i], amounts_b[j])]
            payoffs[i, j] *= layer.weight / layer.count
            self._blocks.append((i, j))
        self._payoffs = payoffs, -payoffs.T
        widths = [np.diff(graph.arc_starts) for graph in graphs]
        self.flows = [np.repeat(1 / width, width) for width in widths]
        self.slacks = [np.ones(space.arcs) for space in spaces]
        self._potentials = [np.zeros(graph.nodes) for graph in graphs]
        self._gain_errors: list[Floats] = []
        self._flow_errors: list[Floats] = []
        self._lu: tuple[Floats, Array] = np.zeros(0), np.zeros(0)

    @property
    def complementarity(self) -> float:
        """Σ x·s, which is the gap once the point is feasible."""
        return float(sum(x @ s for x, s in zip(self.flows, self.slacks, strict=True)))

    def factorise(self) -> None:
        """Prepare `direction` at the current point."""
        self._gain_errors, self._flow_errors, responses = [], [], []
        for p, space in enumerate(self._spaces):
            against = self._spaces[1 - p].marginals(self.flows[1 - p])
            gains = (self._payoffs[p] @ against - self._costs[p])[space.cell]
            self._gain_errors.append(gains - space.rise(self._potentials[p]) + self.slacks[p])
            self._flow_errors.append(space.demand - space.net_inflow(self.flows[p]))
            responses.append(space.factorise(self.flows[p] / self.slacks[p]))
        size = self._spaces[A].size
        joint = np.eye(size + self._spaces[B].size, order="F")
        for i, j in self._blocks:
            joint[:size, size:][:, j] = responses[A][:, i] @ -self._payoffs[A][i, j]
            joint[size:, :size][:, i] = responses[B][:, j] @ -self._payoffs[B][j, i]
        factors, pivots, failed = lapack.dgetrf(joint, overwrite_a=True)
        if failed or not np.isfinite(factors.diagonal()).all():
            raise Unsolved("the Newton system is singular")
        self._lu = factors, pivots

    def direction(self, changes: list[Floats]) -> Direction:
        """The step that mends all residuals and changes each product x·s as asked."""
        spaces, both = self._spaces, (A, B)
        pushes = [
            changes[p] / self.slacks[p] + spaces[p].theta * self._gain_errors[p] for p in both
        ]
        flows, potentials, marginals = self._solve(pushes, self._flow_errors)
        if self.complementarity < _REFINED_FROM * self._span:
            errors = [spaces[p].marginals(flows[p]) - marginals[p] for p in both]
            pushes = [
                s.theta * (self._payoffs[p] @ errors[1 - p])[s.cell] for p, s in enumerate(spaces)
            ]
            missing = [self._flow_errors[p] - spaces[p].net_inflow(flows[p]) for p in both]
            more_flows, more_potentials, _ = self._solve(pushes, missing)
            flows = [flows[p] + more_flows[p] for p in both]
            potentials = [potentials[p] + more_potentials[p] for p in both]
        slacks = [(changes[p] - self.slacks[p] * flows[p]) / self.flows[p] for p in both]
        return Direction(flows, slacks, potentials)

    def _solve(self, pushes: list[Floats], inflows: list[Floats]) -> tuple[list[Floats], ...]:
        """Δx = push + Θ(change of gains − rise of Δπ), such that EΔx = inflow."""
        spaces = self._spaces
        halfway = [s.forward(s.net_inflow(pushes[p]) - inflows[p]) for p, s in enumerate(spaces)]
        right = [s.marginals(pushes[p]) - halfway[p] @ s.coupling for p, s in enumerate(spaces)]
        marginals = np.split(lapack.dgetrs(*self._lu, np.concatenate(right))[0], [spaces[A].size])
        flows, potentials = [], []
        for p, space in enumerate(spaces):
            gains = self._payoffs[p] @ marginals[1 - p]
            potentials.append(space.backward(halfway[p] + space.coupling @ gains))
            flows.append(pushes[p] + space.theta * (gains[space.cell] - space.rise(potentials[p])))
        return flows, potentials, marginals

    def lengths(self, direction: Direction) -> Floats:
        """How far each player's flow, with the other's slacks, can go and stay positive."""
        rates = [
            min(
                (direction.flows[p] / self.flows[p]).min(),
                (direction.slacks[1 - p] / self.slacks[1 - p]).min(),
            )
            for p in (A, B)
        ]
        return np.asarray(1 / np.maximum(1.0, -np.array(rates)), float)

    def products(self, direction: Direction, lengths: Floats) -> list[Floats]:
        """x·s after such a step."""
        return [
            (self.flows[p] + lengths[p] * direction.flows[p])
            * (self.slacks[p] + lengths[1 - p] * direction.slacks[p])
            for p in (A, B)
        ]

    def landing(self, direction: Direction) -> list[Floats]:
        """The flows after the whole step, without the arcs whose flow shrinks faster than slack."""
        return [
            (x + dx) * (dx / x > ds / s)
            for x, s, dx, ds in zip(self.flows, self.slacks, *direction[:2], strict=True)
        ]

    def advance(self, direction: Direction, share: float) -> None:
        """Go `share` of the way to the boundary."""
        lengths = share * self.lengths(direction)
        for p in (A, B):
            self.flows[p] = self.flows[p] + lengths[p] * direction.flows[p]
            self.slacks[p] = self.slacks[p] + lengths[1 - p] * direction.slacks[p]
            self._potentials[p] += lengths[1 - p] * direction.potentials[p]
