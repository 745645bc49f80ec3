"""A grid of parameter values is walked point by point, and never stored."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from blotto.core.errors import InputError, brief, located
from blotto.core.limits import require_within
from blotto.core.rationals import Number, show
from blotto.games.game import Game, override_parameters, warn_of_hidden
from blotto.games.tabulation import Tabulator

Point = dict[str, Fraction]
Vary = Mapping[str, str | Iterable[Number]]

_MOST_POINTS = 10**9


@dataclass(frozen=True)
class _Progression:
    """An arithmetic progression of fractions, which like a `range` stores none of them."""

    start: Fraction
    step: Fraction
    count: int

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: int) -> Fraction:
        return self.start + index * self.step


class Grid:
    """A grid has every combination of the parameters' values. The last one varies fastest.

    Its `game` is the given one, marked as rounded if a value had to be rounded.
    """

    def __init__(self, game: Game, vary: Vary) -> None:
        override_parameters(game.built.description, dict.fromkeys(vary, 0))
        self.names = tuple(vary)
        self._axes, tabulator = [], Tabulator()
        for name, values in vary.items():
            with located(f"vary {name}"):
                self._axes.append(_axis(values, tabulator))
        self.size = math.prod(map(len, self._axes))
        require_within(self.size, _MOST_POINTS, "points in the grid", "use larger steps")
        warn_of_hidden(game, vary)
        self.game = game
        if tabulator.rounded or tabulator.rough:
            self.game = Game.from_dict({**game.built.description, "rounded": True})

    def points(self, start: int = 0) -> Iterator[Point]:
        """Yield the points in order, from number `start` on."""
        for number in range(start, self.size):
            values = []
            for axis in self._axes[::-1]:
                number, index = divmod(number, len(axis))
                values.append(axis[index])
            yield dict(zip(self.names, values[::-1], strict=True))


def show_point(point: Point) -> str:
    """Show a point to people, as in "n = 3, k = 1/4"."""
    return ", ".join(f"{name} = {show(value, 15)}" for name, value in point.items())


def _axis(values: str | Iterable[Number], tabulator: Tabulator) -> _Progression | list[Fraction]:
    """Read a parameter's values from start:stop:step (stop included), a comma list or numbers."""
    number = tabulator.number
    if isinstance(values, str) and ":" in values:
        parts = [number(part, {}) for part in values.split(":")]
        if len(parts) > 3:
            raise InputError(f"{brief(values)} has too many parts; write start:stop:step")
        start, stop, step = [*parts, Fraction(1)][:3]
        if not step or (stop - start) / step < 0:
            raise InputError(f"{brief(values)} never reaches its stop; mend the step")
        count = (stop - start) // step + 1
        require_within(count, _MOST_POINTS, "values", "use a larger step")
        return _Progression(start, step, count)
    if not isinstance(values, Iterable):
        raise InputError(f"found {brief(values)}; give a list, or text such as '1:10:1/4'")
    listed = values.split(",") if isinstance(values, str) else values
    if not (found := list(dict.fromkeys(number(value, {}) for value in listed))):
        raise InputError("there are no values; give at least one")
    return found
