"""The simplex method for a dense matrix game in floats, from any basis.

With A's payoffs U, B's probabilities q solve the linear program

    minimise v   subject to   s = v − U·q ≥ 0,   Σ q = 1,   q ≥ 0,

and A's probabilities are its dual variables. A *basis* is a square submatrix of U: the columns
whose q may be positive, and as many rows whose slack s is 0.

The dual simplex method makes q and s nonnegative. The primal method is the dual one on the game
with the players exchanged, and does the same for A. The two take turns, so the start need not be
feasible for either player. That makes it cheap to solve a game again after any small change.

Source: Chvátal, "Linear Programming" (1983), chapters 10 and 15. The pivot row is chosen by the
steepest edge (Forrest and Goldfarb, 1992).
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from blotto.core.model import A, B
from blotto.core.table import Array, Floats
from blotto.monitor import Tick
from fast.lp.highs import Unsolved

_FEASIBLE = 1e-13  # a variable no further below 0 than this is put down to rounding
_LEAST_PIVOT = 1e-9
_LEAST_COST = 1e-16  # the ratio test divides by no smaller reduced cost
_PERTURBATIONS = (1e-7, 1e-9, 1e-11, 1e-13, 1e-13, 1e-13)  # they break ties, and shrink by turns
_PIVOTS_PER_ROW = 10  # one run of the dual method may make this many for each row and each column
_BLAS_FROM = 20_000  # entries of a tableau, from which SciPy's rank-one update is worth importing
_INDEPENDENT = 1e-7  # what a weighted column must add to the earlier ones to join a basis
_SINGULAR = 1e11  # the condition number from which a basis is not taken as it is


class Vertex(NamedTuple):
    """A basic solution of a matrix game."""

    basis: list[Array]  # the numbers of A's rows and of B's columns, equally many
    probabilities: list[Floats]  # of those rows and of those columns
    value: float


def optimal_vertex(payoffs: Floats, start: Sequence[Array], tick: Tick) -> Vertex:
    """Pivot from the basis `start` to an equilibrium, or as near to one as floats allow.

    `payoffs` is U, and `start` has the numbers of some rows and of as many columns. `tick` is
    called at each pivot, and may raise to stop the work. Raises `Unsolved` if a basis is singular
    or the pivots do not end.
    """
    rows, columns = start
    vertex, violations = basic_solution(payoffs, rows, columns)
    for perturbation in _PERTURBATIONS:
        if violations[B] > _FEASIBLE:
            rows, columns = _dual_simplex(payoffs, rows, columns, perturbation, tick)
            vertex, violations = basic_solution(payoffs, rows, columns)
        if violations[A] > _FEASIBLE:
            columns, rows = _dual_simplex(-payoffs.T, columns, rows, perturbation, tick)
            vertex, violations = basic_solution(payoffs, rows, columns)
    return vertex


def _bordered(payoffs: Floats) -> Floats:
    """Build the matrix that maps (v, q) to (Σ q, s)."""
    matrix = np.ones((len(payoffs) + 1, payoffs.shape[1] + 1))
    matrix[0, 0] = 0.0
    matrix[1:, 1:] = -payoffs
    return matrix


def _solved(square: Floats, right: Floats) -> Floats:
    """Solve a square system or a stack of them, or raise `Unsolved` if it is singular."""
    with suppress(np.linalg.LinAlgError):
        solution = np.asarray(np.linalg.solve(square, right), float)
        if np.isfinite(solution).all():
            return solution
    raise Unsolved("the basis is singular")


def basic_solution(payoffs: Floats, rows: Array, columns: Array) -> tuple[Vertex, list[float]]:
    """Solve for both players' probabilities on a basis, and find how far each is from feasible.

    The result is the vertex, and A's and B's violations. A player's violation is the most by which
    a probability of theirs is below 0, or a reply of the opponent does better than the value.
    """
    basic_rows = payoffs[rows]
    square = _bordered(basic_rows[:, columns])
    sums_to_one = np.eye(len(square), 1)[None]
    of_a, of_b = _solved(np.array([square.T, square]), sums_to_one)[..., 0]
    value, p, q = of_b[0], of_a[1:], of_b[1:]
    violation_a = max(-p.min(), value - (p @ basic_rows).min())
    violation_b = max(-q.min(), (payoffs[:, columns] @ q).max() - value)
    return Vertex([rows, columns], [p, q], value), [violation_a, violation_b]


def _dual_simplex(
    payoffs: Floats, rows: Array, columns: Array, perturbation: float, tick: Tick
) -> tuple[Array, Array]:
    """Pivot until q and s are nonnegative, and return the rows and columns of that basis.

    The reduced costs are first raised above 0 by different amounts of about `perturbation`. The
    method needs them nonnegative, and it cannot cycle while they differ.
    """
    height, width = payoffs.shape
    row_order, column_order = _basis_first(rows, height), _basis_first(columns, width)
    tableau = _tableau(_bordered(payoffs[row_order][:, column_order]), 1 + len(rows))
    values, costs = tableau[1:, 0], tableau[0, 1:]
    distinct_factors = np.sqrt(1 + np.arange(width) / width)
    costs[:] = np.abs(costs) + perturbation * distinct_factors
    # The slacks s are numbered from 0, and the probabilities q from `height`.
    basic = np.concatenate([height + columns, row_order[len(rows) :]])
    nonbasic = np.concatenate([rows, height + column_order[len(rows) :]])
    for _ in range(_PIVOTS_PER_ROW * (height + width)):
        tick()
        infeasible = (values < -_FEASIBLE).nonzero()[0]
        if not len(infeasible):
            return nonbasic[nonbasic < height], basic[basic >= height] - height
        edges = tableau[1 + infeasible, 1:]
        squared_lengths = 1 + np.einsum("ij,ij->i", edges, edges)
        steepest = (values[infeasible] ** 2 / squared_lengths).argmax()
        leaving, edge = infeasible[steepest], edges[steepest]
        # The ratio test: among the possible pivots, take the least reduced cost per unit of pivot.
        possible_pivots = (edge > _LEAST_PIVOT) * edge
        entering = (possible_pivots / np.maximum(costs, _LEAST_COST)).argmax()
        if not edge[entering] > _LEAST_PIVOT:
            values[leaving] = 0.0  # the program is feasible, so only rounding made this negative
            continue
        _pivot(tableau, 1 + leaving, 1 + entering)
        basic[leaving], nonbasic[entering] = nonbasic[entering], basic[leaving]
    raise Unsolved("the simplex method does not end")


def _basis_first(basis: Array, size: int) -> Array:
    """Order the numbers below `size` so that those of the basis come first."""
    is_outside = np.ones(size, bool)
    is_outside[basis] = False
    return np.concatenate([basis, is_outside.nonzero()[0]])


def _tableau(matrix: Floats, size: int) -> Floats:
    """Exchange the first `size` inputs of the linear map for its first `size` outputs.

    The result gives v and the basic variables in terms of Σ q and the nonbasic ones. So its first
    column holds their values, and its first row the reduced costs.
    """
    right = -matrix[:size]
    right[:, :size] = np.eye(size)
    top = _solved(matrix[:size, :size], right)
    bottom = matrix[size:, :size] @ top
    bottom[:, size:] += matrix[size:, size:]
    return np.concatenate([top, bottom])


def _pivot(tableau: Floats, i: int, j: int) -> None:
    """Exchange the basic variable of row i for the nonbasic one of column j, in place."""
    pivot = tableau[i, j]
    row, column = tableau[i] / -pivot, tableau[:, j].copy()
    if tableau.size < _BLAS_FROM:
        tableau += column[:, None] * row
    else:
        from scipy.linalg.blas import dger

        # This is the same rank-one update, on the transpose, which has the layout that BLAS needs.
        dger(1.0, row, column, a=tableau.T, overwrite_a=True)
    tableau[i], tableau[:, j] = row, column / pivot
    tableau[i, j] = 1 / pivot


def likely_basis(payoffs: Floats, probabilities: Sequence[Floats]) -> list[Array]:
    """Guess an optimal basis from a near-equilibrium: a nonsingular square of likely strategies.

    `probabilities` has A's for all rows and B's for all columns. The result is the numbers of the
    square's rows, and those of its columns.

    If the supports are no such square already, a QR factorisation with pivoting picks independent
    columns, likely ones first, and another picks as many rows.
    """
    supports = [each.nonzero()[0] for each in probabilities]
    square = _bordered(payoffs[supports[A]][:, supports[B]])
    if len(supports[A]) == len(supports[B]) and np.linalg.cond(square, 1) < _SINGULAR:
        return supports
    from scipy.linalg import qr  # SciPy is slow to import

    # The likeliest row and column are always taken, and the others are measured against them.
    first_row, first_column = (each.argmax() for each in probabilities)
    differences = payoffs - payoffs[first_row]
    differences -= differences[:, [first_column]]
    row_weights, column_weights = np.sqrt(probabilities[A]), np.sqrt(probabilities[B])
    weighted = row_weights[:, None] * differences * column_weights
    triangle, columns = qr(weighted, mode="r", pivoting=True)
    rank = np.count_nonzero(np.abs(triangle.diagonal()) > _INDEPENDENT)
    _, rows = qr(weighted[:, columns[:rank]].T, mode="r", pivoting=True)
    return [np.append(first_row, rows[:rank]), np.append(first_column, columns[:rank])]
