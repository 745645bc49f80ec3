"""The game as a user describes it: `Game`, with its `Player`s and `Battlefield`s."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from types import MappingProxyType
from typing import Any

from blotto.advice import AssumptionWarning, InputWarning, suggest
from blotto.core import checker
from blotto.core.errors import InputError, brief
from blotto.core.model import A, B
from blotto.core.rationals import Number
from blotto.core.strategy import Strategy
from blotto.games.arrays import GameArrays, arrays_of
from blotto.games.builder import Builder
from blotto.games.description import file_description, plain_description, tabulated_description
from blotto.games.keys import DEFAULT_VALUATION
from blotto.games.parts import Battlefield as Battlefield
from blotto.games.parts import Function as Function
from blotto.games.parts import OfAllocations
from blotto.games.parts import Player as Player
from blotto.games.scoping import doubts_of, is_hidden


class Game:
    """A Colonel Blotto game with costs, validated and tabulated exactly when it is made.

    The arguments have the names and the meanings of the keys of a game file.

    Parameters
    ----------
    battlefields : int or list of Battlefield
        The battlefields, or a number of identical ones.
    a, b : Player or int
        The players, or just their budgets.
    valuation : formula, table or function, default "sign(a - b)"
        What A gains and B loses on a battlefield, where A places `a` and B places `b`.
    parameters : dict, optional
        Numbers that formulas may use by name.
    name : str, optional
        A title for tables and plots.
    gain_a, gain_b : formula, table or function, optional
        Each player's own gain on a battlefield, in place of `valuation`. Give both or neither.
    score : formula or function, optional
        What A gains and B loses from the whole match, in place of the weighted valuations. A
        formula may name `total`, `wins`, `losses`, and the vectors `a`, `b` and `v`. A function
        takes A's allocation and then B's.
    score_a, score_b : formula or function, optional
        Each player's own gain from the match, in place of `score`. Give both or neither. In both,
        `total`, `wins` and `losses` are A's, and a function takes A's allocation first.
    lottery : bool, optional
        If true, A wins each battlefield with chance (1 + v)/2, where v is its valuation, and the
        score is the expectation over those outcomes.

    Raises
    ------
    InputError
        If the description is not a game, leaves a player no legal allocation, or is past a limit.

    Examples
    --------
    >>> Game(3, Player(7, obtainment_cost="x / 5"), 4)
    <Game: 3 battlefields, 7 v 4>
    >>> majority = Game(3, 6, 4, valuation="tullock(a, b)", score="sign(total)", lottery=True)
    >>> majority.payoffs([2, 2, 2], [2, 2, 0])
    (Fraction(1, 2), Fraction(-1, 2))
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
        score_a: str | OfAllocations | None = None,
        score_b: str | OfAllocations | None = None,
        lottery: bool | None = None,
    ) -> None:
        data: dict[str, Any] = {"name": name or None, "valuation": valuation}
        if valuation is DEFAULT_VALUATION and not (gain_a is None and gain_b is None):
            del data["valuation"]
        data |= {"gain_a": gain_a, "gain_b": gain_b, "score": score}
        data |= {"score_a": score_a, "score_b": score_b, "lottery": lottery}
        data |= {"parameters": parameters, "battlefields": battlefields}
        for key, side in (("A", a), ("B", b)):
            data[key] = side if isinstance(side, Player | Mapping) else {"budget": side}
        self._build(data)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Game:
        """Make a game from the keys of a game file. No other file is read.

        Parameters
        ----------
        data : dict
            The keys, as `tomllib` or `json` would read them.

        Returns
        -------
        Game
            The game, which keeps its own copy of `data`.

        Raises
        ------
        InputError
            If a key is unknown, missing or wrong.

        Examples
        --------
        >>> Game.from_dict({"battlefields": 3, "A": {"budget": 7}, "B": {"budget": 4}})
        <Game: 3 battlefields, 7 v 4>
        """
        game = cls.__new__(cls)
        game._build(data)
        return game

    def _build(self, data: Mapping[str, Any]) -> None:
        """Tabulate the description, and warn of what may not mean what its writer meant."""
        # These two are for the project's own packages, and may change.
        self.built = Builder(_snapshot(data))
        self.model = self.built.model
        for doubt in [*self.built.doubts, *doubts_of(self.built)]:
            warnings.warn(doubt, InputWarning, stacklevel=3)

    @property
    def name(self) -> str:
        """The game's name, or "" if it has none."""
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
        """The exact value of each of the game's parameters, by name."""
        return MappingProxyType(self.built.parameters)

    @property
    def rounded(self) -> bool:
        """Whether irrational results or floats are rounded. Certificates are for that game."""
        return self.built.rounded

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each cost that lies outside the paper's assumptions by decreasing."""
        return tuple(
            f"{key} decreases at x = {table.first_decrease}. That is outside the paper's "
            "assumptions; the game is solved and certified all the same."
            for table, key in self.built.decreasing.items()
        )

    def with_parameters(self, values: Mapping[str, Number]) -> Game:
        """Make the same game with other values for some of its parameters.

        Parameters
        ----------
        values : dict
            The new values, by name.

        Returns
        -------
        Game
            A new game. This one does not change.

        Raises
        ------
        InputError
            If the game has no such parameter, or is not valid with the new values.

        Examples
        --------
        >>> Game(3, "n", 4, parameters={"n": 7}).with_parameters({"n": 9})
        <Game: 3 battlefields, 9 v 4>
        """
        return Game.from_dict(override_parameters(self.built.description, values))

    def payoffs(self, a: Sequence[int], b: Sequence[int]) -> tuple[Fraction, Fraction]:
        """Work out both players' payoffs for one allocation each.

        Parameters
        ----------
        a, b : sequence of int
            A's amount on each battlefield, and B's.

        Returns
        -------
        tuple of Fraction
            A's exact payoff and B's, net of costs.

        Raises
        ------
        IllegalStrategy
            If an allocation breaks a rule of the game.

        Examples
        --------
        >>> Game(2, Player(3, obtainment_cost="x / 6"), 2).payoffs([2, 1], [1, 1])
        (Fraction(1, 2), Fraction(-1, 1))
        """
        pure = [Strategy([(allocation, 1)]) for allocation in (a, b)]
        for player in (A, B):
            checker.require_playable(self.model, player, pure[player])
        first, second = (
            checker.expected_payoff(self.model, p, pure[p], pure[1 - p]) for p in (A, B)
        )
        return first, second

    def arrays(self) -> GameArrays:
        """Give the weights, valuations, costs, minimums and caps as NumPy arrays.

        Scores, `allocation_cost` and `allowed` read whole allocations, and are not among them.

        Returns
        -------
        GameArrays
            A named tuple of arrays, whose own docstring says how they make the payoffs.

        Raises
        ------
        InputError
            If the arrays would be too large.

        Examples
        --------
        >>> Game(3, 7, 4).arrays().valuations.shape
        (3, 8, 5)
        """
        return arrays_of(self.model)

    def to_dict(self, *, tabulated: bool = False) -> dict[str, Any]:
        """Write the game as data for JSON that needs no other file.

        Parameters
        ----------
        tabulated : bool, default False
            Whether to write valuations and costs as tables, in place of their formulas. That is
            always done if one is a Python function. A formula of whole allocations stays one.

        Returns
        -------
        dict
            The keys of a game file, in the oldest format that can hold the game.

        Raises
        ------
        InputError
            If the game has a Python function of whole allocations.

        Examples
        --------
        >>> Game(3, 7, 4).to_dict()["A"]
        {'budget': 7}
        """
        return file_description(self.built, tabulated)

    def __repr__(self) -> str:
        """Show the game's name and size."""
        count, (a, b) = len(self.battlefields), self.budgets
        name = f" {self.name!r}" if self.name else ""
        return f"<Game{name}: {count} battlefield{'s' * (count != 1)}, {a} v {b}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Show a small game in a failing Hypothesis test as the code that makes it."""
        plain = plain_description(self.built.description)
        code = f"blotto.Game.from_dict({plain!r})"
        printer.text(code if plain and len(code) < 2000 else repr(self))

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the description. Functions of amounts go as tables, since a lambda cannot go."""
        data = plain_description(self.built.description) or tabulated_description(self.built)
        return Game.from_dict, (data | {"rounded": self.rounded or None},)


def require_game(game: Game, *, warn: bool = False) -> Game:
    """Return `game` if it is one. With `warn`, say what lies outside the paper's assumptions."""
    if not isinstance(game, Game):
        raise InputError(f"expected a game, found {brief(game)}; use blotto.load or blotto.Game")
    for message in game.warnings if warn else ():
        warnings.warn(message, AssumptionWarning, stacklevel=3)
    return game


def override_parameters(data: Mapping[str, Any], values: Mapping[str, Number]) -> dict[str, Any]:
    """Copy a description, with other values for some of the parameters that it defines."""
    defined = data.get("parameters") or {}
    if not values or not isinstance(defined, Mapping):
        return dict(data)
    for name in values:
        if not defined:
            raise InputError(
                f"there is no parameter {brief(name)}, since the game defines none; to make a "
                "number one, write its name in the place of the number, in quotes, and give its "
                "value under [parameters]"
            )
        if name not in defined:
            raise InputError(f"there is no parameter {brief(name)}; {suggest(name, defined)}")
    return {**data, "parameters": {**defined, **values}}


def warn_of_hidden(game: Game, overridden: Iterable[str]) -> None:
    """Warn of each overridden parameter that changes nothing, as every battlefield has its own."""
    for name in overridden:
        if is_hidden(game.built, name):
            message = f"changing {name} has no effect, since every battlefield has its own {name}"
            warnings.warn(message, InputWarning, stacklevel=3)


def _snapshot(value: Any, depth: int = 0) -> Any:
    """Make a private copy of a description in dicts and lists, without the keys that are None."""
    if depth > 8:
        raise InputError("the game is nested too deeply; a table is at most a list of rows")
    if isinstance(value, Player | Battlefield):
        value = vars(value)
    if isinstance(value, Mapping):
        return {k: _snapshot(v, depth + 1) for k, v in value.items() if v is not None}
    if isinstance(value, list | tuple):
        return [item if type(item) is int else _snapshot(item, depth + 1) for item in value]
    return copy.copy(value) if hasattr(value, "ndim") else value
