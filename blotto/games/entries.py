"""The entries of `battlefields`, with their numbers read and their tables still to make."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from blotto.core import limits
from blotto.core.errors import InputError, brief, located
from blotto.core.model import A, B
from blotto.games.keys import BATTLEFIELD_KEYS, SUFFIXES, is_table_file, require_keys, text_of
from blotto.games.tabulation import Parameters, Tabulator, resolve_parameters


@dataclass(frozen=True)
class BattlefieldEntry:
    """One entry of `battlefields`, which stands for `count` identical battlefields."""

    key: str  # how a message names it
    data: Mapping[str, Any]
    parameters: Parameters  # the game's, and over them its own
    count: int
    amounts: tuple[range, range]  # what each player may place, from the minimum to the cap

    @property
    def own_parameters(self) -> Parameters:
        """The parameters that this entry sets for itself."""
        return {name: self.parameters[name] for name in self.data.get("parameters", ())}


def read_entries(
    given: object, parameters: Parameters, budgets: tuple[int, int], tabulator: Tabulator
) -> list[BattlefieldEntry]:
    """Read the value of `battlefields`, a count or a list, and refuse a game that is too large."""
    if isinstance(given, Mapping):
        raise InputError("battlefields: expected a list; in TOML, write [[battlefields]]")
    if isinstance(given, str) and is_table_file(given):
        raise InputError(
            f"battlefields: {brief(given)} is a file, which only a game file may name "
            "(blotto.load); list the battlefields here"
        )
    if isinstance(given, list | tuple):
        limits.require_within(len(given), limits.BATTLEFIELDS, "battlefields", "use fewer")
        entries = [
            _entry(f"battlefields[{number}]", data, parameters, budgets, tabulator)
            for number, data in enumerate(given, 1)
        ]
    else:
        with located("battlefields"):
            count = tabulator.whole(given, parameters, least=1)
        entries = [_entry("battlefields", {"count": count}, parameters, budgets, tabulator)]
    _require_tractable(entries, max(budgets))
    return entries


def names_of(entries: list[BattlefieldEntry]) -> tuple[str, ...]:
    """Name each battlefield. Copies are numbered, and a nameless one goes by its position."""
    names: list[str] = []
    for entry in entries:
        name = text_of(entry.data.get("name", ""), f"{entry.key}.name")
        for copy in range(1, entry.count + 1):
            numbered = f"{name} {copy}" if entry.count > 1 else name
            names.append(numbered if name else str(len(names) + 1))
    return tuple(names)


def _entry(
    key: str, data: Any, parameters: Parameters, budgets: tuple[int, int], tabulator: Tabulator
) -> BattlefieldEntry:
    """Read one entry's parameters, count, minimums and caps."""
    with located(key):
        require_keys(data, BATTLEFIELD_KEYS)
    if "parameters" in data:
        own = data["parameters"]
        parameters = resolve_parameters(own, parameters, tabulator, f"{key}.parameters")

    def whole(name: str, default: int) -> int:
        if name not in data:
            return default
        with located(f"{key}.{name}"):
            return tabulator.whole(data[name], parameters)

    def amounts(player: int) -> range:
        suffix, budget = SUFFIXES[player], budgets[player]
        least, most = whole("min" + suffix, 0), min(whole("cap" + suffix, budget), budget)
        if least > most:
            bound = f"cap{suffix}" if most < budget else "the budget"
            raise InputError(
                f"{key}.min{suffix}: {brief(least)} is over {bound}, which is {most}, so no "
                f"allocation is legal; lower min{suffix}, or raise {bound}"
            )
        return range(least, most + 1)

    return BattlefieldEntry(key, data, parameters, whole("count", 1), (amounts(A), amounts(B)))


def _require_tractable(entries: list[BattlefieldEntry], budget: int) -> None:
    """Refuse a game without battlefields, or one in which a best response would take too long."""
    count = sum(entry.count for entry in entries)
    if not count:
        raise InputError("battlefields: there are none; give at least one")
    limits.require_within(count, limits.BATTLEFIELDS, "battlefields", "use fewer")
    what, mend = "battlefields × budget", "use fewer battlefields, smaller budgets, or caps"
    limits.require_within(count * budget, limits.BATTLEFIELDS_TIMES_BUDGET, what, mend)
    steps = budget * sum(max(entry.amounts[A][-1], entry.amounts[B][-1]) for entry in entries)
    limits.require_within(steps, limits.REPLY_STEPS, f"{what} × cap", mend)
