"""Whether a zero-sum matrix has the paper's form: a linear system, with one equation per profile.

The unknowns are a number per battlefield and pair of amounts, and one per total of each player.
Equations enter smallest first, and only where the solution so far misses. One that contradicts the
earlier ones names a few profiles that no separable game explains.
"""

from __future__ import annotations

import math
from collections import defaultdict
from fractions import Fraction
from typing import Any

import numpy as np

from blotto.core.model import A, B, Model
from blotto.core.rationals import show, to_float
from blotto.core.table import Array, Table
from blotto.core.tolerance import scale_of
from blotto.equivalence.places import DOUBT
from blotto.equivalence.separation import Rests
from proofs_checks.audits.result import FAILED, Check
from proofs_checks.audits.witnesses import SEPARABILITY
from reference.normal_form import NormalForm, payoff_table

_Sparse = dict[Any, Fraction]

_CARRIED = 100  # how many profiles' errors a solved unknown may carry to another


def zero_sum_table(form: NormalForm, rate: Fraction) -> Table:
    """Z, with the first row as a₀."""
    a, b = payoff_table(form, A), payoff_table(form, B)
    first = a.take([0] * len(a), 0).plus(b.take([0] * len(a), 0), rate)
    return a.plus(first, Fraction(-1))


def read_at(tables: list[Table], form: NormalForm) -> Table:
    """The sum of a table per place, at each profile of the form."""
    a, b = (np.array([(*x, sum(x)) for x in lines]).T for lines in (form.rows, form.columns))
    scale = math.lcm(*(table.denominator for table in tables))
    terms = (
        t.numerators[np.ix_(x, y)] * (scale // t.denominator)
        for t, x, y in zip(tables, a, b, strict=False)
    )
    return Table.over(np.asarray(sum(terms)), scale)


def rest_table(model: Model, form: NormalForm, rate: Fraction) -> Table:
    """Z without A's weighted valuations."""
    weighted = {f: f.valuation.plus(f.valuation, f.weight - 1) for f in set(model.fields)}
    valued = read_at([weighted[field] for field in model.fields], form)
    return zero_sum_table(form, rate).plus(valued, Fraction(-1))


def rounded_sizes(model: Model, form: NormalForm, player: int) -> Array:
    """Of the numbers whose rounding can break an identity, over the payoffs' denominator.

    A cost of the player's own amount cancels from every identity, however large it is.
    """
    payoffs, own = payoff_table(form, player), (form.rows, form.columns)[player]
    costs = [*(field.costs[player] for field in model.fields), model.sides[player].obtainment]
    paid = np.zeros(len(own), object)
    for cost, amounts in zip(costs, np.array([(*x, sum(x)) for x in own]).T, strict=True):
        if len(cost.shape) == 1:
            paid += cost.numerators[amounts] * payoffs.denominator // cost.denominator
    rest = payoffs.numerators + np.expand_dims(paid, 1 - player)
    least = math.ceil(scale_of(model) * payoffs.denominator)
    return np.asarray(np.minimum(abs(payoffs.numerators), abs(rest) + least))


def rounding_errors(model: Model, form: NormalForm, rate: Fraction, rounded: bool) -> Array:
    """How far each profile's zero-sum payoff may be off, by the sizes of what it is made from."""
    if not rounded:
        return np.zeros((len(form.rows), len(form.columns)))
    a, b = (
        Table.over(rounded_sizes(model, form, p), payoff_table(form, p).denominator).floats()
        for p in (A, B)
    )
    sizes = a + to_float(rate) * b
    return np.asarray((sizes + sizes[:1] + np.median(sizes)) / DOUBT)


def misses(left: Table, errors: Array) -> Array:
    """The profiles at which the rests leave more of their target than the errors explain."""
    if not errors.any():
        return np.asarray(left.numerators != 0)
    return np.asarray(abs(left.floats()) > _CARRIED * errors)


def fit(
    model: Model, form: NormalForm, rate: Fraction, target: Table, errors: Array
) -> Rests | Check:
    """Rests that add up to `target` on every profile of the form, or the failed check."""
    sizes = np.add.outer(*([sum(x) for x in lines] for lines in (form.rows, form.columns)))
    sizes[1:, 1:] += sizes.max() + 1  # a witness within one row or column is the easiest to read
    system, batch, n = _System(), 50, len(model.fields)
    untried = np.ones(sizes.shape, bool)
    while True:
        rests = _rests(model, system.solution())
        unexplained = target.plus(read_at(rests, form), Fraction(-1))
        missed = np.argwhere(misses(unexplained, errors) & untried)
        if not len(missed):
            return rests
        for i, j in missed[np.argsort(sizes[tuple(missed.T)], kind="stable")[:batch]].tolist():
            a, b, untried[i, j] = form.rows[i], form.columns[j], False
            unknowns = [*zip(range(n), a, b, strict=True), (n, sum(a), -1), (n, -1, sum(b))]
            clash = system.add((i, j), unknowns, target[i, j])
            left = sum(times * target[place] for place, times in clash.items())
            doubt = sum(float(abs(times) * errors[place]) for place, times in clash.items())
            if not -doubt <= left <= doubt:
                return _refuted(form, rate, clash)
        batch *= 2


class _System:
    """Sparse Gaussian elimination that remembers which equations made each row."""

    def __init__(self) -> None:
        self._rows: dict[Any, tuple[int, _Sparse, _Sparse]] = {}  # by pivot: order, terms, sources

    def add(self, label: object, unknowns: list[Any], value: Fraction) -> _Sparse:
        """The combination of equations that is a contradiction, if this one makes any."""
        terms: _Sparse = {**dict.fromkeys(unknowns, Fraction(1)), None: -value}
        sources: _Sparse = {label: Fraction(1)}
        while known := [unknown for unknown in terms if unknown in self._rows]:
            pivot = min(known, key=lambda unknown: self._rows[unknown][0])
            _, row, made_of = self._rows[pivot]
            factor = terms[pivot] / row[pivot]
            terms, sources = _minus(terms, row, factor), _minus(sources, made_of, factor)
        if left := [unknown for unknown in terms if unknown]:
            pivot = max(left, key=lambda unknown: (max(unknown[1:]), -unknown[0]))
            self._rows[pivot] = len(self._rows), terms, sources
        return sources if not left and terms.get(None) else {}

    def solution(self) -> _Sparse:
        """With every free unknown at 0."""
        values: _Sparse = {None: Fraction(1)}
        for pivot, (_, terms, _) in reversed(self._rows.items()):
            values[pivot] = -sum(c * values.get(x, 0) for x, c in terms.items()) / terms[pivot]
        del values[None]
        return values


def _minus(left: _Sparse, right: _Sparse, factor: Fraction) -> _Sparse:
    result = defaultdict(Fraction, left)
    for key, value in right.items():
        result[key] -= factor * value
    return {key: value for key, value in result.items() if value}


def _rests(model: Model, values: _Sparse) -> Rests:
    shapes = [*(f.valuation.shape for f in model.fields), tuple(s.most + 1 for s in model.sides)]
    scale = math.lcm(*(value.denominator for value in values.values()))
    cells: list[Array] = [np.zeros(shape, dtype=object) for shape in shapes]
    for (place, *amounts), value in values.items():
        cells[place][tuple(slice(None) if x < 0 else x for x in amounts)] += int(value * scale)
    return [Table.over(table, scale) for table in cells]


def _refuted(form: NormalForm, rate: Fraction, clash: _Sparse) -> Check:
    z, scale = zero_sum_table(form, rate), math.lcm(*(c.denominator for c in clash.values()))
    rows = [
        {
            "times": int(c * scale),
            "a": form.rows[i],
            "b": form.columns[j],
            "payoff_a": form.a[i, j],
            "payoff_b": form.b[i, j],
            "zero-sum payoff": z[i, j],
        }
        for (i, j), c in sorted(clash.items())
    ]
    total = sum(c * scale * z[place] for place, c in clash.items())
    detail = (
        "Counted as often as shown, these profiles cancel: each pair of amounts on each "
        "battlefield, and each total. So in a sum over battlefields their zero-sum payoffs would "
        f"add up to 0. They add up to {show(total)}."
    )
    return Check(SEPARABILITY, FAILED, detail, rows)
