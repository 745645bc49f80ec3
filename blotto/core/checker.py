"""The exact checker. Solvers propose; this file decides.

It reads the original game with costs, and computes with Python integers and fractions only.
Regrets need no theory. A model is *opposed* if B loses what A wins, and each player's costs depend
on their own allocation alone. It then has an equivalent zero-sum game (Proposition 1). With C_P for
player P's expected cost, A's value in that game lies between

    lower = −(best payoff of B against A's strategy) − C_A
    upper =  (best payoff of A against B's strategy) + C_B

and upper − lower is the sum of the two regrets.

A model is *additive* if payoffs add over the battlefields and the totals. Each battlefield then has
an expected gain per amount, so a best response is a dynamic programme over (battlefields, resources
used). Any other model goes to `match_checker`. The programme takes two exact short cuts:

1. Battlefields with the same gains are joined by halving, in log n steps.
2. If resources may be left unspent and obtaining fewer never costs more, then an option that uses
   more and gains no more than another is dropped.

A strategy's *shuffle* lists groups of battlefields whose amounts are permuted at random after an
allocation is `drawn`. A *linked* cost or a *rule* reads the player's own allocation as a whole.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from blotto.core import limits
from blotto.core.certificate import Certificate, Outcome, Response
from blotto.core.errors import IllegalStrategy
from blotto.core.gains import Gains, expectation, gains_against
from blotto.core.interval import Interval
from blotto.core.match_checker import Matches
from blotto.core.model import PLAYERS, A, B, Model, OwnFunction, identical_places
from blotto.core.shuffling import count_allocations, equally_likely
from blotto.core.strategy import Strategy
from blotto.core.table import MACHINE_LIMIT, Array

_MANY_SUMS = 10_000  # from here arrays of integers are quicker than a loop


def check(model: Model, a: Strategy, b: Strategy, allowed_gap: Fraction) -> Certificate:
    """Find both players' payoffs, costs and best responses, and bound the value if there is one.

    Raises `IllegalStrategy` if a strategy breaks a rule of the game.
    """
    require_playable(model, A, a)
    require_playable(model, B, b)
    first = _outcome(model, A, a, b)
    second = first if model.symmetric and a == b else _outcome(model, B, b, a)
    value = None
    if model.opposed:
        value = Interval(
            lower=-second.best_response.payoff - first.cost,
            upper=first.best_response.payoff + second.cost,
        )
    return Certificate(value, first, second, allowed_gap)


def best_response(model: Model, player: int, against: Strategy) -> Response:
    """Find the player's best allocation against the opponent's strategy, and its payoff."""
    require_playable(model, 1 - player, against)
    if model.additive:
        return best_for(model, player, gains_against(model, player, against))
    return Matches(model, player, against).best()


def expected_payoff(model: Model, player: int, own: Strategy, against: Strategy) -> Fraction:
    """Compute the player's expected payoff, net of costs. Both strategies must be legal."""
    if model.additive:
        return gains_against(model, player, against).mean(own)
    return Matches(model, player, against).mean(own)


def guarantee(model: Model, player: int, strategy: Strategy) -> Fraction:
    """Find the least that `strategy` earns the player in an opposed model's zero-sum game."""
    response = best_response(model, 1 - player, strategy)
    return -response.payoff - _own_cost(model, player, strategy)


def require_playable(model: Model, player: int, strategy: Strategy) -> None:
    """Raise `IllegalStrategy` unless the player may play each of its allocations."""
    model.require_legal(player, strategy.drawn.allocations)
    for group in strategy.shuffle:
        for index in group:
            field, tally = model.fields[index], strategy.amount_weights()[index]
            for amount, _ in (tally[0], tally[-1]):
                if not field.minimums[player] <= amount <= field.cap(player):
                    fault = "over its cap" if amount > field.cap(player) else "under its minimum"
                    raise IllegalStrategy(
                        f"{PLAYERS[player]}'s shuffle places {amount} on battlefield {index + 1}, "
                        + fault
                    )
    if strategy.shuffle and model.sides[player].rule:
        for rows, _ in _distinguishable(model, strategy):
            model.require_legal(player, rows.tolist())


def linked_mean(model: Model, function: OwnFunction, strategy: Strategy) -> Fraction:
    """Return the mean of a function of the own allocation, under a legal strategy."""
    mean = Fraction(0)
    for rows, chance in _distinguishable(model, strategy):
        values = function.values(rows)
        mean += chance * Fraction(values.numerators.sum(), values.denominator)
    return mean


def _distinguishable(model: Model, strategy: Strategy) -> Iterator[tuple[Array, Fraction]]:
    """List a strategy's allocations in batches, each with the chance of one of its rows.

    A shuffle is left out if it only swaps battlefields that nothing in the game tells apart.
    """
    if all(len(identical_places(model, group)) == 1 for group in strategy.shuffle):
        return equally_likely(strategy.drawn)
    what, mend = "allocations of a shuffle", "shuffle fewer battlefields"
    limits.require_within(count_allocations(strategy), limits.LISTED_ALLOCATIONS, what, mend)
    return equally_likely(strategy)


def _own_cost(model: Model, player: int, strategy: Strategy) -> Fraction:
    """Return the expected cost of a player whose costs do not depend on the opponent."""
    side, costs = model.sides[player], [field.costs[player] for field in model.fields]
    cost = expectation(strategy, costs, side.obtainment)
    if linked := side.linked_cost:
        cost += linked.factor * linked_mean(model, linked.function, strategy)
    return cost


def _outcome(model: Model, player: int, own: Strategy, against: Strategy) -> Outcome:
    """Work out one player's payoff, resources, cost and best response."""
    if model.additive:
        gains = gains_against(model, player, against)
        payoff, best = gains.mean(own), best_for(model, player, gains)
    else:
        best, payoff = Matches(model, player, against).best_and_mean(own)
    if model.pays_alone(player):
        cost = _own_cost(model, player, own)
    else:
        cost = -expected_payoff(model.without_winnings(), player, own, against)
    obtained = sum(total * weight for total, weight in own.total_weights())
    return Outcome(payoff, Fraction(obtained, own.denominator), cost, best)


@dataclass(frozen=True)
class _Stage:
    """A table of the dynamic programme: the best gain on some battlefields, by resources used.

    `parts` are the two tables from which it was joined. That of one battlefield has none.
    """

    best: dict[int, int]  # in rising order of resources
    parts: tuple[_Stage, _Stage] | None = None


def best_for(model: Model, player: int, gains: Gains) -> Response:
    """Find the legal allocation with the greatest summed gains, by dynamic programming."""
    side, minimums = model.sides[player], model.minimums(player)
    may_drop = not side.spend_all and gains.totals == sorted(gains.totals, reverse=True)

    def stage(options: list[tuple[int, int]], parts: tuple[_Stage, _Stage] | None) -> _Stage:
        """Make a table from rising pairs of resources and gain, less those that may be dropped."""
        kept = options[:1]
        for used, gain in options[1:]:
            if not may_drop or gain > kept[-1][1]:
                kept.append((used, gain))
        return _Stage(dict(kept), parts)

    def join(left: _Stage, right: _Stage) -> _Stage:
        """Make the table of two sets of battlefields together: the best split of each total."""
        if len(left.best) * len(right.best) > _MANY_SUMS:
            return stage(_best_sums(left.best, right.best, side.budget), (left, right))
        best: dict[int, int] = {}
        for used, gain in left.best.items():
            for more, extra in right.best.items():
                total = used + more
                if total > side.budget:
                    break
                if total not in best or gain + extra > best[total]:
                    best[total] = gain + extra
        return stage(sorted(best.items()), (left, right))

    def repeat(one: _Stage, copies: int) -> _Stage:
        """Join copies of one table, by halving their number."""
        if copies == 1:
            return one
        half = repeat(one, copies // 2)
        return join(join(half, half), one) if copies % 2 else join(half, half)

    stages = []
    for same, row in gains.fields:
        options = list(enumerate(row))[minimums[same[0]] :]
        stages.append(repeat(stage(options, None), len(same)))
    whole = functools.reduce(join, stages)
    totals = [side.budget] if side.spend_all else whole.best
    total = max(totals, key=lambda used: whole.best[used] + gains.totals[used])
    order = [index for same, _ in gains.fields for index in same]
    placed = sorted(zip(order, _amounts(whole, total), strict=True))
    payoff = Fraction(whole.best[total] + gains.totals[total], gains.scale)
    return Response(tuple(amount for _, amount in placed), payoff)


def _best_sums(left: dict[int, int], right: dict[int, int], budget: int) -> list[tuple[int, int]]:
    """Join two stages' gains as `best_for` does, but a whole row of sums at a time."""
    floor = min(left.values()) + min(right.values()) - 1  # it marks a total that is not reached
    largest = max(map(abs, (*left.values(), *right.values())))
    kind = np.int64 if 2 * largest < MACHINE_LIMIT else object
    used, gains = np.array(list(left)), np.array(list(left.values()), kind)
    best = np.full(budget + 1, floor, kind)
    for more, extra in right.items():
        totals = used[used <= budget - more] + more
        best[totals] = np.maximum(best[totals], gains[: len(totals)] + extra)
    return [(total, gain) for total, gain in enumerate(best.tolist()) if gain > floor]


def _amounts(whole: _Stage, total: int) -> Iterator[int]:
    """Trace back the amounts, battlefield by battlefield, that attain `whole.best[total]`."""
    pending = [(whole, total)]
    while pending:
        stage, used = pending.pop()
        if stage.parts is None:
            yield used
            continue
        left, right = stage.parts
        share = next(
            more
            for more, extra in right.best.items()
            if left.best.get(used - more) == stage.best[used] - extra
        )
        pending += [(right, share), (left, used - share)]
