"""Ranges over all equilibria: what `bounds` returns, and its file."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from os import PathLike
from typing import Any

from blotto.core.extreme_checker import LEAST, MOST, Finding, Proof
from blotto.core.measure import Measure, cost_measure, resources_measure
from blotto.core.model import PLAYERS, A, B
from blotto.core.rationals import show, show_decimal, to_text
from blotto.core.strategy import Strategy
from blotto.display import table_html
from blotto.files.writing import write_json
from blotto.games.game import model_of
from blotto.games.keys import FORMAT
from blotto.results.solution import Solution, interval_to_dict, strategy_to_list

QUANTITIES = ("resources", "cost", "payoff")
PROVED = {"resources": resources_measure, "cost": cost_measure}  # a payoff follows from a cost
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
        ends = [show(x) if self.exact else "≈" + show_decimal(x) for x in (self.min, self.max)]
        same = self.min == self.max if self.exact else ends[0] == ends[1]
        if self.exact and not same and ends[0] == ends[1]:
            return f"{ends[0]} to {show(self.max - self.min)} more"
        return ends[0] if same else " to ".join(ends)

    def __repr__(self) -> str:
        return f"<Range {self}>"


@dataclass(frozen=True)
class PlayerBounds:
    """One player's expected resources, cost and payoff, over all equilibria."""

    resources: Range
    cost: Range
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
        solution = self.solution
        data: dict[str, Any] = {
            "format": FORMAT,
            "kind": "bounds",
            "game": solution.game.to_dict(),
            "method": solution.method,
            "exact": self.exact,
            "rounded": solution.game.rounded,
            "value": interval_to_dict(solution.value),
            "A": {},
            "B": {},
            "limits": {"A": {}, "B": {}},
            "equilibrium": {"A": strategy_to_list(solution.a), "B": strategy_to_list(solution.b)},
            "proofs": {"A": {}, "B": {}},
        }
        for player, quantity, found in ranges_of(self):
            ends = {"min": found.at_min, "max": found.at_max}
            data[player][quantity] = {end: to_text(x.value) for end, x in ends.items()}
            data["limits"][player][quantity] = {end: to_text(x.limit) for end, x in ends.items()}
            if quantity in PROVED:
                data["proofs"][player][quantity] = {
                    end: _saved(x._proof) for end, x in ends.items()
                }
        return data

    def save(self, path: str | PathLike[str]) -> None:
        """Write the bounds file, atomically. `blotto verify` re-checks it with no solver."""
        write_json(path, self.to_dict())

    def _repr_html_(self) -> str:
        rows = [[key, getattr(self.a, key), getattr(self.b, key)] for key in QUANTITIES]
        status = "proved from both sides" if self.exact else "≈ marks what is not proved"
        return table_html(f"Over all equilibria ({status})", ["", *PLAYERS], rows)


def ranges_of(bounds: Bounds) -> Iterator[tuple[str, str, Range]]:
    """Each player's name, quantity and range."""
    for player, side in zip(PLAYERS, (bounds.a, bounds.b), strict=True):
        for quantity in QUANTITIES:
            yield player, quantity, getattr(side, quantity)


def _saved(proof: Proof) -> dict[str, Any]:
    witness, dual = strategy_to_list(proof.witness), strategy_to_list(proof.dual)
    return {"witness": witness, "dual": dual, "multiplier": to_text(proof.multiplier)}


def to_extreme(solution: Solution, player: int, proof: Proof, finding: Finding) -> Extreme:
    """A checked proof, with the witness beside the opponent's equilibrium strategy."""
    a, b = (proof.witness, solution.b) if player == A else (solution.a, proof.witness)
    exact = solution.exact and not finding.shortfall and finding.attained == finding.limit
    return Extreme(finding.attained, finding.limit, exact, a, b, proof)


def assemble(solution: Solution, range_of: Callable[[str, Measure], Range]) -> Bounds:
    """Every range. A player's payoff is their value minus the opponent's cost."""
    model, value = model_of(solution.game), solution.value
    found = [{name: range_of(name, of(model, p)) for name, of in PROVED.items()} for p in (A, B)]
    sides = []
    for player, ends in ((A, (value.lower, value.upper)), (B, (-value.upper, -value.lower))):
        middle, cost = (ends[0] + ends[1]) / 2, found[1 - player]["cost"]
        least, most = (
            Extreme(middle - x.value, end - x.limit, x.exact, x.a, x.b, x._proof)
            for end, x in zip(ends, (cost.at_max, cost.at_min), strict=True)
        )
        sides.append(PlayerBounds(**found[player], payoff=Range(least, most)))
    return Bounds(solution, *sides)
