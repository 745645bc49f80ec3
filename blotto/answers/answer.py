"""What an *answer* says, which is any solver's output for a game. Nothing here is trusted.

A player's *play* is a mixed strategy in one of three forms: allocations with their chances,
*marginals*, which are the chances of each amount on each battlefield, or a *flow*, which also says
how many resources were used before. A *figure* is a stated payoff, regret, cost or expected total.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

from blotto.core.interval import Interval
from blotto.core.model import Allocation
from blotto.core.strategy import Strategy

Marginals = list[list[Fraction]]  # per battlefield, the chance of each amount
Rows = list[tuple[Allocation, Fraction]]  # allocations, each with its chance
Arc = tuple[int, int, Fraction]  # of a flow: the resources used before, the amount, and its chance


@dataclass
class Answer:
    """A solution file, or another solver's play, figures or value. Dictionaries are by player."""

    strategies: dict[int, Strategy] = field(default_factory=dict)
    marginals: dict[int, Marginals] = field(default_factory=dict)  # each row rescaled to sum to 1
    # The play as it was printed, before any rescaling, in the one form by which it is judged.
    printed: dict[int, Rows] = field(default_factory=dict)
    printed_marginals: dict[int, Marginals] = field(default_factory=dict)
    flows: dict[int, list[list[Arc]]] = field(default_factory=dict)
    figures: dict[tuple[int, str], Fraction] = field(default_factory=dict)  # by player and name
    value: Interval | None = None
    value_as: str = "sum"  # how the value is counted: "sum", "mean", "wins" or "share"
    gap: Fraction | None = None  # the stated sum of the two regrets
    exact: bool = False  # whether it claims a gap of zero
    strict: bool = False  # as a solution file is: nothing is tidied, and figures hold to the digit
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # strategies that are no distributions
