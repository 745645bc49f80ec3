"""A formula is evaluated exactly: to one value, to a table over amounts, or at many points."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np

from blotto.advice import suggest
from blotto.core import limits
from blotto.core.errors import InputError, brief
from blotto.core.rationals import show
from blotto.core.table import MACHINE_LIMIT, Array, Table, fractions_of, magnitude
from blotto.games.formula import arrays, estimates, scalars
from blotto.games.formula.arrays import Ratios, Values
from blotto.games.formula.syntax import Formula, Node

_CHUNK = 2**17  # cells evaluated at once, which bounds memory whatever the formula
_ESTIMATED_FROM = 500  # cells: fewer are quicker by the definition than by `estimates`
_IRRATIONAL = ("sqrt", "exp", "log", "^")  # the operations that can make an irrational number
_ZERO, _ONE = Node("number", value=Fraction(0)), Node("number", value=Fraction(1))


def evaluate(formula: Formula, parameters: Mapping[str, Fraction]) -> tuple[Fraction, bool]:
    """Return the formula's value, and whether an irrational result went into it."""
    if formula.root.value in parameters:
        return parameters[str(formula.root.value)], False
    table = tabulate(formula, parameters, {})
    return table[0], table.rounded


def tabulate(
    formula: Formula, parameters: Mapping[str, Fraction], amounts: Mapping[str, range]
) -> Table:
    """Evaluate the formula at each of the amounts of each variable, with an axis per variable."""
    if formula.has_vectors:
        raise InputError(
            f"in {brief(formula.text)}: there are no vectors here, so [...], sum, and min or max "
            "of one argument have no meaning; give min or max a second argument, or move the "
            "formula to allocation_cost, allowed or score, which see all battlefields"
        )
    for name in sorted(formula.names - parameters.keys() - amounts.keys()):
        mend = suggest(name, [*amounts, *parameters])
        raise InputError(
            f"in {brief(formula.text)}: unknown name '{name}' (define it as a parameter, "
            f"or mend it); {mend}"
        )
    first, *others = amounts.values() or [range(1)]
    shape = len(first), *map(len, others)
    steps = math.prod(shape) * formula.root.size
    limits.require_within(steps, limits.ARRAY_STEPS, "cells × operations", "simplify the formula")
    rows = max(1, _CHUNK // math.prod(shape[1:]))
    evaluator = _Evaluator(formula, parameters, {})
    for start in range(0, shape[0], rows):
        axes = np.ix_(first[start : start + rows], *others)
        evaluator.scale = shape[0] / len(axes[0])
        evaluator.add_rows(dict(zip(amounts, axes, strict=False)))
    return evaluator.table()


def evaluate_at(formula: Formula, points: Mapping[str, tuple[Array, int]]) -> Table:
    """Evaluate the formula at many points. Each variable has numerators, and their denominator."""
    evaluator = _Evaluator(formula, {}, {name: bottom for name, (_, bottom) in points.items()})
    count = max((len(tops) for tops, _ in points.values()), default=1)
    size = min(_CHUNK, limits.CELL_STEPS // formula.root.size)
    for start in range(0, count, size):
        chunk = {
            name: x[start : start + size].astype(np.result_type(x, np.int64))
            for name, (x, _) in points.items()
        }
        evaluator.add_rows(chunk)
    return evaluator.table()


def _reduced(values: Values) -> Ratios:
    """Round what is irrational, and give every cell as a fraction in lowest terms."""
    if isinstance(values, Ratios):
        return values.lowest_terms()
    [cells], places = arrays.distinct_cells(values)
    parts = np.array(np.frompyfunc(scalars.finish, 1, 2)(cells))
    if magnitude(parts) < MACHINE_LIMIT:
        parts = parts.astype(np.int64)
    return Ratios(parts[0, places, ...], parts[1, places, ...])


def _cells(values: Values) -> Array:
    """Turn the values into an array with one Python number in each cell."""
    return np.asarray(fractions_of(*values)) if isinstance(values, Ratios) else values


def _restricted(amounts: Mapping[str, Array], mask: Array) -> dict[str, Array]:
    """List each variable's amounts in the cells where `mask` is true."""
    return {name: np.broadcast_to(x, mask.shape)[mask] for name, x in amounts.items()}


def _merged(holds: Array, first: Values, second: Values) -> Values:
    """Put `first` into the cells where `holds` is true, and `second` into the others."""

    def merge(chosen: Array, other: Array) -> Array:
        merged = np.empty(holds.shape, dtype=np.result_type(chosen, other))
        # As arrays, machine integers become Python integers among objects; as scalars they do not.
        merged[holds], merged[~holds] = np.asarray(chosen), np.asarray(other)
        return merged

    if isinstance(first, Ratios) and isinstance(second, Ratios):
        return Ratios(merge(first.top, second.top), merge(first.bottom, second.bottom))
    return merge(_cells(first), _cells(second))


def _constant(value: Fraction) -> Values:
    """Hold one number in machine integers if it fits them."""
    if max(abs(value.numerator), value.denominator) >= MACHINE_LIMIT:
        return np.array(value, dtype=object)
    bottom = arrays.ONE if value.denominator == 1 else np.array(value.denominator)
    return Ratios(np.array(value.numerator), bottom)


class _Evaluator:
    """The evaluation of one formula. `amounts` always maps each variable to its numerators."""

    def __init__(
        self, formula: Formula, parameters: Mapping[str, Fraction], denominators: Mapping[str, int]
    ) -> None:
        self.formula = formula
        self.parameters = parameters
        self.denominators = denominators  # of the variables that are not whole
        self.rounded = False
        self.scale = 1.0  # how many chunks of the present size make the table
        self._chunks: list[Sequence[Array]] = []  # each has numerators and denominators

    def add_rows(self, amounts: Mapping[str, Array]) -> None:
        """Evaluate the next rows of the table. A formula without variables gets one row."""
        parts = self.finished(self.formula.root, amounts)
        self._chunks.append(np.broadcast_arrays(*parts, *amounts.values(), [0])[:2])

    def table(self) -> Table:
        """Join all the rows that have been evaluated."""
        return Table(*map(np.concatenate, zip(*self._chunks, strict=True)), rounded=self.rounded)

    def finished(self, node: Node, amounts: Mapping[str, Array]) -> Values:
        """Evaluate a node whose value goes straight into the table, as `Ratios` in lowest terms."""
        if node.operation == "if":
            return self.choose(self.finished, amounts, *node.operands)
        is_large = np.broadcast(0, *amounts.values()).size >= _ESTIMATED_FROM
        if not (is_large and any(inner.operation in _IRRATIONAL for inner in node.walk())):
            return _reduced(self.visit(node, amounts))
        values = estimates.estimate(node, partial(self.visit, amounts=amounts))
        if not isinstance(values, estimates.Estimate):
            return _reduced(values)
        self.require_few_cells(values.value.size)  # on every platform, however many are decided
        (top, bottom), decided = values.rounded()
        if not decided.any():
            return _reduced(self.visit(node, amounts))
        self.rounded = True
        is_open, top, bottom, *_ = np.broadcast_arrays(~decided, top, bottom, *amounts.values())
        if not is_open.any():
            return Ratios(top, bottom)
        rest = self.visit(node, _restricted(amounts, is_open))
        return _merged(is_open, _reduced(rest), Ratios(top[~is_open], bottom[~is_open]))

    def visit(self, node: Node, amounts: Mapping[str, Array]) -> Values:
        """Evaluate a node on whole arrays if that is exact, and else cell by cell."""
        if isinstance(node.value, Fraction):
            return _constant(node.value)
        if isinstance(node.value, str):
            name = node.value
            if name in amounts:
                return self.variable(name, amounts[name])
            return _constant(self.parameters[name])
        if node.operation == "if":
            return self.choose(self.visit, amounts, *node.operands)
        if node.operation in ("and", "or"):
            first, second = node.operands
            truth = Node("!=", (second, _ZERO))
            branches = (truth, _ZERO) if node.operation == "and" else (_ONE, truth)
            return self.choose(self.visit, amounts, first, *branches)
        operands = [self.visit(operand, amounts) for operand in node.operands]
        on_arrays = arrays.apply(node.operation, *operands)
        return on_arrays or self.cell_by_cell(node.operation, operands, amounts)

    def variable(self, name: str, numerators: Array) -> Ratios:
        """Put a variable's numerators over its denominator."""
        denominator = self.denominators.get(name, 1)
        if denominator == 1:
            return Ratios(numerators)
        if denominator < MACHINE_LIMIT and numerators.dtype != object:
            return Ratios(numerators, np.array(denominator))
        return Ratios(numerators.astype(object), np.full(numerators.shape, denominator, object))

    def choose(
        self,
        visit: Callable[[Node, Mapping[str, Array]], Values],
        amounts: Mapping[str, Array],
        test: Node,
        yes: Node,
        no: Node,
    ) -> Values:
        """Evaluate each branch only on the cells that choose it."""
        condition = self.visit(test, amounts)
        holds = np.asarray((condition.top if isinstance(condition, Ratios) else condition) != 0)
        if holds.all() or not holds.any():
            return visit(yes if holds.all() else no, amounts)
        holds, *_ = np.broadcast_arrays(holds, *amounts.values())
        first = visit(yes, _restricted(amounts, holds))
        return _merged(holds, first, visit(no, _restricted(amounts, ~holds)))

    def cell_by_cell(
        self, operation: str, operands: list[Values], amounts: Mapping[str, Array]
    ) -> Array:
        """Do one operation in Python numbers, once for each combination of its operands."""
        shapes = [a.shape for v in operands for a in (v if isinstance(v, Ratios) else [v])]
        self.require_few_cells(math.prod(np.broadcast_shapes(*shapes)))
        cells, places = arrays.distinct_cells(*operands)
        if operation == "binomial_tail":
            self.require_few_trials(cells[1][places, ...])
        try:
            apply = np.frompyfunc(partial(self.apply, operation), len(cells), 1)
            return np.asarray(apply(*cells))[places, ...]
        except InputError:
            self.blame(operation, [x[places, ...] for x in cells], amounts)
            raise

    def require_few_cells(self, cells: int) -> None:
        """Refuse a table that has too many cells that are not machine integers."""
        steps = int(cells * self.scale) * self.formula.root.size
        what = "cells × operations on irrational or very long numbers"
        limits.require_within(steps, limits.CELL_STEPS, what, "lower the budgets, or set caps")

    def require_few_trials(self, trials: Array) -> None:
        """Refuse binomial tails with too many trials in all. `scalars` refuses a bad n."""
        steps = sum(int(n) for n in trials.flat if 0 <= n <= limits.TRIALS)
        what, mend = "cells × trials of binomial_tail", "lower n or the budgets, or set caps"
        limits.require_within(int(steps * self.scale), limits.CELL_STEPS, what, mend)

    def apply(self, operation: str, *operands: scalars.Scalar) -> scalars.Scalar:
        """Do one operation on single numbers, and note if the result is irrational."""
        result = scalars.apply(operation, *operands)
        self.rounded = self.rounded or isinstance(result, Decimal)
        return result

    def blame(self, operation: str, cells: list[Array], amounts: Mapping[str, Array]) -> None:
        """Raise the first failure again, with the amounts at which it happens."""
        grids = np.broadcast_arrays(*cells, *amounts.values())
        for cell in zip(*(grid.flat for grid in grids), strict=True):
            try:
                scalars.apply(operation, *cell[: len(cells)])
            except InputError as error:
                point = zip(amounts, cell[len(cells) :], strict=True)
                values = ((x, Fraction(int(top), self.denominators.get(x, 1))) for x, top in point)
                where = ", ".join(f"{name} = {show(value)}" for name, value in values)
                fault, _, mend = str(error).partition("; ")
                mend = mend or ("guard it with 'p if q else r'" if where else "change the numbers")
                at = f" at {where}" if where else ""
                raise InputError(f"{brief(self.formula.text)}: {fault}{at}; {mend}") from None
