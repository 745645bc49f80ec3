"""Solvers that share no solving code with this project pass."""

import shutil
import sys

import pytest

from proofs_checks import check_solver
from tests.support import EXAMPLES

NASHPY = f"""
import json, sys
import nashpy
sys.path.insert(0, {str(EXAMPLES)!r})
from outside_solver import matrix

for line in sys.stdin:
    rows, columns, payoffs = matrix(json.loads(line))
    p, q = nashpy.Game(payoffs).linear_program()
    a = dict(allocations=rows.tolist(), probabilities=p.tolist())
    b = dict(allocations=columns.tolist(), probabilities=q.tolist())
    print(json.dumps(dict(A=a, B=b, value=p @ payoffs @ q)), flush=True)
"""


def test_nashpy_passes_over_a_stream():
    report = check_solver([sys.executable, "-c", NASHPY], stream=True, cases=25, timeout=60)
    assert report.passed and report.worst_gap < 1e-7, str(report)


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
def test_the_solver_in_javascript_passes():
    report = check_solver(["node", str(EXAMPLES / "solver.js")], stream=True, cases=25, timeout=60)
    assert report.passed and report.worst_gap < 1e-7, str(report)
