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

A *layer* is a group of identical battlefields, and one more layer stands for the total that a
player obtains. A *marginal* is the distribution of a player's amount on a layer, held as a `Tally`:
pairs of an amount and a whole weight. In floats, a player's marginals are one vector, layer by
layer, and the last layer counts what is left unspent in place of the total.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import cycle, islice

import numpy as np

from blotto.core import checker
from blotto.core.model import A, B, Field, Model, Side
from blotto.core.rationals import to_float
from blotto.core.shuffling import shuffled
from blotto.core.strategy import Strategy, Tally
from blotto.core.table import Array, Floats, Table, magnitude, multiples
from blotto.monitor import Monitor, Tick
from fast.general_sum.floats import GeneralSumFloats
from fast.general_sum.pooled_game import PooledGame, against
from fast.zero_sum.solver import AdditiveSolver

_TURNS = 12  # the most in one descent
_STALLED = 0.7  # a turn that leaves at least this share of the gap ends the descent
_FEW_AMOUNTS = 70  # in the marginals: up to here the double oracle is quickest, even if exact
_SHORT = 10**6  # in a small game with payoffs below it, exact fractions are short and cheap
_FINEST = Fraction(1, 10**11)  # the least relative gap that floats are asked for
_WEIGHT_OF_ONE = 2**40  # the whole weight to which a marginal of 1 in floats is rounded


def descend(
    game: PooledGame,
    floats: GeneralSumFloats,
    start: Floats,
    allowed_gap: Fraction,
    tick: Tick,
) -> Iterator[tuple[list[Strategy], Fraction]]:
    """Yield the pair of strategies and its gap after each turn, until the turns stall.

    `game` has the exact payoffs by layer, and `floats` is the same game rescaled in floats. `start`
    has B's marginals in `floats`. A moves first, against those, and the first pair comes
    once both have moved. In a symmetric game only A moves, against their own last strategy.
    `tick` is called often, and may raise to stop the work.

    The turns minimise the sum of the regrets, each divided by the size of that player's ordinary
    payoffs, but the gap that is yielded is their plain sum. The turns are exact if `allowed_gap` is
    too small for floats, or if the game and its numbers are small.
    """
    units, marginals = floats.ordinary_sizes, _rounded_marginals(floats.split(B, start))
    is_small = sum(map(len, marginals)) <= _FEW_AMOUNTS
    accuracy = allowed_gap / max(units) / 4  # the relative gap that a turn may leave; 0 is exact
    largest = max(magnitude(table) for tables in game.tables for table in tables)
    if accuracy < _FINEST or (is_small and largest < _SHORT):
        accuracy = Fraction(0)
    # The plan names the zero-sum solver's methods in order. With None, the solver chooses them.
    plan: Sequence[str] | None = ("oracle",) if is_small else None
    monitor = Monitor(progress=lambda *_: tick())

    latest, last_gap = {}, math.inf  # each player's last strategy, and the last relative gap
    for player in islice(cycle(game.players), _TURNS):
        opposing_unit = units[1 - player]
        model = _gap_game(game, player, marginals, opposing_unit / units[player])
        unit = opposing_unit * game.denominator  # the same size in the integers of `model`
        scale = unit * len(model.fields)
        solver = AdditiveSolver(model, "auto", accuracy * unit, monitor, plan, scale=scale)
        needs_proof = not accuracy and last_gap < _FINEST  # floats cannot tell what is left
        candidates = solver.candidates()
        if needs_proof:
            candidates = (c for c in candidates if checker.check(model, c[A], c[B], accuracy).exact)
        optimal = solver.rough_strategy(player) if accuracy else next(candidates)[player]
        if solver.method == "interior":  # the quicker methods would fail on the next game too
            plan = "interior", "oracle"
        # Drop any battlefield that `_gap_game` added, and play identical ones in a random order.
        allocations = (x[: len(game.model.fields)] for x in optimal.allocations)
        on_battlefields = Strategy.from_weights(zip(allocations, optimal.weights, strict=True))
        latest[player] = strategy = shuffled(on_battlefields, game.groups)
        by_battlefield = strategy.amount_weights()
        marginals = [*(by_battlefield[group[0]] for group in game.groups), strategy.total_weights()]
        if len(latest) == len(game.players):
            pair = [latest[A], latest[game.players[-1]]]
            checked = checker.check(game.model, pair[A], pair[B], allowed_gap)
            yield pair, checked.a.regret + checked.b.regret
            gap = to_float(checked.a.regret / units[A] + checked.b.regret / units[B])
            if gap >= _STALLED * last_gap and not needs_proof:
                return
            last_gap = gap


def _rounded_marginals(by_layer: list[Floats]) -> list[Tally]:
    """Round each layer's marginal from floats to a tally, without the amounts of weight 0.

    The last layer comes indexed by what is left unspent, and is reversed to give the totals.
    """
    *layers, unspent = by_layer
    totals = unspent[::-1]
    weights = (np.rint(_WEIGHT_OF_ONE * layer).astype(int).tolist() for layer in (*layers, totals))
    return [tuple((x, weight) for x, weight in enumerate(layer) if weight) for layer in weights]


def _gap_game(game: PooledGame, player: int, marginals: list[Tally], rate: Fraction) -> Model:
    """Make the zero-sum game whose optimal strategies for `player` leave the least gap.

    `marginals` are the opponent's, and `rate` is the weight of the player's regret against theirs.
    The opponent's payoffs keep the size that they have in `game.tables`, which holds each player's
    payoffs on each layer as integers: the true ones times `game.denominator`.
    """
    layers = zip(game.tables[player], game.tables[1 - player], marginals, strict=True)
    *of_groups, of_totals = (_gap_field(player, *layer, rate) for layer in layers)
    by_place = {
        i: field for field, group in zip(of_groups, game.groups, strict=True) for i in group
    }
    fields = tuple(by_place[place] for place in sorted(by_place))
    sides = game.model.sides
    if not of_totals.valuation.span:  # it is constant, so the totals have only costs
        a, b = (replace(sides[p], obtainment=of_totals.costs[p]) for p in (A, B))
        return Model(fields, (a, b))

    # The opponent's obtainment cost depends on both totals. So one more battlefield holds what is
    # left unspent, and both players spend all.
    totals = [side.most - np.arange(1 if side.spend_all else side.most + 1) for side in sides]
    valuation = of_totals.valuation.take(totals[A], 0).take(totals[B], 1)
    cost_a, cost_b = (of_totals.costs[p].take(totals[p], 0) for p in (A, B))
    a, b = (Side(side.most, True, multiples(side.most + 1, 0)) for side in sides)
    return Model((*fields, Field(valuation, of_totals.weights, (cost_a, cost_b))), (a, b))


def _gap_field(player: int, own: Array, opposing: Array, tally: Tally, rate: Fraction) -> Field:
    """Make one battlefield of the zero-sum game, from both players' tables for it.

    `own` is the player's table and `opposing` the opponent's. Each is indexed by its owner's amount
    first, and has a single column if the other's amount does not matter. The opponent's table is
    split into a cost of their own amount, a valuation of both amounts, and a term of the player's
    amount alone, which changes no regret and is dropped.

    The player's cost of an amount is −(`rate` × what it earns + the valuation that it concedes),
    both on average against `tally`, which is the opponent's marginal.
    """
    opposing = opposing - opposing[0]
    opposing_cost = -opposing[:, 0]
    valuation = opposing + opposing_cost[:, None]

    amounts = np.array([amount for amount, _ in tally])
    weights = np.array([weight for _, weight in tally], object)
    earned = (against(own, amounts) * weights).sum(axis=1)
    conceded = weights.dot(valuation[amounts])
    together = earned * rate.numerator + conceded * rate.denominator
    denominator = weights.sum() * rate.denominator
    own_cost, their_cost = Table.over(-together, denominator), Table.over(opposing_cost)
    # A `Field` takes what A wins, indexed [a, b], and then both players' weights and costs.
    unit_weights = Fraction(1), Fraction(1)
    if player == A:
        return Field(Table.over(-valuation.T), unit_weights, (own_cost, their_cost))
    return Field(Table.over(valuation), unit_weights, (their_cost, own_cost))
