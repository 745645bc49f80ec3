"""Zero-sum matrix games in floats, by two libraries. Neither answer is taken on trust."""

from __future__ import annotations

import warnings
from collections.abc import Callable

import numpy as np

from blotto.core.table import Floats


def _by_nashpy(payoffs: Floats) -> tuple[Floats, Floats]:
    import nashpy

    rows, columns = nashpy.Game(payoffs, -payoffs).linear_program()
    return rows, columns


def _by_cvxpy(payoffs: Floats) -> tuple[Floats, Floats]:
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


def propose(backend: str, payoffs: Floats) -> list[Floats] | None:
    """Chances for the rows and for the columns, or None if the library gave up."""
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
