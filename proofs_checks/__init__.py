"""Holds solvers against each other and against the theory.

The names in `__all__`, and those of `proofs_checks.strategies`, are the public interface.
"""

import proofs_checks.shadowing  # noqa: F401  (first, to name a file that hides fast or reference)
from blotto.answers.verdict import Verdict
from proofs_checks.answers.verifying import verify_answer
from proofs_checks.assertions import (
    assert_answer,
    assert_best_response,
    assert_equilibrium,
    assert_value,
)
from proofs_checks.audits.auditing import audit
from proofs_checks.audits.result import Audit
from proofs_checks.conformance.running import Conformance, check_solver
from proofs_checks.paper.formulas import corrected_range, hypothesis_range
from proofs_checks.paper.reproducing import reproduce
from proofs_checks.paper.theorem.staircase import known_equilibria
from proofs_checks.paper.unequal import unequal_ranges
from proofs_checks.random_games import Scope
from proofs_checks.sweeps.claims import check_claim
from proofs_checks.sweeps.results import read_sweep, sweep

__all__ = [
    "Audit",
    "Conformance",
    "Scope",
    "Verdict",
    "assert_answer",
    "assert_best_response",
    "assert_equilibrium",
    "assert_value",
    "audit",
    "check_claim",
    "check_solver",
    "corrected_range",
    "hypothesis_range",
    "known_equilibria",
    "read_sweep",
    "reproduce",
    "sweep",
    "unequal_ranges",
    "verify_answer",
]
