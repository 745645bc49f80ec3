"""An interior-point method on both players' flows, for games that the relaxation does not solve.

An equilibrium is a pair of flows x ≥ 0 and node potentials π at which each arc's slack,
s = (rise of π) − (gain against the other flow), is ≥ 0 and is zero where x is not. Mehrotra's
predictor–corrector steps, with Gondzio's centring corrections, follow x·s = μ down to zero.
`newton` solves each step in O(nD³). Amounts are capped near the hint, and the caps widen if a
best response passes them.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from fast.layered_graph import Graph
from fast.methods.interior.newton import Direction, NewtonSystem, single_threaded
from fast.methods.search import Search
from fast.methods.thinning import thinned
from fast.reduction import Mix, SunkCostGame

_MOST_STEPS = 150
_CORRECTIONS = 3
_TO_BOUNDARY = 0.95
_SHARP = 1e-13  # the relative gap at which the flows name the exact equilibrium's arcs
_PATIENCE = 4  # steps near the end in which the distance must halve, or the floats are spent


def run(search: Search) -> None:
    """Solve within the caps, and widen them until no best response lies outside."""
    game = search.game
    caps = _first_caps(search)
    with single_threaded():
        while _follow_path(search, [_graph(game, p, caps) for p in (A, B)], caps):
            pass
        for player in (A, B):
            search.offer(player, search.mix(player))


def _first_caps(search: Search) -> Array:
    game = search.game
    if search.hint is None:
        return np.full(len(game.layers), max(game.budgets))
    caps = np.zeros(len(game.layers), int)
    for player, marginals in enumerate(search.hint):
        np.maximum.at(caps, *game.places(player, marginals.nonzero()[0]))
        np.maximum.at(caps, game.layer_of, game.cheapest(player).allocations[0])
    caps += caps // 10 + 2
    caps[-1] = max(game.budgets)
    return caps


def _graph(game: SunkCostGame, player: int, caps: Array) -> Graph:
    """Narrow battlefields come first, which leaves the fewest nodes."""
    layers, amounts = game.places(player, np.arange(game.starts[player][-1]))
    allowed = np.isfinite(game.costs[player]) & (amounts <= caps[layers])
    positions = np.append(caps[game.layer_of[:-1]].argsort(kind="stable"), len(game.layer_of) - 1)
    return Graph.of(game, player, allowed, positions)


def _follow_path(search: Search, graphs: list[Graph], caps: Array) -> bool:
    """Offer the flows as they improve. Return True after widening `caps`, to start again."""
    game, system = search.game, NewtonSystem(search.game, graphs, search.watch)
    distances: list[float] = []
    for step in range(_MOST_STEPS):
        search.watch.tick()
        distances.append(distance := system.complementarity / game.span)
        stalled = distance < 1e-10 and 2 * distance > distances[max(0, step - _PATIENCE)]
        system.factorise()
        aim = system.direction([-x * s for x, s in zip(system.flows, system.slacks, strict=True)])
        flows = system.flows
        if distance < 1e-7:  # the predictor says which arcs are dying, and lands on the rest
            flows = system.landing(aim)
        if distance < 1e-7 or (step % 4 == 3 and (distance < 1e-3 or system.is_large)):
            outside = _offer(search, graphs, flows, caps)
            if search.gap < _SHARP or distance < _SHARP or stalled:
                return outside is not None and not search.done and _widen(caps, outside)
            if outside is not None and search.gap > 30 * distance and distance < 1e-4:
                return _widen(caps, outside)
        system.advance(_corrected(system, aim), _TO_BOUNDARY)
    return False


def _corrected(system: NewtonSystem, aim: Direction) -> Direction:
    mean = system.complementarity / system.arcs
    reached = sum(product.sum() for product in system.products(aim, system.lengths(aim)))
    goal = mean * (reached / system.complementarity) ** 3
    changes = [
        goal - system.flows[p] * system.slacks[p] - aim.flows[p] * aim.slacks[p] for p in (A, B)
    ]
    best = system.direction(changes)
    lengths = system.lengths(best)
    for _ in range(_CORRECTIONS):
        if min(lengths) > 0.9:
            break
        products = system.products(best, np.minimum(1.0, 1.1 * lengths + 0.2))
        pushes = [np.maximum(v.clip(goal / 10, goal * 10) - v, -10 * goal) for v in products]
        changes = [change + push for change, push in zip(changes, pushes, strict=True)]
        trial = system.direction(changes)
        if (longer := system.lengths(trial)).sum() < lengths.sum() + 0.02:
            break
        best, lengths = trial, longer
    return best


def _offer(search: Search, graphs: list[Graph], flows: list[Floats], caps: Array) -> Array | None:
    """Offer both flows. Return the best responses' largest amounts, if some pass the caps."""
    game, largest = search.game, np.zeros_like(caps)
    for player, graph in enumerate(graphs):
        flow = graph.conserved(flows[player])
        marginals = np.asarray(np.bincount(graph.cell, flow, game.starts[player][-1]), float)
        reply = game.replies(1 - player, game.gains(1 - player, marginals))
        search.offer_rated(player, partial(_decomposed, search, player, graph, flow), -reply.value)
        np.maximum.at(largest, game.layer_of, reply.best()[0])
    return largest if (largest > caps).any() else None


def _decomposed(search: Search, player: int, graph: Graph, flow: Floats) -> Mix:
    if search.done:
        return thinned(search.game, player, graph.paths(flow), always=True)
    paths = graph.paths(flow)  # cut short: keep the likeliest, so that the checker is prompt too
    likeliest = np.argsort(-paths.chances)[: 200_000 // len(graph.positions) + 100]
    return Mix.of(paths.allocations[likeliest], paths.chances[likeliest])


def _widen(caps: Array, largest: Array) -> bool:
    caps[:] = np.where(largest > caps, largest + largest // 4, caps + caps // 10) + 1
    return True
