"""Whether a model is strategically zero-sum (Moulin and Vial, 1978).

Take two allocations of each player. A payoff's *cross difference* is its signed sum over the four
profiles, in which terms of one player's allocation alone cancel. The model is strategically
zero-sum when one λ > 0 makes  (A's cross difference) + λ·(B's)  zero everywhere.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Generic, TypeVar

import numpy as np

from blotto.core.model import A, Allocation, B, Model
from blotto.core.rationals import show
from blotto.core.table import Array
from proofs_checks.audits.moves import Move, Moves, Step
from proofs_checks.audits.parts import Parts
from proofs_checks.audits.result import FAILED, Check
from reference.normal_form import NormalForm, payoff_table, with_costs

NAME = "strategic-equivalence"

Pair = tuple[Allocation, Allocation]
Square = tuple[Pair, Pair]  # two allocations of A, and two of B
Label = TypeVar("Label")

_PATIENCE = 200  # rows to look on for one square that refutes, once two together do


class Rate(Generic[Label]):
    """Looks for λ in rows of cross differences. `clash` holds the places that rule it out."""

    def __init__(self) -> None:
        self.clash: list[tuple[Label, int]] = []
        self._first: tuple[Label, int, int, int] | None = None

    def scan(self, rows: Iterable[tuple[Label, Array, Array]]) -> None:
        """Each row has a label, and A's and B's cross differences as Python integers."""
        patience = _PATIENCE
        for label, a, b in rows:
            moving = ((a != 0) | (b != 0)).nonzero()[0]
            if len(unopposed := moving[a[moving] * b[moving] >= 0]):
                self.clash = [(label, int(unopposed[0]))]
                return
            if len(moving) and not self.clash:
                j = int(moving[0])
                first = self._first = self._first or (label, j, a[j], b[j])
                if len(other := (a * first[3] != b * first[2]).nonzero()[0]):
                    self.clash = [first[:2], (label, int(other[0]))]
            if not (patience := patience - bool(self.clash)):
                return

    @property
    def value(self) -> Fraction:
        """λ, if nothing clashes. Any serves where neither player's choice affects the other's."""
        return -Fraction(self._first[2], self._first[3]) if self._first else Fraction(1)


def rate_of_tables(parts: Parts) -> Fraction | Check:
    """λ, or the failed check. The decision covers every profile, without listing them."""
    model = parts.model
    kinds = [*{field: k for k, field in enumerate(model.fields)}.values(), parts.places - 1]
    by_place: Rate[int] = Rate()
    by_place.scan((k, *(crossed(parts.payoff(p, k)).ravel() for p in (A, B))) for k in kinds)  # type: ignore[misc]
    if not by_place.clash:
        return by_place.value

    # Budgets may still hide a place's clash, as when both must spend all on two battlefields.
    moves = Moves(model, A), Moves(model, B)
    of_a, of_b = (sorted(m.forest, key=lambda move: sum(map(sum, m.ends(move)))) for m in moves)
    rate: Rate[Move] = Rate()
    rate.scan(_rows(parts, moves, of_a, of_b))
    squares = [(moves[A].ends(move), moves[B].ends(of_b[j])) for move, j in rate.clash]
    return _refuted(model, squares) if squares else rate.value


def rate_of_matrices(model: Model, forms: Iterable[NormalForm]) -> Fraction | Check:
    """λ, or the failed check, on the profiles of the given matrices."""

    def rows() -> Iterator[tuple[tuple[NormalForm, int], Array, Array]]:
        for form in forms:
            tables = [payoff_table(form, player) for player in (A, B)]
            a, b = (
                t.numerators * other.denominator
                for t, other in zip(tables, tables[::-1], strict=True)
            )
            for i in range(1, len(a)):
                yield (
                    (form, i),
                    a[i] - a[0] - (a[i, 0] - a[0, 0]),
                    b[i] - b[0] - (b[i, 0] - b[0, 0]),
                )

    rate: Rate[tuple[NormalForm, int]] = Rate()
    rate.scan(rows())
    squares = [((f.rows[0], f.rows[i]), (f.columns[0], f.columns[j])) for (f, i), j in rate.clash]
    return _refuted(model, squares) if squares else rate.value


def crossed(cells: Array) -> Array:
    """The cross difference of each step of A with each step of B."""
    return np.diff(np.diff(cells, axis=0), axis=1)


def square_witness(model: Model, square: Square) -> tuple[list[dict[str, object]], list[Fraction]]:
    """Its four profiles with their signs, and both players' cross differences."""
    form, signs = with_costs(model, *square), np.array([[1, -1], [-1, 1]])
    rows = [
        {
            "sign": int(signs[i, j]),
            "a": square[A][i],
            "b": square[B][j],
            "payoff_a": form.a[i, j],
            "payoff_b": form.b[i, j],
        }
        for i, j in np.ndindex(2, 2)
    ]
    return rows, [(payoffs * signs).sum() for payoffs in (form.a, form.b)]


def _rows(
    parts: Parts, moves: tuple[Moves, Moves], of_a: list[Move], of_b: list[Move]
) -> Iterator[tuple[Move, Array, Array]]:
    starts = np.cumsum([0, *moves[B].caps])
    ups, downs = ([starts[move[end][0]] + move[end][1] for move in of_b] for end in (0, 1))

    def rises(player: int, step: Step) -> Array:
        """Against each of B's steps. The unspent resources run against the total."""
        (place, t), line = step, np.zeros(starts[-1], dtype=object)
        is_unspent = place == parts.places - 1
        t = moves[A].budget - 1 - t if is_unspent else t
        cells = crossed(parts.payoff(player, place, slice(t, t + 2)))[0]
        line[starts[place] : starts[place + 1]] = (cells[::-1] if is_unspent else cells)[
            : moves[B].caps[place]
        ]
        return line

    for move in of_a:
        a, b = (rises(player, move[0]) - rises(player, move[1]) for player in (A, B))
        yield move, a[ups] - a[downs], b[ups] - b[downs]


def _refuted(model: Model, squares: list[Square]) -> Check:
    found = [square_witness(model, square) for square in squares]
    sums = [f"{show(a)} for A and {show(b)} for B" for _, (a, b) in found]
    rule = "Terms of one player's allocation alone cancel in such a sum, so a zero-sum game needs"
    if len(found) == 1:
        detail = (
            f"The signed sums of these payoffs are {sums[0]}. {rule} opposite signs, or two zeros."
        )
    else:
        detail = (
            f"The signed sums are {sums[0]} on the first four profiles, and {sums[1]} on the last "
            f"four. {rule} the same ratio in both."
        )
    return Check(NAME, FAILED, detail, [row for rows, _ in found for row in rows])
