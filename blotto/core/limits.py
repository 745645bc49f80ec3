"""These limits say how large input may be. Each is checked before the work that it guards."""

from decimal import Decimal

from blotto.core.errors import InputError

BUDGET = 10_000
BATTLEFIELDS = 10_000
BATTLEFIELDS_TIMES_BUDGET = 10_000_000
TABLE_CELLS = 30_000_000  # over all distinct tables of one game
REPLY_STEPS = 10**10  # distinct battlefields × budget × cap: the work of one best response

LISTED_BATTLEFIELDS = 200  # where payoffs do not add over battlefields
LISTED_ALLOCATIONS = 12_000_000
LISTED_AMOUNTS = 120_000_000  # allocations × battlefields, which are held at once
PLAYED_AMOUNTS = (
    2_000_000_000  # allocations × battlefields of an opponent, which are made piece by piece
)
LISTED_STEPS = 4_000_000_000  # allocations × operations of an `allowed` or `allocation_cost`
LISTED_PAIRS = 1_000_000  # of a game that is also not opposed, so that its matrices are needed
SCORED_PAIRS = 300_000_000_000  # of allocations, under a formula whose values are all tabulated
EVALUATED_PAIRS = 2_000_000_000  # of allocations, under a formula evaluated as an array
CALLED_PAIRS = 100_000_000  # of allocations, under a slower formula or a Python function
LOTTERY_OUTCOMES = 10_000  # that the score of a lottery tells apart
LOTTERY_STEPS = 2_000_000_000  # pairs of allocations × outcomes, summed over the battlefields
SOLVED_CLASSES = 2_000_000  # of a player, in a game with a score that is to be solved

FORMULA_LENGTH = 2_000
EXPANDED_OPERATIONS = 20_000  # of a formula whose vectors are written out
FORMULA_NESTING = 50
FORMULA_DEPTH = 200  # operations that feed one another, as in a long sum
TRIALS = 10_000  # n in binomial_tail
ARRAY_STEPS = 1_000_000_000  # cells × operations, in machine integers
CELL_STEPS = 20_000_000  # cells × operations, in big or irrational numbers or a Python function

GAME_DIGITS = 3_000  # a numerator or denominator in a game
ANSWER_DIGITS = 50_000  # a numerator or denominator in an answer, or a common denominator
SCALED_TABLE_BITS = 4_000_000_000  # a table brought to one denominator

FILE_BYTES = 128 * 2**20
TOML_BYTES = 8 * 2**20
SHEET_BYTES = 32 * 2**20
SHEET_CELLS = 5_000_000


def require_within(amount: int, limit: int, what: str, mend: str) -> None:
    """Refuse `amount` if it is past `limit`."""
    if amount > limit:
        shown = f"{amount:,}" if amount < 10**18 else f"about {Decimal(amount):.0e}"
        raise InputError(f"{what}: {shown} is past the limit of {limit:,}; {mend}")
