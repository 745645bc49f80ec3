"""The General Lotto relaxation: each budget need hold only in expectation.

A strategy is then any set of marginals with the right mean total, so the program has O(nD)
variables. A solution that breaks a rule of `parity` gets that rule as a further constraint, a cut.
Amounts start from a guess at how far play reaches, and grow where a player would go further.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.monitor import Monitor
from fast.model.dominance import useful_cells
from fast.model.game import FloatGame
from fast.zero_sum.relaxation.parity import Parities
from fast.zero_sum.relaxation.rules import Rules, Solved
from fast.zero_sum.relaxation.sparse_program import SparseProgram

_SLACK = 1e-11  # an amount that loses less than this against the best counts as a best one
_MOST_CUTS = 30
_FEW_BATTLEFIELDS = 12  # where a cut seldom makes it tight, and is not worth another dense solve
_DENSE_AMOUNTS = 40  # how many amounts a layer without a sparse table starts from


@dataclass(frozen=True)
class Relaxed:
    """One player's marginals, and what each cell would lose against the best of its layer."""

    marginals: Floats
    losses: Floats
    unspent: Floats  # how often each amount may be left unspent at no loss
    is_dense: bool  # whether the interior-point method found it, which uses every amount it can


def relax(game: FloatGame, monitor: Monitor) -> list[Relaxed]:
    """An equilibrium of the relaxed game."""
    rules = [Rules(_first_cells(game, player), []) for player in (A, B)]
    program, is_dense = SparseProgram(game, monitor), False
    while True:
        if not is_dense:
            program.extend(rules)
            is_dense = program.is_dense
        if is_dense:
            from fast.zero_sum.relaxation.dense_program import solve_densely  # it imports SciPy

            _make_room(game, rules)
            solved = solve_densely(game, rules, monitor)
        else:
            solved = program.solve()
        losses = [_losses(game, player, rules[player], solved) for player in (A, B)]
        may_cut = not is_dense or game.span > _FEW_BATTLEFIELDS
        changes = [
            _grow(game, p, rules[p].held, losses[p])
            or (may_cut and _cut(game, p, rules[p].cuts, solved[p]))
            for p in (A, B)
        ]
        if not any(changes):
            return [
                Relaxed(own.marginals, loss, _unspent(game, player, own, loss), is_dense)
                for player, (own, loss) in enumerate(zip(solved, losses, strict=True))
            ]


def _first_cells(game: FloatGame, player: int) -> Array:
    reach = np.append(game.likely_reach + 1, max(game.budgets))
    spacing = np.where(game.stepwise, 1, reach // _DENSE_AMOUNTS + 1)
    layers, amounts = game.all_places[player]
    held = (amounts <= reach[layers]) & (amounts % spacing[layers] == 0)
    held[game.cells(player, game.cheapest(player).allocations)] = True
    return np.asarray(held & np.isfinite(game.costs[player]))


def _make_room(game: FloatGame, rules: list[Rules]) -> None:
    """A dense solve cannot go on from the last. It gets four times the amounts, or else all."""
    for player, (held, _) in enumerate(rules):
        layers, amounts = game.all_places[player]
        useful = useful_cells(game, player)
        held |= useful & (amounts <= 4 * np.bincount(layers, held)[layers])
        if 2 * held.sum() > useful.sum():
            held |= useful


def _losses(game: FloatGame, player: int, rules: Rules, solved: list[Solved]) -> Floats:
    """Against the best cell that the player holds in the layer, after the prices of the rules."""
    layers, amounts = game.all_places[player]
    net = game.gains(player, solved[1 - player].marginals)
    for price, counter in zip(solved[player].prices, [amounts, *rules.cuts], strict=True):
        net -= price * counter
    best = np.maximum.reduceat(np.where(rules.held, net, -np.inf), game.starts[player][:-1])
    return np.asarray(best[layers] - net)


def _grow(game: FloatGame, player: int, held: Array, losses: Floats) -> bool:
    """Hold the most gainful amounts of each layer, and room beyond them in a sparse one."""
    before = held.sum()
    pieces = game.split(player, losses), game.split(player, held)
    for stepwise, loss, marks in zip(game.stepwise, *pieces, strict=True):
        best = int(loss.argmin())
        if loss[best] >= -_SLACK:
            continue
        if stepwise:
            marks[: best + best // 3 + 2] = True
        else:
            top = loss.argsort()[: _DENSE_AMOUNTS // 4]
            marks[top[loss[top] < -_SLACK]] = True
    held &= np.isfinite(game.costs[player])
    return bool(held.sum() > before)


def _cut(game: FloatGame, player: int, cuts: list[Floats], solved: Solved) -> bool:
    """Add the rule of parity that the marginals break, and say whether there is one."""
    parities = Parities.of(game, player, solved.marginals)
    if parities.exceptions.sum() > 1 - 1e-9 or len(cuts) == _MOST_CUTS:
        return False
    cuts.append(parities.counter(game, player))
    return True


def _unspent(game: FloatGame, player: int, solved: Solved, losses: Floats) -> Floats:
    """Any best amount, freely. Where parity has a price, the chances must stay as they are."""
    if (np.abs(solved.prices[1:]) > _SLACK).any():
        return game.split(player, solved.marginals)[-1]
    return np.where(game.split(player, losses)[-1] < _SLACK, np.inf, 0.0)
