"""Decide the verdict: the checks of the costs, of strategic equivalence, and of separability."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from blotto.core.model import PLAYERS, A, B, Model
from blotto.core.rationals import show
from blotto.games.game import Game
from proofs_checks.audits import probing, separation, zero_sum
from proofs_checks.audits.equivalent import equivalent_game
from proofs_checks.audits.parts import EXHAUSTIVE, Parts, has_whole_costs
from proofs_checks.audits.result import (
    FAILED,
    FITS,
    NOT_ZERO_SUM,
    PROVED,
    REFERENCE_ONLY,
    SAMPLED,
    SKIPPED,
    Check,
    Witness,
)
from proofs_checks.audits.separable_fit import fit, read_at, rest_table
from proofs_checks.audits.separation import Rests
from reference.enumeration import allocations_of, is_small
from reference.normal_form import NormalForm, whole_costs, with_costs


@dataclass
class Structure:
    """`rate` is λ. `form` is the full bimatrix, where the model is small and needs it."""

    verdict: str
    checks: list[Check]
    rate: Fraction = Fraction(1)
    equivalent: Game | None = None
    form: NormalForm | None = field(default=None, repr=False)

    @property
    def proved(self) -> bool:
        """A witness is a proof, and so is an exhaustive check."""
        return all(check.status != SAMPLED for check in self.checks[1:])


def structure_of(game: Game) -> Structure:
    """Tables are decided exactly at any size. Whole allocations' costs are, in a small game."""
    model = game.model
    if not game.built.extensions:
        return _of_the_papers_form(game)
    opaque, small = has_whole_costs(model), is_small(model, EXHAUSTIVE)
    forms = [_full(model)] if opaque and small else probing.probes(model) if opaque else []
    count = sum(len(f.rows) * len(f.columns) for f in forms) if opaque and not small else None
    where = "on every profile tried" if count else "on every profile of this game"

    def passed(name: str, detail: str) -> Check:
        return Check(name, SAMPLED if count else PROVED, f"{detail}, {where}.", count=count)

    found = Structure(NOT_ZERO_SUM, [_costs(game, forms, count)])
    rate = (
        zero_sum.rate_of_matrices(model, forms) if opaque else zero_sum.rate_of_tables(Parts(model))
    )
    if isinstance(rate, Check):
        found.checks += [
            rate,
            Check(separation.NAME, SKIPPED, "There is no zero-sum game to separate."),
        ]
    else:
        scaled = f"{show(rate)} times " * (rate != 1)
        found.checks.append(
            passed(
                zero_sum.NAME, f"A's payoff plus {scaled}B's is a sum of terms of one player each"
            )
        )
        rests = (
            _fitted(model, forms, rate, small)
            if opaque
            else separation.rests_of_tables(Parts(model), rate)
        )
        found.rate, found.verdict = rate, REFERENCE_ONLY if isinstance(rests, Check) else FITS
        found.checks.append(
            rests
            if isinstance(rests, Check)
            else passed(separation.NAME, "The zero-sum game adds over battlefields")
        )
        if isinstance(rests, list):
            found.equivalent = equivalent_game(game, rests)
    if small and (opaque or found.verdict != FITS):
        found.form = forms[0] if forms else _full(model)
    return found


def _of_the_papers_form(game: Game) -> Structure:
    from proofs_checks.paper.proofs import PROOFS

    if not (PROOFS["zero-sum"].holds() and PROOFS["proposition-1"].holds()):
        raise AssertionError("the symbolic proof of Proposition 1 failed")
    checks = [
        _costs(game, [], None),
        Check(
            zero_sum.NAME, PROVED, "Proposition 1, proved by SymPy for any valuations and costs."
        ),
        Check(separation.NAME, PROVED, "Each cost is of one battlefield, or of the total."),
    ]
    return Structure(FITS, checks, equivalent=game)


def _full(model: Model) -> NormalForm:
    rows, columns = (
        sorted(allocations_of(model, player), key=lambda x: (sum(x), x[::-1])) for player in (A, B)
    )
    return with_costs(model, rows, columns)


def _fitted(
    model: Model, forms: list[NormalForm], rate: Fraction, exhaustive: bool
) -> Rests | Check | None:
    targets = [rest_table(model, form, rate) for form in forms]
    if exhaustive:
        return fit(model, forms[0], rate, targets[0])
    rests = probing.rebuilt(model, rate)
    missed = [
        (form, target)
        for form, target in zip(forms, targets, strict=True)
        if rests is None or target.plus(read_at(rests, form), Fraction(-1)).span
    ]
    for form, target in missed:
        if isinstance(found := fit(model, form, rate, target), Check):
            return found
    if rests is None or not missed:
        return rests
    form, target = missed[0]
    errors = target.plus(read_at(rests, form), Fraction(-1))
    other = int(np.flatnonzero(errors.numerators != errors.numerators[0, 0])[0])
    places = [(0, 0), divmod(other, len(form.columns))]
    witness = [
        {"a": form.rows[i], "b": form.columns[j], "unexplained": errors[i, j]} for i, j in places
    ]
    detail = (
        "Moves of one resource fix the only game of the paper's form that could fit, up to a "
        "constant. It misses these two profiles by different amounts."
    )
    return Check(separation.NAME, FAILED, detail, witness)


def _costs(game: Game, forms: list[NormalForm], count: int | None) -> Check:
    """That every cost is defined has been seen already: the game could be tabulated."""
    if witness := _falling_table(game) or _falling_whole_cost(game.model, forms):
        detail = (
            "A cost decreases. That is outside the paper's assumptions, but the reduction does not "
            "need this one, so the verdict stands."
        )
        return Check("costs", FAILED, detail, witness)
    detail = "Every cost is defined, and none falls as the player's own amount rises."
    return Check("costs", SAMPLED if count else PROVED, detail, count=count)


def _falling_table(game: Game) -> Witness:
    for table, key in game.built.decreasing.items():
        x, *y = np.argwhere(np.diff(table.numerators, axis=0) < 0)[0].tolist()
        return [
            {"key": key, "x": at, **({"y": y[0]} if y else {}), "cost": table[(at, *y)]}
            for at in (x, x + 1)
        ]
    return ()


def _falling_whole_cost(model: Model, forms: list[NormalForm]) -> Witness:
    for form, player in ((f, p) for f in forms for p in (A, B) if model.sides[p].allocation_cost):
        lines = form.rows, form.columns
        costs = whole_costs(model, player, *lines)
        costs = costs if player == A else costs.transposed()
        index = {x: i for i, x in enumerate(lines[player])}
        for x, i in index.items():
            for more in ((*x[:k], x[k] + 1, *x[k + 1 :]) for k in range(len(x))):
                if (
                    more in index
                    and (falls := costs.numerators[index[more]] < costs.numerators[i]).any()
                ):
                    j, key = int(falls.argmax()), f"{PLAYERS[player]}.allocation_cost"
                    other = lines[1 - player][j]
                    return [
                        {"key": key, "own": y, "other": other, "cost": costs[index[y], j]}
                        for y in (x, more)
                    ]
    return ()
