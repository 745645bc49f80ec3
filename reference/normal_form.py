"""The full matrices of the paper's three games, each from its own definition.

Source: Kaźmierowski, "Equilibria of the Colonel Blotto Games with Costs" (2025).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from blotto.advice import suggest
from blotto.core.errors import InputError, brief
from blotto.core.model import A, Allocation, B, Model
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Table
from blotto.equivalence.zero_sum import ZeroSum, require_zero_sum
from blotto.games.game import Game, require_game
from reference.enumeration import allocations_of, require_small
from reference.payoffs import Profiles, Term, added

FORMS = ("costs", "zero-sum", "sunk-costs")


@dataclass(frozen=True, eq=False)
class NormalForm:
    """A game as two payoff matrices. `normal_form` makes one.

    Attributes
    ----------
    rows, columns : tuple of tuple of int
        A's allocations and B's, each in lexicographic order.
    a, b : numpy.ndarray
        A's payoffs and B's, as `Fraction`s indexed [row, column].

    Examples
    --------
    >>> import blotto, reference
    >>> form = reference.normal_form(blotto.Game(2, 1, 1))
    >>> form.rows
    ((0, 0), (0, 1), (1, 0))
    >>> form.a[2, 0], form.b[2, 0]
    (Fraction(1, 1), Fraction(-1, 1))
    """

    rows: tuple[Allocation, ...]
    columns: tuple[Allocation, ...]
    _tables: tuple[Table, Table]

    @cached_property
    def a(self) -> Array:
        """A's payoffs, as an array of `Fraction`s indexed [row, column]."""
        return self._tables[A].fractions()

    @cached_property
    def b(self) -> Array:
        """B's payoffs, as an array of `Fraction`s indexed [row, column]."""
        return self._tables[B].fractions()


def normal_form(game: Game, form: str = "costs") -> NormalForm:
    """List all allocations of a small game, and both players' exact payoffs at each pair.

    Parameters
    ----------
    game : Game
        A game with at most a million pairs of allocations.
    form : {"costs", "zero-sum", "sunk-costs"}
        "costs" is the game itself. "zero-sum" is the equivalent zero-sum game, in which each player
        also gets what the opponent pays. "sunk-costs" is that game with one more battlefield, which
        holds the unspent resources, so that whole budgets are placed.

    Returns
    -------
    NormalForm
        The allocations and the two matrices.

    Raises
    ------
    InputError
        If the game is too large or has no such form. "zero-sum" needs a strategically zero-sum
        game, and "sunk-costs" one of the paper's form.

    Examples
    --------
    >>> import blotto, reference
    >>> game = blotto.Game(1, blotto.Player(1, obtainment_cost="x / 4"), 1)
    >>> print(*reference.normal_form(game).b[1])
    -1 0
    >>> print(*reference.normal_form(game, "zero-sum").b[1])
    -3/4 1/4
    """
    if form not in FORMS:
        raise InputError(f"there is no form {brief(form)}; {suggest(form, FORMS)}")
    model = require_game(game).model
    require_small(model)
    rows, columns = allocations_of(model, A), allocations_of(model, B)
    if form == "costs":
        return with_costs(model, rows, columns)
    if form == "zero-sum":
        return _zero_sum(require_zero_sum(game, "zero-sum form"), rows, columns)
    if not (model.additive and model.opposed):
        raise InputError('only a game of the paper\'s form has sunk costs; use "costs"')
    return _with_sunk_costs(model, rows, columns)


def to_nashpy(game: Game, form: str = "costs") -> Any:
    """Convert a small game for the nashpy library.

    Parameters
    ----------
    game : Game
        A game with at most a million pairs of allocations.
    form : {"costs", "zero-sum", "sunk-costs"}
        Which of the three games of `normal_form` to convert.

    Returns
    -------
    nashpy.Game
        The two matrices in floats, with the rows and columns of `normal_form`.

    Raises
    ------
    InputError
        If the game is too large or has no such form.

    Examples
    --------
    >>> import blotto, reference
    >>> reference.to_nashpy(blotto.Game(1, 1, 1)).payoff_matrices[0].tolist()
    [[0.0, -1.0], [1.0, 0.0]]
    """
    import nashpy

    return nashpy.Game(*(table.floats() for table in normal_form(game, form)._tables))


def payoff_table(form: NormalForm, player: int) -> Table:
    """Return the player's payoffs, indexed [row, column]."""
    return form._tables[player]


def own_payoffs(form: NormalForm, player: int) -> Table:
    """Return the player's payoffs, indexed [the player's allocation, the opponent's]."""
    return form._tables[A] if player == A else form._tables[B].transposed()


def strategy_on(listed: Sequence[Allocation], weights: Iterable[int]) -> Strategy:
    """Make the strategy that plays the listed allocations in proportion to the weights."""
    return Strategy.from_weights(zip(listed, weights, strict=True))


def encoded(zero_sum: ZeroSum, player: int, listed: Sequence[Allocation]) -> list[Allocation]:
    """Write the player's allocations as the equivalent zero-sum game has them."""
    return [zero_sum.encoding.allocation(player, allocation) for allocation in listed]


def with_costs(
    model: Model, rows: Sequence[Allocation], columns: Sequence[Allocation]
) -> NormalForm:
    """Build the game itself on the given allocations: each player's winnings less their costs."""
    profiles = Profiles(model, rows, columns)
    a, b = (added(profiles.costs(player, -1) + profiles.winnings(player)) for player in (A, B))
    return NormalForm(tuple(rows), tuple(columns), (a, b))


def _zero_sum(zero_sum: ZeroSum, rows: list[Allocation], columns: list[Allocation]) -> NormalForm:
    """Build the zero-sum game, in which A gets the winnings, less A's costs, plus B's."""
    profiles = Profiles(zero_sum.model, encoded(zero_sum, A, rows), encoded(zero_sum, B, columns))
    a = added(profiles.costs(A, -1) + profiles.costs(B, +1) + profiles.winnings(A))
    return NormalForm(tuple(rows), tuple(columns), (a, a.negated))


def _with_sunk_costs(model: Model, rows: list[Allocation], columns: list[Allocation]) -> NormalForm:
    """Build the zero-sum game on n + 1 battlefields, whose valuations take in all the costs."""
    side_a, side_b = model.sides
    rows = [(*x, side_a.budget - sum(x)) for x in rows]
    columns = [(*y, side_b.budget - sum(y)) for y in columns]
    a, b = np.array(rows).T[:, :, None], np.array(columns).T[:, None, :]
    terms = [
        Term(-1, side_a.obtainment, (side_a.budget - a[-1],)),
        Term(+1, side_b.obtainment, (side_b.budget - b[-1],)),
    ]
    for i, field in enumerate(model.fields):
        terms.append(Term(field.weight, field.valuation, (a[i], b[i])))
        terms += [Term(-1, field.costs[A], (a[i],)), Term(+1, field.costs[B], (b[i],))]
    payoffs = added(terms)
    return NormalForm(tuple(rows), tuple(columns), (payoffs, payoffs.negated))
