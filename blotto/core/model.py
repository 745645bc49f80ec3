"""A game as exact tables: what the checker and both solvers read.

Players are indices here: A is 0 and B is 1. With v the valuation, w the weight, c an assignment
cost and g an obtainment cost, the payoffs of allocations a and b in the paper's form are

    A:  Σ  w·v(a_i, b_i) − Σ c_A(a_i) − g_A(Σ a_i)
    B:  Σ −w·v(a_i, b_i) − Σ c_B(b_i) − g_B(Σ b_i)

A model can leave that form in two ways. It is not *opposed* if w or v differs by player, or a cost
depends on the opponent. It is not *additive* if a score of the whole match replaces Σ w·v, or a
cost is a function of whole allocations.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Protocol

from blotto.core.errors import IllegalStrategy, InputError, brief
from blotto.core.table import Array, Table, multiples

Allocation = tuple[int, ...]

PLAYERS = ("A", "B")
A, B = 0, 1


def player_index(player: str) -> int:
    """0 for "A" and 1 for "B"."""
    if not isinstance(player, str) or player.upper() not in PLAYERS:
        raise InputError(f'there is no player {brief(player)}; use "A" or "B"')
    return PLAYERS.index(player.upper())


def filled(caps: Sequence[int], total: int) -> Allocation:
    """`total` placed in order, each place up to its cap."""
    return tuple(
        max(0, min(cap, total - before))
        for cap, before in zip(caps, accumulate(caps, initial=0), strict=False)
    )


def show_allocation(allocation: Sequence[int], most: int = 100) -> str:
    """An allocation, for people."""
    return "(" + ", ".join([*map(brief, allocation[:most]), *["…"][: len(allocation) > most]]) + ")"


class AllocationFunction(Protocol):
    """A function of two whole allocations."""

    anonymous: bool  # whether it stays the same when identical battlefields change places
    most_pairs: int  # of allocations, at which one check may evaluate it

    def table(self, first: Array, second: Array) -> tuple[Array, int]:
        """Its values at all pairs of rows: 32-bit or Python integers, and their denominator."""


@dataclass(frozen=True, eq=False)
class Field:
    """One battlefield. Identical battlefields of a game are the same object.

    A cost is indexed by the player's own amount, and perhaps also by the opponent's.
    """

    valuation: Table
    weights: tuple[Fraction, Fraction]
    costs: tuple[Table, Table]
    loss: Table | None = None  # what B loses, where that is not what A gains

    @property
    def weight(self) -> Fraction:
        return self.weights[A]

    def valued_by(self, player: int) -> Table:
        """The player's v, indexed [a, b]. A gains it and B loses it."""
        return self.valuation if player == A or self.loss is None else self.loss

    def cap(self, player: int) -> int:
        """The most that the player can place here."""
        return self.valuation.shape[player] - 1


@dataclass(frozen=True, eq=False)
class Side:
    """One player's budget and obtainment cost. `allocation_cost` takes their own rows first."""

    budget: int
    spend_all: bool
    obtainment: Table
    allocation_cost: AllocationFunction | None = None

    @property
    def most(self) -> int:
        """The most that the player can obtain: the budget, unless the caps hold less."""
        return len(self.obtainment) - 1


@dataclass(frozen=True, eq=False)
class Model:
    """The battlefields in order, and the two players."""

    fields: tuple[Field, ...]
    sides: tuple[Side, Side]
    # What A gains and B loses, in place of the weighted valuations.
    score: AllocationFunction | None = None

    @property
    def additive(self) -> bool:
        """Whether payoffs are sums over the battlefields and the totals."""
        return not self.score and not any(side.allocation_cost for side in self.sides)

    @cached_property
    def opposed(self) -> bool:
        """Whether B loses what A wins, and each pays for their own allocation alone."""
        shared = all(f.loss is None and f.weights[A] == f.weights[B] for f in set(self.fields))
        return shared and self.pays_alone(A) and self.pays_alone(B)

    def pays_alone(self, player: int) -> bool:
        """Whether the player's costs are tables of their own amounts."""
        tables = self.cost_tables(player)
        return not self.sides[player].allocation_cost and all(len(t.shape) == 1 for t in tables)

    def cost_tables(self, player: int) -> list[Table]:
        """The assignment cost of each kind of battlefield, and the obtainment cost."""
        kinds = dict.fromkeys(self.fields)
        return [*(field.costs[player] for field in kinds), self.sides[player].obtainment]

    def without_winnings(self) -> Model:
        """The game in which there are only the costs."""
        nothing = Fraction(0), Fraction(0)
        bare = {field: Field(field.valuation, nothing, field.costs) for field in set(self.fields)}
        return Model(tuple(bare[field] for field in self.fields), self.sides)

    def without_costs(self) -> Model:
        """The game in which there are none."""
        free = {
            f: replace(f, costs=(multiples(f.cap(A) + 1, 0), multiples(f.cap(B) + 1, 0)))
            for f in set(self.fields)
        }
        a, b = (Side(s.budget, s.spend_all, multiples(s.most + 1, 0)) for s in self.sides)
        return Model(tuple(free[field] for field in self.fields), (a, b), self.score)

    @cached_property
    def symmetric(self) -> bool:
        """Whether the game has the paper's form, and swapping the players leaves it as it is."""
        if not (self.additive and self.opposed):
            return False
        a, b = ((side.budget, side.spend_all, side.obtainment) for side in self.sides)
        return a == b and all(
            f.costs[A] == f.costs[B] and f.valuation.antisymmetric for f in set(self.fields)
        )

    def caps(self, player: int) -> list[int]:
        """The most that the player can place on each battlefield."""
        return [field.cap(player) for field in self.fields]

    def first_allocation(self, player: int) -> Allocation:
        """Nothing at all, or with `spend_all` the battlefields filled in order."""
        side = self.sides[player]
        return filled(self.caps(player), side.budget if side.spend_all else 0)

    def require_legal(self, player: int, allocations: Sequence[Allocation]) -> None:
        """Raise `IllegalStrategy` for the first allocation that the player may not play."""
        side, caps = self.sides[player], self.caps(player)
        least_cap = min(caps)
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
            else:
                continue
            shown = show_allocation(allocation)
            raise IllegalStrategy(f"{PLAYERS[player]}'s allocation {shown} {fault}")


def identical_places(model: Model, among: Iterable[int]) -> list[tuple[int, ...]]:
    """Those battlefields, in groups that may change places without changing any payoff."""
    functions = model.score, *(side.allocation_cost for side in model.sides)
    if not all(function.anonymous for function in functions if function):
        return [(index,) for index in among]
    groups: dict[Field, list[int]] = defaultdict(list)
    for index in among:
        groups[model.fields[index]].append(index)
    return list(map(tuple, groups.values()))
