"""The full matrices of the paper's three games, each from its own definition."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import numpy as np

from blotto.advice import suggest
from blotto.core.errors import InputError, brief
from blotto.core.model import A, Allocation, B, Model
from blotto.core.strategy import Strategy
from blotto.core.table import Array, Table
from blotto.equivalence.zero_sum import ZeroSum, require_zero_sum
from blotto.games.game import Game, require_game
from blotto.games.whole_match import FormulaScore
from reference.enumeration import allocations, allocations_of, require_small

FORMS = ("costs", "zero-sum", "sunk-costs")

_Term = tuple[Fraction | int, Table, tuple[Array, ...]]  # a factor, a table, and where to read it


@dataclass(frozen=True, eq=False)
class NormalForm:
    """A's allocations are the `rows` and B's the `columns`. `a` and `b` are their payoffs."""

    rows: tuple[Allocation, ...]
    columns: tuple[Allocation, ...]
    _tables: tuple[Table, Table]

    @cached_property
    def a(self) -> Array:
        """A's payoffs, as an object array of `Fraction`s."""
        return self._tables[A].fractions()

    @cached_property
    def b(self) -> Array:
        """B's payoffs, likewise indexed [row, column]."""
        return self._tables[B].fractions()


def payoff_table(form: NormalForm, player: int) -> Table:
    """The player's payoffs, indexed [row, column]."""
    return form._tables[player]


def own_payoffs(form: NormalForm, player: int) -> Table:
    """The same, indexed [the player's allocation, the opponent's]."""
    return form._tables[A] if player == A else form._tables[B].transposed()


def strategy_on(listed: Sequence[Allocation], weights: Iterable[int]) -> Strategy:
    """The strategy that plays the rows, or the columns, in proportion to the weights."""
    return Strategy.from_weights(zip(listed, weights, strict=True))


def normal_form(game: Game, form: str = "costs") -> NormalForm:
    """The game with "costs", the "zero-sum" game, or the one with "sunk-costs" on n + 1 fields.

    The second needs a game that is strategically zero-sum, and the third one of the paper's form.
    """
    if form not in FORMS:
        raise InputError(f"there is no form {brief(form)}; {suggest(form, FORMS)}")
    model = require_game(game).model
    require_small(model)
    if form == "sunk-costs":
        if not (model.additive and model.opposed):
            raise InputError('only a game of the paper\'s form has sunk costs; use "costs"')
        return _with_sunk_costs(model)
    rows, columns = allocations_of(model, A), allocations_of(model, B)
    if form == "costs":
        return with_costs(model, rows, columns)
    zero_sum = require_zero_sum(game, "zero-sum form")
    there = _zero_sum(zero_sum.model, encoded(zero_sum, A, rows), encoded(zero_sum, B, columns))
    return NormalForm(tuple(rows), tuple(columns), there._tables)


def encoded(zero_sum: ZeroSum, player: int, lines: Sequence[Allocation]) -> list[Allocation]:
    """The player's allocations, as the equivalent game has them."""
    return [zero_sum.encoding.allocation(player, x) for x in lines]


def to_nashpy(game: Game, form: str = "costs") -> Any:
    """A `nashpy.Game` in floats, with the rows and columns of `normal_form`."""
    import nashpy

    return nashpy.Game(*(table.floats() for table in normal_form(game, form)._tables))


def with_costs(
    model: Model, rows: Sequence[Allocation], columns: Sequence[Allocation]
) -> NormalForm:
    """A gets the valuations and B loses them. Each pays their own costs."""
    amounts = _amounts(rows, columns)
    payoffs = []
    for player in (A, B):
        terms = _valuations(model, player, amounts) + _costs(model, player, amounts, -1)
        payoffs.append(_sum(terms))
        if model.sides[player].allocation_cost:
            payoffs[-1] = payoffs[-1].plus(whole_costs(model, player, rows, columns), Fraction(-1))
    return NormalForm(tuple(rows), tuple(columns), (payoffs[A], payoffs[B]))


def _zero_sum(model: Model, rows: list[Allocation], columns: list[Allocation]) -> NormalForm:
    """Each player also gets what the opponent pays."""
    x = _amounts(rows, columns)
    a, b = (
        _sum(_valuations(model, p, x) + _costs(model, p, x, -1) + _costs(model, 1 - p, x, +1))
        for p in (A, B)
    )
    return NormalForm(tuple(rows), tuple(columns), (a, b))


def _with_sunk_costs(model: Model) -> NormalForm:
    """Whole budgets are placed on n + 1 battlefields, and there are only the valuations v̂."""
    rows, columns = (
        allocations([*model.caps(p), 0 if side.spend_all else side.budget], side.budget, True)
        for p, side in enumerate(model.sides)
    )
    a, b = _amounts(rows, columns)
    terms: list[_Term] = []
    for i, field in enumerate(model.fields):
        terms.append((field.weight, field.valuation, (a[i], b[i])))
        terms += [(-1, field.costs[A], (a[i],)), (+1, field.costs[B], (b[i],))]
    terms.append((-1, model.sides[A].obtainment, (model.sides[A].budget - a[-1],)))
    terms.append((+1, model.sides[B].obtainment, (model.sides[B].budget - b[-1],)))
    opposite: list[_Term] = [(-factor, table, where) for factor, table, where in terms]
    return NormalForm(tuple(rows), tuple(columns), (_sum(terms), _sum(opposite)))


def _amounts(rows: Sequence[Allocation], columns: Sequence[Allocation]) -> tuple[Array, Array]:
    """Per battlefield, A's amounts down the rows and B's along the columns."""
    return np.array(rows).T[:, :, None], np.array(columns).T[:, None, :]


def _valuations(model: Model, player: int, amounts: tuple[Array, Array]) -> list[_Term]:
    sign = 1 if player == A else -1
    if model.score:
        scores = _scores(model, amounts)
        return [(sign, scores, np.ix_(*map(range, scores.shape)))]
    fields = zip(model.fields, *amounts, strict=True)
    return [(sign * f.weights[player], f.valued_by(player), (a, b)) for f, a, b in fields]


def _scores(model: Model, amounts: tuple[Array, Array]) -> Table:
    """The score of each profile, from the definitions of `total`, `wins` and `losses`."""
    score = model.score
    if not isinstance(score, FormulaScore):
        assert score
        return Table.over(*score.table(amounts[A][:, :, 0].T, amounts[B][:, 0, :].T))
    terms: dict[str, list[_Term]] = {"total": [], "wins": [], "losses": []}
    for field, a, b in zip(model.fields, *amounts, strict=True):
        cells = field.valuation.numerators
        terms["total"].append((field.weight, field.valuation, (a, b)))
        terms["wins"].append((field.weight, Table.over((cells > 0).astype(int)), (a, b)))
        terms["losses"].append((field.weight, Table.over((cells < 0).astype(int)), (a, b)))
    sums = [_sum(parts) for parts in terms.values()]

    @cache
    def of(*numerators: int) -> Fraction:
        totals = (Fraction(x, table.denominator) for x, table in zip(numerators, sums, strict=True))
        return score.of(dict(zip(terms, totals, strict=True)))

    return Table.of(np.asarray(np.frompyfunc(of, 3, 1)(*(table.numerators for table in sums))))


def _costs(model: Model, player: int, amounts: tuple[Array, Array], sign: int) -> list[_Term]:
    """A cost is read at the player's own amount, and at the opponent's if it has a second axis."""
    tables = [*(field.costs[player] for field in model.fields), model.sides[player].obtainment]
    own, other = ([*x, x.sum(axis=0)] for x in (amounts[player], amounts[1 - player]))
    return [(sign, t, (x, y)[: len(t.shape)]) for t, x, y in zip(tables, own, other, strict=True)]


def whole_costs(
    model: Model, player: int, rows: Sequence[Allocation], columns: Sequence[Allocation]
) -> Table:
    """The `allocation_cost` of a player who has one, indexed [row, column]."""
    function, lines = model.sides[player].allocation_cost, (np.array(rows), np.array(columns))
    assert function
    costs = Table.over(*function.table(lines[player], lines[1 - player]))
    return costs if player == A else costs.transposed()


def _sum(terms: list[_Term]) -> Table:
    """Σ factor·table[where], in Python integers over one denominator."""
    scale = math.lcm(*(factor.denominator * table.denominator for factor, table, _ in terms))
    total = np.zeros((1, 1), dtype=object)
    for factor, table, where in sorted(terms, key=lambda term: len(term[2])):
        total = (
            total + (table.numerators * int(factor * scale / Fraction(table.denominator)))[where]
        )
    return Table.over(total, scale)
