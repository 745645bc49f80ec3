"""The value and the ranges of a game are found here, at each point of a grid."""

from __future__ import annotations

import warnings
from collections.abc import Generator, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any

from blotto.advice import InputWarning
from blotto.core.errors import BlottoError, InputError
from blotto.core.tolerance import SOLVE_TOLERANCE, Tolerance
from blotto.equivalence.zero_sum import zero_sum_of
from blotto.games.game import Game, override_parameters
from blotto.monitor import Monitor, OutOfTime
from blotto.results.bounds import ENDS, QUANTITIES, Bounds, ranges_of
from blotto.results.solution import Solution
from fast.extremes import RangeFinder
from fast.solving import solve_within
from fast.zero_sum.warm_start import WarmStart
from proofs_checks.sweeps.grid import Point
from proofs_checks.sweeps.workers import ordered_map

FIGURES = ("value", *(f"{q}_{p}_{end}" for q in QUANTITIES for p in "ab" for end in ENDS))


@dataclass(frozen=True)
class Row:
    """A row holds one point's `figures`, by column name, or else the `error` that stopped it.

    A figure that the game does not have is left out. Where the game is not zero-sum there is no
    value, and both ends of each range are those of `one_equilibrium`.
    """

    point: Point
    figures: Mapping[str, Fraction] = field(default_factory=dict)
    exact: bool = False
    error: str = ""
    rounded: bool = False  # whether the figures are those of a rounded game
    one_equilibrium: bool = False


@dataclass(frozen=True)
class Settings:
    """The settings with which the points of a grid are solved. `time_limit` is for each point."""

    exact: bool = False
    time_limit: float | None = None
    jobs: int | None = None
    scheduler: str | None = None
    ranges_only: bool = False  # whether a game without ranges is an error, and is not solved


def rows_at(game: Game, points: Iterator[Point], settings: Settings) -> Generator[Row]:
    """Solve the game at each point, and yield the rows in order."""
    evaluate = partial(_row, game.built.description, settings, WarmStart())
    lost = partial(Row, error="the worker died, perhaps for lack of memory")
    return ordered_map(evaluate, points, lost, settings.jobs, settings.scheduler)


def require_free_names(game: Game, taken: tuple[str, ...]) -> None:
    """Refuse a parameter that has one of the `taken` names, which are those of results."""
    for name in sorted(game.parameters.keys() & set(taken)):
        raise InputError(f"parameters.{name}: a result has this name; rename the parameter")


def _row(description: Mapping[str, Any], settings: Settings, start: WarmStart, point: Point) -> Row:
    """Build and solve the game at one point. Any error becomes the row's `error`."""
    monitor = Monitor(settings.time_limit)
    tolerance = Tolerance.of(0 if settings.exact else SOLVE_TOLERANCE)
    try:
        with monitor.enforced():
            with warnings.catch_warnings(action="ignore", category=InputWarning):  # given already
                game = Game.from_dict(override_parameters(description, point))
            if settings.ranges_only or zero_sum_of(game, monitor.tick):
                return _of_bounds(
                    point, RangeFinder(game, "auto", tolerance, monitor, start).bounds()
                )
            allowed = tolerance.allowed_gap(game.model)
            return _of_one_equilibrium(
                point, solve_within(game, "auto", allowed, monitor, doubt=tolerance.relative)
            )
    except OutOfTime:
        return Row(point, error="no certified range within the time limit")
    except BlottoError as error:
        return Row(point, error=str(error))
    except Exception as error:
        return Row(point, error=f"{type(error).__name__}: {error}")


def _of_bounds(point: Point, found: Bounds) -> Row:
    """Make the row of a game that has a value, from its ranges over all equilibria."""
    value = found.solution.certificate.known_value
    figures = {"value": (value.lower + value.upper) / 2}
    for player, quantity, ends in ranges_of(found):
        name = f"{quantity}_{player.lower()}"
        figures[f"{name}_min"], figures[f"{name}_max"] = ends.min, ends.max
    return Row(point, figures, found.exact, rounded=found.solution.game.rounded)


def _of_one_equilibrium(point: Point, found: Solution) -> Row:
    """Make the row of a game that has no value, from the one equilibrium that was found."""
    outcomes = {"a": found.certificate.a, "b": found.certificate.b}
    figures = {
        f"{quantity}_{player}_{end}": getattr(outcome, quantity)
        for quantity in QUANTITIES
        for player, outcome in outcomes.items()
        for end in ENDS
    }
    return Row(point, figures, found.exact, rounded=found.game.rounded, one_equilibrium=True)
