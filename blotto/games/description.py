"""A game is turned back into data for a file, with every number exact."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from blotto.core.errors import InputError
from blotto.core.model import PLAYERS, A, B, Field, Model
from blotto.core.rationals import to_fraction, to_text
from blotto.core.table import Table
from blotto.games.builder import Builder
from blotto.games.keys import GAINS, MINIMUMS, OWN_SCORES, WHOLE_GAME_KEYS, WHOLE_PLAYER_KEYS
from blotto.games.tabulation import Parameters, formulas_in, is_list, names_in


class _HasFunction(Exception):
    """The description holds a Python function, which a file cannot."""


def plain_number(value: Fraction) -> int | float | str:
    """Write an integer, else a decimal of up to 15 digits, else "p/q". Each reads back exactly."""
    if abs(value) < 2**53:
        if value.denominator == 1:
            return int(value)
        short = float(f"{float(value):.15g}")
        if to_fraction(short) == value:
            return short
    return to_text(value)


def plain_table(table: Table) -> list[Any]:
    """Write a table as a list, or a list of rows, of numbers that JSON can hold."""
    if table.denominator == 1 and max(map(abs, table.extremes)) < 2**53:
        return list(table.numerators.tolist())
    return list(np.asarray(np.frompyfunc(plain_number, 1, 1)(table.fractions())).tolist())


def plain_description(description: Mapping[str, Any]) -> dict[str, Any] | None:
    """Write a description for JSON with its formulas kept, or give None if it holds a function."""
    try:
        return {"format": 1, **to_plain(description)}
    except _HasFunction:
        return None


def file_description(built: Builder, tabulated: bool) -> dict[str, Any]:
    """Write the keys of a game file, in the oldest format that keeps the game's meaning."""
    if any(map(callable, whole_values(built.description))):
        raise InputError(
            "a Python function of whole allocations cannot be written to a file; "
            "give a formula, or save the full matrices with reference.save_nfg"
        )
    plain = None if tabulated else plain_description(built.description)
    data = plain or tabulated_description(built)
    data.pop("rounded", None)
    if not built.model.score:
        data.pop("score", None)
    # Rounding can decide whether such a game is zero-sum, so its file must not hide it.
    if not built.model.opposed and (built.given_rounded if plain else built.rounded):
        data["rounded"] = True
    data["format"] = 3 if built.whole.vectors else _format_needed(data)
    if data["format"] == 3:
        for name in sorted(built.whole.as_released):
            _rename_in_score(data, name, taken={*built.parameters, *built.scope.vector_parameters})
    return data


def whole_values(description: Mapping[str, Any]) -> list[object]:
    """List what a description has under the keys that read whole allocations."""
    of_players = [description[name].get(key) for name in PLAYERS for key in WHOLE_PLAYER_KEYS]
    return [*map(description.get, WHOLE_GAME_KEYS), *of_players]


def tabulated_description(built: Builder) -> dict[str, Any]:
    """Describe every battlefield by all its tables, with no default and no formula of amounts.

    The keys that read whole allocations stay as they were given, with the parameters they name.
    """
    given, model, vectors = built.description, built.model, built.whole.vectors
    named = set().union(*map(names_in, whole_values(given)))

    def kept(source: Mapping[str, Any], *keys: str) -> dict[str, Any]:
        return {key: source[key] for key in keys if key in source}

    def parameters(values: Parameters, names: set[str]) -> dict[str, Any]:
        needed = {name: plain_number(values[name]) for name in sorted(names & values.keys())}
        return {"parameters": needed} if needed else {}

    data: dict[str, Any] = {"format": given.get("format", 1)}
    data |= {"name": built.name} if built.name else {}
    data |= to_plain(table_keys(model, built.names, built.player_names))
    for player in PLAYERS:
        data[player] |= kept(given[player], *WHOLE_PLAYER_KEYS)
    for entry, own in zip(data["battlefields"], built.scope.own_parameters, strict=True):
        entry |= parameters(own, vectors)
    data |= {"lottery": model.lottery} if "lottery" in given else {}
    return data | kept(given, *WHOLE_GAME_KEYS) | parameters(built.parameters, named)


def table_keys(model: Model, titles: Sequence[str], players: Sequence[str]) -> dict[str, Any]:
    """Write the keys of the players and the battlefields, with `Table`s and `Fraction`s as values.

    `titles` and `players` are their names. What reads whole allocations is left out.
    """
    data: dict[str, Any] = {}
    for key, name, side in zip(PLAYERS, players, model.sides, strict=True):
        totals = np.arange(side.budget + 1).clip(max=side.most)  # so that any total is an index
        data[key] = {
            **({} if name == key else {"name": name}),
            "budget": side.budget,
            "spend_all": side.spend_all,
            "obtainment_cost": side.obtainment.take(totals, 0),
        }
    return data | {"battlefields": list(map(_battlefield_keys, titles, model.fields))}


def _format_needed(description: Mapping[str, Any]) -> int:
    """Find the oldest format that has all the keys and functions of a valid game."""
    listed = description["battlefields"]
    keys = set(description).union(*listed if isinstance(listed, list) else [])
    of_players = {*description["A"], *description["B"]}
    if keys & {*OWN_SCORES, *MINIMUMS, "lottery"} or of_players & {*WHOLE_PLAYER_KEYS, "name"}:
        return 3
    used = (node.operation for x in formulas_in(description) for node in x.formula.root.walk())
    return 2 if keys & {*GAINS, "score", "rounded"} or "binomial_tail" in used else 1


def to_plain(value: Any) -> Any:
    """Copy a value into the types that JSON has, or raise `_HasFunction`."""
    if callable(value):
        raise _HasFunction
    if isinstance(value, Table):
        return plain_table(value)
    if isinstance(value, Mapping):
        return {key: to_plain(item) for key, item in value.items()}
    if is_list(value):
        return [to_plain(item) for item in value]
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str):
        return value
    try:
        return plain_number(to_fraction(value))
    except InputError:  # in a part that the game never reads, such as a table's surplus
        return str(value)


def _battlefield_keys(title: str, field: Field) -> dict[str, Any]:
    """Write the keys of one battlefield."""
    entry: dict[str, Any] = {"name": title}
    if field.weights[A] == field.weights[B]:
        entry["weight"] = field.weight
    else:
        entry["weight_a"], entry["weight_b"] = field.weights
    entry |= {key: least for key, least in zip(MINIMUMS, field.minimums, strict=True) if least}
    entry["cap_a"], entry["cap_b"] = field.cap(A), field.cap(B)
    if field.loss is None:
        entry["valuation"] = field.valuation
    else:
        entry["gain_a"], entry["gain_b"] = field.valuation, field.loss.negated
    entry["cost_a"], entry["cost_b"] = field.costs
    return entry


def _rename_in_score(data: dict[str, Any], name: str, taken: set[str]) -> None:
    """Let the score reach a game's parameter by a second name, which is never a vector."""
    alias = f"game_{name}"
    while alias in taken:
        alias += "_"
    data["parameters"][alias] = name
    data["score"] = re.sub(rf"\b{name}\b", alias, data["score"])
