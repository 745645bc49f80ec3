"""The game as a user describes it."""

from __future__ import annotations

import copy
import dataclasses
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from types import MappingProxyType
from typing import Any

from blotto.advice import AssumptionWarning, suggest
from blotto.core.errors import InputError, brief
from blotto.core.model import A, AllocationCost, B, Model
from blotto.core.rationals import Number
from blotto.core.table import Array
from blotto.games.builder import Builder
from blotto.games.description import plain_description, tabulated_description
from blotto.games.keys import DEFAULT_VALUATION

# A formula, a constant, a table indexed by the amounts, or a function of them.
Function = Number | Sequence[Any] | Array | Callable[..., Any]


@dataclass(frozen=True)
class Player:
    """A budget and its costs, as under `[A]` in a game file.

    `allocation_cost(own, other)` is a further cost of both whole allocations, for the audit.
    """

    budget: Number
    _: dataclasses.KW_ONLY
    obtainment_cost: Function | None = None
    assignment_cost: Function | None = None
    spend_all: bool = False
    allocation_cost: AllocationCost | None = None


@dataclass(frozen=True)
class Battlefield:
    """One entry of `[[battlefields]]` in a game file. None means the default."""

    name: str | None = None
    _: dataclasses.KW_ONLY
    weight: Number | None = None
    count: Number | None = None
    valuation: Function | None = None
    cost_a: Function | None = None
    cost_b: Function | None = None
    cap_a: Number | None = None
    cap_b: Number | None = None
    weight_a: Number | None = None
    weight_b: Number | None = None
    parameters: Mapping[str, Number] | None = None


class Game:
    """A Colonel Blotto game with costs, validated and tabulated exactly when it is made.

    `battlefields` is a count or a list. `a` and `b` are `Player`s, or bare budgets.

    >>> Game(3, Player(7, obtainment_cost="x / 5"), 4)
    <Game: 3 battlefields, 7 v 4>
    """

    def __init__(
        self,
        battlefields: Number | Sequence[Battlefield | Mapping[str, Any]],
        a: Player | Mapping[str, Any] | Number,
        b: Player | Mapping[str, Any] | Number,
        *,
        valuation: Function = DEFAULT_VALUATION,
        parameters: Mapping[str, Number] | None = None,
        name: str = "",
    ) -> None:
        data = {"name": name or None, "valuation": valuation, "parameters": parameters}
        data["battlefields"] = battlefields
        for key, side in (("A", a), ("B", b)):
            data[key] = side if isinstance(side, Player | Mapping) else {"budget": side}  # type: ignore[assignment]
        self._build(data)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Game:
        """The game with the keys of a game file. It reads no other file."""
        game = cls.__new__(cls)
        game._build(data)
        return game

    def _build(self, data: Mapping[str, Any]) -> None:
        # These two are for the project's own packages, and may change.
        self.built = Builder(_snapshot(data))
        self.model = self.built.model

    @property
    def name(self) -> str:
        """The game's name, or ""."""
        return self.built.name

    @property
    def battlefields(self) -> tuple[str, ...]:
        """A name for each battlefield, copies included."""
        return self.built.names

    @property
    def budgets(self) -> tuple[int, int]:
        """A's budget and B's."""
        sides = self.model.sides
        return sides[A].budget, sides[B].budget

    @property
    def parameters(self) -> Mapping[str, Fraction]:
        """The value of each parameter."""
        return MappingProxyType(self.built.parameters)

    @property
    def rounded(self) -> bool:
        """Whether irrational results were rounded. A certificate is then for the rounded game."""
        return self.built.rounded

    @property
    def warnings(self) -> tuple[str, ...]:
        """What lies outside the paper's assumptions without harming the solvers."""
        return tuple(
            f"{key} decreases at x = {table.first_decrease}. That is outside the paper's "
            "assumptions; the game is solved and certified all the same."
            for table, key in self.built.decreasing.items()
        )

    def with_parameters(self, values: Mapping[str, Number]) -> Game:
        """The same description with other values for some of its parameters."""
        return Game.from_dict(override_parameters(self.built.description, values))

    def to_dict(self, *, tabulated: bool = False) -> dict[str, Any]:
        """The game as JSON-ready data that needs no other file.

        Formulas are kept unless `tabulated` is set, or the game has a Python function in it.
        """
        plain = None if tabulated else plain_description(self.built.description)
        return plain or tabulated_description(self.model, self.name, self.battlefields)

    def __repr__(self) -> str:
        count, (a, b) = len(self.battlefields), self.budgets
        name = f" {self.name!r}" if self.name else ""
        return f"<Game{name}: {count} battlefield{'s' * (count != 1)}, {a} v {b}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """In a failing Hypothesis test, a small game is shown as the code that makes it."""
        plain = plain_description(self.built.description)
        code = f"blotto.Game.from_dict({plain!r})"
        printer.text(code if plain and len(code) < 2000 else repr(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return Game.from_dict, (plain_description(self.built.description) or self._picklable(),)

    def _picklable(self) -> Mapping[str, Any]:
        return self.built.description if self.built.extensions else self.to_dict()


def model_of(game: Game, *, warn: bool = False) -> Model:
    """The tables of a game of the paper's form. Any other game is refused, never simplified."""
    if not isinstance(game, Game):
        raise InputError(f"expected a game, found {brief(game)}; use blotto.load or blotto.Game")
    if extensions := game.built.extensions:
        raise InputError(
            f"{extensions[0]}, which is outside the paper's model; "
            "run `blotto audit` (proofs_checks.audit) to see whether an equivalent game exists"
        )
    for message in game.warnings if warn else ():
        warnings.warn(message, AssumptionWarning, stacklevel=3)
    return game.model


def override_parameters(data: Mapping[str, Any], values: Mapping[str, Number]) -> dict[str, Any]:
    """A description with other values for parameters that it defines."""
    defined = data.get("parameters") or {}
    if not values or not isinstance(defined, Mapping):
        return dict(data)
    for name in values:
        if name not in defined:
            raise InputError(f"there is no parameter {brief(name)}; {suggest(name, defined)}")
    return {**data, "parameters": {**defined, **values}}


def _snapshot(value: Any, depth: int = 0) -> Any:
    """A private copy in dicts and lists, without the keys that are None."""
    if depth > 8:
        raise InputError("the game is nested too deeply; a table is at most a list of rows")
    if isinstance(value, Player | Battlefield):
        value = vars(value)
    if isinstance(value, Mapping):
        return {k: _snapshot(v, depth + 1) for k, v in value.items() if v is not None}
    if isinstance(value, list | tuple):
        return [item if type(item) is int else _snapshot(item, depth + 1) for item in value]
    return copy.copy(value) if hasattr(value, "ndim") else value
