"""A pair of strategies, with what it pays in the audited game."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from blotto.core.errors import IllegalStrategy, InputError
from blotto.core.model import show_allocation
from blotto.core.strategy import Strategy
from blotto.display import show_both
from blotto.games.game import Game
from blotto.results.solution import verify


@dataclass(frozen=True)
class CheckedPlay:
    """Two strategies, with A's and B's payoffs and regrets in one game.

    Those figures are None if the strategies are `illegal` there, which then gives the reason, or if
    the best responses are too many to try.
    """

    a: Strategy
    b: Strategy
    payoffs: tuple[Fraction, Fraction] | None
    regrets: tuple[Fraction, Fraction] | None
    illegal: str | None = None

    @property
    def resources(self) -> tuple[Fraction, Fraction]:
        """The resources that A and B obtain, on average."""
        a, b = (sum(strategy.expected_amounts(), Fraction(0)) for strategy in (self.a, self.b))
        return a, b


def played(game: Game, a: Strategy, b: Strategy) -> CheckedPlay:
    """Have the exact checker work out what two strategies pay in a game."""
    try:
        found = verify(game, a, b, tolerance=0)
    except IllegalStrategy as error:
        return CheckedPlay(a, b, None, None, str(error))
    except InputError:
        return CheckedPlay(a, b, None, None)
    return CheckedPlay(a, b, (found.a.payoff, found.b.payoff), (found.a.regret, found.b.regret))


def play_table(game: Game, play: CheckedPlay) -> tuple[list[str], list[list[str]]]:
    """Lay out a pair of strategies for people, as a header and a row per player."""
    rows = []
    for player, strategy in enumerate((play.a, play.b)):
        figures = (play.payoffs, play.regrets, play.resources)
        shown = [show_both(x[player], 4) if x else "unknown" for x in figures]
        rows.append([game.player_names[player], *shown, show_strategy(strategy)])
    return ["", "payoff", "regret", "resources", "strategy"], rows


def show_strategy(strategy: Strategy, most: int = 4) -> str:
    """Write the `most` likeliest allocations of a strategy on one line, with their chances."""
    if strategy.shuffle:
        return show_strategy(strategy.drawn, most) + ", shuffled"
    if len(strategy) == 1:
        return show_allocation(strategy.allocations[0], 12)
    shown = [f"{float(p) * 100:.3g}% {show_allocation(x, 12)}" for x, p in islice(strategy, most)]
    return ", ".join(shown) + f" and {len(strategy) - most} more" * (len(strategy) > most)
