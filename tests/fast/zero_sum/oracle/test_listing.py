from fractions import Fraction

import pytest
from hypothesis import given

import fast
from blotto.core import checker
from blotto.monitor import Monitor
from fast.lp import low_rank
from fast.zero_sum.exact.equations import solve_basis
from fast.zero_sum.oracle.listing import solve_listed
from fast.zero_sum.pooling import pooled
from fast.zero_sum.search import Search
from proofs_checks.strategies import games
from tests.support import alike

WEIGHTS = [{"weight": w} for w in (1, 2, 3, 5)]


def listed(game):
    search = Search(pooled(game.model), Monitor(), 1e-9)
    solve_listed(search)
    return search


@given(games(max_battlefields=4, max_budget=8, decreasing=True))
def test_the_basis_of_a_listed_game_is_an_exact_equilibrium(game):
    search = listed(game)
    a, b = solve_basis(search)
    assert checker.check(game.model, a, b, Fraction(0)).gap == 0


@pytest.mark.parametrize(
    "game", [alike(WEIGHTS, 20, 5), alike(WEIGHTS, 5, 20), alike(9, 3, 3), alike(1, 900, 900)]
)
def test_many_allocations_battlefields_or_amounts_are_not_listed(game):
    assert not listed(game).has_strategy(0)


def test_the_oracle_goes_on_where_the_listed_game_is_given_up(monkeypatch):
    game = alike(WEIGHTS, 12, 10, spend_all=True)
    value = fast.solve(game, exact=True).value
    monkeypatch.setattr(low_rank, "_MOST_PIVOTS", 2)
    assert fast.solve(game, exact=True).value == value
