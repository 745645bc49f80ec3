"""Property tests for your own solver. Copy this file, and change `my_solver`."""

from hypothesis import given, settings

import fast
import proofs_checks
from proofs_checks.assertions import assert_equilibrium, assert_value
from proofs_checks.strategies import games


def my_solver(game):
    """Return both strategies, each as {allocation: probability}, and the value.

    `game.arrays()` gives the game as NumPy arrays, and `game.payoffs(a, b)` one pair's payoffs.
    """
    solution = fast.solve(game)
    return dict(solution.a), dict(solution.b), float(solution.value)


@settings(deadline=None, derandomize=True, max_examples=50)
@given(games(max_battlefields=3, max_budget=6))
def test_it_finds_an_equilibrium_and_its_value(game):
    a, b, value = my_solver(game)
    assert_equilibrium(game, a, b)
    assert_value(game, value)


def test_it_passes_the_known_hard_games():
    report = proofs_checks.check_solver(lambda game: my_solver(game)[:2], cases=30)
    assert report.passed, str(report)
