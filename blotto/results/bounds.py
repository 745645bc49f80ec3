"""Ranges over all equilibria, as `bounds` returns them and as its file holds them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from os import PathLike
from typing import TYPE_CHECKING, Any

from blotto.core.extreme_checker import LEAST, MOST, Proof
from blotto.core.interval import Interval
from blotto.core.model import PLAYERS
from blotto.core.rationals import show, show_decimal, to_text
from blotto.core.strategy import Strategy
from blotto.display import show_both, table_html
from blotto.files.writing import write_json
from blotto.results.solution import Solution, interval_to_dict, result_format, strategy_to_data

if TYPE_CHECKING:
    from matplotlib.figure import Figure

QUANTITIES = ("resources", "cost", "payoff")
# The figures of a battlefield, each with its title for people.
BATTLEFIELD_FIGURES = {"amount": "expected amount", "enters": "chance of entering"}
_PHRASES = {"amount": "amount on", "enters": "chance of entering"}  # before a battlefield's name
ENDS = {"min": LEAST, "max": MOST}


@dataclass(frozen=True)
class Extreme:
    """One end of a range over all equilibria.

    Attributes
    ----------
    value : Fraction
        The figure that the strategies `a` and `b` attain.
    limit : Fraction
        A proved bound, which no equilibrium passes.
    exact : bool
        Whether the strategies have no regret and `value` equals `limit`. Otherwise they are an
        equilibrium only to the tolerance, and `limit` alone is certified.
    a, b : Strategy
        The strategies of A and B.

    Examples
    --------
    >>> import blotto, fast
    >>> most = fast.bounds(blotto.Game(2, 3, 1), exact=True).b.resources.at_max
    >>> print(most.value, most.limit, most.exact)
    1 1 True
    """

    value: Fraction
    limit: Fraction
    exact: bool
    a: Strategy = field(repr=False)
    b: Strategy = field(repr=False)
    _proof: Proof = field(repr=False, compare=False)


@dataclass(frozen=True)
class Range:
    """The least and the most of a figure over all equilibria.

    Attributes
    ----------
    at_min, at_max : Extreme
        The two ends, each with an equilibrium that attains it.
    rounded : bool
        Whether the game or the statistic holds rounded numbers.

    Examples
    --------
    >>> import blotto, fast
    >>> resources = fast.bounds(blotto.Game(2, 4, 1), exact=True).b.resources
    >>> print(resources.min, resources.max, resources.exact)
    0 1 True
    """

    at_min: Extreme
    at_max: Extreme
    rounded: bool = False

    @property
    def min(self) -> Fraction:
        """The least figure that an equilibrium attains."""
        return self.at_min.value

    @property
    def max(self) -> Fraction:
        """The greatest figure that an equilibrium attains."""
        return self.at_max.value

    @property
    def exact(self) -> bool:
        """Whether both ends are proved from both sides."""
        return self.at_min.exact and self.at_max.exact

    def __str__(self) -> str:
        """Write the two ends, and say if they are those of a rounded game."""
        return self.figures + " (after rounding)" * self.rounded

    @property
    def figures(self) -> str:
        """The two ends as text, in which ≈ marks what is not exact."""
        ends = [show(x) if self.exact else "≈" + show_decimal(x) for x in (self.min, self.max)]
        same = self.min == self.max if self.exact else ends[0] == ends[1]
        if self.exact and not same and ends[0] == ends[1]:
            return f"{ends[0]} to {show(self.max - self.min)} more"
        return ends[0] if same else " to ".join(ends)

    def __repr__(self) -> str:
        """Show the two ends."""
        return f"<Range {self}>"


@dataclass(frozen=True)
class PlayerBounds:
    """One player's totals over all equilibria.

    Attributes
    ----------
    resources : Range
        The resources that the player obtains, on average.
    cost : Range or None
        The expected cost. It is None if a cost depends on the opponent, since it is then no
        statistic of one strategy.
    payoff : Range
        The expected payoff, net of costs.

    Examples
    --------
    >>> import blotto, fast
    >>> fast.bounds(blotto.Game(2, 4, 1), exact=True).a.payoff
    <Range 2>
    """

    resources: Range
    cost: Range | None
    payoff: Range


@dataclass(frozen=True)
class Presence:
    """One player's expected `amount` on a battlefield, and the chance that the player `enters`."""

    amount: Range
    enters: Range


@dataclass(frozen=True)
class BattlefieldBounds:
    """Both players' ranges on one battlefield.

    Identical battlefields share their ranges. The strategies at the ends of those ranges attain
    them on the first such battlefield, whose index is `proved_on`.
    """

    name: str
    a: Presence
    b: Presence
    proved_on: int


@dataclass(frozen=True)
class Bounds:
    """The ranges of both players' figures over all equilibria, with their proofs.

    Attributes
    ----------
    solution : Solution
        The equilibrium that fixes the value.
    a, b : PlayerBounds
        Each player's resources, cost and payoff.
    battlefields : tuple
        An entry per battlefield if `by_battlefield=True` was asked for, and else none. An entry
        has a `name`, and the ranges `a.amount`, `a.enters`, `b.amount` and `b.enters`.

    Examples
    --------
    >>> import blotto, fast
    >>> found = fast.bounds(blotto.Game(2, 4, 1), exact=True)
    >>> print(found.value, found.b.resources)
    2 0 to 1
    """

    solution: Solution
    a: PlayerBounds
    b: PlayerBounds
    battlefields: tuple[BattlefieldBounds, ...] = ()

    @property
    def value(self) -> Interval:
        """Proved bounds on A's value in the equivalent zero-sum game."""
        return self.solution.certificate.known_value

    @property
    def exact(self) -> bool:
        """Whether every extreme is proved from both sides."""
        return all(found.exact for _, *pair in range_rows(self) for found in pair if found)

    def to_dict(self) -> dict[str, Any]:
        """Return the contents of the bounds file.

        Returns
        -------
        dict
            The game, the ranges and their proofs, as data for JSON. Numbers are exact text.

        Examples
        --------
        >>> import blotto, fast
        >>> fast.bounds(blotto.Game(2, 4, 1), exact=True).to_dict()["B"]["resources"]
        {'min': '0', 'max': '1'}
        """
        solution, game = self.solution, self.solution.game.to_dict()
        data: dict[str, Any] = {
            "format": result_format(solution.game, game),
            "kind": "bounds",
            "game": game,
            "method": solution.method,
            "exact": self.exact,
            "rounded": solution.game.rounded,
            "value": interval_to_dict(solution.value),
            "A": dict.fromkeys(QUANTITIES),
            "B": dict.fromkeys(QUANTITIES),
            "limits": {name: dict.fromkeys(QUANTITIES) for name in PLAYERS},
            "equilibrium": {"A": strategy_to_data(solution.a), "B": strategy_to_data(solution.b)},
            "proofs": {"A": {}, "B": {}},
        }
        for player, quantity, found in ranges_of(self):
            data[player][quantity] = _ends_to_data(found, "value")
            data["limits"][player][quantity] = _ends_to_data(found, "limit")
            if quantity != "payoff" or not solution.game.model.opposed:  # else a cost proves it
                data["proofs"][player][quantity] = _proofs_to_data(found)
        if self.battlefields:
            data["battlefields"] = battlefields_to_data(self, "value")
            data["limits"]["battlefields"] = battlefields_to_data(self, "limit")
        for player, figure, place, found in battlefield_ranges_of(self):
            if self.battlefields[place].proved_on == place:
                data["proofs"][player][proof_key(figure, place)] = _proofs_to_data(found)
        return data

    def save(self, path: str | PathLike[str]) -> None:
        """Write the bounds file, which `blotto verify` checks again with no solver.

        Parameters
        ----------
        path : str or path
            The JSON file. It is replaced atomically.

        Raises
        ------
        InputError
            If the file cannot be written, or the game has a Python function of whole allocations.

        Examples
        --------
        >>> import blotto, fast, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     fast.bounds(blotto.Game(2, 4, 1)).save(f"{folder}/bounds.json")
        ...     blotto.load_bounds(f"{folder}/bounds.json").b.resources
        <Range 0 to 1>
        """
        write_json(path, self.to_dict())

    def plot(self) -> Figure:
        """Draw each range as a bar: the totals, and the battlefields if they were ranged.

        Returns
        -------
        matplotlib.figure.Figure
            A figure that is not shown. Its `savefig` writes it.

        Examples
        --------
        >>> import blotto, fast
        >>> figure = fast.bounds(blotto.Game(2, 4, 1)).plot()
        >>> [axes.get_title() for axes in figure.axes]
        ['resources', 'cost', 'payoff']
        """
        from blotto.plots.ranges import Bar, range_bars

        game = self.solution.game
        names = dict(zip(PLAYERS, game.player_names, strict=True))
        bars = [Bar(key, "", names[player], x.min, x.max) for player, key, x in ranges_of(self)]
        for player, figure, place, found in battlefield_ranges_of(self):
            panel, row = BATTLEFIELD_FIGURES[figure], game.battlefields[place]
            bars.append(Bar(panel, row, names[player], found.min, found.max))
        title = "Ranges over all equilibria" + ", within the tolerance" * (not self.exact)
        return range_bars(bars, title + f": {game.name}" * bool(game.name))

    def _repr_html_(self) -> str:
        """Show the ranges as a table in a notebook."""
        status = "proved from both sides" if self.exact else "≈ marks what is not proved"
        status += ", for the rounded game" * self.solution.game.rounded
        header = ["", *self.solution.game.player_names]
        rows = [[title, *map(show_range, pair)] for title, *pair in range_rows(self)]
        return table_html(f"Over all equilibria ({status})", header, rows)


def ranges_of(bounds: Bounds) -> Iterator[tuple[str, str, Range]]:
    """List the ranges of the totals, each after its player ("A" or "B") and its quantity."""
    for player, side in zip(PLAYERS, (bounds.a, bounds.b), strict=True):
        for quantity in QUANTITIES:
            if found := getattr(side, quantity):
                yield player, quantity, found


def battlefield_ranges_of(bounds: Bounds) -> Iterator[tuple[str, str, int, Range]]:
    """List the ranges on battlefields, each after its player, figure and battlefield's index."""
    for place, battlefield in enumerate(bounds.battlefields):
        for player, presence in zip(PLAYERS, (battlefield.a, battlefield.b), strict=True):
            for figure in BATTLEFIELD_FIGURES:
                yield player, figure, place, getattr(presence, figure)


def range_rows(bounds: Bounds) -> Iterator[tuple[str, Range | None, Range | None]]:
    """List the rows of a table for people: a title, A's range and B's range.

    Identical battlefields share a row.
    """
    for quantity in QUANTITIES:
        yield quantity, getattr(bounds.a, quantity), getattr(bounds.b, quantity)
    groups: dict[int, list[BattlefieldBounds]] = {}
    for battlefield in bounds.battlefields:
        groups.setdefault(battlefield.proved_on, []).append(battlefield)
    for figure, title in _PHRASES.items():
        for first, *others in groups.values():
            name = first.name + f" (and {len(others):,} like it)" * bool(others)
            yield f"{title} {name}", getattr(first.a, figure), getattr(first.b, figure)


def show_range(found: Range | None) -> str:
    """Write a range for people, with decimals beside any fractions. A dash stands for no range."""
    if found is None:
        return "–"
    if "/" not in found.figures:
        return found.figures
    if found.min == found.max:
        return show_both(found.min)
    return f"{found.figures} ({show_decimal(found.min)} to {show_decimal(found.max)})"


def show_value(value: Interval) -> str:
    """Write proved bounds on a value for people, with a decimal beside an exact fraction."""
    return show_both(value.lower, 12) if value.lower == value.upper else str(value)


def proof_key(figure: str, place: int) -> str:
    """Name the proofs of a battlefield's range, as a bounds file does under `proofs`."""
    return f"{_PHRASES[figure]} battlefield {place + 1}"


def battlefields_to_data(bounds: Bounds, number: str) -> list[dict[str, Any]]:
    """Return each battlefield's ranges as a file holds them. `number` is "value" or "limit"."""
    entries: list[dict[str, Any]] = [
        {"name": battlefield.name, "A": {}, "B": {}} for battlefield in bounds.battlefields
    ]
    for player, figure, place, found in battlefield_ranges_of(bounds):
        entries[place][player][figure] = _ends_to_data(found, number)
    return entries


def _ends_to_data(found: Range, number: str) -> dict[str, str]:
    """Return the "value" or the "limit" of both ends of a range, as exact text."""
    ends = zip(ENDS, (found.at_min, found.at_max), strict=True)
    return {end: to_text(getattr(extreme, number)) for end, extreme in ends}


def _proofs_to_data(found: Range) -> dict[str, Any]:
    """Return the proofs of both ends of a range, as a file holds them."""
    return {
        end: {
            "witness": strategy_to_data(proof.witness),
            "dual": strategy_to_data(proof.dual),
            "multiplier": to_text(proof.multiplier),
        }
        for end, proof in zip(ENDS, (found.at_min._proof, found.at_max._proof), strict=True)
    }
