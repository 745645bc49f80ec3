"""The exact checker. Solvers propose; this file decides.

It reads the original game with costs, and computes with Python integers and fractions only.
With C_P for player P's expected cost, A's value in the equivalent zero-sum game lies between

    lower = −(best payoff of B against A's strategy) − C_A
    upper =  (best payoff of A against B's strategy) + C_B

and upper − lower is the sum of the two regrets.

Against a fixed opponent each battlefield has an expected gain per amount, so a best response is
a dynamic programme over (battlefields, resources used). Two short cuts keep it exact:

1. Battlefields with the same gains are joined by halving, in log n steps.
2. If resources may be left unspent and obtaining fewer never costs more, then an option that uses
   more and gains no more than another is dropped.
"""

from __future__ import annotations

import functools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from blotto.core.certificate import Certificate, Interval, Outcome, Response
from blotto.core.model import A, B, Field, Model
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Table

Tally = tuple[tuple[int, int], ...]  # (amount, weight) pairs


def check(model: Model, a: Strategy, b: Strategy, tolerance: Fraction) -> Certificate:
    """Everything that can be said of a pair of strategies. Raises if one is illegal."""
    model.require_legal(A, a.allocations)
    model.require_legal(B, b.allocations)
    first = _outcome(model, A, a, b)
    second = first if a == b and model.symmetric else _outcome(model, B, b, a)
    value = Interval(
        lower=-second.best_response.payoff - first.cost,
        upper=first.best_response.payoff + second.cost,
    )
    return Certificate(value, first, second, allowed_gap=tolerance * model.span)


def best_response(model: Model, player: int, against: Strategy) -> Response:
    """The player's best allocation against the opponent's strategy, and its expected payoff."""
    model.require_legal(1 - player, against.allocations)
    return _best(model, player, _gains(model, player, against))


def guarantee(model: Model, player: int, strategy: Strategy) -> Fraction:
    """The least that `strategy` earns the player in the zero-sum game, whatever the reply."""
    reply = best_response(model, 1 - player, strategy)
    return -reply.payoff - expected_cost(model, player, strategy)


def expected_cost(model: Model, player: int, strategy: Strategy) -> Fraction:
    """The expected assignment and obtainment costs of a legal strategy."""
    costs = [field.costs[player] for field in model.fields]
    return expectation(strategy, costs, model.sides[player].obtainment)


def expectation(strategy: Strategy, per_field: list[Table], of_total: Table) -> Fraction:
    """The mean of Σ per_field[i][amount on i] + of_total[total], for a legal strategy."""
    terms = Counter(zip(per_field, strategy.amount_weights(), strict=True))
    terms[of_total, strategy.total_weights()] += 1
    total = Fraction(0)
    for (table, tally), copies in terms.items():
        total += Fraction(copies * _dot(table.numerators.tolist(), tally), table.denominator)
    return total / strategy.denominator


def _dot(row: list[int], tally: Tally) -> int:
    return sum(row[amount] * weight for amount, weight in tally)


@dataclass(frozen=True)
class _Gains:
    """A player's expected payoff from each choice, times `scale`."""

    fields: list[tuple[list[int], list[int]]]  # (battlefields that share them, gain by amount)
    totals: list[int]  # by total obtained
    scale: int


def _gains(model: Model, player: int, against: Strategy) -> _Gains:
    alike: dict[tuple[Field, Tally], list[int]] = defaultdict(list)
    for index, kind in enumerate(zip(model.fields, against.amount_weights(), strict=True)):
        alike[kind].append(index)
    wins = []
    for field, tally in alike:
        amounts, weights = zip(*tally, strict=True)
        cells = field.valuation.take(amounts, axis=1 - player)
        by_amount = cells.numerators if player == A else -cells.numerators.T
        factor = field.weight / (cells.denominator * against.denominator)
        wins.append((by_amount.dot(_objects(weights)), factor, field.costs[player]))
    obtainment = model.sides[player].obtainment
    denominators = {d for _, factor, cost in wins for d in (factor.denominator, cost.denominator)}
    scale = math.lcm(obtainment.denominator, *denominators)

    def scaled(cost: Table) -> Array:
        return cost.numerators * (scale // cost.denominator)

    rows = [(win * int(factor * scale) - scaled(cost)).tolist() for win, factor, cost in wins]
    totals = (-scaled(obtainment)).tolist()
    return _Gains(list(zip(alike.values(), rows, strict=True)), totals, scale)


def _objects(integers: tuple[int, ...]) -> Array:
    return np.array(integers, dtype=object)  # never machine integers, which could overflow


def _outcome(model: Model, player: int, own: Strategy, against: Strategy) -> Outcome:
    gains = _gains(model, player, against)
    tallies = own.amount_weights()
    earned = _dot(gains.totals, own.total_weights())
    earned += sum(_dot(row, tallies[i]) for indices, row in gains.fields for i in indices)
    obtained = sum(total * weight for total, weight in own.total_weights())
    return Outcome(
        payoff=Fraction(earned, gains.scale * own.denominator),
        resources=Fraction(obtained, own.denominator),
        cost=expected_cost(model, player, own),
        best_response=_best(model, player, gains),
    )


@dataclass(frozen=True)
class _Plan:
    """For some battlefields, the best gain by resources used. One battlefield has no parts."""

    best: dict[int, int]  # in rising order of resources
    parts: tuple[_Plan, _Plan] | None = None


def _best(model: Model, player: int, gains: _Gains) -> Response:
    side = model.sides[player]
    may_drop = not side.spend_all and side.obtainment.first_decrease is None

    def plan(options: list[tuple[int, int]], parts: tuple[_Plan, _Plan] | None) -> _Plan:
        kept = options[:1]
        for used, gain in options[1:]:
            if not may_drop or gain > kept[-1][1]:
                kept.append((used, gain))
        return _Plan(dict(kept), parts)

    def join(left: _Plan, right: _Plan) -> _Plan:
        best: dict[int, int] = {}
        for used, gain in left.best.items():
            for more, extra in right.best.items():
                total = used + more
                if total > side.budget:
                    break
                if total not in best or gain + extra > best[total]:
                    best[total] = gain + extra
        return plan(sorted(best.items()), (left, right))

    def repeat(one: _Plan, copies: int) -> _Plan:
        if copies == 1:
            return one
        half = repeat(one, copies // 2)
        return join(join(half, half), one) if copies % 2 else join(half, half)

    plans = [repeat(plan(list(enumerate(row)), None), len(same)) for same, row in gains.fields]
    whole = functools.reduce(join, plans)
    totals = [side.budget] if side.spend_all else whole.best
    total = max(totals, key=lambda used: whole.best[used] + gains.totals[used])
    order = [index for same, _ in gains.fields for index in same]
    placed = sorted(zip(order, _amounts(whole, total), strict=True))
    payoff = Fraction(whole.best[total] + gains.totals[total], gains.scale)
    return Response(tuple(amount for _, amount in placed), payoff)


def _amounts(whole: _Plan, total: int) -> Iterator[int]:
    """The amounts, battlefield by battlefield, that attain whole.best[total]."""
    pending = [(whole, total)]
    while pending:
        plan, used = pending.pop()
        if plan.parts is None:
            yield used
            continue
        left, right = plan.parts
        share = next(
            more
            for more, extra in right.best.items()
            if left.best.get(used - more) == plan.best[used] - extra
        )
        pending += [(right, share), (left, used - share)]
