"""Linear statistics of one player's marginals, whose range over all equilibria can be asked for."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass

from blotto.advice import suggest
from blotto.core.errors import InputError, brief, located
from blotto.core.measure import Measure
from blotto.core.model import player_index
from blotto.core.table import Table
from blotto.games.game import Function, Game
from blotto.games.tabulation import Tabulator


@dataclass(frozen=True)
class Statistic:
    """A figure of one player's strategy, whose range over all equilibria `range_of` finds.

    It is the mean of Σ amounts[i](x on battlefield i) + total(x obtained). Each part is a formula
    of x, a table or a function.

    Parameters
    ----------
    player : {"A", "B"}
        Whose strategy is measured.
    amounts : mapping, optional
        The part of each battlefield that counts, by its name or by its index from 0.
    total : formula, table or function, optional
        The part that reads the total that the player obtains.

    Examples
    --------
    This is the chance that A leaves the first battlefield empty.

    >>> import blotto, fast
    >>> empty = blotto.Statistic("A", amounts={0: "x == 0"})
    >>> print(fast.range_of(blotto.Game(2, 1, 1), empty, exact=True))
    0 to 1
    """

    player: str = "A"
    _: dataclasses.KW_ONLY
    amounts: Mapping[str | int, Function] | None = None
    total: Function = 0


def to_measure(game: Game, statistic: Statistic) -> tuple[Measure, bool]:
    """Tabulate a user's statistic for `game`, and say whether any number had to be rounded."""
    if not isinstance(statistic, Statistic):
        raise InputError(f"expected a blotto.Statistic, found {brief(statistic)}")
    if not isinstance(statistic.amounts, Mapping | None):
        raise InputError('amounts: expected battlefields with formulas, such as {"North": "x"}')
    model, player, tabulator = game.model, player_index(statistic.player), Tabulator()

    def table(key: str, source: Function, most: int) -> Table:
        with located(key):
            return tabulator.table(source, game.parameters, {"x": range(most + 1)})

    parts = {_position(game, key): part for key, part in (statistic.amounts or {}).items()}
    caps = enumerate(model.caps(player))
    per_field = tuple(table(f"amounts[{i}]", parts.get(i, 0), cap) for i, cap in caps)
    of_total = table("total", statistic.total, model.sides[player].most)
    return Measure(player, per_field, of_total), tabulator.rounded or tabulator.rough


def _position(game: Game, key: str | int) -> int:
    """Return the index of the battlefield that a name or an index stands for."""
    names = game.battlefields
    if not isinstance(key, str) and key in range(len(names)):
        return int(key)
    if names.count(key) == 1:
        return names.index(key)
    mend = suggest(key, names) if key not in names and isinstance(key, str) else "give its index"
    raise InputError(f"amounts: {brief(key)} is not one battlefield of 0…{len(names) - 1}; {mend}")
