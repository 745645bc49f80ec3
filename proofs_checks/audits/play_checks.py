"""The audit's checks that solve the game. Each is skipped where that cannot be done in time."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from itertools import islice

import fast
import reference
from blotto.core import checker
from blotto.core.errors import InputError
from blotto.core.rationals import show
from blotto.core.strategy import Strategy
from blotto.core.tolerance import SOLVE_TOLERANCE, Tolerance, scale_of
from blotto.equivalence.zero_sum import ROUNDING, zero_sum_of
from blotto.games.game import Game
from blotto.monitor import Alarm, Monitor, OutOfTime, alarm
from blotto.results.bounds import Bounds, Range
from blotto.results.solution import verify
from blotto.results.stops import Uncertified
from proofs_checks.audits.derived_games import naive_game, shrunken_games
from proofs_checks.audits.result import (
    FAILED,
    NOT_ZERO_SUM,
    PROVED,
    ROUNDED,
    SAMPLED,
    SKIPPED,
    Check,
    Play,
)
from proofs_checks.audits.structure import Structure
from reference.bimatrix import Bimatrix, TooLarge
from reference.enumeration import is_small
from reference.normal_form import normal_form

_SMALL_PROFILES = 20_000
_SHRUNKEN_GAMES = 8
_SHOWN_EQUILIBRIA = 3


class _Skipped(Exception):
    """With the reason."""


@contextmanager
def _skippable(monitor: Monitor) -> Iterator[None]:
    try:
        if not monitor.seconds_left:
            raise Alarm
        with alarm(monitor.seconds_left + 1):  # for work that does not look at the clock
            yield
    except (Alarm, OutOfTime, Uncertified) as stop:
        late = not monitor.seconds_left
        raise _Skipped(
            "It did not end within the time limit." if late else f"It stopped: {stop}."
        ) from None
    except InputError as refusal:
        raise _Skipped(f"The game cannot be solved: {str(refusal).partition('; ')[0]}.") from None


def played(game: Game, a: Strategy, b: Strategy) -> Play:
    """Two strategies as the checker finds them in the model, where it can try every reply."""
    try:
        found = checker.check(game.model, a, b, Fraction(0))
    except InputError:
        return Play(a, b, None, None)
    return Play(a, b, (found.a.payoff, found.b.payoff), (found.a.regret, found.b.regret))


def naive_play(game: Game, monitor: Monitor) -> Play | None:
    """The answer of one who ignores all that is outside the paper's form, in half the time left."""
    monitor = Monitor(monitor.seconds_left / 2)
    with suppress(_Skipped), _skippable(monitor):
        solution = fast.solve(naive_game(game), time_limit=monitor.seconds_left)
        return played(game, solution.a, solution.b)
    return None


def solved(game: Game, structure: Structure, monitor: Monitor) -> tuple[list[Play], Check]:
    """Equilibria, and the check that they are those of the model itself."""
    name = "certificate"
    try:
        with _skippable(monitor):
            source, pairs = _equilibria(game, structure, monitor)
            plays = [played(game, a, b) for a, b in pairs]
    except _Skipped as reason:
        return [], Check(name, SKIPPED, str(reason))
    gaps = [sum(play.regrets) for play in plays if play.regrets]
    if not gaps:
        detail = f"{source} is certified for the equivalent game only: replies are too many."
        return plays, Check(name, SKIPPED, detail)
    if max(gaps) > Tolerance.of(SOLVE_TOLERANCE).allowed_gap(game.model):
        witness = [{"a": plays[0].a, "b": plays[0].b, "gap": max(gaps)}]
        return [], Check(name, FAILED, f"{source} is none of the model itself.", witness)
    regret = f"a gap of {show(max(gaps), 2)}, within the tolerance," if max(gaps) else "no regret"
    model = "the rounded model" if game.rounded else "the model itself"
    return plays, Check(name, PROVED, f"{source} has {regret} in {model}.")


def _equilibria(
    game: Game, structure: Structure, monitor: Monitor
) -> tuple[str, list[tuple[Strategy, Strategy]]]:
    small = is_small(game.model, _SMALL_PROFILES)
    if small and structure.verdict == NOT_ZERO_SUM:
        with suppress(TooLarge):
            bimatrix = Bimatrix(normal_form(game))
            if pairs := list(islice(bimatrix.by_nashpy(), _SHOWN_EQUILIBRIA)):
                return "Each equilibrium found by nashpy", pairs
    subject = _solvable(game, structure)
    exact = small and not game.rounded
    solution = fast.solve(subject, exact=exact, time_limit=monitor.seconds_left)
    has_value = solution.value is not None and structure.verdict != NOT_ZERO_SUM
    value = f" (zero-sum value {solution.value})" * has_value
    return f"The fast solver's equilibrium{value}", [(solution.a, solution.b)]


def _solvable(game: Game, structure: Structure) -> Game:
    """The game itself, unless its equivalent was found by sampling, or is far quicker."""
    if structure.equivalent and (game.model.score or not zero_sum_of(game)):
        return structure.equivalent
    return game


def compared(game: Game, structure: Structure, monitor: Monitor) -> Check:
    """Whether both solvers find the same value, and equilibria that interchange."""
    name, subject = "reference-vs-fast", structure.equivalent or game
    whole = is_small(subject.model, _SMALL_PROFILES)
    if structure.verdict == NOT_ZERO_SUM:
        return Check(name, SKIPPED, "There is no value for the two solvers to agree on.")
    if not structure.equivalent and game.rounded:
        return Check(name, SKIPPED, "Rounding may leave the two solvers no exact value to share.")
    if not whole and not structure.equivalent:
        return Check(name, SKIPPED, "The game is too large for the reference solver.")
    try:
        with _skippable(monitor):
            for each in [subject] if whole else shrunken_games(subject, _SHRUNKEN_GAMES):
                slow, quick = reference.solve(each, exact=True), fast.solve(each, exact=True)
                if not (slow.value == quick.value and verify(each, slow.a, quick.b).exact):
                    witness = [
                        {"game": repr(each), "reference": str(slow.value), "fast": str(quick.value)}
                    ]
                    return Check(
                        name, FAILED, "The two solvers disagree: please report this.", witness
                    )
    except _Skipped as reason:
        return Check(name, SKIPPED, str(reason))
    if whole:
        after = " for the rounded game" * game.rounded
        return Check(name, PROVED, f"Both find the value {quick.value}, exactly{after}.")
    detail = "Both find the same exact value on shrunken versions. The game itself is too large."
    return Check(name, SAMPLED, detail, count=_SHRUNKEN_GAMES)


def uniqueness(game: Game, structure: Structure, monitor: Monitor) -> list[Check]:
    """Whether the resources, and the payoffs, are the same in every equilibrium."""
    names = {"resources": "unique-resources", "payoff": "unique-payoffs"}
    try:
        if structure.verdict == NOT_ZERO_SUM:
            raise _Skipped("Without a zero-sum game, the equilibria need not form one convex set.")
        with _skippable(monitor):
            subject = game if zero_sum_of(game) else structure.equivalent or game
            found = fast.bounds(subject, exact=True, time_limit=monitor.seconds_left)
    except _Skipped as reason:
        return [Check(name, SKIPPED, str(reason)) for name in names.values()]
    checks = [_spread(name, quantity, found, game.rounded) for quantity, name in names.items()]
    if subject is game:
        return checks
    if checks[0].status != FAILED:  # for the equivalent game, which rests on a sample
        checks[0] = dataclasses.replace(checks[0], status=SAMPLED, count=structure.checks[2].count)
    return [checks[0], Check(names["payoff"], SKIPPED, "The game is too large to range them.")]


def _spread(name: str, quantity: str, bounds: Bounds, rounded: bool) -> Check:
    ranges: dict[str, Range] = {"A": getattr(bounds.a, quantity), "B": getattr(bounds.b, quantity)}
    figures = ", ".join(f"{player} {found.figures}" for player, found in ranges.items())
    figures += ", for the rounded game" * rounded
    unit = scale_of(bounds.solution.game.model) if quantity == "payoff" else 1
    for player, found in ranges.items():
        if found.max - found.min > rounded * (unit + abs(found.max)) * ROUNDING:
            key, ends = f"{quantity}_{player.lower()}", (found.at_min, found.at_max)
            witness = [{"a": end.a, "b": end.b, key: end.value} for end in ends]
            return Check(name, FAILED, f"Not unique, which the theory allows: {figures}.", witness)
    return Check(name, ROUNDED if rounded else PROVED, f"The same in every equilibrium: {figures}.")
