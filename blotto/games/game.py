"""The game as a user describes it."""

from __future__ import annotations

import copy
import dataclasses
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from types import MappingProxyType
from typing import Any

from blotto.advice import AssumptionWarning, InputWarning, suggest
from blotto.core import checker
from blotto.core.errors import InputError, brief
from blotto.core.model import PLAYERS, A, Allocation, B
from blotto.core.rationals import Number
from blotto.core.strategy import Strategy
from blotto.core.table import Array
from blotto.games.arrays import GameArrays, arrays_of
from blotto.games.builder import Builder
from blotto.games.description import plain_description, plain_number, tabulated_description
from blotto.games.keys import DEFAULT_VALUATION, format_needed
from blotto.games.scoping import doubts_of, is_hidden
from blotto.games.tabulation import names_in

# A formula, a constant, a table indexed by the amounts, or a function of them.
Function = Number | Sequence[Any] | Array | Callable[..., Any]
OfAllocations = Callable[[Allocation, Allocation], Number]


@dataclass(frozen=True)
class Player:
    """A budget and its costs, as under `[A]` in a game file.

    `allocation_cost(own, other)` is a further cost of both whole allocations.
    """

    budget: Number
    _: dataclasses.KW_ONLY
    obtainment_cost: Function | None = None
    assignment_cost: Function | None = None
    spend_all: bool = False
    allocation_cost: OfAllocations | None = None
    name: str | None = None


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
    gain_a: Function | None = None
    gain_b: Function | None = None


class Game:
    """A Colonel Blotto game with costs, validated and tabulated exactly when it is made.

    `battlefields` is a count or a list. `a` and `b` are `Player`s, or bare budgets.
    `gain_a` and `gain_b` stand in place of `valuation`. `score` is a formula of `total`, `wins` and
    `losses`, or a function `score(a, b)` of both allocations.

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
        gain_a: Function | None = None,
        gain_b: Function | None = None,
        score: str | OfAllocations | None = None,
    ) -> None:
        data: dict[str, Any] = {"name": name or None, "valuation": valuation}
        if valuation is DEFAULT_VALUATION and not (gain_a is None and gain_b is None):
            del data["valuation"]
        data |= {"gain_a": gain_a, "gain_b": gain_b, "score": score}
        data |= {"parameters": parameters, "battlefields": battlefields}
        for key, side in (("A", a), ("B", b)):
            data[key] = side if isinstance(side, Player | Mapping) else {"budget": side}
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
        for doubt in doubts_of(self.built.description):
            warnings.warn(doubt, InputWarning, stacklevel=3)

    @property
    def name(self) -> str:
        """The game's name, or ""."""
        return self.built.name

    @property
    def battlefields(self) -> tuple[str, ...]:
        """A name for each battlefield, copies included."""
        return self.built.names

    @property
    def player_names(self) -> tuple[str, str]:
        """The names of the two players, which are "A" and "B" unless the game gives others."""
        return self.built.player_names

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
        """Whether irrational results or floats are rounded. Certificates are for that game."""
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

    def payoffs(self, a: Sequence[int], b: Sequence[int]) -> tuple[Fraction, Fraction]:
        """A's and B's exact payoffs for two allocations, net of costs. Illegal ones raise."""
        pure = [Strategy([(allocation, 1)]) for allocation in (a, b)]
        for player in (A, B):
            checker.require_playable(self.model, player, pure[player])
        first, second = (
            checker.expected_payoff(self.model, p, pure[p], pure[1 - p]) for p in (A, B)
        )
        return first, second

    def arrays(self) -> GameArrays:
        """The weights, valuations, costs and caps as NumPy arrays. A `score` is not among them."""
        return arrays_of(self.model)

    def to_dict(self, *, tabulated: bool = False) -> dict[str, Any]:
        """The game as JSON-ready data that needs no other file.

        Formulas are kept unless `tabulated` is set, or the game has a Python function in it. A
        `score` stays a formula.
        """
        description, model = self.built.description, self.model
        if callable(description.get("score")) or any(s.allocation_cost for s in model.sides):
            raise InputError(
                "a Python function of whole allocations cannot be written to a file; "
                "give a formula, or save the full matrices with reference.save_nfg"
            )
        plain = None if tabulated else plain_description(description)
        data = plain or tabulated_description(model, self.name, self.battlefields)
        data.pop("rounded", None)
        if not model.score:
            data.pop("score", None)
        elif not plain:
            data["score"] = description["score"]
            if named := sorted(names_in(data["score"]) & self.parameters.keys()):
                data["parameters"] = {name: plain_number(self.parameters[name]) for name in named}
        # Rounding can decide whether such a game is zero-sum, so its file must not hide it.
        if not model.opposed and (self.built.given_rounded if plain else self.rounded):
            data["rounded"] = True
        return data | {"format": format_needed(data)}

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
        """Functions of amounts travel as tables, since a lambda cannot be pickled."""
        description = self.built.description
        data = plain_description(description)
        if data is None:
            data = tabulated_description(self.model, self.name, self.battlefields)
            data |= {"score": description.get("score"), "parameters": dict(self.parameters)}
            for name in PLAYERS:
                data[name]["allocation_cost"] = description[name].get("allocation_cost")
        return Game.from_dict, (data | {"rounded": self.rounded or None},)


def require_game(game: Game, *, warn: bool = False) -> Game:
    """`game`, if it is one. With `warn`, say what lies outside the paper's assumptions."""
    if not isinstance(game, Game):
        raise InputError(f"expected a game, found {brief(game)}; use blotto.load or blotto.Game")
    for message in game.warnings if warn else ():
        warnings.warn(message, AssumptionWarning, stacklevel=3)
    return game


def override_parameters(data: Mapping[str, Any], values: Mapping[str, Number]) -> dict[str, Any]:
    """A description with other values for parameters that it defines."""
    defined = data.get("parameters") or {}
    if not values or not isinstance(defined, Mapping):
        return dict(data)
    for name in values:
        if name not in defined:
            raise InputError(f"there is no parameter {brief(name)}; {suggest(name, defined)}")
    return {**data, "parameters": {**defined, **values}}


def warn_of_hidden(game: Game, overridden: Iterable[str]) -> None:
    """Say so, if other values for a parameter change nothing."""
    for name in overridden:
        if is_hidden(game.built.description, name):
            message = f"changing {name} has no effect, since every battlefield has its own {name}"
            warnings.warn(message, InputWarning, stacklevel=3)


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
