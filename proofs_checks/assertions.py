"""Assertions for tests of a solver. Each failure says what is wrong, and on which game."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress

from blotto.answers.statements import would_pass_at
from blotto.core import checker
from blotto.core.errors import IllegalStrategy, InputError
from blotto.core.model import player_index, show_allocation
from blotto.core.rationals import Number, show
from blotto.core.strategy import Chances, Strategy, to_strategy
from blotto.core.tolerance import VERIFY_TOLERANCE, Tolerance, scale_of
from blotto.games.game import Game, require_game
from proofs_checks.answers.verifying import verify_answer


def assert_answer(
    game: Game,
    answer: object,
    *,
    tolerance: Number = VERIFY_TOLERANCE,
    absolute_tolerance: Number = 0,
) -> None:
    """Everything in `answer` is right. It takes the forms that `verify_answer` does."""
    __tracebackhide__ = True
    verdict = verify_answer(
        game, answer, tolerance=tolerance, absolute_tolerance=absolute_tolerance
    )
    if not verdict:
        raise _failure(game, str(verdict))


def assert_equilibrium(
    game: Game,
    a: Strategy | Chances,
    b: Strategy | Chances,
    *,
    tolerance: Number = VERIFY_TOLERANCE,
    absolute_tolerance: Number = 0,
) -> None:
    """Both strategies are legal, and their regrets sum to no more than the tolerance allows."""
    __tracebackhide__ = True
    if a is None or b is None:
        raise _failure(game, "a strategy is missing")
    assert_answer(game, (a, b), tolerance=tolerance, absolute_tolerance=absolute_tolerance)


def assert_value(
    game: Game,
    value: Number,
    *,
    tolerance: Number = VERIFY_TOLERANCE,
    absolute_tolerance: Number = 0,
) -> None:
    """`value` is A's value in the equivalent zero-sum game."""
    __tracebackhide__ = True
    assert_answer(
        game, {"value": value}, tolerance=tolerance, absolute_tolerance=absolute_tolerance
    )


def assert_best_response(
    game: Game,
    allocation: Sequence[int],
    against: Strategy | Chances,
    *,
    player: str = "A",
    tolerance: Number = VERIFY_TOLERANCE,
    absolute_tolerance: Number = 0,
) -> None:
    """`allocation` is legal for `player`, and no other earns more against the opponent."""
    __tracebackhide__ = True
    model, index = require_game(game).model, player_index(player)
    try:
        own, other = Strategy([(allocation, 1)]), to_strategy(against)
        checker.require_playable(model, index, own)
        best = checker.best_response(model, index, other)
    except IllegalStrategy as error:
        raise _failure(game, str(error)) from None
    payoff = checker.expected_payoff(model, index, own, other)
    allowed = Tolerance.of(tolerance, absolute_tolerance).allowed_gap(model)
    if best.payoff - payoff > allowed:
        raise _failure(
            game,
            f"{show_allocation(own.allocations[0])} earns {player} {show(payoff)}, but "
            f"{show_allocation(best.allocation)} earns {show(best.payoff)}, and "
            + would_pass_at(best.payoff - payoff, allowed, scale_of(model)),
        )


def _failure(game: Game, reason: str) -> AssertionError:
    shown = repr(game)
    with suppress(InputError):  # a game with a function of whole allocations has no keys
        text = json.dumps(game.to_dict())
        shown = text if len(text) < 3000 else shown
    return AssertionError(f"{reason}\nin the game {shown}")
