"""Approach an equilibrium by the interior-point method on both players' flows.

A strategy is a unit flow through the player's layered graph, whose arcs place amounts on
battlefields. A *layer* is a group of identical battlefields, and a *cell* is a layer and an amount.
A cell's *gain* is what it earns against the opponent's flow. The *gap* is the sum of the two
regrets. The game's `span` is its number of battlefields, and the size of its ordinary payoffs.

Cells are marked by a boolean vector over all of a player's cells. Their *marginals* say how many
battlefields of the layer get the amount, on average. The last layer holds what is left unspent.

With n battlefields and budgets of D, an iteration costs O(nD³) at the most, and far less on few
cells. So the method starts on those near a *hint*, a guess at the cells that are played. It starts
again on more if a best response uses another.

Source: the flows are those of Behnezhad et al., "Faster and simpler algorithm for optimal
strategies of Blotto game", AAAI 2017.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.flows.mixtures import Flow
from fast.flows.polytope import FlowPolytope
from fast.flows.start import first_flow, first_slacks
from fast.layered_graph import Graph
from fast.lp.highs import Unsolved
from fast.lp.polytope_game import approach_equilibrium
from fast.model.dominance import useful_cells
from fast.model.game import FloatGame, Hint

_MOST_AMOUNTS = 0.9  # a share of all: leaving out the rest saves less than a restart costs
_MOST_ENTRIES = 8_000_000  # Σ nodes² over the steps of both graphs. Each takes about 100 bytes
_FIRST_MARGIN = 0.1  # by which `_widened` widens the caller's hint
_RESTART_MARGIN = 0.5  # by which it widens the cells for each new start
_FAR = 10  # times the target: at a larger gap, only every third iterate is yielded
_NEAR_THE_LIMIT = 1e-9  # the gap below which a guess at the end of the central path is yielded too


class FlowPair:
    """A flow of each player, and what can be earned against it. Each list has A's entry first.

    `gains` holds the gains of each player's cells, `best_payoffs` what their best responses earn,
    and `regrets` how much more that is than their own flows earn. If the pair is `symmetric`, A's
    flow serves both.
    """

    def __init__(
        self, game: FloatGame, graphs: list[Graph], chances: list[Floats], symmetric: bool
    ) -> None:
        """Mend each player's `chances`, one for each arc, into a unit flow, and rate the pair."""
        players = (A,) if symmetric else (A, B)
        flows = [Flow(game, p, graphs[p], graphs[p].conserved(chances[p])) for p in players]
        self.flows = [flows[0], flows[-1]]
        self.marginals = [flow.marginals for flow in self.flows]
        self.gains, self.best_payoffs, self.regrets = game.evaluate(self.marginals)


def improving_flows(
    game: FloatGame, hint: Hint | None, target: float, monitor: Monitor, symmetric: bool
) -> Iterator[FlowPair]:
    """Yield pairs of flows that near an equilibrium, until the method stalls.

    `target` is the gap at which the caller means to stop, as a share of the game's span. Far from
    it, only some iterates are yielded. Raises `Unsolved` if the memory or the floats give out.

    A hint marks `cells` and guesses `marginals`. The cells near the marked ones are added.
    Without a hint, the method starts on all *useful* cells, which leave out only amounts that a
    best response can do without.
    """
    useful = [useful_cells(game, player) for player in (A, B)]
    hint = hint or Hint(useful, [np.zeros(len(cells)) for cells in useful])
    hint = Hint(_widened(game, hint.cells, _FIRST_MARGIN, useful), hint.marginals)
    while wider := (yield from _follow_path(game, hint, target, monitor, symmetric)):
        hint = Hint(_widened(game, wider.cells, _RESTART_MARGIN, useful), wider.marginals)


def _widened(
    game: FloatGame, marked: list[Array], margin: float, useful: list[Array]
) -> list[Array]:
    """Mark each player's useful cells near an amount that either has `marked` on that layer.

    The radius is 2, plus `margin` times the number of marked amounts. With a margin of 0.5, the
    amounts 10 and 11 thus widen to 7, …, 14. The last layer keeps all its useful cells. The cells
    of the player's cheapest allocation are marked too, so that some allocation is always possible.
    If all that takes in most of the useful cells, all are marked.
    """
    allowed = [useful[A].copy(), useful[B].copy()]
    # Cut the vectors into one view for each layer. A change to `kept` is a change to `allowed`.
    marks, kept = ([game.split(p, flat[p])[:-1] for p in (A, B)] for flat in (marked, allowed))
    for k in range(len(game.layers) - 1):
        amounts = np.union1d(marks[A][k].nonzero()[0], marks[B][k].nonzero()[0])
        radius = 2 + margin * len(amounts)
        for player in (A, B):
            own = np.arange(len(kept[player][k]))
            # Keep an amount if the first mark from own − radius upwards is at most own + radius.
            first_mark = np.append(amounts, np.inf)[amounts.searchsorted(own - radius)]
            kept[player][k] &= first_mark <= own + radius
    for player in (A, B):
        allowed[player][game.cells(player, game.cheapest(player).allocations)] = True
    is_most = _count_amounts(game, allowed) > _MOST_AMOUNTS * _count_amounts(game, useful)
    return [allowed[p] | useful[p] for p in (A, B)] if is_most else allowed


def _count_amounts(game: FloatGame, cells: list[Array]) -> int:
    """Count both players' marked cells, each once for every battlefield of its layer."""
    layer_of_cell = [layers for layers, _ in game.all_places]
    return sum(int(cells[p] @ np.take(game.counts, layer_of_cell[p])) for p in (A, B))


def _graphs(game: FloatGame, allowed: list[Array]) -> list[Graph]:
    """Build both players' graphs on the allowed cells.

    Layers with few amounts or many battlefields come first, which leaves the fewest nodes.
    """
    layer_of_cell = [layers for layers, _ in game.all_places]
    # A layer's width is its number of allowed cells, or both budgets per battlefield if less.
    widths = sum(np.bincount(layer_of_cell[p], allowed[p]) for p in (A, B))
    widths = np.minimum(widths, sum(game.budgets) / np.array(game.counts))
    order = widths[game.layer_of[:-1]].argsort(kind="stable")  # of the battlefields
    positions = np.append(order, len(order))  # the last step takes what is left unspent
    return [Graph.of(game, player, allowed[player], positions) for player in (A, B)]


def _follow_path(
    game: FloatGame, hint: Hint, target: float, monitor: Monitor, symmetric: bool
) -> Generator[FlowPair, None, Hint | None]:
    """Yield pairs of flows along the central path of the game on only the hint's cells.

    If better responses appear outside those cells, stop and return a hint that has them. Return
    None if the path ends or stalls first.
    """
    allowed, graphs = hint.cells, _graphs(game, hint.cells)
    nodes_by_step = [np.diff(graph.node_starts) for graph in graphs]
    if sum((nodes**2).sum() for nodes in nodes_by_step) > _MOST_ENTRIES:
        raise Unsolved("the Newton system would not fit in memory")
    first = [first_flow(game, p, graphs[p], hint.marginals[p], monitor) for p in (A, B)]
    yield (pair := FlowPair(game, graphs, first, symmetric))
    gap_per_battlefield = sum(pair.regrets) / game.span
    slacks = [first_slacks(graphs[p], pair.gains[p], gap_per_battlefield) for p in (A, B)]
    polytopes = [FlowPolytope(game, graph) for graph in graphs]
    path = approach_equilibrium(game, polytopes, first, slacks, monitor.tick)
    for iteration, (gap, chances, _, limit) in enumerate(path):
        if iteration % 3 < 2 and gap > _FAR * target:
            continue
        # `limit` is a guess at the flows where the path ends, which may be better than the iterate.
        if limit and gap < _NEAR_THE_LIMIT:
            yield FlowPair(game, graphs, limit, symmetric)
        yield (pair := FlowPair(game, graphs, chances, symmetric))
        # A response outside the cells counts only if its lead is large for the gap and the target.
        least = max(10 * gap, target / 4) * game.span
        missed = [_missed_cells(game, p, allowed[p], pair.gains[p], least) for p in (A, B)]
        if missed[A].any() or missed[B].any():
            return Hint([allowed[p] | missed[p] for p in (A, B)], pair.marginals)
    return None


def _missed_cells(
    game: FloatGame, player: int, allowed: Array, gains: Floats, least: float
) -> Array:
    """Mark the cells, not yet allowed, of responses that beat every allowed one by over `least`.

    Only some such responses are listed, but the best one is among them.
    """
    enough = game.best_responses(player, np.where(allowed, gains, -np.inf)).value + least
    replies, missed = game.best_responses(player, gains), np.zeros(len(allowed), bool)
    if replies.value > enough:
        better_allocations = replies.better_than(enough, most=len(gains))
        missed[game.cells(player, better_allocations)] = True
    return missed & ~allowed
