"""The test of whether a zero-sum game adds over battlefields, as a linear system.

The unknowns are a number for each battlefield and pair of amounts, and one for each total of each
player. Each profile (an allocation of A and one of B) gives an equation: its unknowns add up to its
zero-sum payoff, less the tables already known. Equations enter smallest first, and only where the
solution so far misses. One that contradicts the earlier ones names a few profiles that no sum over
battlefields explains.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from blotto.core.model import A, Allocation, B
from blotto.core.table import Array, Table
from blotto.display import show_both
from proofs_checks.audits.result import FAILED, Check
from proofs_checks.audits.witnesses import SEPARABILITY
from reference.normal_form import NormalForm, payoff_table

_Sparse = dict[Any, Fraction]  # a sparse vector

_ERROR_GROWTH = 100  # how many profiles' rounding errors a solved unknown may carry to another
_ANY = -1  # in place of an amount, in an unknown that does not depend on that player


def fit(
    known: list[Table],
    movers: tuple[int, ...],
    blocks: list[NormalForm],
    rate: Fraction,
    error: Fraction,
) -> list[Table] | Check:
    """Find the tables that the zero-sum payoffs have beyond the `known` ones, or the failed check.

    There is a table per battlefield and one of the totals. The new tables depend only on the
    amounts of the `movers`. The first block must fix them, and any others test them. `rate` is what
    one unit of B's payoff is worth to A, and each payoff may be off by `error`.
    """
    payoffs = {block: _zero_sum_payoffs(block, rate) for block in blocks}
    system, tables = _Elimination(), _tables(known, {})
    for block in blocks:
        target, batch = _less(payoffs[block], known, block), 50
        untried = np.ones(target.shape, bool)
        while missed := _missed(_less(target, tables, block), error, untried):
            for i, j in sorted(missed, key=partial(_simplicity, block))[:batch]:
                untried[i, j] = False
                unknowns = _unknowns(block.rows[i], block.columns[j], movers)
                conflict = system.add((block, i, j), unknowns, target[i, j])
                total = sum(times * payoffs[x][k, m] for (x, k, m), times in conflict.items())
                allowed = sum(error * abs(times) for times in conflict.values())
                if not -allowed <= total <= allowed:
                    return _refuted(conflict, payoffs)
            tables, batch = _tables(known, system.solution()), batch + 50
    return tables


def _missed(unexplained: Table, error: Fraction, among: Array) -> list[list[int]]:
    """List the row and column of each cell `among` a mask that is more than rounding explains."""
    allowed = math.floor(_ERROR_GROWTH * error * unexplained.denominator)
    return list(np.argwhere((abs(unexplained.numerators) > allowed) & among).tolist())


def _zero_sum_payoffs(block: NormalForm, rate: Fraction) -> Table:
    """Return A(a, b) − A(a₀, b) − rate·B(a₀, b) on a block whose first row is a₀."""
    a, b = payoff_table(block, A), payoff_table(block, B)
    first = a.take([0] * len(a), 0).plus(b.take([0] * len(a), 0), rate)
    return a.plus(first, Fraction(-1))


def _less(payoffs: Table, tables: list[Table], block: NormalForm) -> Table:
    """Subtract a table per battlefield and one of the totals from a block's payoffs."""
    a, b = (np.array([(*x, sum(x)) for x in lines]).T for lines in (block.rows, block.columns))
    denominator = math.lcm(*(table.denominator for table in tables))
    terms = (
        table.numerators[np.ix_(x, y)] * (denominator // table.denominator)
        for table, x, y in zip(tables, a, b, strict=True)
    )
    return payoffs.plus(Table.over(np.asarray(sum(terms)), denominator), Fraction(-1))


def _simplicity(block: NormalForm, profile: list[int]) -> tuple[bool, int]:
    """Order profiles so that a witness is easy to read: in one row or column, and small."""
    i, j = profile
    return bool(i and j), sum(block.rows[i]) + sum(block.columns[j])


def _unknowns(a: Allocation, b: Allocation, movers: tuple[int, ...]) -> list[tuple[int, int, int]]:
    """List a profile's unknowns, each as a table's index, A's amount and B's amount."""
    n = len(a)
    totals = (n, sum(a), _ANY), (n, _ANY, sum(b))
    a, b = (amounts if p in movers else (_ANY,) * n for p, amounts in enumerate((a, b)))
    return [*zip(range(n), a, b, strict=True), *(totals[player] for player in movers)]


class _Elimination:
    """Sparse Gaussian elimination that can say which equations add up to a contradiction.

    A row holds the coefficient of each unknown, and its constant term under the key None.
    """

    def __init__(self) -> None:
        self._rows: dict[Any, _Sparse] = {}  # by pivot, in the order in which they were made
        self._order: dict[Any, int] = {}  # by pivot
        # By pivot: the label of the row's equation, and the multiple of each earlier row added.
        self._origins: dict[Any, tuple[object, _Sparse]] = {}

    def add(self, label: object, unknowns: list[Any], value: Fraction) -> _Sparse:
        """Add the equation that the unknowns sum to `value`.

        If it contradicts the earlier ones, return the multiple of each equation, by its label, in
        the sum that shows the contradiction. Otherwise return no multiples.
        """
        row: _Sparse = {**dict.fromkeys(unknowns, Fraction(1)), None: -value}
        added: _Sparse = {}
        while known := row.keys() & self._rows.keys():
            pivot = min(known, key=self._order.__getitem__)
            added[pivot] = -row[pivot] / self._rows[pivot][pivot]
            _add_multiple(row, added[pivot], self._rows[pivot])
        if left := [unknown for unknown in row if unknown]:
            pivot = max(left, key=lambda unknown: (max(unknown[1:]), -unknown[0]))
            self._order[pivot] = len(self._rows)
            self._rows[pivot], self._origins[pivot] = row, (label, added)
        if left or not row.get(None):
            return {}
        multiples = {label: Fraction(1)}
        for pivot, (equation, earlier) in reversed(self._origins.items()):
            if pivot in added:
                multiples[equation] = added[pivot]
                _add_multiple(added, added[pivot], earlier)
        return multiples

    def solution(self) -> _Sparse:
        """Solve the equations by back substitution, with every free unknown at 0."""
        values: _Sparse = {None: Fraction(1)}
        for pivot, row in reversed(self._rows.items()):
            values[pivot] = -sum(c * values.get(x, 0) for x, c in row.items()) / row[pivot]
        del values[None]
        return values


def _add_multiple(target: _Sparse, factor: Fraction, vector: _Sparse) -> None:
    """Add `factor` times a sparse vector to `target`, in place, and drop entries that cancel."""
    for key, value in vector.items():
        target[key] = target.get(key, 0) + factor * value
        if not target[key]:
            del target[key]


def _tables(like: list[Table], values: _Sparse) -> list[Table]:
    """Arrange the values of the unknowns as tables that have the shapes of the given ones."""
    denominator = math.lcm(*(value.denominator for value in values.values()))
    cells: list[Array] = [np.zeros(table.shape, dtype=object) for table in like]
    for (place, *amounts), value in values.items():
        index = tuple(slice(None) if x == _ANY else x for x in amounts)
        cells[place][index] += int(value * denominator)
    return [Table.over(table, denominator) for table in cells]


def _refuted(conflict: _Sparse, payoffs: dict[NormalForm, Table]) -> Check:
    """Lay out contradicting profiles, with whole multiples, as the witness of a failed check."""
    denominator = math.lcm(*(times.denominator for times in conflict.values()))
    rows: list[dict[str, Any]] = [
        {
            "times": int(times * denominator),
            "a": block.rows[i],
            "b": block.columns[j],
            "payoff_a": block.a[i, j],
            "payoff_b": block.b[i, j],
            "zero-sum payoff": payoffs[block][i, j],
        }
        for (block, i, j), times in conflict.items()
    ]
    total = Fraction(sum(row["times"] * row["zero-sum payoff"] for row in rows))
    detail = (
        "Multiplied by `times`, these profiles cancel in each pair of amounts on each "
        "battlefield, and each total. So in a sum over battlefields their zero-sum payoffs would "
        f"add up to 0. They add up to {show_both(total)}."
    )
    return Check(SEPARABILITY, FAILED, detail, sorted(rows, key=lambda row: (row["a"], row["b"])))
