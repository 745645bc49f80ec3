"""Turn what the user wrote (formulas, lists, arrays or functions) into exact numbers and tables."""

from __future__ import annotations

import graphlib
import inspect
import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from blotto.core import limits
from blotto.core.errors import InputError, brief, located
from blotto.core.rationals import is_plain_number, show, to_fraction
from blotto.core.table import KEPT_CELLS, Table
from blotto.games import formula

Parameters = Mapping[str, Fraction]
Amounts = Mapping[str, range]  # the legal amounts of each variable


class WrittenFormula(NamedTuple):
    """A formula of a description, with its key and the number of lists around it."""

    key: str
    formula: formula.Formula
    depth: int


def is_list(value: object) -> bool:
    """Say whether `value` is a list, a tuple, a range or an array."""
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def is_formula(value: object) -> TypeGuard[str]:
    """Say whether `value` is text other than a plain number, such as "0.5" or "1/3"."""
    return isinstance(value, str) and not is_plain_number(value)


def names_in(value: object) -> frozenset[str]:
    """Collect the amounts and parameters that a formula names. Any other value names none."""
    return formula.parse(value).names if is_formula(value) else frozenset()


def formulas_in(value: object, key: str = "", depth: int = 0) -> Iterator[WrittenFormula]:
    """Yield each formula that a description holds, however deep. `key` is the key of `value`."""
    if isinstance(value, Mapping):
        for name, item in value.items():
            if name != "name" or key.endswith("parameters"):
                yield from formulas_in(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list):
        for position, item in enumerate(value, 1):
            if type(item) is not int:  # so that a large table takes little time
                inner = f"{key}[{position}]" if isinstance(item, Mapping) else key
                yield from formulas_in(item, inner, depth + 1)
    elif is_formula(value):
        with suppress(InputError):  # in a part that the game never reads
            yield WrittenFormula(key, formula.parse(value), depth)


def is_rough(value: object) -> bool:
    """Say whether `value` is a float that 15 digits cannot spell, and so is itself rounded."""
    return isinstance(value, float) and float(f"{value:.15g}") != value


def returned_number(result: object) -> Fraction:
    """Read the result of a user's function as a fraction, with True as 1 and False as 0."""
    return to_fraction(int(result) if isinstance(result, bool | np.bool_) else result)


def depends_on_opponent(cost: Any) -> bool:
    """Say whether a cost reads the opponent's amount.

    It does if it is a formula that names `y`, a function of two arguments, or a list of rows.
    """
    if isinstance(cost, str):
        return "y" in names_in(cost)
    if callable(cost):
        try:
            arguments = inspect.signature(cost).parameters.values()
        except (TypeError, ValueError):
            return False
        return sum(p.default is p.empty and p.kind < p.VAR_POSITIONAL for p in arguments) == 2
    return is_list(cost) and len(cost) > 0 and is_list(cost[0])


class Tabulator:
    """The maker of all tables of one game. Equal tables are made once, shared and counted once."""

    def __init__(self) -> None:
        self.rounded = False  # whether any irrational result has been rounded
        self.rough = False  # whether any float came rounded already
        self._reserved: dict[Hashable, object] = {}
        self._by_source: dict[Hashable, Table] = {}
        self._by_content: dict[Table, Table] = {}
        self._cells = 0

    def number(self, value: object, parameters: Parameters) -> Fraction:
        """Read a number, or evaluate a formula of the parameters."""
        if not is_formula(value):
            self.rough |= is_rough(value)
            return to_fraction(value)
        result, rounded = formula.evaluate(formula.parse(value), parameters)
        self.rounded |= rounded
        return result

    def whole(self, value: object, parameters: Parameters, least: int = 0) -> int:
        """Read a number or a formula that must give a whole number, `least` or more."""
        number = self.number(value, parameters)
        if number.denominator != 1 or number < least:
            fault = "is not a whole number" if number.denominator != 1 else "is too small"
            fault = "is negative" if number < 0 else fault
            raise InputError(f"{show(number)} {fault}; give a whole number, {least} or more")
        return int(number)

    def reserve(self, source: Any, parameters: Parameters, amounts: Amounts) -> Hashable:
        """Count a table's cells against the limit without making it, and return a key for it.

        The key is equal for two requests only if they give the same table.
        """
        key: Hashable
        if is_formula(source):
            used = [parameters.get(name) for name in sorted(names_in(source))]
            key = source, *used, *amounts.items()
        else:
            key = id(source), id(parameters) if is_list(source) else None, *amounts.items()
        if key not in self._reserved:
            self._reserved[key] = source  # which keeps its id, if that is in the key, from reuse
            self._cells += math.prod(legal.stop for legal in amounts.values())
            mend = "lower the budgets, or set caps"
            limits.require_within(self._cells, limits.TABLE_CELLS, "table cells", mend)
        return key

    def table(self, source: Any, parameters: Parameters, amounts: Amounts) -> Table:
        """Tabulate a formula, function, list or number, with an axis for each variable.

        Every axis starts at 0. The cells below the first legal amount repeat its cell.
        """
        key = self.reserve(source, parameters, amounts)
        if key not in self._by_source:
            table = self._make(source, parameters, amounts)
            for axis, legal in enumerate(amounts.values()):
                if legal.start:
                    table = table.take(np.arange(-legal.start, len(legal)).clip(0), axis)
            self.rounded |= table.rounded
            self._by_source[key] = self._by_content.setdefault(table, table)
        return self._by_source[key]

    def _make(self, source: Any, parameters: Parameters, amounts: Amounts) -> Table:
        """Evaluate what the user wrote at the legal amounts alone."""
        if is_formula(source):
            return _tabulated(formula.parse(source), parameters, amounts)
        if callable(source):
            return self._called(source, amounts)
        if is_list(source):
            return Table.of(self._listed(source, parameters, list(amounts.items())))
        shape = tuple(map(len, amounts.values()))
        top, bottom = (np.array(part) for part in self.number(source, {}).as_integer_ratio())
        return Table(np.broadcast_to(top, shape), np.broadcast_to(bottom, shape))

    def _called(self, function: Callable[..., Any], amounts: Amounts) -> Table:
        """Call a user's function at every cell, and name the cell at which it fails."""
        shape = tuple(map(len, amounts.values()))
        mend = "give a formula, which is evaluated as an array"
        limits.require_within(math.prod(shape), limits.CELL_STEPS, "calls of a function", mend)
        cells = []
        for point in itertools.product(*amounts.values()):
            try:
                result = function(*point)
                cells.append(returned_number(result))
            except Exception as error:
                where = ", ".join(f"{name} = {x}" for name, x in zip(amounts, point, strict=True))
                raise InputError(
                    f"the function fails at {where} ({type(error).__name__}: {error}); "
                    "make it return a finite number for every amount"
                ) from error
            self.rough |= is_rough(result)
        return Table.of(np.array(cells, dtype=object).reshape(shape))

    def _listed(
        self, items: Any, parameters: Parameters, axes: list[tuple[str, range]]
    ) -> list[Any]:
        """Read nested lists, with a level for each axis, at the legal amounts alone."""
        (name, legal), *inner = axes
        if not is_list(items):
            raise InputError(f"expected a row indexed by {name}, found {brief(items)}")
        if len(items) < legal.stop:
            raise InputError(
                f"the table has {len(items)} {'rows' if inner else 'entries'}; "
                f"give {legal.stop}, one for each {name} = 0…{legal[-1]}"
            )
        cells: list[Any] = []
        try:
            for item in items[legal.start : legal.stop]:
                if inner:
                    cells.append(self._listed(item, parameters, inner))
                else:
                    small = type(item) is int and item.bit_length() < 64
                    cells.append(item if small else self.number(item, parameters))
        except InputError as error:
            raise InputError(f"at {name} = {legal[len(cells)]}: {error}") from None
        return cells


def _tabulated(parsed: formula.Formula, parameters: Parameters, amounts: Amounts) -> Table:
    """Tabulate a formula. Small tables are kept, since the games of a sweep mostly share them."""
    if math.prod(map(len, amounts.values())) > KEPT_CELLS or parsed.names - {*parameters, *amounts}:
        return formula.tabulate(parsed, parameters, amounts)
    used = frozenset((name, parameters[name]) for name in parsed.names & parameters.keys())
    return kept_table(parsed.text, used, tuple(amounts.items()))


@lru_cache(maxsize=64)
def kept_table(
    text: str, parameters: frozenset[tuple[str, Fraction]], amounts: tuple[tuple[str, range], ...]
) -> Table:
    """Tabulate the formula `text`, and remember the table for later games."""
    return formula.tabulate(formula.parse(text), dict(parameters), dict(amounts))


def resolve_parameters(
    given: object, outer: Parameters, tabulator: Tabulator, key: str = "parameters"
) -> dict[str, Fraction]:
    """Evaluate the `given` parameters, and add them to those of `outer`.

    They may be formulas of one another, in any order. An error message starts with `key`.
    """
    if not isinstance(given, Mapping):
        raise InputError(f"{key}: expected names with values, found {brief(given)}")
    needs = {}
    for name, value in given.items():
        if not formula.is_name(name) or name in ("a", "b", "x", "y"):
            raise InputError(
                f"{key}: {brief(name)} cannot be a parameter; choose a name of letters, digits "
                "and _ that is no function and none of the amounts a, b, x, y"
            )
        with located(f"{key}.{name}"):
            needs[name] = names_in(value) & given.keys()
    try:
        order = list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        circle = " → ".join(error.args[1][:10])
        raise InputError(f"{key}: defined in a circle ({circle}); make one a number") from None
    known = dict(outer)
    for name in order:
        with located(f"{key}.{name}"):
            known[name] = tabulator.number(given[name], known)
    return known
