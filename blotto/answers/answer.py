"""What an answer says. Nothing here is trusted."""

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
    # The play as it was printed, before any tidying, in the one form by which it is judged.
    printed: dict[int, Rows] = field(default_factory=dict)
    printed_marginals: dict[int, Marginals] = field(default_factory=dict)
    flows: dict[int, list[list[Arc]]] = field(default_factory=dict)
    figures: dict[tuple[int, str], Fraction] = field(default_factory=dict)
    value: Interval | None = None
    value_as: str = "sum"
    gap: Fraction | None = None
    exact: bool = False  # whether it claims a gap of zero
    strict: bool = False  # as a solution file is: nothing is tidied, and figures hold to the digit
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # strategies that are no distributions
