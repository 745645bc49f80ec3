"""Exact equilibria for every value of a cost parameter in an interval, as linear pieces."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from os import PathLike
from typing import TYPE_CHECKING, Any

from blotto.advice import InputWarning
from blotto.core.errors import InputError
from blotto.core.measure import Measure
from blotto.core.model import PLAYERS, A, B, show_allocation
from blotto.core.piece_checker import deviations_at, mixture
from blotto.core.rationals import Number, show, to_fraction, to_text
from blotto.core.strategy import Strategy
from blotto.files.writing import write_json
from blotto.games.description import plain_description
from blotto.games.game import Game
from blotto.games.linearity import cost_slope
from blotto.results.solution import Solution, certify

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Piece:
    """An interval of the parameter, over which an equilibrium moves along a straight line.

    Attributes
    ----------
    low, high : Fraction
        The ends of the interval.
    start, end : Solution
        The exact equilibria at `low` and at `high`. Their mixtures are those in between.

    Examples
    --------
    >>> import blotto, fast
    >>> game = Game(1, blotto.Player(1, obtainment_cost="c * x"), 0, parameters={"c": 0})
    >>> piece = fast.trace(game, "c", 0, 2).pieces[0]
    >>> print(piece.low, piece.high, piece.start.value, piece.end.value)
    0 1 1 0
    """

    low: Fraction
    high: Fraction
    start: Solution
    end: Solution


@dataclass(frozen=True, repr=False)
class Trace:
    """An exact equilibrium for every value of a cost parameter in an interval.

    Attributes
    ----------
    game : Game
        The game, whose own value of the parameter plays no part.
    parameter : str
        The parameter's name.
    low, high : Fraction
        The ends of the interval.
    pieces : tuple of Piece
        The linear pieces, in rising order. They cover the interval, unless the work was stopped.

    Examples
    --------
    >>> import blotto, fast
    >>> game = Game(1, blotto.Player(1, obtainment_cost="c * x"), 0, parameters={"c": 0})
    >>> trace = fast.trace(game, "c", 0, 2)
    >>> print(*trace.thresholds, trace.at("1/4").value)
    1 3/4
    """

    game: Game
    parameter: str
    low: Fraction
    high: Fraction
    pieces: tuple[Piece, ...]

    @property
    def breakpoints(self) -> tuple[Fraction, ...]:
        """The ends of the pieces in rising order, without `low` and `high`."""
        ends = {end for piece in self.pieces for end in (piece.low, piece.high)}
        return tuple(sorted(ends - {self.low, self.high}))

    @property
    def missing(self) -> tuple[tuple[Fraction, Fraction], ...]:
        """The intervals that no piece covers. There are none, unless the work was stopped."""
        ends = [self.low, *(end for x in self.pieces for end in (x.low, x.high)), self.high]
        return tuple(
            (low, high) for low, high in zip(ends[::2], ends[1::2], strict=True) if low < high
        )

    @property
    def thresholds(self) -> tuple[Fraction, ...]:
        """The breakpoints that belong to the game itself, and not only to this path.

        At each, the amount on which a player pays the parameter jumps. That amount is the same in
        all equilibria inside a piece, so no equilibrium path can avoid the jump.
        """
        return tuple(
            after.low
            for before, after in pairwise(self.pieces)
            if before.high == after.low and self._paid_on(before.end) != self._paid_on(after.start)
        )

    def at(self, value: Number) -> Solution:
        """Return the exact equilibrium at one value of the parameter.

        Parameters
        ----------
        value : number
            The parameter's value. At a breakpoint, the piece that starts there is taken.

        Returns
        -------
        Solution
            The equilibrium of the game at that value, with a certificate of its own.

        Raises
        ------
        InputError
            If no piece covers the value.

        Examples
        --------
        >>> import blotto, fast
        >>> game = Game(1, blotto.Player(1, obtainment_cost="c * x"), 0, parameters={"c": 0})
        >>> fast.trace(game, "c", 0, 2).at(1).a
        Strategy({(0,): '1'})
        """
        value = to_fraction(value)
        for piece in reversed(self.pieces):
            if piece.low <= value <= piece.high:
                share = (value - piece.low) / (piece.high - piece.low)
                a = mixture(piece.start.a, piece.end.a, share)
                b = mixture(piece.start.b, piece.end.b, share)
                return solution_of(game_at(self.game, self.parameter, value), a, b)
        raise InputError(
            f"the trace does not cover {self.parameter} = {show(value)}; trace an interval with it"
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the contents of the trace file, with each number as exact text.

        Returns
        -------
        dict
            The game, the breakpoints and the pieces, ready for `json.dump`.

        Raises
        ------
        InputError
            If the game holds a Python function, so that a file would lose its formulas.

        Examples
        --------
        >>> import blotto, fast
        >>> game = Game(1, blotto.Player(1, obtainment_cost="c * x"), 0, parameters={"c": 0})
        >>> fast.trace(game, "c", 0, 2).to_dict()["breakpoints"]
        ['1']
        """
        if not plain_description(self.game.built.description):
            raise InputError(
                "a trace file needs the game's formulas, and cannot hold a Python function; "
                "give a formula or a table in its place"
            )

        def keys_of(solution: Solution) -> dict[str, Any]:
            keys = solution.to_dict()
            return {key: keys[key] for key in ("value", *PLAYERS)}

        pieces = [
            {
                "from": to_text(x.low),
                "to": to_text(x.high),
                "start": keys_of(x.start),
                "end": keys_of(x.end),
            }
            for x in self.pieces
        ]
        return {
            "format": 3,
            "kind": "trace",
            "game": self.game.to_dict(),
            "rounded": self.game.rounded,
            "parameter": self.parameter,
            "from": to_text(self.low),
            "to": to_text(self.high),
            "breakpoints": list(map(to_text, self.breakpoints)),
            "thresholds": list(map(to_text, self.thresholds)),
            "missing": [list(map(to_text, ends)) for ends in self.missing],
            "pieces": pieces,
        }

    def save(self, path: str | PathLike[str]) -> None:
        """Write the trace file, which `blotto verify` can prove again by itself.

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
        >>> import blotto, fast, tempfile
        >>> game = Game(1, blotto.Player(1, obtainment_cost="c * x"), 0, parameters={"c": 0})
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     fast.trace(game, "c", 0, 2).save(f"{folder}/trace.json")
        """
        write_json(path, self.to_dict())

    def plot(self) -> Figure:
        """Draw the value and each player's expected resources, and mark the thresholds.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which is not shown.

        Examples
        --------
        >>> import blotto, fast
        >>> game = Game(1, blotto.Player(1, obtainment_cost="c * x"), 0, parameters={"c": 0})
        >>> len(fast.trace(game, "c", 0, 2).plot().axes)
        2
        """
        from blotto.plots.paths import Segment, paths  # Matplotlib is slow to import

        segments = [
            Segment(
                x.low, x.high, value_polynomial(self, x), x.start.certificate, x.end.certificate
            )
            for x in self.pieces
        ]
        return paths(self.game, self.parameter, segments, self.thresholds)

    def __repr__(self) -> str:
        """Name the parameter and its interval, and count the pieces."""
        interval = f"{self.parameter} from {show(self.low)} to {show(self.high)}"
        return f"<Trace of {self.game!r}, {interval}: {len(self.pieces)} pieces>"

    @cached_property
    def _slopes(self) -> list[Measure]:
        """Each player's statistic of the amount on which the parameter is paid."""
        return slopes_of(self.game, self.parameter, self.low)

    def _paid_on(self, solution: Solution) -> list[Fraction]:
        """Return the expected amount on which each player pays the parameter."""
        return [self._slopes[A].mean(solution.a), self._slopes[B].mean(solution.b)]


def game_at(game: Game, parameter: str, value: Fraction) -> Game:
    """Make the game at one value of a parameter, without repeating its warnings."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return game.with_parameters({parameter: value})


def slopes_of(game: Game, parameter: str, value: Fraction) -> list[Measure]:
    """Make, for each player, the statistic by which their cost grows per unit of the parameter."""
    before, after = (game_at(game, parameter, x).model for x in (value, value + 1))
    return [cost_slope(before, after, player) for player in (A, B)]


def solution_of(game: Game, a: Strategy, b: Strategy) -> Solution:
    """Check a pair of a trace's strategies in the game at one value of the parameter."""
    return Solution(game, a, b, "trace", certify(game, a, b, Fraction(0)))


def faults_of(piece: Piece) -> Iterator[tuple[Fraction, str]]:
    """Yield each way in which a piece fails its proof, after the value at which it does."""
    ends = (piece.low, piece.start, piece.end), (piece.high, piece.end, piece.start)
    for value, here, there in ends:
        for player, found in deviations_at(here.game.model, (here.a, here.b), (there.a, there.b)):
            reply = show_allocation(found.allocation)
            yield value, f"{PLAYERS[player]} gains {show(found.gain)} by deviating to {reply}"


def value_polynomial(trace: Trace, piece: Piece) -> tuple[Fraction, Fraction, Fraction]:
    """Return the coefficients of 1, c and c² in the value on a piece, from three of its points."""
    low, high, middle = piece.low, piece.high, (piece.low + piece.high) / 2
    solutions = piece.start, trace.at(middle), piece.end
    at_low, at_middle, at_high = (x.certificate.known_value.number for x in solutions)
    square = 2 * (at_low - 2 * at_middle + at_high) / (high - low) ** 2
    linear = (at_high - at_low) / (high - low) - square * (low + high)
    return at_low - linear * low - square * low**2, linear, square
