"""Decide the verdict: the checks of the costs, of strategic equivalence, and of separability."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from blotto.core.model import A, B, Model
from blotto.core.rationals import show
from blotto.core.table import Array, Table
from blotto.equivalence.places import Crosses, Places
from blotto.equivalence.rate import Rates, rate_of
from blotto.equivalence.separation import Rests, couples_totals, rests_of, separated
from blotto.equivalence.zero_sum import zero_sum_of
from blotto.games.game import Game
from blotto.monitor import Tick
from proofs_checks.audits import probing
from proofs_checks.audits.cost_check import cost_check
from proofs_checks.audits.derived_games import equivalent_game, levelled
from proofs_checks.audits.result import (
    FAILED,
    FITS,
    NOT_ZERO_SUM,
    PROVED,
    REFERENCE_ONLY,
    ROUNDED,
    SAMPLED,
    SKIPPED,
    Check,
    Witness,
)
from proofs_checks.audits.separable_fit import (
    fit,
    misses,
    read_at,
    rest_table,
    rounded_sizes,
    rounding_errors,
)
from proofs_checks.audits.witnesses import EQUIVALENCE, SEPARABILITY, coupled_totals, no_rate
from reference.enumeration import allocations_of, is_small
from reference.normal_form import NormalForm, payoff_table, with_costs

EXHAUSTIVE = 150_000  # profiles that the audit goes through one by one
_PAYOFFS = ("payoff_a", "payoff_b")


@dataclass
class Structure:
    """`rate` is λ."""

    verdict: str
    checks: list[Check]
    rate: Fraction = Fraction(1)
    equivalent: Game | None = None

    @property
    def proved(self) -> bool:
        """A witness is a proof, and so is an exhaustive check."""
        return all(check.status not in (SAMPLED, ROUNDED) for check in self.checks[1:])


def structure_of(game: Game, tick: Tick = lambda: None) -> Structure:
    """Tables are decided exactly at any size. Payoffs of whole matches are, in a small game."""
    if not game.model.additive:
        return _of_whole_matches(game, tick)
    if not game.model.opposed:
        return _of_tables(game, tick)
    separable = Check(SEPARABILITY, PROVED, "Each cost is of one battlefield, or of the total.")
    return Structure(
        FITS, [cost_check(game, [], None), _by_proposition_1(), separable], equivalent=game
    )


def _by_proposition_1() -> Check:
    from proofs_checks.paper.proofs import PROOFS

    if not (PROOFS["zero-sum"].holds() and PROOFS["proposition-1"].holds()):
        raise AssertionError("the symbolic proof of Proposition 1 failed")
    detail = "Each pays only for their own allocation, so Proposition 1 applies (proved by SymPy)."
    return Check(EQUIVALENCE, PROVED, detail)


def _passed(name: str, rate: Fraction, rounded: bool, count: int | None = None) -> Check:
    scaled = f"{show(rate)} times " * (rate != 1)
    detail = f"A's payoff plus {scaled}B's is a sum of terms of one player each"
    if name == SEPARABILITY:
        detail = "The zero-sum game adds over battlefields"
    detail += ", on every profile tried" if count else ", on every profile of this game"
    status = SAMPLED if count else ROUNDED if rounded else PROVED
    return Check(name, status, detail + ", up to rounding" * rounded + ".", count=count)


def _not_zero_sum(costs: Check, refuted: Check) -> Structure:
    nothing = Check(SEPARABILITY, SKIPPED, "There is no zero-sum game to separate.")
    return Structure(NOT_ZERO_SUM, [costs, refuted, nothing])


def _of_tables(game: Game, tick: Tick) -> Structure:
    """A rounded model is decided by its cross terms, which are often exact where it is not."""
    costs, decisive = cost_check(game, [], None), game
    if game.rounded:
        from proofs_checks.audits.cross_terms import cross_terms_only  # SymPy is slow to import

        decisive = cross_terms_only(game)
    places = Places(decisive.model, decisive.rounded)
    rate = rate_of(places, tick)
    if not isinstance(rate, Fraction):
        return _not_zero_sum(
            costs, _noting_cross_terms(game, decisive, no_rate(decisive.model, rate))
        )
    rough = decisive.rounded and not decisive.model.opposed
    checks, rests = [costs, _passed(EQUIVALENCE, rate, rough)], rests_of(places, rate)
    if couples_totals(decisive.model, rests[-1]):
        refuted = _noting_cross_terms(game, decisive, coupled_totals(decisive.model, rests[-1]))
        return Structure(REFERENCE_ONLY, [*checks, refuted], rate)
    zero_sum = zero_sum_of(game, tick)
    if zero_sum and len(zero_sum.model.fields) == len(game.model.fields):
        model, rate = zero_sum.model, zero_sum.rate
    else:  # only rounding couples the totals
        model = separated(game.model, rests_of(Places(game.model, rounded=True), rate))
    checks.append(_passed(SEPARABILITY, rate, rough))
    return Structure(FITS, checks, rate, equivalent_game(game, model))


def _noting_cross_terms(game: Game, decisive: Game, check: Check) -> Check:
    """The witness gets the model's own payoffs, unless their rounding would hide its sums."""
    if decisive is game:
        return check
    rows = [
        {**row, **dict(zip(_PAYOFFS, game.payoffs(row["a"], row["b"]), strict=True))}
        for row in check.witness
    ]
    signed = [
        [sum(row["sign"] * row[key] for row in table) for key in _PAYOFFS]
        for table in (rows, check.witness)
    ]
    error = max(abs(own - exact) for own, exact in zip(*signed, strict=True))
    if error * 1000 < max(map(abs, signed[1])):
        return dataclasses.replace(check, witness=rows)
    remark = " These payoffs leave out the terms of one amount alone, whose rounding would hide it."
    return dataclasses.replace(check, detail=check.detail + remark)


def _of_whole_matches(game: Game, tick: Tick) -> Structure:
    model, small = game.model, is_small(game.model, EXHAUSTIVE)
    forms = [_full(model)] if small else probing.probes(model)
    count = None if small else sum(len(form.rows) * len(form.columns) for form in forms)
    checks, rate = [cost_check(game, forms, None if model.opposed else count)], Fraction(1)
    if model.opposed:
        checks.append(_by_proposition_1())
    else:
        rates = Rates(_crosses_in(model, forms, game.rounded), tick)
        if rates.clash:
            squares = [
                ((f.rows[0], f.rows[i]), (f.columns[0], f.columns[j])) for (f, i), j in rates.clash
            ]
            return _not_zero_sum(checks[0], no_rate(model, squares))
        rate = rates.simplest
        checks.append(_passed(EQUIVALENCE, rate, game.rounded, count))
    rests = _fitted(game, forms, rate, small)
    if isinstance(rests, Check):
        return Structure(REFERENCE_ONLY, [*checks, rests], rate)
    checks.append(_passed(SEPARABILITY, rate, game.rounded, count))
    if rests is None:
        return Structure(FITS, checks, rate)
    separable = levelled(game, separated(Model(model.fields, model.sides), rests))
    return Structure(FITS, checks, rate, equivalent_game(game, separable))


def _full(model: Model) -> NormalForm:
    rows, columns = (
        sorted(allocations_of(model, player), key=lambda x: (sum(x), x[::-1])) for player in (A, B)
    )
    return with_costs(model, rows, columns)


def _crosses_in(
    model: Model, forms: list[NormalForm], rounded: bool
) -> Iterator[tuple[tuple[NormalForm, int], Crosses, Crosses]]:
    """Of each row with the first, against each column with the first."""
    for form in forms:
        a, b = payoff_table(form, A), payoff_table(form, B)
        cells = []
        for player, own, factor in (A, a, b.denominator), (B, b, a.denominator):
            sizes = rounded_sizes(model, form, player) if rounded else np.zeros(own.shape, object)
            # A payoff may be the small difference of larger numbers, as its neighbours then show.
            sizes += sorted(sizes.flat)[sizes.size // 2]
            cells.append(Crosses(own.numerators * factor, sizes * factor))
        for i in range(1, len(form.rows)):
            rises = [each.at(i).minus(each.at(0)) for each in cells]
            first, second = (rise.minus(rise.at(slice(1))) for rise in rises)
            yield (form, i), first, second


def _fitted(
    game: Game, forms: list[NormalForm], rate: Fraction, exhaustive: bool
) -> Rests | Check | None:
    """None if no probe refutes the paper's form, and yet no game of it can be worked out."""
    model = game.model
    tasks = [
        (f, rest_table(model, f, rate), rounding_errors(model, f, rate, game.rounded))
        for f in forms
    ]
    if exhaustive:
        form, target, errors = tasks[0]
        return fit(model, form, rate, target, errors)
    rests = probing.rebuilt(model, rate)
    missed = [task for task in tasks if rests is None or _unexplained(rests, *task) is not None]
    for form, target, errors in missed:
        if isinstance(found := fit(model, form, rate, target, errors), Check):
            return found
    if rests is None or not missed:
        return rests
    detail = (
        "Moves of one resource fix the only sum over battlefields that could fit, up to a "
        "constant. It misses these two profiles by different amounts."
    )
    return Check(SEPARABILITY, FAILED, detail, _unexplained(rests, *missed[0]) or ())


def _unexplained(rests: Rests, form: NormalForm, target: Table, errors: Array) -> Witness | None:
    """Two profiles at which the rests miss the target by different amounts."""
    left = target.plus(read_at(rests, form), Fraction(-1))
    level = Table.over(np.ones(left.shape, int))
    others = np.argwhere(misses(left.plus(level, -left[0, 0]), errors + errors[0, 0]))
    if not len(others):
        return None
    places = [(0, 0), tuple(others[0].tolist())]
    return [{"a": form.rows[i], "b": form.columns[j], "unexplained": left[i, j]} for i, j in places]
