"""The value and the ranges of a game at each point of a grid."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any

from blotto.core.certificate import SOLVE_TOLERANCE
from blotto.core.errors import BlottoError, InputError
from blotto.games.game import Game, override_parameters
from blotto.results.bounds import ENDS, QUANTITIES, ranges_of
from blotto.watch import OutOfTime, Watch
from fast.extremes import Ranger
from fast.methods.oracle.memory import Memory
from proofs_checks.audits.result import NOT_ZERO_SUM
from proofs_checks.audits.spread import spread_of
from proofs_checks.audits.structure import structure_of
from proofs_checks.sweeps.grid import Point
from proofs_checks.sweeps.workers import ordered_map

FIGURES = ("value", *(f"{q}_{p}_{end}" for q in QUANTITIES for p in "ab" for end in ENDS))


@dataclass(frozen=True)
class Row:
    """One point's `figures`, by column name, or else the `error` that stopped it.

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
    """How the points are solved. `time_limit` is for each."""

    exact: bool = False
    time_limit: float | None = None
    jobs: int | None = None
    scheduler: str | None = None


def rows_at(game: Game, points: Iterator[Point], settings: Settings) -> Generator[Row]:
    """A row per point, in order."""
    evaluate = partial(_row, game.built.description, settings, Memory())
    lost = partial(Row, error="the worker died, perhaps for lack of memory")
    return ordered_map(evaluate, points, lost, settings.jobs, settings.scheduler)


def require_free_names(game: Game, taken: tuple[str, ...]) -> None:
    """Refuse a parameter that has the name of a result."""
    for name in sorted(game.parameters.keys() & set(taken)):
        raise InputError(f"parameters.{name}: a result has this name; rename the parameter")


def _row(description: Mapping[str, Any], settings: Settings, memory: Memory, point: Point) -> Row:
    try:
        game = Game.from_dict(override_parameters(description, point))
        if game.built.extensions:
            return Row(point, _audited_figures(game, Watch(settings.time_limit)), exact=True)
        tolerance, watch = 0 if settings.exact else SOLVE_TOLERANCE, Watch(settings.time_limit)
        found = Ranger(game, "auto", tolerance, watch, memory).bounds()
    except OutOfTime:
        return Row(point, error="no certified range within the time limit")
    except BlottoError as error:
        return Row(point, error=str(error))
    except Exception as error:
        return Row(point, error=f"{type(error).__name__}: {error}")
    value = found.solution.value
    figures = {"value": (value.lower + value.upper) / 2}
    for player, quantity, ends in ranges_of(found):
        name = f"{quantity}_{player.lower()}"
        figures[f"{name}_min"], figures[f"{name}_max"] = ends.min, ends.max
    return Row(point, figures, found.exact, rounded=game.rounded)


def _audited_figures(game: Game, watch: Watch) -> dict[str, Fraction]:
    """For a claim about a model outside the paper's form. Its costs have no range of their own."""
    structure = structure_of(game)
    solvable = structure.proved and structure.verdict != NOT_ZERO_SUM
    if not solvable or not (spread := spread_of(game, structure, watch)):
        raise InputError(
            f"the model's equilibria cannot be ranged over (verdict: {structure.verdict})"
        )
    figures = {"value": spread.value}
    for (quantity, player), ends in spread.ends.items():
        figures |= {
            f"{quantity}_{'ab'[player]}_{name}": x.value for name, x in zip(ENDS, ends, strict=True)
        }
    return figures
