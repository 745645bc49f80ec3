"""Colonel Blotto games with costs: the game, its files, and the exact checker.

The names in `__all__` are the public interface. The modules behind them may change.
"""

from blotto.advice import AssumptionWarning, InputWarning
from blotto.answers.allocation_table import Observed, load_allocations
from blotto.answers.result_files import load_bounds, load_solution
from blotto.answers.trace_files import load_trace
from blotto.core.certificate import Certificate, Outcome, Response
from blotto.core.errors import BlottoError, IllegalStrategy, InputError
from blotto.core.interval import Interval
from blotto.core.strategy import Strategy
from blotto.files.game_file import load, save
from blotto.games.game import Battlefield, Game, Player
from blotto.results.bounds import Bounds, Extreme, PlayerBounds, Range
from blotto.results.solution import Solution, best_response, verify
from blotto.results.statistic import Statistic
from blotto.results.stops import Interrupted, Uncertified
from blotto.results.trace import Piece, Trace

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
    "Piece",
    "Player",
    "PlayerBounds",
    "Range",
    "Response",
    "Solution",
    "Statistic",
    "Strategy",
    "Trace",
    "Uncertified",
    "best_response",
    "load",
    "load_allocations",
    "load_bounds",
    "load_solution",
    "load_trace",
    "save",
    "verify",
]
