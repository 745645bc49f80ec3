"""Zero-sum matrix games in floats, by two libraries. Neither answer is taken on trust."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from blotto.advice import suggest
from blotto.core.errors import InputError, brief
from blotto.core.table import Floats


def _by_nashpy(payoffs: Floats) -> tuple[Floats, Floats]:
    """Find both players' optimal chances with nashpy's two linear programs."""
    import nashpy

    rows, columns = nashpy.Game(payoffs, -payoffs).linear_program()
    return rows, columns


def _by_cvxpy(payoffs: Floats) -> tuple[Floats, Floats]:
    """Maximise the row player's guarantee with Clarabel. The duals are the columns' chances."""
    import cvxpy

    rows, value = cvxpy.Variable(len(payoffs), nonneg=True), cvxpy.Variable()
    guarantees = rows @ payoffs >= value
    problem = cvxpy.Problem(cvxpy.Maximize(value), [guarantees, rows @ np.ones(len(payoffs)) == 1])
    problem.solve(solver="CLARABEL", tol_gap_abs=1e-12, tol_gap_rel=1e-12, tol_feas=1e-12)
    return np.asarray(rows.value, float), np.asarray(guarantees.dual_value, float)


BACKENDS: dict[str, Callable[[Floats], tuple[Floats, Floats]]] = {
    "nashpy": _by_nashpy,
    "cvxpy": _by_cvxpy,
}


def require_backend(backend: str) -> None:
    """Refuse a name that is not one of `BACKENDS`."""
    if backend not in BACKENDS:
        raise InputError(f"there is no back end {brief(backend)}; {suggest(backend, BACKENDS)}")


def propose(backend: str, payoffs: Floats) -> list[Floats] | None:
    """Ask a library for optimal chances of the rows and the columns. Return None if it fails."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of inaccuracy, which the checker measures
            found = [np.ravel(chances) for chances in BACKENDS[backend](payoffs)]
    except ImportError:
        raise
    except Exception:  # nashpy ignores its solver's status, and CVXPY raises when Clarabel stalls
        return None
    if tuple(map(len, found)) != payoffs.shape or not all(0.5 < x.sum() < 2 for x in found):
        return None
    kept = [np.where(chances > 1e-11, chances, 0.0) for chances in found]
    return [chances / chances.sum() for chances in kept]


def small_fractions(chances: Floats) -> list[int]:
    """Round chances to the nearest small fractions, and return those as whole-number weights.

    If the fractions have no common denominator below 10¹⁵, the weights are parts of 10¹⁵.
    """
    fractions = [Fraction(x).limit_denominator(10**6) if x > 0 else 0 for x in chances.tolist()]
    common = min(math.lcm(*(fraction.denominator for fraction in fractions)), 10**15)
    return [round(fraction * common) for fraction in fractions]
