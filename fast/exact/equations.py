"""The exact strategy next to an accurate one in floats, from one linear system.

The floats say which allocations a player uses, and which replies of the opponent are best. The
exact strategy uses the same allocations and leaves all those replies equally good. Every other
reply is worse by a margin that so small a change cannot use up.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from flint import fmpz, fmpz_mat, nmod_mat

from blotto.core.model import A, B
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from fast.exact.lifting import lifted
from fast.exact.payoffs import ExactPayoffs
from fast.model.rounding import decimal_weights
from fast.reduction import SunkCostGame
from fast.zero_sum.pooling import unpool
from fast.zero_sum.search import Search

_TIED = 2e-12  # relative to the span
_PRIME = 2**25 - 39  # small enough for FLINT's quickest products


def solve_ties(search: Search) -> list[Strategy] | None:
    """A candidate for each player, which the checker has yet to see, or None."""
    payoffs = ExactPayoffs(search.game)
    a = _strategy(search, A, payoffs)
    b = a and _strategy(search, B, payoffs)
    return [a, b] if a and b else None


def solve_vertex(game: SunkCostGame, basis: list[Array]) -> list[Strategy] | None:
    """The same, more quickly, where a simplex method has named a square system."""
    payoffs, size = ExactPayoffs(game), len(basis[A])
    if not size or len(basis[B]) != size:
        return None
    square = payoffs.positive(*basis)
    try:
        solved = [
            side.solve(fmpz_mat(size, 1, [1] * size)) for side in (square.transpose(), square)
        ]
    except ZeroDivisionError:
        return None
    weights = [list(map(int, x.numer_denom()[0].entries())) for x in solved]
    if min(map(min, weights)) < 0:
        return None
    return [unpool(game, rows, w) for rows, w in zip(basis, weights, strict=True)]


def _strategy(search: Search, player: int, payoffs: ExactPayoffs) -> Strategy | None:
    mix = search.mix(player)
    order = np.argsort(-mix.chances)  # the likeliest allocations take up the correction
    order = order[mix.chances[order] > 1e-12]
    allocations, weights = mix.allocations[order], decimal_weights(mix.chances[order])
    replies = _best_replies(search, player)
    rows: list[Sequence[int | fmpz]] = [[1] * len(weights)]  # it keeps the sum of the weights
    for tie in payoffs.ties(player, allocations, replies):
        search.monitor.tick()
        rows.append(tie)
    unknowns = _pivots(fmpz_mat(rows))
    rows = rows[: len(unknowns)]
    search.monitor.tick()
    residual = fmpz_mat(rows) * fmpz_mat(len(weights), 1, weights)
    residual[0, 0] = 0
    square = fmpz_mat([[row[j] for j in unknowns] for row in rows])
    if not (solved := lifted(square, residual, search.monitor)):
        return None
    change, denominator = solved
    exact = [weight * denominator for weight in weights]
    for j, step in zip(unknowns, change, strict=True):
        exact[j] -= step
    return unpool(search.game, allocations, exact) if min(exact) >= 0 else None


def _best_replies(search: Search, player: int) -> Array:
    """Enough of the opponent's best replies to span them all: noise breaks ties at random."""
    game, opponent = search.game, 1 - player
    gains = game.gains(opponent, game.marginals(player, search.mix(player)))
    plain, used = game.best_responses(opponent, gains), search.mix(opponent)
    best = plain.value
    surely_tied = gains[game.cells(opponent, used.allocations[used.chances > 1e-5])].sum(axis=1)
    error = best - surely_tied.min(initial=best)  # of the floats
    tied = max(_TIED, 10 * error / game.span)
    enough = best - tied * game.span
    noise = np.random.default_rng(0)
    found = [used.allocations]
    for _ in range(4):
        search.monitor.tick()
        shaken = gains + noise.normal(0, tied * math.sqrt(game.span), len(gains))
        found.append(game.best_responses(opponent, shaken).better_than(enough - 1e-9, len(gains)))
    replies = np.concatenate(found)
    replies = replies[gains[game.cells(opponent, replies)].sum(axis=1) > enough]
    return np.array(list({row.tobytes(): row for row in [*plain.best(), *replies]}.values()))


def _pivots(matrix: fmpz_mat) -> list[int]:
    """The first linearly independent columns. Working modulo a prime can only miss some."""
    reduced, rank = nmod_mat(matrix, _PRIME).rref()
    columns, j = [], 0
    for i in range(rank):
        while not int(reduced[i, j]):
            j += 1
        columns.append(j)
    return columns
