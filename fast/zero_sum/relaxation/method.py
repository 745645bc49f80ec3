"""Solve a relaxation of the game, and then find true strategies with the same marginals.

1. Solve the General Lotto game, in which budgets hold only in expectation and in parity.
2. Look for true mixtures of allocations with its marginals.

Each player's relaxed strategies include the true ones, so if both searches succeed the mixtures are
an equilibrium of the real game. With many battlefields they almost always do.

A *layer* is a group of identical battlefields, and a *cell* is a layer and an amount. A cell's
*marginal* is how many of the layer's battlefields get that amount, on average. A layer is *wide* if
its amounts in use lie far apart. Step 2 has three tools:

- To *couple* layers is to match small amounts on some with large ones on others, so that they act
  as one battlefield whose total varies little.
- To *pack* is to find a mixture with the marginals by a linear program, which must be small.
- To *fit* is to draw allocations from the distribution of greatest entropy, held as a *flow* on a
  graph whose paths are the allocations, and to reweigh them by Newton's method.

It first couples the wide layers, and packs those with a few narrow ones. If that fails, it packs
all layers where they have few cells, and otherwise fits. A `Search` holds the game, and keeps the
best strategies that are offered to it.

Source: Hart, "Discrete Colonel Blotto and General Lotto games" (2008), solves Blotto games this
way.
"""

from __future__ import annotations

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from fast.decompose.caratheodory import reduce_support
from fast.decompose.entropy import maximum_entropy_flow
from fast.decompose.packing import pack
from fast.layered_graph import Graph
from fast.model.game import Hint, Mix
from fast.zero_sum.relaxation.coupling import couple, join
from fast.zero_sum.relaxation.lotto import RelaxedStrategy, relax
from fast.zero_sum.relaxation.parity import Parities
from fast.zero_sum.search import Search

_FIRST_CELLS = 30  # the packing program's first size, which doubles while it finds nothing
_FEW_CELLS = 120  # up to here, packing is quicker than fitting
_MOST_CELLS = 500  # the packing program's greatest size, where fitting would be slow
_QUICK_FIT = 2_000  # the most cells that are fitted quickly
_SCALINGS = 16  # rounds of iterative scaling, for the flow that the fitting starts from
_NEARLY_BEST = 0.01  # a reduced cost, as a share of the layer's weight, that is worth a hint
_ROUNDING = 1e-9  # a reduced cost that counts as 0


def run(search: Search) -> None:
    """Solve the relaxed game, and offer the search a true mixture for each player until one fails.

    If the search has no *hint*, which is a guess for later methods to start from, it gets one: the
    cells of small reduced cost, and the relaxed marginals. It is also told whether those marginals
    come from an interior-point method, which is what `is_dense` says.
    """
    game = search.game
    relaxed = relax(game, search.monitor)
    weights = np.abs([layer.weight for layer in game.layers])
    nearly_best = []
    for player in (A, B):
        layer_of_cell, _ = game.all_places[player]
        allowed_loss = _NEARLY_BEST * weights[layer_of_cell] + _ROUNDING
        nearly_best.append(relaxed[player].reduced_costs <= allowed_loss)
    search.hint = search.hint or Hint(nearly_best, [each.marginals for each in relaxed])
    search.is_interior = relaxed[A].is_dense
    for player in search.players:  # A alone, if the game is symmetric
        mix = _mixture_for(search, player, relaxed[player])
        if mix is None:
            return
        search.offer(player, mix)


def _mixture_for(search: Search, player: int, relaxed: RelaxedStrategy) -> Mix | None:
    """Find a mixture with the player's relaxed marginals by the quickest way, or return None.

    The game's last layer holds what is left unspent. Its marginals need not be met, but must stay
    within the upper bounds `relaxed.unspent`.
    """
    game, budget = search.game, search.game.budgets[player]
    by_layer = game.split(player, relaxed.marginals)[:-1]
    marginals = [m[: m.nonzero()[0][-1] + 1] for m in by_layer]  # without their trailing zeros
    # A layer's width is its greatest amount in use, less its least.
    widths = np.array([len(marginal) - 1 - marginal.nonzero()[0][0] for marginal in marginals])
    by_width = widths.argsort(kind="stable")
    # cells[i] counts the cells in use on the i + 1 narrowest layers.
    cells = np.cumsum([np.count_nonzero(marginals[k]) for k in by_width])
    fixed = int((widths == 0).sum())  # a layer with only one amount costs the packing nothing
    # Coupling is tried with packing programs of up to `largest` cells, so not at all if that is 0.
    largest = 0 if relaxed.is_dense else _FEW_CELLS
    if cells[-1] > _QUICK_FIT:
        largest = _MOST_CELLS
    size = _FIRST_CELLS
    while size <= largest:
        # Take layers from the narrowest, two at least, until they have `size + fixed` cells.
        narrow = max(2, int(cells.searchsorted(size + fixed)) + 1)
        if narrow >= len(by_width) - 2 or cells[narrow - 1] > 3 * size + fixed:
            break  # too few layers are left to couple, or even the narrow ones are too wide
        if mix := _coupled_and_packed(search, player, relaxed, marginals, by_width, narrow):
            # This thins the mixture only if it has over two allocations per cell.
            return reduce_support(game, player, mix, search.monitor, spare=2)
        size *= 2
    if cells[-1] <= _FEW_CELLS + fixed:
        return pack([*marginals, relaxed.unspent], game.counts, budget, search.monitor)
    return _fitted_mixture(search, player, relaxed)


def _coupled_and_packed(
    search: Search,
    player: int,
    relaxed: RelaxedStrategy,
    marginals: list[Floats],
    by_width: Array,
    narrow_count: int,
) -> Mix | None:
    """Couple all but the `narrow_count` narrowest layers, pack the rest, or return None.

    `marginals` has a vector for each layer, and `by_width` lists the layers from the narrowest.
    """
    game, counts = search.game, np.array(search.game.counts)
    narrow, wide = by_width[:narrow_count], by_width[narrow_count:][::-1]
    layers = [*wide, *narrow, len(game.layers) - 1]  # the last holds what is left unspent
    # A place is an index into an allocation. These are all the places, in the order of `layers`.
    places = np.concatenate([(game.layer_of == k).nonzero()[0] for k in layers])
    wide_places, other_places = np.split(places, [counts[wide].sum()])

    # Each place gets a usual parity, chosen so that their sum differs in parity from the budget. So
    # every allocation has an exception somewhere. `exceptions` holds the chance of one at each
    # place, and the wide layers must supply the chance that the other places lack.
    parities = Parities.of(game, player, relaxed.marginals)
    needed = 1 - parities.exceptions[other_places].sum()
    distributions = [marginals[k] / counts[k] for k in game.layer_of[wide_places]]
    coupled = couple(distributions, parities.usual[wide_places], needed)
    totals = coupled.allocations.sum(axis=1)
    least = int(totals.min())
    left = game.budgets[player] - least
    if left < 0:
        return None

    # The coupled layers act as one battlefield, whose amount is their total less its least value.
    as_one = np.asarray(np.bincount(totals - least, coupled.chances), float)
    parts = [as_one, *(marginals[k] for k in narrow), relaxed.unspent]
    rest = pack(parts, [1, *counts[narrow], 1], left, search.monitor)
    if rest is None:
        return None
    joined = join(coupled, totals - least, rest)  # spells that amount out by battlefield again
    return Mix(joined.allocations[:, places.argsort()], joined.chances)


def _fitted_mixture(search: Search, player: int, relaxed: RelaxedStrategy) -> Mix | None:
    """Fit the marginals with paths of the flow of greatest entropy, or return None.

    It gives up if too many cells are in use, if a wanted cell lies on no path, or if the fit fails.
    """
    from fast.decompose.fitting import MOST_CELLS, Goal, fit_mixture  # SciPy is slow to import

    game, monitor = search.game, search.monitor
    first_unspent = game.starts[player][-2]  # the first cell of the last layer
    # An infinite entry leaves that amount of unspent resources free to have any marginal.
    wanted = np.concatenate([relaxed.marginals[:first_unspent], relaxed.unspent])
    if np.count_nonzero(relaxed.marginals) > MOST_CELLS:
        return None
    graph = Graph.of(game, player, wanted > 0, np.arange(len(game.layer_of)))
    on_no_path = np.bincount(graph.cell, minlength=len(wanted)) == 0
    if wanted[on_no_path & np.isfinite(wanted)].any():
        return None
    # The fit may stop short of the marginals, once its mixture guarantees about as much as they do.
    goal = Goal(wanted, search.guarantees_as_much(player, relaxed.marginals))
    flow = maximum_entropy_flow(graph, wanted, _SCALINGS, monitor)
    mix = fit_mixture(game, player, goal, graph, flow, monitor)
    return mix and reduce_support(game, player, mix, monitor)
