"""Hypothesis generators for your own property tests, and the assertions to go with them.

They reach the degenerate cases (one battlefield, a zero budget, cap or weight, ties, costs at a
threshold), and shrink toward few plain battlefields with small budgets and no costs.
"""

from __future__ import annotations

from fractions import Fraction

from hypothesis import strategies as st

from blotto.core.model import Allocation, player_index
from blotto.core.strategy import Strategy
from blotto.games.game import Game
from proofs_checks.assertions import (
    assert_answer,
    assert_best_response,
    assert_equilibrium,
    assert_value,
)
from proofs_checks.random_games import Generator, Scope

__all__ = [
    "allocations",
    "assert_answer",
    "assert_best_response",
    "assert_equilibrium",
    "assert_value",
    "cost_functions",
    "games",
    "mixed_strategies",
]


def games(
    *,
    min_battlefields: int = 1,
    max_battlefields: int = 3,
    min_budget: int = 0,
    max_budget: int = 5,
    costs: bool = True,
    obtainment_costs: bool = True,
    assignment_costs: bool = True,
    spend_all: bool | None = None,
    caps: bool = True,
    identical: bool = False,
    sign_only: bool = False,
    whole_weights: bool = False,
    equal_budgets: bool = False,
    decreasing: bool = False,
    majority: bool = False,
    general_sum: bool = False,
) -> st.SearchStrategy[Game]:
    """Valid games, by default small enough for `reference`. The options are those of `Scope`."""
    scope = Scope(**locals())

    @st.composite
    def games(draw: st.DrawFn) -> Game:
        return Game.from_dict(_generator(draw).game(scope))

    return games()


@st.composite
def cost_functions(draw: st.DrawFn, *, most: int = 5, decreasing: bool = False) -> list[Fraction]:
    """Cost tables for the amounts 0 … `most`: linear, convex, concave, stepped or irregular."""
    return _generator(draw).cost(most, decreasing)


@st.composite
def allocations(draw: st.DrawFn, game: Game, *, player: str = "A") -> Allocation:
    """The player's legal allocations in `game`."""
    model, index = game.model, player_index(player)
    side = model.sides[index]
    return _generator(draw).allocation(model.caps(index), side.budget, side.spend_all)


def mixed_strategies(
    game: Game, *, player: str = "A", max_size: int = 4
) -> st.SearchStrategy[Strategy]:
    """The player's legal strategies in `game`, with up to `max_size` allocations."""
    weighted = st.tuples(allocations(game, player=player), st.integers(1, 9))
    return st.lists(weighted, min_size=1, max_size=max_size).map(Strategy.from_weights)


def _generator(draw: st.DrawFn) -> Generator:
    return Generator(lambda least, most: draw(st.integers(least, most)))
