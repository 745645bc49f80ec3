"""A pair of strategies with its certificate, and the public ways into the checker."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from os import PathLike
from typing import TYPE_CHECKING, Any

from blotto.core import checker
from blotto.core.certificate import Certificate, Response
from blotto.core.interval import Interval
from blotto.core.model import player_index, show_allocation
from blotto.core.rationals import Number, show, show_decimal, to_text
from blotto.core.strategy import Chances, Strategy, to_strategy
from blotto.core.sure_gap import Play, with_sure_gap
from blotto.core.tolerance import VERIFY_TOLERANCE, Tolerance
from blotto.display import show_both, table_html
from blotto.equivalence.zero_sum import zero_sum_of
from blotto.files.writing import write_json
from blotto.games.game import Game, require_game

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def verify(
    game: Game,
    a: Strategy | Chances,
    b: Strategy | Chances,
    *,
    tolerance: Number = VERIFY_TOLERANCE,
    absolute_tolerance: Number = 0,
) -> Certificate:
    """Check in exact arithmetic how far two strategies are from an equilibrium.

    The chances are taken as they stand. For another solver's floats, which may not sum to exactly
    1, use `proofs_checks.verify_answer`.

    Parameters
    ----------
    game : Game
        The game in which they are played.
    a, b : Strategy, mapping or pairs
        Each player's allocations with their probabilities.
    tolerance : number
        The gap that passes, as a share of the game's scale.
    absolute_tolerance : number
        A gap that passes whatever the scale is, in the game's payoffs.

    Returns
    -------
    Certificate
        Both players' true regrets, and bounds on the value. It is true for an equilibrium.

    Raises
    ------
    IllegalStrategy
        If either strategy breaks the game's rules, or its probabilities do not sum to 1.

    Examples
    --------
    >>> certificate = verify(Game(1, 2, 1), {(1,): "1/4", (2,): "3/4"}, {(1,): 1})
    >>> print(certificate.equilibrium, certificate.a.regret)
    False 1/4
    """
    accuracy = Tolerance.of(tolerance, absolute_tolerance)
    allowed = accuracy.allowed_gap(require_game(game).model)
    return certify(game, to_strategy(a), to_strategy(b), allowed, accuracy.relative)


def certify(
    game: Game, a: Strategy, b: Strategy, allowed_gap: Fraction, doubt: Fraction = Fraction(0)
) -> Certificate:
    """Check a pair in the game itself, and take its value from the equivalent zero-sum game.

    If the gap is too large the sure gap decides, in which each chance q may be off by `doubt`·q.
    """
    found = checker.check(game.model, a, b, allowed_gap)
    if doubt and not found.equilibrium:
        found = with_sure_gap(game.model, found, Play.unprinted(a, doubt), Play.unprinted(b, doubt))
    if found.value is None and (zero_sum := zero_sum_of(game)):
        value = checker.check(zero_sum.model, *zero_sum.encoded(a, b), allowed_gap).value
        return dataclasses.replace(found, value=value)
    return found


def sure_gap_note(found: Certificate) -> str:
    """Explain a pass that rests on the sure gap. For any other result, return an empty string."""
    if found.sure_gap is None or not found.sure_gap <= found.allowed_gap < found.gap:
        return ""
    gap, sure_gap = (show_decimal(x, 2) for x in (found.gap, found.sure_gap))
    return (
        f"the gap of {gap} is over the tolerance, but the last digits of the chances explain it: "
        f"the sure gap is {sure_gap}"
    )


def best_response(game: Game, against: Strategy | Chances, *, player: str = "A") -> Response:
    """Find the allocation that maximises a player's expected payoff, in exact arithmetic.

    Parameters
    ----------
    game : Game
        The game in which it is played.
    against : Strategy, mapping or pairs
        The opponent's allocations with their probabilities.
    player : {"A", "B"}
        The player who responds.

    Returns
    -------
    Response
        One best allocation, and its expected payoff net of costs.

    Raises
    ------
    IllegalStrategy
        If the opponent's strategy breaks the game's rules.
    InputError
        If the game needs every allocation tried, and has too many.

    Examples
    --------
    >>> best_response(Game(2, 3, 2), {(2, 1): 1}, player="B")
    Response(allocation=(0, 2), payoff=Fraction(0, 1))
    """
    return checker.best_response(
        require_game(game).model, player_index(player), to_strategy(against)
    )


@dataclass(frozen=True, repr=False)
class Solution:
    """A strategy for each player, with the checker's certificate. Every solver returns one.

    Attributes
    ----------
    game : Game
        The game that was solved.
    a, b : Strategy
        The two players' mixed strategies.
    method : str
        The name of the method that found them.
    certificate : Certificate
        Each player's payoff and regret, from exact arithmetic.

    Examples
    --------
    >>> import fast
    >>> solution = fast.solve(Game(2, 3, 2), exact=True)
    >>> print(solution.value, solution.gap)
    1/2 0
    """

    game: Game
    a: Strategy
    b: Strategy
    method: str
    certificate: Certificate

    @property
    def value(self) -> Interval | None:
        """Proved bounds on A's value in the equivalent zero-sum game, or None if there is none."""
        return self.certificate.value

    @property
    def gap(self) -> Fraction:
        """The sum of the two players' regrets."""
        return self.certificate.gap

    @property
    def exact(self) -> bool:
        """Whether the gap is exactly zero."""
        return self.certificate.exact

    def __repr__(self) -> str:
        """Name the game, the method and the value."""
        return f"<Solution of {self.game!r} by {self.method}: value {self.value}>"

    def to_dict(self) -> dict[str, Any]:
        """Return the contents of the solution file, with each number as exact text.

        Returns
        -------
        dict
            The game, both strategies and their figures, ready for `json.dump`.

        Raises
        ------
        InputError
            If the game holds a Python function of whole allocations, which no file can.

        Examples
        --------
        >>> import fast
        >>> fast.solve(Game(2, 3, 2), exact=True).to_dict()["value"]
        {'lower': '1/2', 'upper': '1/2'}
        """
        certificate, game = self.certificate, self.game.to_dict()
        data = {
            "format": result_format(self.game, game, self.a, self.b),
            "game": game,
            "method": self.method,
            "exact": self.exact,
            "certified": certificate.equilibrium,
            "rounded": self.game.rounded,
            "value": interval_to_dict(self.value),
        }
        for name, strategy, outcome in (("A", self.a, certificate.a), ("B", self.b, certificate.b)):
            figures = {key: to_text(getattr(outcome, key)) for key in FIGURES}
            data[name] = strategy_to_keys(strategy) | figures
        return data

    def save(self, path: str | PathLike[str]) -> None:
        """Write the solution file, which `blotto verify` can check by itself.

        Parameters
        ----------
        path : str or path
            The JSON file. It is replaced atomically.

        Raises
        ------
        InputError
            If the file cannot be written, or cannot hold the game.

        Examples
        --------
        >>> import fast, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     fast.solve(Game(2, 3, 2)).save(f"{folder}/solution.json")
        """
        write_json(path, self.to_dict())

    def plot(self) -> Figure:
        """Draw each player's chance of each amount on each battlefield, as two heat maps.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which is not shown.

        Examples
        --------
        >>> import fast
        >>> figure = fast.solve(Game(2, 3, 2)).plot()
        >>> [axes.get_title() for axes in figure.axes[:2]]
        ['A', 'B']
        """
        from blotto.plots.games import marginals  # Matplotlib is slow to import

        title = "An equilibrium" if self.certificate else "UNCERTIFIED play"
        return marginals(self.game, self.a, self.b, title)

    def _repr_html_(self) -> str:
        """Show the figures and the likeliest allocations as tables in a notebook."""
        found, names = self.certificate, self.game.player_names
        status = "exact" if found.exact else "certified" if found else "NOT certified"
        status += ", for the rounded game" * self.game.rounded
        value = "one equilibrium, no value" if self.value is None else f"value {self.value}"
        caption = f"{self.game.name or 'Game'}: {value} ({status})"
        rows = [[key, *(show_both(getattr(x, key)) for x in (found.a, found.b))] for key in FIGURES]
        parts = [table_html(caption, ["", *names], rows)]
        for name, strategy in zip(names, (self.a, self.b), strict=True):
            rows = [[show(p), show_allocation(x)] for x, p in islice(strategy.drawn, 8)]
            caption = f"{name}: the likeliest {len(rows)} of {len(strategy.drawn)} allocations"
            caption += ", each then shuffled over identical battlefields" * bool(strategy.shuffle)
            parts.append(table_html(caption, ["chance", "allocation"], rows))
        return "".join(parts)


FIGURES = ("payoff", "regret", "resources", "cost")  # what a solution file states of each player


def result_format(game: Game, game_keys: Mapping[str, Any], *strategies: Strategy) -> int:
    """Return the oldest format that can hold a result with these strategies."""
    needs_second = not game.model.opposed or any(strategy.shuffle for strategy in strategies)
    return max(2 if needs_second else 1, int(game_keys["format"]))


def interval_to_dict(interval: Interval | None) -> dict[str, str] | None:
    """Write an interval as files hold it: two bounds in exact text."""
    if interval is None:
        return None
    return {"lower": to_text(interval.lower), "upper": to_text(interval.upper)}


def strategy_to_keys(strategy: Strategy) -> dict[str, Any]:
    """Write a strategy as a file's key `strategy`, and the key `shuffle` if it has one."""
    rows = [{"allocation": list(x), "probability": to_text(p)} for x, p in strategy.drawn]
    shuffle = {"shuffle": list(map(list, strategy.shuffle))} if strategy.shuffle else {}
    return {"strategy": rows, **shuffle}


def strategy_to_data(strategy: Strategy) -> Any:
    """Write a strategy as one value of a file: its list of rows, or its keys if it is shuffled."""
    keys = strategy_to_keys(strategy)
    return keys if strategy.shuffle else keys["strategy"]
