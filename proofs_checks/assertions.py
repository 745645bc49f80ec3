"""Assertions for tests of a solver. Each failure says what is wrong, and on which game."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress

from blotto.answers.verdict import show_sure, would_pass_at
from blotto.core import checker
from blotto.core.errors import IllegalStrategy, InputError
from blotto.core.model import player_index, show_allocation
from blotto.core.rationals import Number, show
from blotto.core.strategy import Chances, Strategy, to_strategy
from blotto.core.sure_gap import Play, sure_deviation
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
    """Assert that all the play and all the figures of an answer are right.

    Parameters
    ----------
    game : Game
        The game that was solved.
    answer : object
        The answer, in any form that `verify_answer` takes.
    tolerance : number
        The gap that passes, as a share of the game's scale.
    absolute_tolerance : number
        A gap that passes whatever the scale is, in the game's payoffs.

    Raises
    ------
    AssertionError
        If the answer has a fault. The message lists the faults, and shows the game.

    Examples
    --------
    >>> import blotto
    >>> assert_answer(blotto.Game(1, 2, 1), {"A": {"allocation": [2]}, "value": 1})
    """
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
    """Assert that two strategies are legal, and are an equilibrium within the tolerance.

    Parameters
    ----------
    game : Game
        The game that was solved.
    a, b : Strategy, mapping or pairs
        Each player's allocations with their probabilities, which may be floats.
    tolerance : number
        The gap that passes, as a share of the game's scale.
    absolute_tolerance : number
        A gap that passes whatever the scale is, in the game's payoffs.

    Raises
    ------
    AssertionError
        If they are not. The message gives the deviation that gains, and shows the game.

    Examples
    --------
    >>> import blotto
    >>> assert_equilibrium(blotto.Game(1, 2, 1), {(2,): 1.0}, {(1,): 1.0})
    """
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
    """Assert that a number is A's value in the equivalent zero-sum game.

    Parameters
    ----------
    game : Game
        The game that was solved.
    value : number
        The claimed value.
    tolerance : number
        The gap that passes, as a share of the game's scale.
    absolute_tolerance : number
        A gap that passes whatever the scale is, in the game's payoffs.

    Raises
    ------
    AssertionError
        If it is not. The message gives the true value, and shows the game.

    Examples
    --------
    >>> import blotto
    >>> assert_value(blotto.Game(2, 3, 2), 0.5)
    """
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
    """Assert that an allocation is legal, and that no other earns more against the opponent.

    Parameters
    ----------
    game : Game
        The game that was solved.
    allocation : sequence of int
        The claimed best response.
    against : Strategy, mapping or pairs
        The opponent's allocations with their probabilities, which must sum to exactly 1.
    player : {"A", "B"}
        The player whose allocation it is.
    tolerance : number
        The gap that passes, as a share of the game's scale.
    absolute_tolerance : number
        A gap that passes whatever the scale is, in the game's payoffs.

    Raises
    ------
    AssertionError
        If it is illegal or can be beaten. The message gives a better one, and shows the game.

    Examples
    --------
    >>> import blotto
    >>> assert_best_response(blotto.Game(2, 3, 1), (2, 1), {(1, 0): 1})
    """
    __tracebackhide__ = True
    model, index = require_game(game).model, player_index(player)
    try:
        own, other = Strategy([(allocation, 1)]), to_strategy(against)
        checker.require_playable(model, index, own)
        checker.require_playable(model, 1 - index, other)
    except IllegalStrategy as error:
        raise _failure(game, str(error)) from None
    accuracy = Tolerance.of(tolerance, absolute_tolerance)
    plays = (Play.unprinted(strategy, accuracy.relative) for strategy in (own, other))
    deviation, allowed = sure_deviation(model, index, *plays), accuracy.allowed_gap(model)
    if deviation.gain > allowed:
        better = Strategy({deviation.allocation: 1})
        payoff, more = (checker.expected_payoff(model, index, x, other) for x in (own, better))
        raise _failure(
            game,
            f"{show_allocation(own.allocations[0])} earns {player} {show(payoff)}, but "
            f"{show_allocation(deviation.allocation)} earns {show(more)}: at least "
            f"{show_sure(deviation.gain)} more for sure, and "
            + would_pass_at(deviation.gain, allowed, scale_of(model)),
        )


def _failure(game: Game, reason: str) -> AssertionError:
    """Make the error of a failed assertion, which shows the game if that is short."""
    shown = repr(game)
    with suppress(InputError):  # a game with a function of whole allocations has no keys
        text = json.dumps(game.to_dict())
        shown = text if len(text) < 3000 else shown
    return AssertionError(f"{reason}\nin the game {shown}")
