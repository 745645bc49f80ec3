"""What an answer says. Nothing here is trusted."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

from blotto.core.interval import Interval
from blotto.core.model import Allocation
from blotto.core.strategy import Strategy

Marginals = list[list[Fraction]]  # per battlefield, the chance of each amount
Rows = list[tuple[Allocation, Fraction]]  # allocations, each with its chance
Amounts = list[list[tuple[int, Fraction]]]  # per battlefield, amounts with chances, which add up


@dataclass
class Answer:
    """A solution file, or another solver's play, figures or value. Dictionaries are by player."""

    strategies: dict[int, Strategy] = field(default_factory=dict)
    marginals: dict[int, Marginals] = field(default_factory=dict)
    by_flows: set[int] = field(default_factory=set)  # whose strategy was cut from a flow
    leeway: dict[int, Fraction] = field(default_factory=dict)  # of each printed chance
    printed: dict[int, Rows] = field(default_factory=dict)  # a strategy before any tidying
    printed_amounts: dict[int, Amounts] = field(default_factory=dict)  # a flow or lone marginals
    figures: dict[tuple[int, str], Fraction] = field(default_factory=dict)
    value: Interval | None = None
    value_as: str = "sum"
    gap: Fraction | None = None
    exact: bool = False  # whether it claims a gap of zero
    strict: bool = False  # as a solution file is: nothing is tidied, and figures hold to the digit
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # strategies that are no distributions
