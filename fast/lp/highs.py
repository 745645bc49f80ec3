"""A sparse linear program that grows, and that HiGHS solves again from its last basis."""

from __future__ import annotations

from typing import Any

import highspy
import numpy as np

from blotto.core.table import Array, Floats
from blotto.monitor import Monitor

# The coefficients of new rows, as three vectors: each one's row, counted from 0 among the new ones,
# its column, and its value. For new columns, the column comes first and the row second.
Entries = tuple[Array, Array, Floats]
Bound = float | Floats  # one number for all, or a number for each

PRIMAL_SIMPLEX = 4  # the strategy that goes on quickest after new columns
_DUAL_SIMPLEX = 1

_NOTHING: Entries = np.zeros(0, int), np.zeros(0, int), np.zeros(0)
_STOPPABLE_FROM = 5_000  # nonzeros: a smaller program ends sooner than anyone could stop it
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
}
_RETRIES: tuple[dict[str, Any], ...] = (
    {},
    {"solver": "simplex", "simplex_strategy": _DUAL_SIMPLEX, "presolve": "on"},
    {"solver": "ipm", "primal_feasibility_tolerance": 1e-8, "dual_feasibility_tolerance": 1e-8},
)


class Unsolved(Exception):
    """A solver in floats gave up, so another method has to take over."""


def gather(*parts: tuple[Array, Array | int, Bound]) -> Entries:
    """Make entries from triples of two indices and a value, each broadcast to one shape.

    For example, the part ([0, 1], 7, 0.5) gives the two entries (0, 7, 0.5) and (1, 7, 0.5).
    """
    shapes = [np.broadcast(*part) for part in parts]
    size, start = sum(shape.size for shape in shapes), 0
    major, minor, values = np.empty(size, int), np.empty(size, int), np.empty(size)
    for part, shape in zip(parts, shapes, strict=True):
        for target, piece in zip((major, minor, values), part, strict=True):
            target[start : start + shape.size].reshape(shape.shape)[...] = piece
        start += shape.size
    return major, minor, values


class LinearProgram:
    """A program that maximises a linear objective subject to lower ≤ row·x ≤ upper for each row.

    `columns` and `rows` count its variables and constraints. After `solve`, `values` holds the
    optimal x, and `duals` the dual value of each row.
    """

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._highs: Any = highspy.Highs()
        self._set(_OPTIONS)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self.columns = self.rows = 0
        self.values = self.duals = np.zeros(0)

    @property
    def nonzeros(self) -> int:
        """The number of nonzero coefficients in the rows."""
        return int(self._highs.getNumNz())

    def _set(self, options: dict[str, Any]) -> None:
        """Set options of HiGHS by name."""
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def add_columns(
        self,
        count: int,
        entries: Entries = _NOTHING,
        gain: Bound = 0.0,
        lower: Bound = 0.0,
    ) -> Array:
        """Add variables ≥ `lower`, and return their indices.

        `gain` is their coefficient in the objective, and `entries` are those in the existing rows.
        Repeated entries add up.
        """
        packed = _compressed(count, self.rows, entries)
        _require(self._highs.addCols(count, *_broadcast_rows(count, gain, lower, np.inf), *packed))
        self.columns += count
        return np.arange(self.columns - count, self.columns)

    def add_rows(
        self,
        count: int,
        entries: Entries = _NOTHING,
        lower: Bound = 0.0,
        upper: Bound = 0.0,
    ) -> Array:
        """Add constraints, by default row·x = 0, and return their indices."""
        bounds = _broadcast_rows(count, lower, upper)
        _require(self._highs.addRows(count, *bounds, *_compressed(count, self.columns, entries)))
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    def set_gains(self, gains: Floats) -> None:
        """Replace the objective's coefficient of every column."""
        self._highs.changeColsCost(self.columns, np.arange(self.columns, dtype=np.int32), gains)

    def solve(self, **options: Any) -> None:
        """Fill `values` and `duals`, or raise `Unsolved`. The options go to HiGHS, and stay set.

        If the run from the last basis finds no optimum, start afresh with the dual simplex method
        and presolve, and then with the interior-point method at looser tolerances. If HiGHS runs
        out of memory, raise `MemoryError`.
        """
        self._monitor.tick()
        for retry in _RETRIES:  # a warm start can fail where a fresh one succeeds
            self._set(options | retry)
            self._run()
            status = self._highs.getModelStatus()
            if status == highspy.HighsModelStatus.kMemoryLimit:
                raise MemoryError  # and no retry, which would crash on what HiGHS has left
            if retry:
                self._set(_OPTIONS | {"solver": "choose"})
            if status == highspy.HighsModelStatus.kOptimal:
                solution = self._highs.getSolution()
                self.values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
                return
            self._highs.clearSolver()
        raise Unsolved(status.name)

    def _run(self) -> None:
        """Run HiGHS once, in such a way that the monitor can stop a large program."""
        highs = self._highs
        if self.nonzeros < _STOPPABLE_FROM:
            highs.run()
            return
        callbacks = highs.cbSimplexInterrupt, highs.cbIpmInterrupt
        with self._monitor.native() as should_stop:
            for callback in callbacks:
                callback.subscribe(lambda event: event.interrupt(should_stop()))
            highs.run()
            for callback in callbacks:  # or a stop's traceback would keep HiGHS alive
                callback.clear()


def _require(status: Any) -> None:
    """Raise `Unsolved` if a call to HiGHS returned an error."""
    if status == highspy.HighsStatus.kError:
        raise Unsolved("HiGHS refused the numbers")


def _broadcast_rows(count: int, *bounds: Bound) -> Floats:
    """Make a row of length `count` from each number or vector."""
    rows = np.empty((len(bounds), count))
    for k, bound in enumerate(bounds):
        rows[k] = bound
    return rows


def _compressed(count: int, width: int, entries: Entries) -> tuple[int, Array, Array, Floats]:
    """Convert to HiGHS's compressed sparse form, by rows or by columns.

    The entries fill `count` new rows, or columns, of length `width`. Repeated entries add up. The
    result is the number of distinct entries, where each new row or column starts among them, and
    each entry's index within its row or column, and its value.
    """
    major, minor, values = entries
    if not len(major):
        return 0, np.zeros(count, np.int32), np.zeros(0, np.int32), np.zeros(0)
    keys = major * width + minor
    order = keys.argsort(kind="stable")
    keys = keys[order]
    first = np.concatenate([[True], keys[1:] != keys[:-1]]).nonzero()[0]
    keys, sums = keys[first], np.add.reduceat(values[order], first)
    starts = keys.searchsorted(np.arange(count) * width)
    return len(keys), starts.astype(np.int32), (keys % width).astype(np.int32), sums.astype(float)
