"""Colonel Blotto games with costs: the game, its files, and the exact checker.

The names in `__all__` are the public interface. The modules behind them may change.
"""

from blotto.certificate import Certificate, Interval, Outcome, Response
from blotto.errors import (
    AssumptionWarning,
    BlottoError,
    IllegalStrategy,
    InputError,
    InputWarning,
    Interrupted,
    Uncertified,
)
from blotto.game import Battlefield, Game, Player
from blotto.game_file import load, save
from blotto.ranges import Bounds, Extreme, PlayerBounds, Range
from blotto.solution import Solution, best_response, verify
from blotto.spreadsheets.allocations import Observed, load_allocations
from blotto.statistic import Statistic
from blotto.stored import load_bounds, load_solution
from blotto.strategy import Strategy

__all__ = [
    "AssumptionWarning",
    "Battlefield",
    "BlottoError",
    "Bounds",
    "Certificate",
    "Extreme",
    "Game",
    "IllegalStrategy",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Interval",
    "Observed",
    "Outcome",
    "Player",
    "PlayerBounds",
    "Range",
    "Response",
    "Solution",
    "Statistic",
    "Strategy",
    "Uncertified",
    "best_response",
    "load",
    "load_allocations",
    "load_bounds",
    "load_solution",
    "save",
    "verify",
]
