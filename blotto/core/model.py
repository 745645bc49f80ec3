"""A game as exact tables, which the checker and both solvers read.

Players are indices here: A is 0 and B is 1. With v the valuation, w the weight, c an assignment
cost and g an obtainment cost, the payoffs of allocations a and b in the paper's form are

    A:  Σ  w·v(a_i, b_i) − Σ c_A(a_i) − g_A(Σ a_i)
    B:  Σ −w·v(a_i, b_i) − Σ c_B(b_i) − g_B(Σ b_i)

A model can leave that form in two ways.

- It is not *opposed* if the players' weights, valuations or scores differ, or if a cost depends on
  the opponent.
- It is not *additive* if a score of the whole match replaces Σ w·v, if a cost is a function of
  whole allocations, or if a rule allows only some allocations.

Amounts are always the game's own. Every table is indexed from 0, also where a minimum forbids the
first amounts. Those entries repeat the first legal one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Protocol

import numpy as np

from blotto.core.errors import IllegalStrategy, InputError, brief
from blotto.core.table import Array, Table, multiples

Allocation = tuple[int, ...]

PLAYERS = ("A", "B")
A, B = 0, 1


def player_index(player: str) -> int:
    """Return the index of a player: 0 for "A" and 1 for "B"."""
    if not isinstance(player, str) or player.upper() not in PLAYERS:
        raise InputError(f'there is no player {brief(player)}; use "A" or "B"')
    return PLAYERS.index(player.upper())


def filled(caps: Sequence[int], total: int) -> Allocation:
    """Place `total` on the battlefields in order, filling each up to its cap."""
    return tuple(
        max(0, min(cap, total - before))
        for cap, before in zip(caps, accumulate(caps, initial=0), strict=False)
    )


def show_allocation(allocation: Sequence[int], most: int = 100) -> str:
    """Write an allocation for a message, cut off after `most` amounts."""
    ellipsis = ", …" if len(allocation) > most else ""
    return f"({', '.join(map(brief, allocation[:most]))}{ellipsis})"


class AllocationFunction(Protocol):
    """A function of both players' whole allocations, such as a score."""

    # Whether it sees a match only through the valuations, and stays the same when identical
    # battlefields change places.
    anonymous: bool

    @property
    def most_pairs(self) -> int:
        """The most pairs of allocations at which one check may evaluate it."""

    def table(self, first: Array, second: Array) -> tuple[Array, int]:
        """Evaluate it for each row of `first` against each row of `second`.

        The result is a matrix of 32-bit or Python integers, and their common denominator.
        """


class OwnFunction(Protocol):
    """A function of one player's whole allocation, which does not read the opponent's."""

    anonymous: bool  # whether it stays the same when identical battlefields change places

    def values(self, rows: Array) -> Table:
        """Evaluate it at each row, which is an allocation."""


@dataclass(frozen=True, eq=False)
class Rule:
    """A player may play only the allocations at which `test` is not 0."""

    test: OwnFunction
    text: str  # how a message names the rule
    example: Allocation  # one legal allocation

    def allows(self, rows: Array) -> Array:
        """Say for each row, which is an allocation, whether it keeps the rule."""
        return np.asarray(self.test.values(rows).sort_keys() != 0)


@dataclass(frozen=True, eq=False)
class LinkedCost:
    """A cost that links the battlefields: `factor` times a function of the own allocation."""

    function: OwnFunction
    factor: Fraction = Fraction(1)

    def plus(self, other: LinkedCost, multiple: Fraction) -> LinkedCost:
        """Add a multiple of another such cost."""
        if other.function is self.function:
            return LinkedCost(self.function, self.factor + multiple * other.factor)
        return LinkedCost(_LinkedSum(self, LinkedCost(other.function, multiple * other.factor)))


class _LinkedSum:
    """The sum of two linked costs, as an `OwnFunction`."""

    def __init__(self, *terms: LinkedCost) -> None:
        self._terms = terms
        self.anonymous = all(term.function.anonymous for term in terms)

    def values(self, rows: Array) -> Table:
        """Evaluate the sum at each row, which is an allocation."""
        total = multiples(len(rows), 0)
        for term in self._terms:
            total = total.plus(term.function.values(rows), term.factor)
        return total


@dataclass(frozen=True, eq=False)
class Field:
    """One battlefield. Identical battlefields of a game are the same object.

    A cost is indexed by the player's own amount, and perhaps also by the opponent's.
    """

    valuation: Table
    weights: tuple[Fraction, Fraction]
    costs: tuple[Table, Table]
    loss: Table | None = None  # what B loses, where that is not what A gains
    minimums: tuple[int, int] = (0, 0)  # the least that each player may place

    @property
    def weight(self) -> Fraction:
        """A's weight, which in an opposed model is also B's."""
        return self.weights[A]

    def valued_by(self, player: int) -> Table:
        """Return the player's valuation, indexed [a, b]. A gains it, and B loses it."""
        return self.valuation if player == A or self.loss is None else self.loss

    def cap(self, player: int) -> int:
        """Return the most that the player can place here."""
        return self.valuation.shape[player] - 1


@dataclass(frozen=True, eq=False)
class Side:
    """One player's budget, and the costs and the rule that belong to no single battlefield.

    `allocation_cost` may read both allocations, and takes the player's own rows first.
    `linked_cost` and `rule` read only the player's own.
    """

    budget: int
    spend_all: bool
    obtainment: Table
    allocation_cost: AllocationFunction | None = None
    linked_cost: LinkedCost | None = None
    rule: Rule | None = None

    @property
    def most(self) -> int:
        """The most that the player can obtain: the budget, unless the caps hold less."""
        return len(self.obtainment) - 1

    @property
    def linked(self) -> bool:
        """Whether a cost or a rule reads the player's own allocation as a whole."""
        return bool(self.linked_cost or self.rule)


@dataclass(frozen=True, eq=False)
class Model:
    """The battlefields in order, the two players, and the score if there is one."""

    fields: tuple[Field, ...]
    sides: tuple[Side, Side]
    score: AllocationFunction | None = None  # what A gains, in place of the weighted valuations
    loss: AllocationFunction | None = None  # what B loses, where that is not the score
    lottery: bool = False  # whether A wins a battlefield with chance (1 + v)/2, and else B does

    def scored_by(self, player: int) -> AllocationFunction | None:
        """Return the player's score, for A's rows against B's. A gains it, and B loses it."""
        return self.score if player == A or self.loss is None else self.loss

    @property
    def pairwise(self) -> bool:
        """Whether some payoff reads both whole allocations, so that marginals do not fix it."""
        return bool(self.score) or any(side.allocation_cost for side in self.sides)

    @property
    def additive(self) -> bool:
        """Whether payoffs add over the battlefields and the totals, and no rule links them."""
        return not self.pairwise and not any(side.linked for side in self.sides)

    @cached_property
    def opposed(self) -> bool:
        """Whether B loses what A wins, and each pays for their own allocation alone."""
        shared = all(f.loss is None and f.weights[A] == f.weights[B] for f in set(self.fields))
        return shared and self.loss is None and self.pays_alone(A) and self.pays_alone(B)

    def pays_alone(self, player: int) -> bool:
        """Say whether the player's costs, a linked one included, read only their own amounts."""
        tables = self.cost_tables(player)
        return not self.sides[player].allocation_cost and all(len(t.shape) == 1 for t in tables)

    def cost_tables(self, player: int) -> list[Table]:
        """List the assignment cost of each kind of battlefield, and then the obtainment cost."""
        kinds = dict.fromkeys(self.fields)
        return [*(field.costs[player] for field in kinds), self.sides[player].obtainment]

    def without_winnings(self) -> Model:
        """Make the game that has the same legal allocations and costs, and nothing to win."""
        nothing = Fraction(0), Fraction(0)
        bare = {field: replace(field, weights=nothing, loss=None) for field in set(self.fields)}
        return Model(tuple(bare[field] for field in self.fields), self.sides)

    def without_costs(self) -> Model:
        """Make the game that has the same legal allocations and winnings, and no costs."""
        free = {
            f: replace(f, costs=(multiples(f.cap(A) + 1, 0), multiples(f.cap(B) + 1, 0)))
            for f in set(self.fields)
        }
        a, b = (
            Side(s.budget, s.spend_all, multiples(s.most + 1, 0), rule=s.rule) for s in self.sides
        )
        return replace(self, fields=tuple(free[field] for field in self.fields), sides=(a, b))

    @cached_property
    def symmetric(self) -> bool:
        """Whether the game has the paper's form, and swapping the players leaves it as it is."""
        if not (self.additive and self.opposed) or self.minimums(A) != self.minimums(B):
            return False
        a, b = ((side.budget, side.spend_all, side.obtainment) for side in self.sides)
        return a == b and all(
            f.costs[A] == f.costs[B] and f.valuation.antisymmetric for f in set(self.fields)
        )

    def caps(self, player: int) -> list[int]:
        """List the most that the player can place on each battlefield."""
        return [field.cap(player) for field in self.fields]

    def minimums(self, player: int) -> list[int]:
        """List the least that the player may place on each battlefield."""
        return [field.minimums[player] for field in self.fields]

    @cached_property
    def has_minimums(self) -> bool:
        """Whether either player must place something on some battlefield."""
        return any(any(field.minimums) for field in set(self.fields))

    def first_allocation(self, player: int) -> Allocation:
        """Return one legal allocation of the player.

        Unless a rule forbids that, it is the minimums, and with `spend_all` the rest of the budget
        fills the battlefields in order.
        """
        side, minimums = self.sides[player], self.minimums(player)
        if side.rule:
            return side.rule.example
        room = [cap - least for cap, least in zip(self.caps(player), minimums, strict=True)]
        extra = filled(room, side.budget - sum(minimums) if side.spend_all else 0)
        return tuple(least + more for least, more in zip(minimums, extra, strict=True))

    def require_legal(self, player: int, allocations: Sequence[Allocation]) -> None:
        """Raise `IllegalStrategy`, naming the broken rule, if the player may not play them all."""
        side, caps, minimums = self.sides[player], self.caps(player), self.minimums(player)
        least_cap = min(caps)

        def illegal(allocation: Allocation, fault: str) -> IllegalStrategy:
            """Make the error that names the allocation and its fault."""
            shown = show_allocation(allocation)
            return IllegalStrategy(f"{PLAYERS[player]}'s allocation {shown} {fault}")

        for allocation in allocations:
            total = sum(allocation)
            if len(allocation) != len(caps):
                fault = f"has {len(allocation)} amounts for {len(caps)} battlefields"
            elif min(allocation) < 0:
                fault = "has a negative amount"
            elif total > side.budget:
                fault = f"uses {brief(total)}, over the budget of {side.budget}"
            elif side.spend_all and total < side.budget:
                fault = f"uses {total}, but spend_all requires the whole budget of {side.budget}"
            elif total > least_cap and any(map(int.__gt__, allocation, caps)):
                i = next(i for i, cap in enumerate(caps) if allocation[i] > cap)
                fault = f"places {allocation[i]} on battlefield {i + 1}, over its cap of {caps[i]}"
            elif self.has_minimums and any(map(int.__lt__, allocation, minimums)):
                i = next(i for i, least in enumerate(minimums) if allocation[i] < least)
                fault = (
                    f"places {allocation[i]} on battlefield {i + 1}, under its minimum of "
                    f"{minimums[i]} (min_{PLAYERS[player].lower()})"
                )
            else:
                continue
            raise illegal(allocation, fault)
        if side.rule and allocations:
            allowed = side.rule.allows(np.array(allocations))
            if not allowed.all():
                first = allocations[int(allowed.argmin())]
                raise illegal(first, f"breaks the rule {side.rule.text}")


def identical_places(model: Model, among: Iterable[int] | None = None) -> list[tuple[int, ...]]:
    """Group the battlefields, or those `among` them, so that a group's may change places freely.

    A swap within a group changes no payoff, and makes no legal allocation illegal.
    """
    among = range(len(model.fields)) if among is None else among
    functions: list[AllocationFunction | OwnFunction | None] = [model.score, model.loss]
    for side in model.sides:
        functions.append(side.allocation_cost)
        functions.append(side.linked_cost.function if side.linked_cost else None)
        functions.append(side.rule.test if side.rule else None)
    if not all(function.anonymous for function in functions if function):
        return [(index,) for index in among]
    groups: dict[Field, list[int]] = defaultdict(list)
    for index in among:
        groups[model.fields[index]].append(index)
    return list(map(tuple, groups.values()))
