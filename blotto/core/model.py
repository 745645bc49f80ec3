"""A game as exact tables: what the checker and both solvers read.

Players are indices here: A is 0 and B is 1. With v the valuation, w the weight, c an assignment
cost and g an obtainment cost, the payoffs of allocations a and b are

    A:  Σ  w·v(a_i, b_i) − Σ c_A(a_i) − g_A(Σ a_i)
    B:  Σ −w·v(a_i, b_i) − Σ c_B(b_i) − g_B(Σ b_i)
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from blotto.core.errors import IllegalStrategy, InputError, brief
from blotto.core.rationals import Number
from blotto.core.table import Table

Allocation = tuple[int, ...]
AllocationCost = Callable[[Allocation, Allocation], Number]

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


@dataclass(frozen=True, eq=False)
class Field:
    """One battlefield. Identical battlefields of a game are the same object.

    The weights differ, or a cost is indexed [own amount, opponent's amount], only in a game that
    is outside the paper's form, and so for the audit alone.
    """

    valuation: Table
    weights: tuple[Fraction, Fraction]
    costs: tuple[Table, Table]

    @property
    def weight(self) -> Fraction:
        return self.weights[A]

    def cap(self, player: int) -> int:
        """The most that the player can place here."""
        return self.valuation.shape[player] - 1


@dataclass(frozen=True, eq=False)
class Side:
    """One player's budget and obtainment cost. `allocation_cost` is for the audit alone."""

    budget: int
    spend_all: bool
    obtainment: Table
    allocation_cost: AllocationCost | None = None

    @property
    def most(self) -> int:
        """The most that the player can obtain: the budget, unless the caps hold less."""
        return len(self.obtainment) - 1


@dataclass(frozen=True, eq=False)
class Model:
    """The battlefields in order, and the two players."""

    fields: tuple[Field, ...]
    sides: tuple[Side, Side]

    @cached_property
    def span(self) -> Fraction:
        """The summed spans of the weighted valuations, which tolerances are relative to."""
        counts = Counter(self.fields).items()
        return sum((n * abs(f.weight) * f.valuation.span for f, n in counts), Fraction(0))

    @cached_property
    def symmetric(self) -> bool:
        """Whether swapping the players leaves the game as it is."""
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
            elif any(map(int.__gt__, allocation, caps)):
                i = next(i for i, cap in enumerate(caps) if allocation[i] > cap)
                fault = f"places {allocation[i]} on battlefield {i + 1}, over its cap of {caps[i]}"
            else:
                continue
            shown = show_allocation(allocation)
            raise IllegalStrategy(f"{PLAYERS[player]}'s allocation {shown} {fault}")
