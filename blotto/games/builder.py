"""From a game's description, with the keys of the game file, to its validated `Model`."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

from blotto.core import limits
from blotto.core.errors import InputError, brief, located
from blotto.core.model import PLAYERS, A, B, Field, Model, Side
from blotto.core.table import Table
from blotto.games.entries import BattlefieldEntry, names_of, read_entries
from blotto.games.keys import (
    DEFAULT_VALUATION,
    GAINS,
    GAME_KEYS,
    PLAYER_KEYS,
    SUFFIXES,
    flag_of,
    paired_keys,
    require_keys,
    stated_format,
    text_of,
)
from blotto.games.tabulation import Parameters, Tabulator, depends_on_opponent, resolve_parameters
from blotto.games.whole_formula import FormulaScope
from blotto.games.whole_keys import WholeKeys


class _TableRequest(NamedTuple):
    """A table to be made: its key for messages, what the user wrote, and where to evaluate it."""

    key: str
    source: Any
    parameters: Parameters
    amounts: dict[str, range]


class Builder:
    """The validation and tabulation of one description. The attributes hold the result."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        version = stated_format(data)
        require_keys(data, GAME_KEYS, required=("battlefields", "A", "B"))
        self.description = data
        self._tabulator = Tabulator()
        self._fields: dict[object, Field] = {}
        self.decreasing: dict[Table, str] = {}  # each decreasing cost, and its key
        self.name = text_of(data.get("name", ""), "name")
        self.parameters = resolve_parameters(data.get("parameters", {}), {}, self._tabulator)
        self._budgets = self._budget("A"), self._budget("B")
        self.player_names = _player_names(data)
        self.entries = entries = read_entries(
            data["battlefields"], self.parameters, self._budgets, self._tabulator
        )
        self._varies = any("parameters" in entry.data for entry in entries)
        self.names = names_of(entries)
        tables = self._tabulate(entries)
        own = [x for entry in entries for x in [entry.own_parameters] * entry.count]
        self.scope = FormulaScope(self.names, tables.fields, self.parameters, own)
        self.whole = WholeKeys(data, self.scope, tables)
        self.model = self.whole.model
        self.given_rounded = flag_of(data, "rounded", "rounded") or self._tabulator.rough
        self.doubts = list(self.whole.doubts)
        if version < 3 and "sum" in {*self.parameters, *self.scope.vector_parameters}:
            self.doubts.append(
                "the parameter sum keeps its meaning, but sum(...) is now a function too; "
                "rename the parameter, or state format = 3"
            )

    @property
    def rounded(self) -> bool:
        """Whether any number is rounded. A function of whole allocations is judged so far."""
        return self.given_rounded or self._tabulator.rounded or self.whole.rounded

    def _budget(self, player: str) -> int:
        """Check a player's keys, and read their budget."""
        with located(player):
            require_keys(self.description[player], PLAYER_KEYS, required=["budget"])
        with located(f"{player}.budget"):
            budget = self._tabulator.whole(self.description[player]["budget"], self.parameters)
            limits.require_within(budget, limits.BUDGET, "resources", "count in larger units")
        return budget

    def _tabulate(self, entries: list[BattlefieldEntry]) -> Model:
        """Make the model of all the tables. Too many cells are refused before any is made."""
        totals = self._totals(A, entries), self._totals(B, entries)
        obtainments = [
            self._cost(f"{name}.obtainment_cost", self.description[name], self.parameters, x, y)
            for name, (x, y) in zip(PLAYERS, (totals, totals[::-1]), strict=True)
        ]
        requests = [[*self._assignments(entry), *self._valuations(entry)] for entry in entries]
        for request in chain(*requests, obtainments):
            with located(request.key):
                self._tabulator.reserve(request.source, request.parameters, request.amounts)
        fields = []
        for entry, each in zip(entries, requests, strict=True):
            fields += [self._field(entry, *map(self._table, each))] * entry.count
        a, b = (
            Side(self._budgets[player], self._spends_all(player), self._table(obtainments[player]))
            for player in (A, B)
        )
        return Model(tuple(fields), (a, b))

    def _spends_all(self, player: int) -> bool:
        """Read a player's `spend_all`."""
        name = PLAYERS[player]
        return flag_of(self.description[name], "spend_all", f"{name}.spend_all")

    def _totals(self, player: int, entries: list[BattlefieldEntry]) -> range:
        """Find what the minimums and caps let a player obtain, and refuse if nothing is legal."""
        name, suffix, budget = PLAYERS[player], SUFFIXES[player], self._budgets[player]
        least, most = (sum(e.count * e.amounts[player][end] for e in entries) for end in (0, -1))
        if least > budget:
            raise InputError(
                f"{name}.budget: the minimums need {least}, over the budget of {budget}, so no "
                f"allocation is legal; lower min{suffix}, or raise the budget"
            )
        if self._spends_all(player) and most < budget:
            raise InputError(
                f"{name}.spend_all: the caps hold {most} of the budget of {budget}; "
                f"raise cap{suffix}, lower the budget, or drop spend_all"
            )
        return range(least, min(most, budget) + 1)

    def _valuations(self, entry: BattlefieldEntry) -> list[_TableRequest]:
        """Request the valuation, or else both gains. A battlefield's own come before the game's."""
        game_keys = paired_keys(self.description, "valuation", GAINS)
        with located(entry.key):
            own_keys = paired_keys(entry.data, "valuation", GAINS)
        holder = entry.data if own_keys else self.description
        prefix = f"{entry.key}." if own_keys or self._varies else ""
        amounts = dict(zip("ab", entry.amounts, strict=True))
        return [
            _TableRequest(
                prefix + key, holder.get(key, DEFAULT_VALUATION), entry.parameters, amounts
            )
            for key in own_keys or game_keys or ["valuation"]
        ]

    def _assignments(self, entry: BattlefieldEntry) -> list[_TableRequest]:
        """Request both players' costs on a battlefield: its own, or else their assignment costs."""
        requests = []
        for player, name in enumerate(PLAYERS):
            key, holder = f"{name}.assignment_cost", self.description[name]
            if (own_key := "cost" + SUFFIXES[player]) in entry.data:
                key, holder = f"{entry.key}.{own_key}", entry.data
            own, other = entry.amounts[player], entry.amounts[1 - player]
            requests.append(self._cost(key, holder, entry.parameters, own, other))
        return requests

    @staticmethod
    def _cost(
        key: str, holder: Mapping[str, Any], parameters: Parameters, own: range, other: range
    ) -> _TableRequest:
        """Request the cost that `holder` has under the last part of `key`. The default is 0."""
        source = holder.get(key.rpartition(".")[2], 0)
        with located(key):
            amounts = {"x": own, "y": other} if depends_on_opponent(source) else {"x": own}
        return _TableRequest(key, source, parameters, amounts)

    def _table(self, request: _TableRequest) -> Table:
        """Make a table, and note it if it is a cost that decreases."""
        with located(request.key):
            table = self._tabulator.table(request.source, request.parameters, request.amounts)
            if "x" in request.amounts and table.first_decrease is not None:
                self.decreasing.setdefault(table, request.key)
        return table

    def _field(
        self,
        entry: BattlefieldEntry,
        cost_a: Table,
        cost_b: Table,
        gain_a: Table,
        gain_b: Table | None = None,
    ) -> Field:
        """Make a battlefield from its tables, or return the identical one that exists."""
        loss = None if gain_b is None or gain_b.negated == gain_a else gain_b.negated
        weights = self._weight(entry, A), self._weight(entry, B)
        minimums = entry.amounts[A].start, entry.amounts[B].start
        parts = gain_a, weights, (cost_a, cost_b), loss, minimums
        return self._fields.setdefault(parts, Field(*parts))

    def _weight(self, entry: BattlefieldEntry, player: int) -> Fraction:
        """Read the player's own weight of a battlefield, or else the common one, or else 1."""
        weight = Fraction(1)
        for name in ("weight", "weight" + SUFFIXES[player]):
            if name in entry.data:
                with located(f"{entry.key}.{name}"):
                    weight = self._tabulator.number(entry.data[name], entry.parameters)
        return weight


def _player_names(data: Mapping[str, Any]) -> tuple[str, str]:
    """Return the names of both players. One who has none goes by "A" or "B"."""
    a, b = (text_of(data[key].get("name", ""), f"{key}.name").strip() or key for key in PLAYERS)
    if a == b or a == "B" or b == "A":
        raise InputError(
            f"A is called {brief(a)} and B is called {brief(b)}, which confuses the players; "
            "give each another name"
        )
    return a, b
