"""Assertions for tests of a solver. Each failure says what is wrong, and on which game."""

from __future__ import annotations

import json
from collections.abc import Sequence

from blotto.core import checker
from blotto.core.certificate import VERIFY_TOLERANCE, to_tolerance
from blotto.core.errors import IllegalStrategy
from blotto.core.model import A, player_index, show_allocation
from blotto.core.rationals import Number, show
from blotto.core.strategy import Chances, Strategy, to_allocation, to_strategy
from blotto.games.game import Game, model_of
from proofs_checks.answers import verify_answer


def assert_answer(game: Game, answer: object, *, tolerance: Number = VERIFY_TOLERANCE) -> None:
    """Everything in `answer` is right. It takes the forms that `verify_answer` does."""
    __tracebackhide__ = True
    if not (verdict := verify_answer(game, answer, tolerance=tolerance)):
        raise _failure(game, str(verdict))


def assert_equilibrium(
    game: Game,
    a: Strategy | Chances,
    b: Strategy | Chances,
    *,
    tolerance: Number = VERIFY_TOLERANCE,
) -> None:
    """Both strategies are legal, and their regrets sum to no more than the tolerance allows."""
    __tracebackhide__ = True
    assert_answer(game, (a, b), tolerance=tolerance)


def assert_value(game: Game, value: Number, *, tolerance: Number = VERIFY_TOLERANCE) -> None:
    """`value` is A's value in the equivalent zero-sum game."""
    __tracebackhide__ = True
    assert_answer(game, {"value": value}, tolerance=tolerance)


def assert_best_response(
    game: Game,
    allocation: Sequence[int],
    against: Strategy | Chances,
    *,
    player: str = "A",
    tolerance: Number = VERIFY_TOLERANCE,
) -> None:
    """`allocation` is legal for `player`, and no other earns more against the opponent."""
    __tracebackhide__ = True
    own, is_a = to_allocation(allocation), player_index(player) == A
    try:
        pair = [Strategy({own: 1}), to_strategy(against)]
        a, b = pair if is_a else pair[::-1]
        found = checker.check(model_of(game), a, b, to_tolerance(tolerance))
    except IllegalStrategy as error:
        raise _failure(game, str(error)) from None
    outcome = found.a if is_a else found.b
    if outcome.regret > found.allowed_gap:
        best = outcome.best_response
        raise _failure(
            game,
            f"{show_allocation(own)} earns {player} {show(outcome.payoff)}, but "
            f"{show_allocation(best.allocation)} earns {show(best.payoff)}",
        )


def _failure(game: Game, reason: str) -> AssertionError:
    text = json.dumps(game.to_dict())
    return AssertionError(f"{reason}\nin the game {text if len(text) < 3000 else repr(game)}")
