"""The parts from which Python describes a game. `Game` reads and validates them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from blotto.core.model import Allocation
from blotto.core.rationals import Number
from blotto.core.table import Array

# A formula, a constant, a table indexed by the amounts, or a function of them.
Function = Number | Sequence[Any] | Array | Callable[..., Any]
OfAllocation = Callable[[Allocation], Number]
OfAllocations = Callable[[Allocation, Allocation], Number]


@dataclass(frozen=True)
class Player:
    """A player's budget, costs and rules, as under `[A]` or `[B]` in a game file.

    Parameters
    ----------
    budget : int or formula
        The most resources that the player may obtain.
    obtainment_cost : formula, table or function, optional
        The cost of obtaining `x` resources in all.
    assignment_cost : formula, table or function, optional
        The cost of placing `x` on a battlefield that has no cost of its own.
    spend_all : bool, default False
        Whether the player must place the whole budget.
    allocation_cost : formula or function, optional
        A further cost of the whole allocation: a formula of the vector `x`, or a function
        `cost(own)`. It may also read the opponent's allocation as `y`, and a function that can
        take two arguments is called as `cost(own, other)`. But then the game must be small enough
        to list every pair of allocations.
    name : str, optional
        The name that tables and plots use in place of A or B.
    allowed : formula or function, optional
        A test of the vector `x`, or a function `allowed(own)`. The player may play only the
        allocations for which it is true.

    Examples
    --------
    >>> from blotto import Game
    >>> north = Player(6, name="North", allocation_cost="max(x) / 2", allowed="x[1] >= x[2]")
    >>> Game(2, north, 3).payoffs([4, 2], [3, 0])
    (Fraction(0, 1), Fraction(-2, 1))
    """

    budget: Number
    _: KW_ONLY
    obtainment_cost: Function | None = None
    assignment_cost: Function | None = None
    spend_all: bool = False
    allocation_cost: str | OfAllocation | OfAllocations | None = None
    name: str | None = None
    allowed: str | OfAllocation | None = None


@dataclass(frozen=True)
class Battlefield:
    """One entry of `[[battlefields]]` in a game file. Any number may be a formula of parameters.

    Parameters
    ----------
    name : str, optional
        The name in tables and plots. Copies are numbered. The default is the position.
    weight : number, default 1
        The factor of the valuation. It does not multiply the costs.
    count : int, default 1
        The number of identical copies.
    valuation : formula, table or function, optional
        What A gains and B loses here, in place of the game's valuation.
    cost_a, cost_b : formula, table or function, optional
        That player's cost of placing `x` here, in place of their `assignment_cost`.
    cap_a, cap_b : int, optional
        The most that the player may place here.
    weight_a, weight_b : number, optional
        That player's own weight, in place of `weight`.
    parameters : dict, optional
        Values for this battlefield alone. A formula of whole allocations sees each as a vector.
    gain_a, gain_b : formula, table or function, optional
        Each player's own gain here, in place of `valuation`. Give both or neither.
    min_a, min_b : int, default 0
        The least that the player may place here.

    Examples
    --------
    >>> from blotto import Game
    >>> gates = Battlefield("Gate", count=2, min_a=1)
    >>> Game([gates, Battlefield("Keep", weight=3)], 5, 4).battlefields
    ('Gate 1', 'Gate 2', 'Keep')
    """

    name: str | None = None
    _: KW_ONLY
    weight: Number | None = None
    count: Number | None = None
    valuation: Function | None = None
    cost_a: Function | None = None
    cost_b: Function | None = None
    cap_a: Number | None = None
    cap_b: Number | None = None
    weight_a: Number | None = None
    weight_b: Number | None = None
    parameters: Mapping[str, Number] | None = None
    gain_a: Function | None = None
    gain_b: Function | None = None
    min_a: Number | None = None
    min_b: Number | None = None
