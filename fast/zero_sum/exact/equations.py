"""Find the exact equilibrium next to an accurate one in floats, from the indifference conditions.

The floats say which allocations a player uses, and which responses of the opponent are best. The
exact strategy has the same support, and leaves the opponent indifferent between those responses.
Every other response is worse by a margin that so small a change cannot use up.

The floats may have misled, so what these functions return still goes to the checker.

A `Search` holds the game in floats, each player's best strategy, and perhaps an optimal `basis`:
the allocations of a square subgame on which an equilibrium lies. Its allocations are *pooled*: each
stands for all orders of its amounts on identical battlefields, and `unpool` makes real ones. A
*cell* is an amount on a group of such battlefields.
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
_COMBINATIONS_AT_ONCE = 64


def solve_basis(search: Search) -> list[Strategy] | None:
    """Solve exactly the square subgame of `search.basis`, in which all allocations earn the same.

    The result is None if there is no basis, its matrix is singular, or a probability is negative.
    """
    if not search.basis:
        return None
    square = ExactPayoffs(search.game).matrix(*search.basis)
    players = (B,) if search.is_symmetric else (A, B)
    found = zip(players, equalising_weights(square, players, search.monitor), strict=False)
    strategies = [unpool(search.game, search.basis[player], weights) for player, weights in found]
    return [strategies[0], strategies[-1]] if strategies else None


def solve_supports(search: Search) -> list[Strategy] | None:
    """Make the search's two strategies exact, or return None if that fails for either."""
    a = _exact_strategy(search, A)
    b = a and (a if search.is_symmetric else _exact_strategy(search, B))
    return [a, b] if a and b else None


def _exact_strategy(search: Search, player: int) -> Strategy | None:
    """Correct the likeliest probabilities so that the opponent is indifferent, and keep the others.

    The result is None if the equations are singular, or a probability turns negative.
    """
    mix = search.thin_mix(player)
    order = np.argsort(-mix.chances)
    order = order[mix.chances[order] > 1e-12]
    support = mix.allocations[order]
    weights = np.array(decimal_weights(mix.chances[order]), object)
    indifference = _indifference(search, player, support)
    equations = np.vstack([np.ones(len(weights), int), indifference])  # the first keeps the sum
    search.monitor.tick()
    unknowns = independent_columns(equations)
    equations = equations[: len(unknowns)]
    residual = equations @ weights[:, None]
    residual[0] = 0
    try:
        correction, denominator = solve_square(equations[:, unknowns], residual, search.monitor)
    except ZeroDivisionError:
        return None
    weights *= denominator
    weights[unknowns] -= correction.ravel()
    return unpool(search.game, support, weights.tolist()) if weights.min() >= 0 else None


def _indifference(search: Search, player: int, support: Array) -> Array:
    """List rows whose product with the probabilities is 0 if the best responses earn the same."""
    payoffs = ExactPayoffs(search.game)
    own = payoffs.cell_counts(player, support)
    responses = payoffs.cell_counts(1 - player, _best_responses(search, player))
    count = min(len(support), *responses.counts.shape)
    differences = _random_differences(responses, count, search.monitor)
    return payoffs.product(own, differences).T if player == A else payoffs.product(differences, own)


def _random_differences(responses: CellCounts, count: int, monitor: Monitor) -> CellCounts:
    """Make at least `count` combinations of the responses, with random multiples that sum to 0.

    Thousands of ties thus become one equation per unknown, and the first of those are almost
    surely independent.
    """
    noise, combinations = np.random.default_rng(0), []
    for _ in range(0, count, _COMBINATIONS_AT_ONCE):
        monitor.tick()
        multiples = noise.integers(-100, 100, (_COMBINATIONS_AT_ONCE, len(responses.counts)))
        multiples[:, 0] -= multiples.sum(axis=1)
        combinations.append(multiples @ responses.counts)
    return CellCounts(np.vstack(combinations), responses.amounts)


def _best_responses(search: Search, player: int) -> Array:
    """List the opponent's best responses to the player's strategy, likely enough to span them all.

    A little noise on the gains breaks ties at random, so that each of a few passes finds others.
    """
    game, opponent = search.game, 1 - player
    gains = game.gains(opponent, game.marginals(player, search.mix(player)))
    best, played = game.best_responses(opponent, gains), search.thin_mix(opponent)

    def earnings(allocations: Array) -> Array:
        """Sum the gains of each of the opponent's allocations."""
        return np.asarray(gains[game.cells(opponent, allocations)].sum(axis=1))

    surely_best = earnings(played.allocations[played.chances > 1e-5])
    float_error = best.value - surely_best.min(initial=best.value)
    margin = max(_TIED * game.span, 10 * float_error)
    noise, found = np.random.default_rng(0), [played.allocations]
    for _ in range(4):
        search.monitor.tick()
        perturbed = gains + noise.normal(0, margin / math.sqrt(game.span), len(gains))
        responses = game.best_responses(opponent, perturbed)
        found.append(responses.better_than(best.value - margin - 1e-9, len(gains)))
    candidates = np.concatenate(found)
    tied = candidates[earnings(candidates) > best.value - margin]
    return distinct(np.concatenate([best.best(), tied]))
