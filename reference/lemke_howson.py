"""One equilibrium of a bimatrix game, in integers (Lemke and Howson's method).

With positive payoffs A and B, each row and each column of the game is a *label*, and

    P = {x ≥ 0 : Bᵀx ≤ 1}    has row i where x_i = 0,          column j where (Bᵀx)_j = 1,
    Q = {y ≥ 0 : A·y ≤ 1}    has row i where (A·y)_i = 1,      column j where y_j = 0.

If x and y have all labels between them, each line is unused or a best response. So they are an
equilibrium, up to scale, unless both are 0.

1. Start at (0, 0), and leave one label along an edge of its polytope.
2. The edge ends at a new label, which both polytopes now have. Leave it in the other one.
3. Stop when the new label is the missing one.

If B is Aᵀ, then P and Q are the same. One point of it that has row i or column i, for each i, is an
equilibrium against itself. The path to that is far shorter.

The lexicographic ratio test acts as if the right side of row k were 1 + ε·r_k + ε^(k + 2), for a
tiny ε. By the last term no edge ends at two labels, so the path cannot fork or return, and it must
end. The r_k may be anything. Scattered ones settle nearly every tie at once.
"""

from __future__ import annotations

import random

import numpy as np
from flint import fmpz_mat

from blotto.core.table import Array
from blotto.monitor import Tick

Weights = tuple[list[int], list[int]]  # on the rows, and on the columns

_FIRST_PIVOTS = 4_000
_SCATTER = 10**6  # each r_k is below it


def lemke_howson(a: Array, b: Array, tick: Tick = lambda: None) -> Weights:
    """An equilibrium of two matrices of Python integers, both indexed [row, column].

    Paths differ in length, so a long one is given up for that of another label. Each may be twice
    as long as the last, so one of them is followed to its end.
    """
    chooser, most_pivots = random.Random(0), _FIRST_PIVOTS
    while True:
        if np.array_equal(a, b.T):
            found = follow_symmetric_path(a, chooser.randrange(len(a)), most_pivots, tick)
        else:
            found = follow_path(a, b, chooser.randrange(sum(a.shape)), most_pivots, tick)
        if found:
            return found
        most_pivots *= 2


def follow_path(
    a: Array, b: Array, missing: int, most_pivots: int, tick: Tick = lambda: None
) -> Weights | None:
    """The end of the path that leaves the label `missing`, or None if that is too far."""
    height, width = a.shape
    rows, columns = range(height), range(height, height + width)
    p = _Polytope(b.T - b.min() + 1, variables=rows, slacks=columns)
    q = _Polytope(a - a.min() + 1, variables=columns, slacks=rows)
    moving, resting = (p, q) if missing in rows else (q, p)
    label = missing
    for _ in range(most_pivots):
        tick()
        label = moving.leave(label)
        if label == missing:
            return p.vertex(), q.vertex()
        moving, resting = resting, moving
    return None


def follow_symmetric_path(
    a: Array, missing: int, most_pivots: int, tick: Tick = lambda: None
) -> Weights | None:
    """The same in one polytope, where the labels i and size + i stand for each other."""
    size = len(a)
    p = _Polytope(a - a.min() + 1, variables=range(size), slacks=range(size, 2 * size))
    label = missing
    for _ in range(most_pivots):
        tick()
        reached = p.leave(label)
        if reached % size == missing:
            return p.vertex(), p.vertex()
        label = (reached + size) % (2 * size)
    return None


class _Polytope:
    """A vertex of {z ≥ 0 : M·z + slacks = 1, slacks ≥ 0}. Each z and slack goes by its label.

    Its basis is the z that are `used`, and the slacks of the rows that are not `tight`. The used
    and the tight are equally many, and every number comes afresh from that square part of M.
    """

    def __init__(self, matrix: Array, variables: range, slacks: range) -> None:
        self._matrix, self._variables, self._slacks = matrix, variables, slacks
        self._ones = np.ones(len(slacks), object)
        self._scatter = np.array(random.Random(0).choices(range(_SCATTER), k=len(slacks)), object)
        self._used: list[int] = []  # columns of M
        self._tight: list[int] = []  # rows of M

    def vertex(self) -> list[int]:
        """z, up to scale."""
        values = self._in_basis(self._ones)
        return [values.get(label, 0) for label in self._variables]

    def leave(self, label: int) -> int:
        """Move along the edge away from that label, and return the label at its other end."""
        reached = self._first_to_vanish(self._in_basis(self._column(label)))
        if label in self._variables:
            self._used.append(self._variables.index(label))
        else:
            self._tight.remove(self._slacks.index(label))
        if reached in self._variables:
            self._used.remove(self._variables.index(reached))
        else:
            self._tight.append(self._slacks.index(reached))
        return reached

    def _first_to_vanish(self, falls: dict[int, int]) -> int:
        """The least ratio to its fall: of the value, then of its multiples of ε, of ε², …"""
        tied = [label for label, fall in falls.items() if fall > 0]
        tied = _least_ratios(tied, self._in_basis(self._ones), falls)
        if len(tied) > 1:
            tied = _least_ratios(tied, self._in_basis(self._scatter), falls)
        for slack in self._slacks:
            if len(tied) == 1:
                break
            if slack in falls:  # the last term of a row that is not tight adds to its slack alone
                tied = [label for label in tied if label != slack]
            else:
                tied = _least_ratios(tied, self._in_basis(self._column(slack)), falls)
        return tied[0]

    def _column(self, label: int) -> Array:
        """The label's column of [M | I]."""
        if label in self._variables:
            return self._matrix[:, self._variables.index(label)]
        return np.array([int(slack == label) for slack in self._slacks], object)

    def _in_basis(self, column: Array) -> dict[int, int]:
        """By label, the multiples of the basic columns that sum to it, up to a positive scale."""
        size = len(self._used)
        square = fmpz_mat(size, size, list(self._matrix[np.ix_(self._tight, self._used)].flat))
        solved, scale = square.solve(fmpz_mat(size, 1, list(column[self._tight]))).numer_denom()
        z = np.array([int(entry) for entry in solved.entries()], object)
        slacks = column * int(scale) - self._matrix[:, self._used].dot(z)
        multiples = {self._variables[j]: entry for j, entry in zip(self._used, z, strict=True)}
        multiples.update(zip(self._slacks, slacks, strict=True))
        for row in self._tight:
            del multiples[self._slacks[row]]
        return multiples


def _least_ratios(labels: list[int], tops: dict[int, int], bottoms: dict[int, int]) -> list[int]:
    """Those with the least top / bottom. The bottoms are positive."""
    least = labels[:1]
    for label in labels[1:]:
        excess = tops[label] * bottoms[least[0]] - tops[least[0]] * bottoms[label]
        if excess < 0:
            least = [label]
        elif excess == 0:
            least.append(label)
    return least
