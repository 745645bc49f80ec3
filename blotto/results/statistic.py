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
    """The mean of Σ amounts[i](x on battlefield i) + total(x obtained), for one player.

    Each part is a formula of x, a table or a function. `amounts` maps a battlefield's name, or its
    index from 0, to its part. So `Statistic("A", amounts={"North": "x"})` is A's expected amount on
    one battlefield, and `Statistic("B", total="x == 0")` is the chance that B obtains nothing.
    """

    player: str = "A"
    _: dataclasses.KW_ONLY
    amounts: Mapping[str | int, Function] | None = None
    total: Function = 0


def to_measure(game: Game, statistic: Statistic) -> tuple[Measure, bool]:
    """A user's statistic, tabulated for `game`, and whether that rounded it."""
    if not isinstance(statistic, Statistic):
        raise InputError(f"expected a blotto.Statistic, found {brief(statistic)}")
    if not isinstance(statistic.amounts, Mapping | None):
        raise InputError('amounts: expected battlefields with formulas, such as {"North": "x"}')
    model, player, tabulator = game.model, player_index(statistic.player), Tabulator()

    def table(key: str, source: Function, most: int) -> Table:
        with located(key):
            return tabulator.table(source, game.parameters, {"x": most + 1})

    parts = {_position(game, key): part for key, part in (statistic.amounts or {}).items()}
    caps = enumerate(model.caps(player))
    per_field = tuple(table(f"amounts[{i}]", parts.get(i, 0), cap) for i, cap in caps)
    of_total = table("total", statistic.total, model.sides[player].most)
    return Measure(player, per_field, of_total), tabulator.rounded or tabulator.rough


def _position(game: Game, key: str | int) -> int:
    names = game.battlefields
    if not isinstance(key, str) and key in range(len(names)):
        return int(key)
    if names.count(key) == 1:
        return names.index(key)
    mend = suggest(key, names) if key not in names and isinstance(key, str) else "give its index"
    raise InputError(f"amounts: {brief(key)} is not one battlefield of 0…{len(names) - 1}; {mend}")
