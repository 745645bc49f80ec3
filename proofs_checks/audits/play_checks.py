"""The audit's checks that solve the game. Each is skipped where that cannot be done in time."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice

import fast
import reference
from blotto.core.errors import InputError
from blotto.core.rationals import show
from blotto.core.strategy import Strategy
from blotto.core.tolerance import SOLVE_TOLERANCE, scale_of
from blotto.equivalence.zero_sum import ROUNDING, zero_sum_of
from blotto.games.game import Game
from blotto.monitor import Alarm, Monitor, OutOfTime, alarm
from blotto.results.bounds import Bounds, Range, show_range, show_value
from blotto.results.solution import verify
from blotto.results.stops import Uncertified
from proofs_checks.audits.derived_games import naive_game, shrunken_games
from proofs_checks.audits.play import CheckedPlay, played
from proofs_checks.audits.result import (
    FAILED,
    NOT_ZERO_SUM,
    PROVED,
    ROUNDED,
    SAMPLED,
    SKIPPED,
    Check,
)
from proofs_checks.audits.structure import Structure
from reference.bimatrix import Bimatrix, TooLarge
from reference.enumeration import is_small
from reference.normal_form import normal_form

_SMALL_PROFILES = 20_000
_SHRUNKEN_GAMES = 8
_SHOWN_EQUILIBRIA = 3


class Skipped(Exception):
    """A check could not be done. The message gives the reason as a sentence."""


@contextmanager
def skippable(monitor: Monitor) -> Iterator[None]:
    """Raise `Skipped` if the work inside runs out of time, fails to converge, or is refused."""
    try:
        if not monitor.seconds_left:
            raise Alarm
        with alarm(monitor.seconds_left + 1):  # for work that does not look at the clock
            yield
    except (Alarm, OutOfTime, Uncertified) as stop:
        late = not monitor.seconds_left
        raise Skipped(
            "It did not end within the time limit." if late else f"It stopped: {stop}."
        ) from None
    except InputError as refusal:
        raise Skipped(f"The game cannot be solved: {str(refusal).partition('; ')[0]}.") from None


def naive_play(game: Game, monitor: Monitor) -> CheckedPlay | None:
    """Solve the naive game in half the time left, and check that answer in the real game."""
    monitor = Monitor(monitor.seconds_left / 2)
    with suppress(Skipped), skippable(monitor):
        solution = fast.solve(naive_game(game), time_limit=monitor.seconds_left)
        return played(game, solution.a, solution.b)
    return None


def solved(game: Game, structure: Structure, monitor: Monitor) -> tuple[list[CheckedPlay], Check]:
    """Find equilibria, and return them with the check that they hold in the model itself."""
    name = "certificate"
    try:
        with skippable(monitor):
            source, pairs = _equilibria(game, structure, monitor)
            plays = [played(game, a, b) for a, b in pairs]
    except Skipped as reason:
        return [], Check(name, SKIPPED, str(reason))
    gaps = [sum(play.regrets) for play in plays if play.regrets]
    if illegal := next((play.illegal for play in plays if play.illegal), None):
        return [], Check(name, FAILED, f"{source} is not legal: {illegal}.")
    if not gaps:
        detail = (
            f"{source} is certified for the equivalent game only, since the model is too large."
        )
        return plays, Check(name, SKIPPED, detail)
    if max(gaps) and not all(verify(game, a, b, tolerance=SOLVE_TOLERANCE) for a, b in pairs):
        witness = [{"a": plays[0].a, "b": plays[0].b, "gap": max(gaps)}]
        return [], Check(name, FAILED, f"{source} does not hold in the model itself.", witness)
    regret = f"a gap of {show(max(gaps), 2)}, within the tolerance," if max(gaps) else "no regret"
    model = "the rounded model" if game.rounded else "the model itself"
    return plays, Check(name, PROVED, f"{source} has {regret} in {model}.")


def _equilibria(
    game: Game, structure: Structure, monitor: Monitor
) -> tuple[str, list[tuple[Strategy, Strategy]]]:
    """Return a phrase that says where some equilibria come from, and those equilibria."""
    small = is_small(game.model, _SMALL_PROFILES)
    if small and structure.verdict == NOT_ZERO_SUM:
        with suppress(TooLarge):
            bimatrix = Bimatrix(normal_form(game))
            if pairs := list(islice(bimatrix.by_nashpy(), _SHOWN_EQUILIBRIA)):
                return "Each equilibrium found by nashpy", pairs
    subject = _solvable(game, structure)
    exact = small and not game.rounded
    solution = fast.solve(subject, exact=exact, time_limit=monitor.seconds_left)
    value = "" if solution.value is None else f" (zero-sum value {show_value(solution.value)})"
    return f"The fast solver's equilibrium{value}", [(solution.a, solution.b)]


def _solvable(game: Game, structure: Structure) -> Game:
    """Choose the game to solve: its equivalent if that is sampled or far quicker, else itself."""
    if structure.equivalent and (game.model.score or not zero_sum_of(game)):
        return structure.equivalent
    return game


def solvers_agree(game: Game, structure: Structure, monitor: Monitor) -> Check:
    """Check that both solvers find the same value, and strategies that can be interchanged."""
    name, subject = "reference-vs-fast", structure.equivalent or game
    whole = is_small(subject.model, _SMALL_PROFILES)
    if structure.verdict == NOT_ZERO_SUM:
        return Check(name, SKIPPED, "There is no value for the two solvers to agree on.")
    if not structure.equivalent and game.rounded:
        return Check(name, SKIPPED, "Rounding may leave the two solvers no exact value to share.")
    if not whole and not structure.equivalent:
        return Check(name, SKIPPED, "The game is too large for the reference solver.")
    try:
        with skippable(monitor):
            for each in [subject] if whole else shrunken_games(subject, _SHRUNKEN_GAMES):
                slow, quick = reference.solve(each, exact=True), fast.solve(each, exact=True)
                if not (slow.value == quick.value and verify(each, slow.a, quick.b).exact):
                    witness = [
                        {"game": repr(each), "reference": str(slow.value), "fast": str(quick.value)}
                    ]
                    return Check(
                        name, FAILED, "The two solvers disagree: please report this.", witness
                    )
    except Skipped as reason:
        return Check(name, SKIPPED, str(reason))
    if whole:
        after = " for the rounded game" * game.rounded
        return Check(
            name,
            PROVED,
            f"Both find the value {show_value(quick.certificate.known_value)}, exactly{after}.",
        )
    detail = "Both find the same exact value on shrunken versions. The game itself is too large."
    return Check(name, SAMPLED, detail, count=_SHRUNKEN_GAMES)


def uniqueness(game: Game, structure: Structure, monitor: Monitor) -> list[Check]:
    """Check whether the resources, and then the payoffs, are the same in every equilibrium."""
    names = {"resources": "unique-resources", "payoff": "unique-payoffs"}
    try:
        if structure.verdict == NOT_ZERO_SUM:
            raise Skipped("Without a zero-sum game, the equilibria need not form one convex set.")
        with skippable(monitor):
            subject = game if zero_sum_of(game) else structure.equivalent or game
            found = fast.bounds(subject, exact=True, time_limit=monitor.seconds_left)
    except Skipped as reason:
        return [Check(name, SKIPPED, str(reason)) for name in names.values()]
    checks = [_unique(name, quantity, found, game.rounded) for quantity, name in names.items()]
    if subject is game:
        return checks
    if checks[0].status != FAILED:  # for the equivalent game, which rests on a sample
        checks[0] = dataclasses.replace(checks[0], status=SAMPLED, count=structure.checks[2].count)
    return [checks[0], Check(names["payoff"], SKIPPED, "The game is too large to range them.")]


def _unique(name: str, quantity: str, bounds: Bounds, rounded: bool) -> Check:
    """Check that both players' ranges of a quantity are single points, up to any rounding."""
    ranges: dict[str, Range] = {"A": getattr(bounds.a, quantity), "B": getattr(bounds.b, quantity)}
    named = zip(bounds.solution.game.player_names, ranges.values(), strict=True)
    figures = ", ".join(f"{name} {show_range(found)}" for name, found in named)
    figures += ", for the rounded game" * rounded
    unit = scale_of(bounds.solution.game.model) if quantity == "payoff" else 1
    for player, found in ranges.items():
        if found.max - found.min > rounded * (unit + abs(found.max)) * ROUNDING:
            key, ends = f"{quantity}_{player.lower()}", (found.at_min, found.at_max)
            witness = [{"a": end.a, "b": end.b, key: end.value} for end in ends]
            return Check(name, FAILED, f"Not unique, which the theory allows: {figures}.", witness)
    return Check(name, ROUNDED if rounded else PROVED, f"The same in every equilibrium: {figures}.")
