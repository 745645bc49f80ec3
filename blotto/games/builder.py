"""From a game's description, with the keys of the game file, to its validated `Model`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from blotto.core import limits
from blotto.core.errors import InputError, brief, located
from blotto.core.model import PLAYERS, A, AllocationFunction, B, Field, Model, Side
from blotto.core.table import Table
from blotto.games.keys import (
    BATTLEFIELD_KEYS,
    DEFAULT_VALUATION,
    GAINS,
    GAME_KEYS,
    PLAYER_KEYS,
    is_table_file,
    require_format,
    require_keys,
)
from blotto.games.tabulation import (
    Parameters,
    Tabulator,
    depends_on_opponent,
    resolve_parameters,
)
from blotto.games.whole_match import CalledFunction, FormulaScore, is_plain_total

_SUFFIXES = ("_a", "_b")

Made = TypeVar("Made")


@dataclass(frozen=True)
class _Entry:
    """One entry of `battlefields`, with its numbers read and its tables still to make."""

    key: str
    data: Mapping[str, Any]
    parameters: Parameters
    count: int
    caps: tuple[int, int]


class Builder:
    """Validates a description and tabulates it. The attributes hold the result."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        require_format(data)
        require_keys(data, GAME_KEYS, required=("battlefields", "A", "B"))
        self.description = data
        self._tabulator = Tabulator()
        self._fields: dict[object, Field] = {}
        self.decreasing: dict[Table, str] = {}  # each decreasing cost, and its key
        self._wholes: list[FormulaScore | CalledFunction] = []
        self.name = _text(data.get("name", ""), "name")
        self.parameters = resolve_parameters(data.get("parameters", {}), {}, self._tabulator)
        self._budgets = self._budget("A"), self._budget("B")
        self.player_names = _player_names(data)
        entries = self._entries()
        self._require_tractable(entries)
        self._varies = any("parameters" in entry.data for entry in entries)
        for entry in entries:  # so that too many cells are refused before any is made
            self._valuations(entry, self._tabulator.reserve)
        self.names = _names(entries)
        fields = tuple(f for entry in entries for f in [self._field(entry)] * entry.count)
        sides = self._side(A, entries), self._side(B, entries)
        self.model = Model(fields, sides, self._score(fields))
        self.given_rounded = _flag(data, "rounded", "rounded") or self._tabulator.rough

    @property
    def rounded(self) -> bool:
        """Whether any number is rounded. Of a function of whole allocations: so far."""
        wholes = (function.rounded for function in self._wholes)
        return self.given_rounded or self._tabulator.rounded or any(wholes)

    def _budget(self, player: str) -> int:
        with located(player):
            require_keys(self.description[player], PLAYER_KEYS, required=["budget"])
        with located(f"{player}.budget"):
            budget = self._tabulator.whole(self.description[player]["budget"], self.parameters)
            limits.require_within(budget, limits.BUDGET, "resources", "count in larger units")
        return budget

    def _entries(self) -> list[_Entry]:
        given = self.description["battlefields"]
        if isinstance(given, Mapping):
            raise InputError("battlefields: expected a list; in TOML, write [[battlefields]]")
        if isinstance(given, str) and is_table_file(given):
            raise InputError(
                f"battlefields: {brief(given)} is a file, which only a game file may name "
                "(blotto.load); list the battlefields here"
            )
        if not isinstance(given, list | tuple):
            with located("battlefields"):
                count = self._tabulator.whole(given, self.parameters, least=1)
            return [_Entry("battlefields", {}, self.parameters, count, self._budgets)]
        limits.require_within(len(given), limits.BATTLEFIELDS, "battlefields", "use fewer")
        return [self._entry(f"battlefields[{i}]", data) for i, data in enumerate(given, 1)]

    def _entry(self, key: str, data: Mapping[str, Any]) -> _Entry:
        with located(key):
            require_keys(data, BATTLEFIELD_KEYS)
        parameters = self.parameters
        if "parameters" in data:
            own = data["parameters"]
            parameters = resolve_parameters(own, parameters, self._tabulator, f"{key}.parameters")

        def whole(name: str, default: int) -> int:
            if name not in data:
                return default
            with located(f"{key}.{name}"):
                return self._tabulator.whole(data[name], parameters)

        budget_a, budget_b = self._budgets
        caps = min(whole("cap_a", budget_a), budget_a), min(whole("cap_b", budget_b), budget_b)
        return _Entry(key, data, parameters, whole("count", 1), caps)

    def _require_tractable(self, entries: list[_Entry]) -> None:
        count, budget = sum(entry.count for entry in entries), max(self._budgets)
        if not count:
            raise InputError("battlefields: there are none; give at least one")
        limits.require_within(count, limits.BATTLEFIELDS, "battlefields", "use fewer")
        mend = "use fewer battlefields, smaller budgets, or caps"
        what = "battlefields × budget"
        limits.require_within(count * budget, limits.BATTLEFIELDS_TIMES_BUDGET, what, mend)
        steps = budget * sum(max(entry.caps) for entry in entries)
        limits.require_within(steps, limits.REPLY_STEPS, f"{what} × cap", mend)

    def _valuations(
        self, entry: _Entry, step: Callable[[Any, Parameters, Mapping[str, int]], Made]
    ) -> list[Made]:
        """The valuation, or else both gains. A battlefield's own come before the game's."""
        game_keys = _stake_keys(self.description)
        with located(entry.key):
            own_keys = _stake_keys(entry.data)
        holder, made = entry.data if own_keys else self.description, []
        lengths = {"a": entry.caps[A] + 1, "b": entry.caps[B] + 1}
        for key in own_keys or game_keys or ["valuation"]:
            with located(f"{entry.key}.{key}" if own_keys or self._varies else key):
                made.append(step(holder.get(key, DEFAULT_VALUATION), entry.parameters, lengths))
        return made

    def _field(self, entry: _Entry) -> Field:
        valuation, *gain_b = self._valuations(entry, self._tabulator.table)
        loss = gain_b[0].negated if gain_b and gain_b[0].negated != valuation else None
        weights = self._weight(entry, A), self._weight(entry, B)
        parts = valuation, weights, (self._assignment(entry, A), self._assignment(entry, B)), loss
        return self._fields.setdefault(parts, Field(*parts))

    def _score(self, fields: tuple[Field, ...]) -> AllocationFunction | None:
        given = self.description.get("score", "total")
        if callable(given):
            self._wholes.append(CalledFunction(given, "score"))
            return self._wholes[-1]
        with located("score"):
            if not isinstance(given, str):
                raise InputError(f'found {brief(given)}; give a formula such as "sign(total)"')
            if is_plain_total(given):
                return None
            if any(f.loss is not None or f.weights[A] != f.weights[B] for f in fields):
                raise InputError(
                    "needs one valuation and one weight for both players; "
                    "drop it, or drop gain_a, gain_b, weight_a and weight_b"
                )
            self._wholes.append(FormulaScore(given, self.parameters, fields))
        return self._wholes[-1]

    def _weight(self, entry: _Entry, player: int) -> Fraction:
        weight = Fraction(1)
        for name in ("weight", "weight" + _SUFFIXES[player]):
            if name in entry.data:
                with located(f"{entry.key}.{name}"):
                    weight = self._tabulator.number(entry.data[name], entry.parameters)
        return weight

    def _assignment(self, entry: _Entry, player: int) -> Table:
        name = "cost" + _SUFFIXES[player]
        if name in entry.data:
            key, source = f"{entry.key}.{name}", entry.data[name]
        else:
            key = f"{PLAYERS[player]}.assignment_cost"
            source = self.description[PLAYERS[player]].get("assignment_cost", 0)
        return self._cost(key, source, entry.parameters, entry.caps[player], entry.caps[1 - player])

    def _cost(self, key: str, source: Any, parameters: Parameters, own: int, other: int) -> Table:
        with located(key):
            lengths = {"x": own + 1}
            if depends_on_opponent(source):
                lengths["y"] = other + 1
            table = self._tabulator.table(source, parameters, lengths)
            if table.first_decrease is not None:
                self.decreasing.setdefault(table, key)
        return table

    def _side(self, player: int, entries: list[_Entry]) -> Side:
        name, budget = PLAYERS[player], self._budgets[player]
        data = self.description[name]
        most = [min(self._budgets[p], sum(e.count * e.caps[p] for e in entries)) for p in (A, B)]
        spend_all = _flag(data, "spend_all", f"{name}.spend_all")
        if spend_all and most[player] < budget:
            raise InputError(
                f"{name}.spend_all: the caps hold {most[player]} of the budget of {budget}; "
                f"raise cap{_SUFFIXES[player]}, lower the budget, or drop spend_all"
            )
        key, source = f"{name}.obtainment_cost", data.get("obtainment_cost", 0)
        obtainment = self._cost(key, source, self.parameters, most[player], most[1 - player])
        if (allocation_cost := data.get("allocation_cost")) is not None:
            if not callable(allocation_cost):
                raise InputError(
                    f"{name}.allocation_cost: only Python can give this, as a function of both "
                    "allocations; in a file, use assignment_cost or obtainment_cost"
                )
            allocation_cost = CalledFunction(allocation_cost, f"{name}.allocation_cost")
            self._wholes.append(allocation_cost)
        return Side(budget, spend_all, obtainment, allocation_cost)


def _stake_keys(data: Mapping[str, Any]) -> list[str]:
    """Those of `valuation`, `gain_a` and `gain_b` that are given, if they go together."""
    gains = [key for key in GAINS if key in data]
    if gains and "valuation" in data:
        raise InputError(f"{gains[0]} stands beside valuation; keep the valuation, or both gains")
    if len(gains) == 1:
        (missing,) = set(GAINS) - set(gains)
        raise InputError(f"{gains[0]} stands without {missing}; add it, or give a valuation")
    return ["valuation"] if "valuation" in data else gains


def _flag(data: Mapping[str, Any], name: str, key: str) -> bool:
    given = data.get(name, False)
    if not isinstance(given, bool | np.bool_):
        raise InputError(f"{key}: found {brief(given)}; write true or false")
    return bool(given)


def _text(value: object, key: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{key}: expected text, found {brief(value)}; put it in quotes")
    text = value if isinstance(value, str) else brief(value)
    return text.encode(errors="replace").decode()  # JSON can spell half a surrogate pair


def _player_names(data: Mapping[str, Any]) -> tuple[str, str]:
    """Return the names of both players. One who has none goes by "A" or "B"."""
    a, b = (_text(data[key].get("name", ""), f"{key}.name").strip() or key for key in PLAYERS)
    if a == b or a == "B" or b == "A":
        raise InputError(
            f"A is called {brief(a)} and B is called {brief(b)}, which confuses the players; "
            "give each another name"
        )
    return a, b


def _names(entries: list[_Entry]) -> tuple[str, ...]:
    """A name per battlefield. Copies are numbered, and a nameless one goes by its position."""
    names: list[str] = []
    for entry in entries:
        name = _text(entry.data.get("name", ""), f"{entry.key}.name")
        for copy in range(1, entry.count + 1):
            numbered = f"{name} {copy}" if entry.count > 1 else name
            names.append(numbered if name else str(len(names) + 1))
    return tuple(names)
