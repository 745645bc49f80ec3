"""A pair of strategies with its certificate, and the public ways into the checker."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from os import PathLike
from typing import Any

from blotto.core import checker
from blotto.core.certificate import Certificate, Response
from blotto.core.interval import Interval
from blotto.core.model import PLAYERS, player_index, show_allocation
from blotto.core.rationals import Number, show, to_text
from blotto.core.strategy import Chances, Strategy, to_strategy
from blotto.core.tolerance import VERIFY_TOLERANCE, Tolerance
from blotto.display import table_html
from blotto.equivalence.zero_sum import zero_sum_of
from blotto.files.writing import write_json
from blotto.games.game import Game, require_game
from blotto.games.keys import NEWEST_FORMAT


def verify(
    game: Game,
    a: Strategy | Chances,
    b: Strategy | Chances,
    *,
    tolerance: Number = VERIFY_TOLERANCE,
    absolute_tolerance: Number = 0,
) -> Certificate:
    """Check in exact arithmetic how far two strategies are from an equilibrium of `game`.

    The gap may be `tolerance` times the game's scale, or `absolute_tolerance` in its payoffs.
    Raises `IllegalStrategy` if either strategy breaks the game's rules.
    """
    allowed = Tolerance.of(tolerance, absolute_tolerance).allowed_gap(require_game(game).model)
    return certify(game, to_strategy(a), to_strategy(b), allowed)


def certify(game: Game, a: Strategy, b: Strategy, allowed_gap: Fraction) -> Certificate:
    """The checker on the game itself. The value comes from the checker on the equivalent game."""
    found = checker.check(game.model, a, b, allowed_gap)
    if found.value is None and (zero_sum := zero_sum_of(game)):
        value = checker.check(zero_sum.model, *zero_sum.encoded(a, b), allowed_gap).value
        return dataclasses.replace(found, value=value)
    return found


def best_response(game: Game, against: Strategy | Chances, *, player: str = "A") -> Response:
    """The allocation that maximises `player`'s expected payoff against the opponent's strategy."""
    return checker.best_response(
        require_game(game).model, player_index(player), to_strategy(against)
    )


@dataclass(frozen=True, repr=False)
class Solution:
    """What every solver returns: both strategies, and the checker's certificate for them."""

    game: Game
    a: Strategy
    b: Strategy
    method: str
    certificate: Certificate

    @property
    def value(self) -> Interval | None:
        """Proved bounds on A's value in the equivalent zero-sum game, or None if there is none."""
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
        certificate, game = self.certificate, self.game.to_dict()
        data = {
            "format": result_format(self.game, game, self.a, self.b),
            "game": game,
            "method": self.method,
            "exact": self.exact,
            "certified": certificate.equilibrium,
            "rounded": self.game.rounded,
            "value": interval_to_dict(self.value),
        }
        for name, strategy, outcome in (("A", self.a, certificate.a), ("B", self.b, certificate.b)):
            figures = {key: to_text(getattr(outcome, key)) for key in FIGURES}
            data[name] = strategy_to_keys(strategy) | figures
        return data

    def save(self, path: str | PathLike[str]) -> None:
        """Write the solution file, atomically."""
        write_json(path, self.to_dict())

    def _repr_html_(self) -> str:
        found = self.certificate
        status = "exact" if found.exact else "certified" if found else "NOT certified"
        status += ", for the rounded game" * self.game.rounded
        value = "one equilibrium, no value" if self.value is None else f"value {self.value}"
        caption = f"{self.game.name or 'Game'}: {value} ({status})"
        rows = [[key, show(getattr(found.a, key)), show(getattr(found.b, key))] for key in FIGURES]
        parts = [table_html(caption, ["", *PLAYERS], rows)]
        for name, strategy in zip(PLAYERS, (self.a, self.b), strict=True):
            rows = [[show(p), show_allocation(x)] for x, p in islice(strategy.drawn, 8)]
            caption = f"{name}: the likeliest {len(rows)} of {len(strategy.drawn)} allocations"
            caption += ", each then shuffled over identical battlefields" * bool(strategy.shuffle)
            parts.append(table_html(caption, ["chance", "allocation"], rows))
        return "".join(parts)


FIGURES = ("payoff", "regret", "resources", "cost")  # what a solution file states of each player


def result_format(game: Game, game_keys: Mapping[str, Any], *strategies: Strategy) -> int:
    """The oldest format that can hold a result with these strategies."""
    is_new = not game.model.opposed or any(strategy.shuffle for strategy in strategies)
    return NEWEST_FORMAT if is_new else int(game_keys["format"])


def interval_to_dict(interval: Interval | None) -> dict[str, str] | None:
    """An interval as files hold it."""
    if interval is None:
        return None
    return {"lower": to_text(interval.lower), "upper": to_text(interval.upper)}


def strategy_to_keys(strategy: Strategy) -> dict[str, Any]:
    """A strategy as files hold it: `strategy`, and `shuffle` if it has one."""
    rows = [{"allocation": list(x), "probability": to_text(p)} for x, p in strategy.drawn]
    shuffle = {"shuffle": list(map(list, strategy.shuffle))} if strategy.shuffle else {}
    return {"strategy": rows, **shuffle}


def strategy_to_data(strategy: Strategy) -> Any:
    """The same under one key: the bare list, unless there is a shuffle."""
    keys = strategy_to_keys(strategy)
    return keys if strategy.shuffle else keys["strategy"]
