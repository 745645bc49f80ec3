"""Payoffs of two whole allocations: a formula of the match's totals, or a Python function."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

import numpy as np

from blotto.advice import suggest
from blotto.core import limits
from blotto.core.errors import InputError
from blotto.core.model import Allocation, Field
from blotto.core.rationals import show
from blotto.core.table import Array, Table, magnitude
from blotto.games import formula
from blotto.games.tabulation import Parameters, is_rough, returned_number

SCORE_NAMES = ("total", "wins", "losses")


def is_plain_total(score: object) -> bool:
    """Whether a score is the default, which adds over the battlefields."""
    return isinstance(score, str) and formula.parse(score).root.value == "total"


class FormulaScore:
    """A formula of `total`, `wins` and `losses`.

    Each of those is a sum over battlefields. The ones in use are scaled to integers and packed, as
    the digits of one *key*, so a match's key is a sum of one table entry per battlefield.
    """

    anonymous = True
    most_pairs = limits.SCORED_PAIRS

    def __init__(self, text: str, parameters: Parameters, fields: Sequence[Field]) -> None:
        self._formula, self._parameters = formula.parse(text), parameters
        for name in sorted(self._formula.names - parameters.keys() - set(SCORE_NAMES)):
            raise InputError(f"unknown name '{name}'; {suggest(name, [*SCORE_NAMES, *parameters])}")
        for name in sorted(self._formula.names & parameters.keys() & set(SCORE_NAMES)):
            raise InputError(f"the parameter '{name}' hides the match's own; rename the parameter")
        self.rounded = any(map(self._may_be_irrational, self._formula.root.walk()))
        self._digits: list[tuple[str, int, int, int]] = []  # name, least, how many, denominator
        keys = {field: np.zeros(field.valuation.shape, dtype=object) for field in set(fields)}
        radix = 1
        for name in sorted(self._formula.names & set(SCORE_NAMES)):
            parts = {field: _part(name, field) for field in keys}
            denominator = math.lcm(*(part.denominator for part in parts.values()))
            whole = {f: x.numerators * (denominator // x.denominator) for f, x in parts.items()}
            least = sum(whole[field].min() for field in fields)
            count = sum(whole[field].max() for field in fields) - least + 1
            for field, cells in whole.items():
                keys[field] += (cells - cells.min()) * radix
            self._digits.append((name, least, count, denominator))
            radix *= count
        narrow = {field: cells.astype(np.min_scalar_type(-radix)) for field, cells in keys.items()}
        self._keys = [narrow[field] for field in fields]
        self._values: dict[int, Fraction] = {}

    def of(self, totals: Mapping[str, Fraction]) -> Fraction:
        """The score of a match with that `total`, `wins` and `losses`."""
        try:
            return formula.evaluate(self._formula, {**self._parameters, **totals})[0]
        except InputError as error:
            where = ", ".join(f"{name} = {show(value)}" for name, value in totals.items())
            raise InputError(f"score: at {where}: {error}") from None

    def table(self, first: Array, second: Array) -> tuple[Array, int]:
        """For A's rows against B's."""
        keys = np.zeros((len(first), len(second)), self._keys[0].dtype)
        for cells, a, b in zip(self._keys, first.T, second.T, strict=True):
            keys += cells[a][:, b]
        distinct, places = np.unique(keys, return_inverse=True)
        values = Table.of([self._at(key) for key in distinct.tolist()])
        return _narrowed(values.numerators)[places.reshape(keys.shape)], values.denominator

    def _at(self, key: int) -> Fraction:
        if key not in self._values:
            totals, rest = {}, key
            for name, least, count, denominator in self._digits:
                rest, digit = divmod(rest, count)
                totals[name] = Fraction(least + digit, denominator)
            self._values[key] = self.of(totals)
        return self._values[key]

    def _may_be_irrational(self, node: formula.Node) -> bool:
        if node.operation != "^":
            return node.operation in ("sqrt", "log", "exp")
        exponent = node.operands[1].value
        exponent = self._parameters.get(exponent) if isinstance(exponent, str) else exponent
        return exponent is None or exponent.denominator > 1


class CalledFunction:
    """A Python function of two allocations, of which nothing is known."""

    anonymous = False
    most_pairs = limits.CALLED_PAIRS

    def __init__(self, function: Callable[..., object], key: str) -> None:
        self._function, self._key = function, key
        self.rounded = False  # whether it has returned a rounded float so far

    def __call__(self, first: Allocation, second: Allocation) -> Fraction:
        try:
            result = self._function(first, second)
            number = returned_number(result)
        except Exception as error:
            raise InputError(
                f"{self._key}: the function fails at {first} against {second} "
                f"({type(error).__name__}: {error}); "
                "make it return a finite number for every pair of allocations"
            ) from error
        self.rounded |= is_rough(result)
        return number

    def table(self, first: Array, second: Array) -> tuple[Array, int]:
        """For each row of `first` against each of `second`."""
        rows, columns = (list(map(tuple, x.tolist())) for x in (first, second))
        values = Table.of([[self(x, y) for y in columns] for x in rows])
        return _narrowed(values.numerators), values.denominator


def _part(name: str, field: Field) -> Table:
    """What one battlefield adds to `total`, `wins` or `losses`."""
    cells, denominator = field.valuation.numerators, field.valuation.denominator
    if name != "total":
        counted = cells > 0 if name == "wins" else cells < 0
        cells, denominator = counted.astype(int).astype(object), 1
    return Table.over(cells * field.weight.numerator, denominator * field.weight.denominator)


def _narrowed(integers: Array) -> Array:
    return integers.astype(np.int32) if magnitude(integers) < 2**31 else integers
