"""A linear program that grows and is solved again from its last basis, by HiGHS."""

from __future__ import annotations

from typing import Any

import highspy
import numpy as np

from blotto.core.table import Array, Floats
from blotto.monitor import Monitor

Entries = tuple[Array, Array, Floats]  # the new row or column of each entry, its other index, value
Bound = float | Floats

PRIMAL_SIMPLEX = 4  # the strategy that goes on quickest after new columns

_NOTHING: Entries = np.zeros(0, int), np.zeros(0, int), np.zeros(0)
_WATCHED_FROM = 5_000  # nonzeros: a smaller program ends sooner than anyone could stop it
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
}
_RETRIES: tuple[dict[str, Any], ...] = (
    {},
    {"solver": "simplex", "simplex_strategy": 1, "presolve": "on"},
    {"solver": "ipm", "primal_feasibility_tolerance": 1e-8, "dual_feasibility_tolerance": 1e-8},
)


class Unsolved(Exception):
    """A solver in floats gave up. Another method has to take over."""


def gather(*parts: tuple[Array, Array | int, Bound]) -> Entries:
    """Entries from pieces, whose three arrays are each broadcast to a common shape."""
    shapes = [np.broadcast(*part) for part in parts]
    size, start = sum(shape.size for shape in shapes), 0
    major, minor, values = np.empty(size, int), np.empty(size, int), np.empty(size)
    for part, shape in zip(parts, shapes, strict=True):
        for target, piece in zip((major, minor, values), part, strict=True):
            target[start : start + shape.size].reshape(shape.shape)[...] = piece
        start += shape.size
    return major, minor, values


class LinearProgram:
    """Maximise a linear objective over rows lower ≤ row·x ≤ upper."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._highs: Any = highspy.Highs()
        self._set(_OPTIONS)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self.columns = self.rows = 0
        self.values, self.duals, self.objective = np.zeros(0), np.zeros(0), 0.0

    @property
    def nonzeros(self) -> int:
        return int(self._highs.getNumNz())

    def _set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def add_columns(
        self,
        count: int,
        entries: Entries | Floats = _NOTHING,
        gain: Bound = 0.0,
        lower: Bound = 0.0,
    ) -> Array:
        """Add variables ≥ `lower`, and return their indices. Repeated entries add up."""
        packed = _packed(count, self.rows, entries)
        _require(self._highs.addCols(count, *_spread(count, gain, lower, np.inf), *packed))
        self.columns += count
        return np.arange(self.columns - count, self.columns)

    def add_rows(
        self,
        count: int,
        entries: Entries | Floats = _NOTHING,
        lower: Bound = 0.0,
        upper: Bound = 0.0,
    ) -> Array:
        """Add constraints, by default row·x = 0, and return their indices."""
        bounds = _spread(count, lower, upper)
        _require(self._highs.addRows(count, *bounds, *_packed(count, self.columns, entries)))
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    def set_gains(self, gains: Floats) -> None:
        """A new objective."""
        self._highs.changeColsCost(self.columns, np.arange(self.columns, dtype=np.int32), gains)

    def solve(self, **options: Any) -> None:
        """Fill `values`, `duals` and `objective`, or raise `Unsolved`."""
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
                self.objective = self._highs.getObjectiveValue()
                return
            self._highs.clearSolver()
        raise Unsolved(status.name)

    def basis(self) -> tuple[Array, Array]:
        """Which columns are basic, and which rows are tight, after `solve`."""
        basis, basic = self._highs.getBasis(), highspy.HighsBasisStatus.kBasic
        columns, rows = (
            [s == basic for s in part] for part in (basis.col_status, basis.row_status)
        )
        return np.array(columns), ~np.array(rows)

    def _run(self) -> None:
        highs = self._highs
        if self.nonzeros < _WATCHED_FROM:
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
    if status == highspy.HighsStatus.kError:
        raise Unsolved("HiGHS refused the numbers")


def _spread(count: int, *bounds: Bound) -> Floats:
    """A row of that length for each."""
    rows = np.empty((len(bounds), count))
    for k, bound in enumerate(bounds):
        rows[k] = bound
    return rows


def _packed(count: int, width: int, entries: Entries | Floats) -> tuple[int, Array, Array, Floats]:
    """Compressed sparse form, from entries or from whole lines."""
    if isinstance(entries, np.ndarray):
        indices = np.arange(entries.size, dtype=np.int32)
        return entries.size, indices[::width].copy(), indices % np.int32(width), entries.ravel()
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


Program = LinearProgram  # its former name
