"""A pair of strategies with its certificate, and the public ways into the checker."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from os import PathLike
from typing import Any

from blotto.core import checker
from blotto.core.certificate import VERIFY_TOLERANCE, Certificate, Interval, Response, to_tolerance
from blotto.core.model import PLAYERS, player_index, show_allocation
from blotto.core.rationals import Number, show, to_text
from blotto.core.strategy import Chances, Strategy, to_strategy
from blotto.display import table_html
from blotto.files.writing import write_json
from blotto.games.game import Game, model_of
from blotto.games.keys import FORMAT


def verify(
    game: Game,
    a: Strategy | Chances,
    b: Strategy | Chances,
    *,
    tolerance: Number = VERIFY_TOLERANCE,
) -> Certificate:
    """Check in exact arithmetic how far two strategies are from an equilibrium of `game`.

    Raises `IllegalStrategy` if either breaks the game's rules.
    """
    return checker.check(model_of(game), to_strategy(a), to_strategy(b), to_tolerance(tolerance))


def best_response(game: Game, against: Strategy | Chances, *, player: str = "A") -> Response:
    """The allocation that maximises `player`'s expected payoff against the opponent's strategy."""
    return checker.best_response(model_of(game), player_index(player), to_strategy(against))


@dataclass(frozen=True, repr=False)
class Solution:
    """What every solver returns: both strategies, and the checker's certificate for them."""

    game: Game
    a: Strategy
    b: Strategy
    method: str
    certificate: Certificate

    @property
    def value(self) -> Interval:
        """Proved bounds on A's value in the equivalent zero-sum game."""
        return self.certificate.value

    @property
    def gap(self) -> Fraction:
        """The sum of the two players' regrets."""
        return self.certificate.gap

    @property
    def exact(self) -> bool:
        """Whether the gap is exactly zero."""
        return self.certificate.exact

    def __repr__(self) -> str:
        return f"<Solution of {self.game!r} by {self.method}: value {self.value}>"

    def to_dict(self) -> dict[str, Any]:
        """The contents of the solution file."""
        certificate = self.certificate
        data = {
            "format": FORMAT,
            "game": self.game.to_dict(),
            "method": self.method,
            "exact": self.exact,
            "certified": certificate.equilibrium,
            "rounded": self.game.rounded,
            "value": interval_to_dict(self.value),
        }
        for name, strategy, outcome in (("A", self.a, certificate.a), ("B", self.b, certificate.b)):
            figures = {key: to_text(getattr(outcome, key)) for key in FIGURES}
            data[name] = {"strategy": strategy_to_list(strategy), **figures}
        return data

    def save(self, path: str | PathLike[str]) -> None:
        """Write the solution file, atomically."""
        write_json(path, self.to_dict())

    def _repr_html_(self) -> str:
        found = self.certificate
        status = "exact" if found.exact else "certified" if found else "NOT certified"
        status += ", for the rounded game" * self.game.rounded
        caption = f"{self.game.name or 'Game'}: value {self.value} ({status})"
        rows = [[key, show(getattr(found.a, key)), show(getattr(found.b, key))] for key in FIGURES]
        parts = [table_html(caption, ["", *PLAYERS], rows)]
        for name, strategy in zip(PLAYERS, (self.a, self.b), strict=True):
            rows = [[show(p), show_allocation(x)] for x, p in islice(strategy, 8)]
            caption = f"{name}: the likeliest {len(rows)} of {len(strategy)} allocations"
            parts.append(table_html(caption, ["chance", "allocation"], rows))
        return "".join(parts)


FIGURES = ("payoff", "regret", "resources", "cost")  # what a solution file states of each player


def interval_to_dict(interval: Interval) -> dict[str, str]:
    """An interval as files hold it."""
    return {"lower": to_text(interval.lower), "upper": to_text(interval.upper)}


def strategy_to_list(strategy: Strategy) -> list[dict[str, Any]]:
    """A strategy as files hold it."""
    return [{"allocation": list(x), "probability": to_text(p)} for x, p in strategy]
