"""The Lemke–Howson method, which finds one equilibrium of a bimatrix game.

Take positive payoff matrices A and B. Each row i and each column j of the game is a *label*.

    P = {x ≥ 0 : Bᵀx ≤ 1}    has label i where x_i = 0,        and j where (Bᵀx)_j = 1.
    Q = {y ≥ 0 : A·y ≤ 1}    has label i where (A·y)_i = 1,    and j where y_j = 0.

If x and y have all labels between them, each pure strategy is unused or a best response. So they
are an equilibrium, up to scale, unless both are 0.

1. Start at (0, 0), and drop one label, by a pivot in the polytope that has it.
2. That picks up another label, which both polytopes now have. Drop it in the other polytope.
3. Stop when the label that is picked up is the one that was dropped first.

Sources: Lemke and Howson, "Equilibrium points of bimatrix games" (1964), as set out by von Stengel,
"Equilibrium computation for two-player games in strategic and extensive form" (2007).
"""

from __future__ import annotations

from itertools import cycle

from blotto.core.table import Array
from blotto.monitor import Tick
from reference.tableau import Tableau


def lemke_howson(a: Array, b: Array, tick: Tick, missing: int = 0) -> tuple[list[int], list[int]]:
    """Find an equilibrium, as whole-number weights on the rows and on the columns.

    `a` and `b` hold the two players' payoffs as Python integers, both indexed [row, column]. The
    rows have the first labels and the columns the rest, and `missing` is the one to drop first.
    """
    height, width = a.shape
    rows, columns = list(range(height)), list(range(height, height + width))
    p, q = _polytope(b.T), _polytope(a)
    # Beside each tableau stand the labels of its variables, and then those of its slacks.
    turns = [(p, rows + columns), (q, columns + rows)]
    label = missing
    for tableau, labels in cycle(turns if missing in rows else turns[::-1]):
        tick()
        label = labels[tableau.pivot(labels.index(label))]
        if label == missing:
            break
    return p.solution(), q.solution()


def symmetric_lemke_howson(a: Array, tick: Tick, missing: int = 0) -> list[int]:
    """Find a strategy that is an equilibrium against itself, in the game where B is Aᵀ.

    P and Q are then one polytope. Its variable i and its slack i are *complements*, and the point
    is an equilibrium once one of each pair is 0. So the complement of what leaves enters next.
    """
    size, polytope = len(a), _polytope(a)
    entering = missing
    while True:
        tick()
        leaving = polytope.pivot(entering)
        if leaving in (missing, missing + size):
            return polytope.solution()
        entering = leaving + size if leaving < size else leaving - size


def _polytope(payoffs: Array) -> Tableau:
    """Make the tableau of {z ≥ 0 : payoffs·z ≤ 1}, with the payoffs first raised above 0."""
    height, width = payoffs.shape
    return Tableau(payoffs - payoffs.min() + 1, b=[1] * height, c=[0] * width)
