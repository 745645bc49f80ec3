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
    """What a solution file states, or another solver: play, figures or a value.

    Dictionaries are by player, with 0 for A and 1 for B, and omit a player who has no such entry.

    `value` bounds A's value, and `value_as` says how that is counted. It is the "sum" over the
    battlefields, the "mean" per unit of their weight, the weight that A "wins" with a tie as half,
    or the "share" of all the weight that A wins.

    A `strict` answer holds its game and gives every chance as exact text, as a solution file does.
    Its strategies are taken as written, and its figures must hold to the last digit.
    """

    strategies: dict[int, Strategy] = field(default_factory=dict)  # a flow's paths are here too
    marginals: dict[int, Marginals] = field(default_factory=dict)  # each row rescaled to sum to 1
    # The play as it was printed, before any rescaling, in the one form by which it is judged.
    printed: dict[int, Rows] = field(default_factory=dict)
    printed_marginals: dict[int, Marginals] = field(default_factory=dict)
    flows: dict[int, list[list[Arc]]] = field(default_factory=dict)  # the arcs by battlefield
    figures: dict[tuple[int, str], Fraction] = field(default_factory=dict)  # by player and name
    value: Interval | None = None
    value_as: str = "sum"
    gap: Fraction | None = None  # the stated sum of the two regrets
    exact: bool = False  # whether it claims a gap of zero
    strict: bool = False
    notes: list[str] = field(default_factory=list)  # on what reading changed, assumed or skipped
    faults: list[str] = field(default_factory=list)  # on play that is no legal distribution
