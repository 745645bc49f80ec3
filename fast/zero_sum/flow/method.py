"""The paper's method: reduce the game, solve the flow LP, and decompose the flows.

A *flow* is a mixed strategy written as a chance for each arc of a graph whose paths are the
allocations. The *flow LP* maximises what A's flow guarantees. Its first variables are that flow,
and the duals of its inequalities are B's. A `Search` holds the game, and keeps the best strategies
that are offered to it.

1. Clarabel solves the whole program. Its answer is only good to about 1e-5, whatever it reports.
2. That answer names the arcs that carry flow. HiGHS finishes on those, to full accuracy.
3. Each flow is cut into paths, which are allocations.

Source: Behnezhad, Dehghani, Derakhshan, HajiAghayi and Seddighin, "Faster and simpler algorithm for
optimal strategies of Blotto game", AAAI 2017.
"""

from __future__ import annotations

from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from blotto.core.model import A, B
from blotto.core.table import Floats
from blotto.monitor import Monitor
from fast.flow_lp import FlowProgram, build, whole_graphs
from fast.lp.highs import Unsolved
from fast.lp.killable import run_killably
from fast.zero_sum.search import Search

_DIRECT_ARCS = 2_000  # HiGHS solves a program this small by itself
_KILLABLE_NONZEROS = 500_000  # from here, one of Clarabel's steps takes about a second
_SIMPLEX_ROWS = 500  # up to here HiGHS uses the simplex method, and then its interior-point method
_CUTOFFS = 1e-6, 1e-9  # the flows up to which an arc counts as unused, in one try after another


def run(search: Search) -> None:
    """Solve the flow LP of the search's game, and offer the search both players' strategies.

    The game must not group identical battlefields. If the strategies leave too large a gap, so that
    the search is not `done`, HiGHS tries once more on more arcs. Raises `Unsolved` if a solver
    fails.
    """
    program = build(search.game, whole_graphs(search.game))
    arcs = sum(len(graph.tail) for graph in program.graphs)
    if arcs <= _DIRECT_ARCS:
        _finish(search, program)
        return
    flows = _interior_flows(program, search.monitor)
    for cutoff in _CUTOFFS:
        # Keep the arcs of those whole paths on which every arc has more flow than the cutoff.
        graphs = [
            graph.only(graph.conserved(flow * (flow > cutoff)) > 0)
            for graph, flow in zip(program.graphs, flows, strict=True)
        ]
        _finish(search, build(search.game, graphs))
        if search.done:
            return


def clarabel_solver(program: FlowProgram) -> Any:
    """Set the interior-point solver Clarabel up for the program, without solving it yet.

    Clarabel minimises, and keeps right − matrix·x in its cones. So the objective, which is the last
    variable, is negated. Further rows keep A's flow nonnegative, which is the first `program.flows`
    variables. Of Clarabel's linear solvers, qdldl is several times faster here than faer.
    """
    rows, columns = program.matrix.shape
    signs = -sparse.eye_array(program.flows, columns)
    matrix = sparse.csc_matrix(sparse.vstack([program.matrix, signs]))
    right = np.concatenate([program.right, np.zeros(program.flows)])
    objective = -(np.arange(columns) == columns - 1).astype(float)
    inequalities = rows - program.equations + program.flows
    cones = [clarabel.ZeroConeT(program.equations), clarabel.NonnegativeConeT(inequalities)]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.direct_solve_method = False, "qdldl"
    no_quadratic_term = sparse.csc_matrix((columns, columns))
    return clarabel.DefaultSolver(no_quadratic_term, objective, matrix, right, cones, settings)


def _clarabel(program: FlowProgram, monitor: Monitor) -> tuple[Floats, Floats]:
    """Run Clarabel, and return the values of the variables and the duals of the rows."""
    solver = clarabel_solver(program)
    with monitor.native() as should_stop:
        solver.set_termination_callback(lambda _: should_stop())
        solution = solver.solve()
        del solver  # a stop's traceback would hold it, in a cycle that Python cannot collect
    return np.array(solution.x), np.array(solution.z)


def _interior_flows(program: FlowProgram, monitor: Monitor) -> list[Floats]:
    """Find A's and B's flow on each arc roughly, by Clarabel, or raise `Unsolved`.

    A large program is solved in another process, which can be ended in the middle of a step.
    """
    if program.matrix.nnz > _KILLABLE_NONZEROS:
        values, duals = run_killably(monitor, _clarabel, program, Monitor())
    else:
        values, duals = _clarabel(program, monitor)
    if not np.isfinite(values).all() or not np.isfinite(duals).all():
        raise Unsolved("Clarabel broke down")
    return [values[: program.flows], duals[program.equations : len(program.right)]]


def _finish(search: Search, program: FlowProgram) -> None:
    """Solve the program to full accuracy by HiGHS, and offer the paths of both flows."""
    highs = program.in_highs(search.monitor)
    highs.solve(presolve="on", solver="ipm" if highs.rows > _SIMPLEX_ROWS else "simplex")
    search.offer(A, program.graphs[A].paths(highs.values[: program.flows]))
    search.offer(B, program.graphs[B].paths(highs.duals[program.equations :]))
