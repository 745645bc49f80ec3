"""Hypothesis generators for your own property tests, and the assertions to go with them.

They reach the degenerate cases (one battlefield, a zero budget, cap or weight, ties, costs at a
threshold), and shrink toward few plain battlefields with small budgets and no costs.
"""

from __future__ import annotations

from fractions import Fraction
from operator import add, sub

from hypothesis import strategies as st

from blotto.core.classes import legal_allocations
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
    minimums: bool = False,
    allowed: bool = False,
    allocation_costs: bool = False,
    positional: bool = False,
    own_scores: bool = False,
    lottery: bool = False,
) -> st.SearchStrategy[Game]:
    """Generate valid games, by default small enough for `reference`.

    Parameters
    ----------
    min_battlefields, max_battlefields, min_budget, max_budget : int
        The ranges of the number of battlefields, and of each player's budget.
    costs, obtainment_costs, assignment_costs, caps, decreasing : bool
        Whether a game may have any costs, costs of each kind, caps, and costs that fall.
    spend_all : bool or None
        Whether the players must spend their whole budgets. With None, some must and some need not.
    identical, sign_only, whole_weights, equal_budgets : bool
        Whether to keep to equal battlefields, to the valuation sign(a − b), to whole weights, and
        to equal budgets.
    majority, positional, own_scores, general_sum : bool
        At most one of these. Every game then has the score sign(total), a score that reads single
        battlefields, `score_a` and `score_b`, or a term that the players do not share.
    minimums, allowed, allocation_costs, lottery : bool
        Whether every game has `min_a` and `min_b`, a rule, a cost of a player's whole allocation,
        or a score under a lottery.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        A generator of `Game`s.

    Raises
    ------
    InputError
        If no game fits the options.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5, database=None, deadline=None)
    ... @given(games(max_budget=3, minimums=True))
    ... def test_budgets(game):
    ...     assert max(game.budgets) <= 3
    >>> test_budgets()
    """
    scope = Scope(**locals())

    @st.composite
    def games(draw: st.DrawFn) -> Game:
        return Game.from_dict(_generator(draw).game(scope))

    return games()


@st.composite
def cost_functions(draw: st.DrawFn, *, most: int = 5, decreasing: bool = False) -> list[Fraction]:
    """Generate tables of costs: linear, convex, concave, stepped or irregular.

    Parameters
    ----------
    most : int
        The greatest amount. A table lists the costs of 0 … `most`.
    decreasing : bool
        Whether a cost may fall as the amount rises.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        A generator of lists of `Fraction`s.

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5, database=None, deadline=None)
    ... @given(cost_functions(most=3))
    ... def test_costs_rise(costs):
    ...     assert costs == sorted(costs)
    >>> test_costs_rise()
    """
    return _generator(draw).cost(most, decreasing)


@st.composite
def allocations(draw: st.DrawFn, game: Game, *, player: str = "A") -> Allocation:
    """Generate a player's legal allocations.

    Parameters
    ----------
    game : Game
        The game, whose caps, minimums and rules every allocation keeps.
    player : {"A", "B"}
        The player who plays.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        A generator of tuples, with an amount for each battlefield.

    Raises
    ------
    InputError
        If there is no such player, or a rule has too many allocations to list.

    Examples
    --------
    >>> import blotto
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5, database=None, deadline=None)
    ... @given(allocations(blotto.Game(3, 5, 2), player="B"))
    ... def test_budget(allocation):
    ...     assert sum(allocation) <= 2
    >>> test_budget()
    """
    model, index = game.model, player_index(player)
    side, minimums = model.sides[index], model.minimums(index)
    if side.rule:
        legal = legal_allocations(model, index)
        return tuple(legal[draw(st.integers(0, len(legal) - 1))].tolist())
    room = list(map(sub, model.caps(index), minimums))
    extra = _generator(draw).allocation(room, side.budget - sum(minimums), side.spend_all)
    return tuple(map(add, minimums, extra))


def mixed_strategies(
    game: Game, *, player: str = "A", max_size: int = 4
) -> st.SearchStrategy[Strategy]:
    """Generate a player's legal mixed strategies.

    Parameters
    ----------
    game : Game
        The game, whose caps, minimums and rules every allocation keeps.
    player : {"A", "B"}
        The player who plays.
    max_size : int
        The most allocations in a strategy's support.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        A generator of `Strategy`s.

    Raises
    ------
    InputError
        If there is no such player, or a rule has too many allocations to list.

    Examples
    --------
    >>> import blotto
    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5, database=None, deadline=None)
    ... @given(mixed_strategies(blotto.Game(3, 5, 2), max_size=2))
    ... def test_support(strategy):
    ...     assert len(strategy) <= 2
    >>> test_support()
    """
    weighted = st.tuples(allocations(game, player=player), st.integers(1, 9))
    return st.lists(weighted, min_size=1, max_size=max_size).map(Strategy.from_weights)


def _generator(draw: st.DrawFn) -> Generator:
    """Make a generator whose choices Hypothesis draws, and so can shrink."""
    return Generator(lambda least, most: draw(st.integers(least, most)))
