"""Find the exact equilibrium next to an accurate one in floats, from the indifference conditions.

The floats say which allocations a player uses, and which responses of the opponent are best. The
exact strategy has the same support, and leaves the opponent indifferent between those responses.
Every other response is worse by a margin that so small a change cannot use up.

The floats may have misled, so what these functions return still goes to the checker.

A `Search` holds the game in floats, each player's best strategy, and perhaps an optimal `basis`:
the allocations of a square subgame on which an equilibrium lies. Its allocations are *pooled*: each
stands for all orders of its amounts on identical battlefields, and `unpool` makes real ones. A
*cell* is an amount on a group of such battlefields. `CellCounts` has a row of `counts` for each
allocation, which says how often it uses each cell. A payoff is bilinear in two such rows.
"""

from __future__ import annotations

import math

import numpy as np

from blotto.core.model import A, B
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from blotto.monitor import Monitor
from fast.double_oracle import equalising_weights
from fast.lp.linear_systems import independent_columns, solve_square
from fast.model.best_responses import distinct
from fast.model.rounding import decimal_weights
from fast.zero_sum.exact.payoffs import CellCounts, ExactPayoffs
from fast.zero_sum.pooling import unpool
from fast.zero_sum.search import Search

_TIED = 2e-12  # responses that differ by less, as a share of the game's scale, are equally good
_NEGLIGIBLE = 1e-12  # an allocation with no more than this probability is not in the support
_SURELY_PLAYED = 1e-5  # an allocation with more than this probability is taken for a best response
_NOISY_PASSES = 4  # searches for best responses, each with its own noise
_NOISE_ALLOWANCE = 1e-9  # how far noise may push a tied response below the margin
_COMBINATIONS_AT_ONCE = 64


def solve_basis(search: Search) -> list[Strategy] | None:
    """Solve exactly the square subgame of `search.basis`, in which all allocations earn the same.

    The result is A's strategy and B's, each of which leaves the opponent indifferent there. In a
    symmetric game, B's serves both. The result is None if there is no basis, its matrix is
    singular, or a probability is negative.
    """
    if not search.basis:
        return None
    square = ExactPayoffs(search.game).matrix(*search.basis)
    players = (B,) if search.is_symmetric else (A, B)
    # There is a list of whole weights for each of the players, or no list at all if that fails.
    found = zip(players, equalising_weights(square, players, search.monitor), strict=False)
    strategies = [unpool(search.game, search.basis[player], weights) for player, weights in found]
    return [strategies[0], strategies[-1]] if strategies else None


def solve_supports(search: Search) -> list[Strategy] | None:
    """Make the search's two strategies exact, or return None if that fails for either."""
    a = _exact_strategy(search, A)
    b = a and (a if search.is_symmetric else _exact_strategy(search, B))
    return [a, b] if a and b else None


def _exact_strategy(search: Search, player: int) -> Strategy | None:
    """Make the player's strategy exact, so that the opponent's best responses all earn the same.

    The probabilities are rounded to whole weights that sum to 10¹⁵. There may be more of them than
    independent equations. So the unknowns are the greatest weights whose columns are independent,
    and the others stay as they are. The result is None if the equations are singular, or a
    probability turns negative.
    """
    mix = search.thin_mix(player)  # the best strategy so far, on fewer allocations if it has many
    order = np.argsort(-mix.chances)
    order = order[mix.chances[order] > _NEGLIGIBLE]
    support = mix.allocations[order]
    weights = np.array(decimal_weights(mix.chances[order]), object)
    indifference = _indifference(search, player, support)
    equations = np.vstack([np.ones(len(weights), int), indifference])  # the first keeps the sum
    search.monitor.tick()
    unknowns = independent_columns(equations)
    equations = equations[: len(unknowns)]
    residual = equations @ weights[:, None]
    residual[0] = 0  # the sum is right already
    try:
        correction, denominator = solve_square(equations[:, unknowns], residual, search.monitor)
    except ZeroDivisionError:
        return None
    weights *= denominator  # of the correction, so that the weights stay whole
    weights[unknowns] -= correction.ravel()
    return unpool(search.game, support, weights.tolist()) if weights.min() >= 0 else None


def _indifference(search: Search, player: int, support: Array) -> Array:
    """List rows whose product with the probabilities is 0 if the best responses earn the same.

    There is a column for each of the player's allocations in `support`. A row holds A's exact
    payoffs, scaled to whole numbers, when those allocations meet a combination of the opponent's
    best responses whose multiples sum to 0.
    """
    payoffs = ExactPayoffs(search.game)
    own = payoffs.cell_counts(player, support)
    responses = payoffs.cell_counts(1 - player, _best_responses(search, player))
    count = min(len(support), *responses.counts.shape)  # no more rows can be independent
    differences = _random_differences(responses, count, search.monitor)
    return payoffs.product(own, differences).T if player == A else payoffs.product(differences, own)


def _random_differences(responses: CellCounts, count: int, monitor: Monitor) -> CellCounts:
    """Make at least `count` combinations of the responses, with random multiples that sum to 0.

    If the responses all earn the same, each combination earns 0. So thousands of tied responses
    give only about `count` equations. The first k of those are very likely independent, for any k
    up to the rank of all the ties.
    """
    noise, combinations = np.random.default_rng(0), []
    for _ in range(0, count, _COMBINATIONS_AT_ONCE):
        monitor.tick()
        multiples = noise.integers(-100, 100, (_COMBINATIONS_AT_ONCE, len(responses.counts)))
        multiples[:, 0] -= multiples.sum(axis=1)
        combinations.append(multiples @ responses.counts)
    return CellCounts(np.vstack(combinations), responses.amounts)


def _best_responses(search: Search, player: int) -> Array:
    """List best responses of the opponent to the player's strategy, as rows of amounts.

    There may be too many to list, so the aim is a set that spans them all. It is drawn from the
    opponent's own strategy and from a few searches. A cell's *gain* is what it earns against the
    player, and a little noise on the gains makes each search break the ties in its own way.

    A response counts as best if it is within a margin of the best value. The margin is at least ten
    times the greatest shortfall among the allocations that the opponent surely plays.
    """
    game, opponent = search.game, 1 - player
    gains = game.gains(opponent, game.marginals(player, search.mix(player)))
    best, played = game.best_responses(opponent, gains), search.thin_mix(opponent)

    def earnings(allocations: Array) -> Array:
        """Sum the gains of each of the opponent's allocations."""
        return np.asarray(gains[game.cells(opponent, allocations)].sum(axis=1))

    surely_best = earnings(played.allocations[played.chances > _SURELY_PLAYED])
    float_error = best.value - surely_best.min(initial=best.value)
    # `span` is the number of battlefields, and so the size of a payoff in these floats.
    margin = max(_TIED * game.span, 10 * float_error)
    noise_per_cell = margin / math.sqrt(game.span)  # about one margin over a whole allocation
    noise, found = np.random.default_rng(0), [played.allocations]
    for _ in range(_NOISY_PASSES):
        search.monitor.tick()
        perturbed = gains + noise.normal(0, noise_per_cell, len(gains))
        responses = game.best_responses(opponent, perturbed)
        threshold = best.value - margin - _NOISE_ALLOWANCE
        found.append(responses.better_than(threshold, most=len(gains)))
    candidates = np.concatenate(found)
    tied = candidates[earnings(candidates) > best.value - margin]
    return distinct(np.concatenate([best.best(), tied]))
