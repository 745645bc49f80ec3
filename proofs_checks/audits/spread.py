"""The range of each player's resources and payoff over all equilibria of an audited model.

The payoffs are the model's own. At an equilibrium, a player's is the zero-sum value plus a term of
the opponent's allocation alone, which any one allocation of theirs reveals.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from blotto.core.extreme_checker import LEAST, MOST
from blotto.core.measure import Measure, resources_measure
from blotto.core.model import A, B
from blotto.core.strategy import Strategy
from blotto.core.table import Table
from blotto.games.game import Game, model_of
from blotto.watch import Watch
from fast.extremes import Ranger
from proofs_checks.audits.parts import Parts, has_whole_costs
from proofs_checks.audits.separable_fit import zero_sum_table
from proofs_checks.audits.structure import Structure
from reference.matrix_game import Optimal, greatest_mean, solve_exactly
from reference.normal_form import NormalForm, own_payoffs, strategy_on


class End(NamedTuple):
    """An extreme, and an equilibrium that attains it."""

    value: Fraction
    a: Strategy
    b: Strategy


class Spread(NamedTuple):
    """The zero-sum value, and the least and most by (quantity, player). All are exact."""

    value: Fraction
    ends: dict[tuple[str, int], tuple[End, End]]


def spread_of(game: Game, structure: Structure, watch: Watch) -> Spread | None:
    """None if no solver applies. Payoffs are missing for a large model with opaque costs."""
    if structure.form:
        return _of_matrix(structure.form, structure.rate, watch)
    if not structure.equivalent:
        return None
    ranger, model = Ranger(structure.equivalent, "auto", 0, watch), model_of(structure.equivalent)
    value, ends = ranger.solution.value.lower, {}

    def both(measure: Measure, constant: Fraction = Fraction(0)) -> tuple[End, End]:
        found = ranger.range_of(measure)
        least, most = (End(x.value + constant, x.a, x.b) for x in (found.at_min, found.at_max))
        return least, most

    for player in (A, B):
        ends["resources", player] = both(resources_measure(model, player))
    if not has_whole_costs(game.model):
        for player, factor in ((A, Fraction(1)), (B, 1 / structure.rate)):
            term = _opponents_term(Parts(game.model), Parts(model), player, factor)
            ends["payoff", player] = both(term, factor * (value if player == A else -value))
    return Spread(value, ends)


def _opponents_term(real: Parts, equivalent: Parts, player: int, factor: Fraction) -> Measure:
    """The player's payoff in the model, less `factor` times that in the zero-sum game."""
    own, tables = real.model.first_allocation(player), []
    for place, amount in enumerate([*own, sum(own)]):
        rows = slice(amount, amount + 1) if player == A else slice(None)
        at = (0, slice(None)) if player == A else (slice(None), amount)
        # The zero-sum payoff is the player's payoff with costs, plus the opponent's cost.
        sign = -1 if player == A else 1
        cost = sign * equivalent.valuation(A, place, rows) - equivalent.payoff(
            1 - player, place, rows
        )
        zero_sum = Table.over((equivalent.payoff(player, place, rows) + cost)[at], equivalent.scale)
        tables.append(
            Table.over(real.payoff(player, place, rows)[at], real.scale).plus(zero_sum, -factor)
        )
    return Measure(1 - player, tuple(tables[:-1]), tables[-1])


def _of_matrix(form: NormalForm, rate: Fraction, watch: Watch) -> Spread:
    z = zero_sum_table(form, rate)
    optimal = solve_exactly(z, tick=watch.tick)
    lines, weights = (form.rows, form.columns), (optimal.rows, optimal.columns)
    games = [
        (z, optimal),
        (Table.over(-z.numerators.T, z.denominator), Optimal(*weights[::-1], -optimal.value)),
    ]

    def both(player: int, f: Table) -> tuple[End, End]:
        found = []
        for sense in (LEAST, MOST):
            p = greatest_mean(*games[player], Table.over(sense * f.numerators), watch.tick)[0]
            pair = [strategy_on(lines[k], p if k == player else weights[k]) for k in (A, B)]
            found.append(End(Fraction(f.numerators.dot(p), f.denominator * p.sum()), *pair))
        return found[0], found[1]

    ends = {}
    for player in (A, B):
        ends["resources", player] = both(player, Table.of(list(map(sum, lines[player]))))
        payoffs = own_payoffs(form, player)
        earned = Table.over(
            weights[player].dot(payoffs.numerators), payoffs.denominator * weights[player].sum()
        )
        ends["payoff", player] = both(1 - player, earned)
    return Spread(optimal.value, ends)
