"""Ranges over all equilibria: what `bounds` returns, and its file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from os import PathLike
from typing import Any

from blotto.core.extreme_checker import LEAST, MOST, Proof
from blotto.core.model import PLAYERS
from blotto.core.rationals import show, show_decimal, to_text
from blotto.core.strategy import Strategy
from blotto.display import table_html
from blotto.files.writing import write_json
from blotto.results.solution import Solution, interval_to_dict, result_format, strategy_to_data

QUANTITIES = ("resources", "cost", "payoff")
ENDS = {"min": LEAST, "max": MOST}


@dataclass(frozen=True)
class Extreme:
    """One end of a range. The pair (`a`, `b`) attains `value`, and no equilibrium passes `limit`.

    When it is `exact`, the pair has no regret and the two numbers are equal. Otherwise the pair is
    an equilibrium only to the tolerance, and `limit` alone is certified.
    """

    value: Fraction
    limit: Fraction
    exact: bool
    a: Strategy = field(repr=False)
    b: Strategy = field(repr=False)
    _proof: Proof = field(repr=False, compare=False)


@dataclass(frozen=True)
class Range:
    """The least and the most of a quantity over all equilibria."""

    at_min: Extreme
    at_max: Extreme
    rounded: bool = False  # whether it is the range of a rounded game or statistic

    @property
    def min(self) -> Fraction:
        return self.at_min.value

    @property
    def max(self) -> Fraction:
        return self.at_max.value

    @property
    def exact(self) -> bool:
        """Whether both ends are proved from both sides."""
        return self.at_min.exact and self.at_max.exact

    def __str__(self) -> str:
        return self.figures + " (after rounding)" * self.rounded

    @property
    def figures(self) -> str:
        """The two ends, for people."""
        ends = [show(x) if self.exact else "≈" + show_decimal(x) for x in (self.min, self.max)]
        same = self.min == self.max if self.exact else ends[0] == ends[1]
        if self.exact and not same and ends[0] == ends[1]:
            return f"{ends[0]} to {show(self.max - self.min)} more"
        return ends[0] if same else " to ".join(ends)

    def __repr__(self) -> str:
        return f"<Range {self}>"


@dataclass(frozen=True)
class PlayerBounds:
    """One player's expected resources, cost and payoff, over all equilibria.

    A cost that depends on the opponent is no statistic of one strategy, and is None.
    """

    resources: Range
    cost: Range | None
    payoff: Range


@dataclass(frozen=True)
class Bounds:
    """Both players' ranges, and the equilibrium that fixes the value."""

    solution: Solution
    a: PlayerBounds
    b: PlayerBounds

    @property
    def exact(self) -> bool:
        """Whether every extreme is proved from both sides."""
        return all(found.exact for _, _, found in ranges_of(self))

    def to_dict(self) -> dict[str, Any]:
        """The contents of the bounds file."""
        solution, game = self.solution, self.solution.game.to_dict()
        data: dict[str, Any] = {
            "format": result_format(solution.game, game),
            "kind": "bounds",
            "game": game,
            "method": solution.method,
            "exact": self.exact,
            "rounded": solution.game.rounded,
            "value": interval_to_dict(solution.value),
            "A": dict.fromkeys(QUANTITIES),
            "B": dict.fromkeys(QUANTITIES),
            "limits": {name: dict.fromkeys(QUANTITIES) for name in PLAYERS},
            "equilibrium": {"A": strategy_to_data(solution.a), "B": strategy_to_data(solution.b)},
            "proofs": {"A": {}, "B": {}},
        }
        for player, quantity, found in ranges_of(self):
            ends = {"min": found.at_min, "max": found.at_max}
            data[player][quantity] = {end: to_text(x.value) for end, x in ends.items()}
            data["limits"][player][quantity] = {end: to_text(x.limit) for end, x in ends.items()}
            if quantity != "payoff" or not solution.game.model.opposed:  # else a cost proves it
                data["proofs"][player][quantity] = {
                    end: _saved(x._proof) for end, x in ends.items()
                }
        return data

    def save(self, path: str | PathLike[str]) -> None:
        """Write the bounds file, atomically. `blotto verify` re-checks it with no solver."""
        write_json(path, self.to_dict())

    def _repr_html_(self) -> str:
        rows = [[key, *(getattr(x, key) or "none" for x in (self.a, self.b))] for key in QUANTITIES]
        status = "proved from both sides" if self.exact else "≈ marks what is not proved"
        status += ", for the rounded game" * self.solution.game.rounded
        return table_html(f"Over all equilibria ({status})", ["", *PLAYERS], rows)


def ranges_of(bounds: Bounds) -> Iterator[tuple[str, str, Range]]:
    """Each player's name, quantity and range, where there is one."""
    for player, side in zip(PLAYERS, (bounds.a, bounds.b), strict=True):
        for quantity in QUANTITIES:
            if found := getattr(side, quantity):
                yield player, quantity, found


def _saved(proof: Proof) -> dict[str, Any]:
    witness, dual = strategy_to_data(proof.witness), strategy_to_data(proof.dual)
    return {"witness": witness, "dual": dual, "multiplier": to_text(proof.multiplier)}
