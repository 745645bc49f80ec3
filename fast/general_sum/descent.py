"""From near an equilibrium to an equilibrium: the players take turns to minimise the gap.

The gap, which is the sum of the two regrets, is 0 exactly at the equilibria (Mangasarian and Stone,
1964). Write U for the payoffs of the player whose turn it is, and V for the opponent's. While the
opponent's strategy y₀ is fixed, the gap of a strategy x is a constant plus

    max over y of V(x, y)  −  U(x, y₀)  −  V(x, y₀).

So the best x is an optimal strategy in a *zero-sum* Blotto game. In it the opponent has their true
payoffs V, and the player pays the cost −U(x, y₀) − V(x, y₀), which adds over battlefields. Each
turn is one call of the zero-sum solver, in floats or in exact arithmetic.

From a point that is near enough to an equilibrium, two or three turns close the gap. From any other
they soon stall. No threshold has to say which allocations count as played.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import cycle

import numpy as np

from blotto.core import checker
from blotto.core.model import A, B, Field, Model, Side
from blotto.core.rationals import to_float
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy, Tally
from blotto.core.table import Table, multiples
from blotto.monitor import Monitor, Tick
from fast.general_sum.newton import LogitPoint
from fast.general_sum.pooled_game import PooledGame, against
from fast.zero_sum.solver import AdditiveSolver
from fast.zero_sum.warm_start import WarmStart

_TURNS = 12
_COLD_TURNS = 3  # in a large game: a warm start pays only once the turns move little
_STALLED = 0.7  # the share of the gap that a turn has left
_FEW_AMOUNTS = 70  # in the marginals: up to here the double oracle is quickest, even if exact
_FINEST = Fraction(1, 10**11)  # the least relative gap that floats are asked for


def descend(
    game: PooledGame, units: list[Fraction], start: LogitPoint, allowed_gap: Fraction, tick: Tick
) -> Iterator[tuple[list[Strategy], Fraction]]:
    """Yield the pair of strategies and its gap after each turn, until the turns stall.

    A moves first, against B's marginals at `start`. In a symmetric game only A moves, against their
    own last strategy. Each player's regret is counted in their own one of `units`. The turns are
    exact if `allowed_gap` is too small for floats, or if the game and its numbers are small.
    """
    marginals = _rounded_marginals(start)
    is_small = sum(map(len, marginals)) <= _FEW_AMOUNTS
    accuracy = allowed_gap / max(units) / 4
    if accuracy < _FINEST or (is_small and game.tables[A][0].dtype != object):
        accuracy = Fraction(0)
    plan = ("oracle",) if is_small else None
    warm_start, monitor = WarmStart(), Monitor(progress=lambda *_: tick())

    latest, last_gap = {}, math.inf
    for turn, player in zip(range(_TURNS), cycle(game.players)):
        unit = units[player - 1]  # the opponent's, whose payoffs the zero-sum game has
        model = _gap_game(game, player, marginals, unit / units[player])
        scale = unit * len(model.fields)
        memory = warm_start if is_small or turn >= _COLD_TURNS else None
        solver = AdditiveSolver(model, "auto", accuracy * unit, monitor, plan, memory, scale)
        solved = (p for p in solver.candidates() if accuracy or _is_exact(model, *p))
        optimal = next(solved)[player]
        on_battlefields = Strategy((x[: len(game.model.fields)], p) for x, p in optimal)
        latest[player] = strategy = shuffled(on_battlefields, game.groups)
        by_battlefield = strategy.amount_weights()
        marginals = [*(by_battlefield[group[0]] for group in game.groups), strategy.total_weights()]
        if len(latest) == len(game.players):
            pair = [latest[A], latest[game.players[-1]]]
            checked = checker.check(game.model, pair[A], pair[B], allowed_gap)
            yield pair, checked.a.regret + checked.b.regret
            gap = to_float(checked.a.regret / units[A] + checked.b.regret / units[-1])
            if gap >= _STALLED * last_gap:
                return
            last_gap = gap


def _is_exact(model: Model, a: Strategy, b: Strategy) -> bool:
    """Say whether neither player can gain anything by deviating."""
    return checker.check(model, a, b, Fraction(0)).exact


def _rounded_marginals(point: LogitPoint) -> list[Tally]:
    """Round B's marginals at a point to whole weights: of each layer's amounts, then of totals."""
    *layers, unspent = point.trees[-1].game.split(A, point.marginals[-1])
    weights = (np.rint(2**40 * layer).astype(int).tolist() for layer in (*layers, unspent[::-1]))
    return [tuple((x, weight) for x, weight in enumerate(layer) if weight) for layer in weights]


def _gap_game(game: PooledGame, player: int, marginals: list[Tally], rate: Fraction) -> Model:
    """Make the zero-sum game whose optimal strategies for `player` leave the least gap.

    `marginals` are the opponent's, and `rate` is the weight of the player's regret against theirs.
    """
    opponent, costs = 1 - player, []
    for own, opposing, tally in zip(
        *(game.tables[p] for p in (player, opponent)), marginals, strict=True
    ):
        amounts, weights = np.array([x for x, _ in tally]), np.array([w for _, w in tally], object)
        earned = (against(own, amounts).astype(object) * weights).sum(axis=1)
        conceded = weights.dot(opposing[amounts].astype(object))
        together = earned * rate.numerator + conceded * rate.denominator
        costs.append(Table.over(-together, weights.sum() * game.denominator * rate.denominator))

    fields = list(game.model.fields)
    for group, cost in zip(game.groups, costs, strict=False):
        field = _zero_sum_field(fields[group[0]], player, cost)
        for place in group:
            fields[place] = field
    sides = list(game.model.sides)
    sides[player] = replace(sides[player], obtainment=costs[-1])
    if len(sides[opponent].obtainment.shape) == 2:
        return _with_unspent(fields, sides, player)
    return Model(tuple(fields), (sides[A], sides[B]))


def _zero_sum_field(field: Field, player: int, own_cost: Table) -> Field:
    """Keep the opponent's payoff on a battlefield. The player loses that, and pays `own_cost`."""
    opponent = 1 - player
    valuation, weight = field.valued_by(opponent), field.weights[opponent]
    cost = field.costs[opponent]
    if len(cost.shape) == 2:  # it depends on both amounts, so it becomes part of the valuation
        paid = cost.negated if opponent == A else cost.transposed()
        valuation, weight, cost = paid.plus(valuation, weight), Fraction(1), multiples(len(cost), 0)
    return Field(valuation, (weight, weight), (own_cost, cost) if player == A else (cost, own_cost))


def _with_unspent(fields: list[Field], sides: list[Side], player: int) -> Model:
    """Move the obtainment costs to one more battlefield, which holds what is left unspent.

    This is for an opponent whose obtainment cost depends on the totals of both players.
    """
    totals = [side.most - np.arange(1 if side.spend_all else side.most + 1) for side in sides]
    own_cost = sides[player].obtainment.take(totals[player], 0)
    cost = sides[1 - player].obtainment.take(totals[1 - player], 0).take(totals[player], 1)
    nothing = Table.over(np.zeros((len(totals[A]), len(totals[B])), int))
    unspent = Field(nothing, (Fraction(0), Fraction(0)), (cost, cost))
    a, b = (Side(side.most, True, multiples(side.most + 1, 0)) for side in sides)
    return Model((*fields, _zero_sum_field(unspent, player, own_cost)), (a, b))
