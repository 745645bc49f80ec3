"""From a game back to JSON-ready data, with every number exact."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from blotto.core.errors import InputError
from blotto.core.model import PLAYERS, A, B, Field, Model
from blotto.core.rationals import to_fraction, to_text
from blotto.core.table import Table
from blotto.games.keys import FORMAT
from blotto.games.tabulation import is_list


class _HasFunction(Exception):
    pass


def plain_number(value: Fraction) -> int | float | str:
    """An integer, else a decimal of up to 15 digits, else "p/q". Each reads back as `value`."""
    if abs(value) < 2**53:
        if value.denominator == 1:
            return int(value)
        short = float(f"{float(value):.15g}")
        if to_fraction(short) == value:
            return short
    return to_text(value)


def plain_table(table: Table) -> list[Any]:
    """The table as (nested) lists of plain numbers."""
    if table.denominator == 1 and max(map(abs, table.extremes)) < 2**53:
        return list(table.numerators.tolist())
    return list(np.asarray(np.frompyfunc(plain_number, 1, 1)(table.fractions())).tolist())


def plain_description(description: Mapping[str, Any]) -> dict[str, Any] | None:
    """The description with its formulas kept, or None if it holds a Python function."""
    try:
        return {"format": FORMAT, **_plain(description)}
    except _HasFunction:
        return None


def _plain(value: Any) -> Any:
    if callable(value):
        raise _HasFunction
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if is_list(value):
        return [_plain(item) for item in value]
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str):
        return value
    try:
        return plain_number(to_fraction(value))
    except InputError:  # in a part that the game never reads, such as a table's surplus
        return str(value)


def tabulated_description(model: Model, name: str, names: Sequence[str]) -> dict[str, Any]:
    """A game file without formulas or defaults: every battlefield stands with all its tables."""
    data: dict[str, Any] = {"format": FORMAT, **({"name": name} if name else {})}
    for player, side in zip(PLAYERS, model.sides, strict=True):
        obtainment = plain_table(side.obtainment)
        unreachable = side.budget - side.most  # filled, so that any total up to the budget indexes
        data[player] = {
            "budget": side.budget,
            "spend_all": side.spend_all,
            "obtainment_cost": obtainment + obtainment[-1:] * unreachable,
        }
    pairs = zip(names, model.fields, strict=True)
    data["battlefields"] = [{"name": label, **_tabulated_field(field)} for label, field in pairs]
    return data


def _tabulated_field(field: Field) -> dict[str, Any]:
    weight_a, weight_b = map(plain_number, field.weights)
    entry: dict[str, Any] = {"weight": weight_a}
    if weight_a != weight_b:
        entry = {"weight_a": weight_a, "weight_b": weight_b}
    entry |= {"cap_a": field.cap(A), "cap_b": field.cap(B)}
    if field.loss is None:
        entry["valuation"] = plain_table(field.valuation)
    else:
        entry |= {"gain_a": plain_table(field.valuation), "gain_b": plain_table(field.loss.negated)}
    return entry | {"cost_a": plain_table(field.costs[A]), "cost_b": plain_table(field.costs[B])}
