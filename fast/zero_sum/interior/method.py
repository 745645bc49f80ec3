"""The interior-point method on both players' flows, for games that the relaxation does not solve.

A strategy is a unit flow through the player's layered graph, whose arcs place amounts on
battlefields. A *layer* is a group of identical battlefields, and a *cell* is a layer and an amount.
The *gap* is the sum of the two regrets.

With n battlefields and budgets of D, an iteration costs O(nD³) at the most, and far less on few
cells. So the method starts on those near the search's *hint*, a guess at the cells that are played.
It starts again on more if a best response uses another. A flow is turned into a mixture of
allocations only when the search is asked for it.

Source: the flows are those of Behnezhad et al., "Faster and simpler algorithm for optimal
strategies of Blotto game", AAAI 2017.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from fast.decompose.caratheodory import reduce_support
from fast.decompose.fitting import MOST_CELLS, Goal, fit_mixture
from fast.decompose.sampling import systematic_sample
from fast.layered_graph import Graph
from fast.lp.elimination import single_threaded
from fast.lp.highs import Unsolved
from fast.lp.polytope_game import approach_equilibrium
from fast.model.dominance import useful_cells
from fast.model.game import FloatGame, Mix
from fast.zero_sum.interior.flows import FlowPolytope
from fast.zero_sum.interior.start import first_flow, first_slacks
from fast.zero_sum.search import Hint, Search

_MOST_AMOUNTS = 0.55  # a share of all: leaving out the rest saves less than a restart costs
_QUICKLY_CHECKED = 200_000  # amounts in all the allocations of a mixture together
_SPARE = 8  # up to this many allocations per cell, checking them is quicker than thinning
_CROSSOVER_GAP = 3e-11  # an iteration costs less than a crossover from a blurred support
_MOST_ENTRIES = 8_000_000  # Σ nodes² over the levels. Each takes about 100 bytes


def run(search: Search) -> None:
    """Solve on ever more cells, until no best response lies outside them."""
    game = search.game
    useful = [useful_cells(game, player) for player in (A, B)]
    hint = search.hint or Hint(useful, [np.zeros(len(cells)) for cells in useful], is_close=True)
    allowed = hint.cells if hint.is_close else _widened(game, hint.cells, 0.1, useful)
    search.is_interior = True
    with single_threaded():
        while wider := _follow_path(search, Hint(allowed, hint.marginals)):
            allowed, hint = _widened(game, wider.cells, 0.5, useful), wider


def _widened(
    game: FloatGame, marked: list[Array], margin: float, useful: list[Array]
) -> list[Array]:
    """Mark each player's useful cells near an amount that either has `marked` on that layer.

    The radius is 2, plus `margin` times the number of marked amounts. If that takes in most of the
    useful cells, all are marked.
    """
    allowed = [useful[A].copy(), useful[B].copy()]
    marks, kept = ([game.split(p, flat[p])[:-1] for p in (A, B)] for flat in (marked, allowed))
    for k in range(len(game.layers) - 1):
        amounts = np.union1d(marks[A][k].nonzero()[0], marks[B][k].nonzero()[0])
        radius = 2 + margin * len(amounts)
        for player in (A, B):
            own = np.arange(len(kept[player][k]))
            nearest_above = np.append(amounts, np.inf)[amounts.searchsorted(own - radius)]
            kept[player][k] &= nearest_above <= own + radius
    for player in (A, B):
        allowed[player][game.cells(player, game.cheapest(player).allocations)] = True
    is_most = _count_amounts(game, allowed) > _MOST_AMOUNTS * _count_amounts(game, useful)
    return [allowed[p] | useful[p] for p in (A, B)] if is_most else allowed


def _count_amounts(game: FloatGame, cells: list[Array]) -> int:
    """Count both players' marked cells, each once for every battlefield of its layer."""
    return sum(int(cells[p] @ np.take(game.counts, game.all_places[p][0])) for p in (A, B))


def _graphs(game: FloatGame, allowed: list[Array]) -> list[Graph]:
    """Build both players' graphs on the allowed cells.

    Layers with few amounts or many battlefields come first, which leaves the fewest nodes.
    """
    widths = sum(np.bincount(game.all_places[p][0], allowed[p]) for p in (A, B))
    widths = np.minimum(widths, sum(game.budgets) / np.array(game.counts))
    order = widths[game.layer_of[:-1]].argsort(kind="stable")
    positions = np.append(order, len(order))
    return [Graph.of(game, player, allowed[player], positions) for player in (A, B)]


def _follow_path(search: Search, hint: Hint) -> Hint | None:
    """Solve on the hint's cells, and offer the flows to the search as they improve.

    If better responses appear outside those cells, stop and return a hint that has them.
    """
    game, allowed, graphs = search.game, hint.cells, _graphs(search.game, hint.cells)
    if sum((np.diff(graph.node_starts) ** 2).sum() for graph in graphs) > _MOST_ENTRIES:
        raise Unsolved("the Newton system would not fit in memory")
    first = [first_flow(game, p, graphs[p], hint.marginals[p], search.monitor) for p in (A, B)]
    slacks = first_slacks(game, graphs, _offer(search, graphs, first))
    polytopes = [FlowPolytope(game, graph) for graph in graphs]
    path = approach_equilibrium(game, polytopes, first, slacks, search.monitor.tick)
    target = _CROSSOVER_GAP if search.is_exact else search.target
    for iteration, (gap, flows, _, limit) in enumerate(path):
        if iteration % 3 < 2 and gap > 10 * target:
            continue  # far from the end, the flows are rated only every third iteration
        if limit and gap < 1e-9:
            _offer(search, graphs, limit)
            if search.gap <= target:
                return None
        gains = _offer(search, graphs, flows)
        if search.gap <= target:
            return None
        least = max(10 * gap, search.target / 4) * game.span
        missed = [_missed_cells(game, p, allowed[p], gains[p], least) for p in (A, B)]
        if missed[A].any() or missed[B].any():
            marginals = [graphs[p].marginals(flows[p], len(allowed[p])) for p in (A, B)]
            return Hint([allowed[p] | missed[p] for p in (A, B)], marginals)
    return None


def _offer(search: Search, graphs: list[Graph], flows: list[Floats]) -> list[Floats]:
    """Offer both flows to the search, and return each player's gains against the other's flow."""
    game, gains = search.game, []
    mixes: dict[int, Callable[[], Mix]] = {}  # in a symmetric game, A's serves both
    for player in (B, A):
        owner = player if player in search.players else A
        graph, flow = graphs[owner], graphs[owner].conserved(flows[owner])
        mixes.setdefault(owner, cache(partial(_decomposed, search, owner, graph, flow)))
        gains.append(game.gains(1 - player, graph.marginals(flow, game.starts[player][-1])))
        search.offer_rated(player, mixes[owner], -game.best_responses(1 - player, gains[-1]).value)
    return gains


def _missed_cells(
    game: FloatGame, player: int, allowed: Array, gains: Floats, least: float
) -> Array:
    """Mark the cells, not yet allowed, of responses that beat every allowed one by `least`."""
    enough = game.best_responses(player, np.where(allowed, gains, -np.inf)).value + least
    replies, missed = game.best_responses(player, gains), np.zeros(len(allowed), bool)
    if replies.value > enough:
        missed[game.cells(player, replies.better_than(enough, len(gains)))] = True
    return missed & ~allowed


def _decomposed(search: Search, player: int, graph: Graph, flow: Floats) -> Mix:
    """Turn a flow into a mixture of not too many allocations that guarantees about as much.

    After a stop, or short of the target, a quick sample of the flow's paths will do.
    """
    game, monitor = search.game, search.monitor
    draws = _QUICKLY_CHECKED // len(graph.positions) + 100
    if search.is_stopped or not search.done:
        return systematic_sample(graph.paths(flow), draws)
    with single_threaded():
        marginals = graph.marginals(flow, game.starts[player][-1])
        goal = Goal(marginals, game.guarantee(player, marginals) - search.spare)
        is_small = np.count_nonzero(marginals) <= MOST_CELLS
        if is_small and (mix := fit_mixture(game, player, goal, graph, flow, monitor)):
            return reduce_support(game, player, mix, monitor, spare=_SPARE)
        paths = graph.paths(flow)
        while draws < len(paths.chances):
            mix = systematic_sample(paths, draws)
            if game.guarantee(player, game.marginals(player, mix)) >= goal.enough:
                return mix
            draws *= 2
        return reduce_support(game, player, paths, monitor) if is_small else paths
