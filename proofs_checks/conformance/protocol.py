"""What a command is sent, and how its output is read: one line of JSON with numbers only."""

from __future__ import annotations

import json
import re
from fractions import Fraction
from typing import Any, NamedTuple

from blotto.core.classes import legal_allocations
from blotto.core.errors import InputError, brief
from blotto.core.model import PLAYERS
from blotto.core.rationals import to_fraction
from blotto.files.documents import parse_document
from blotto.games.description import plain_table
from blotto.games.game import Game
from proofs_checks.conformance.cases import without

# The reason for a crash from a lack of memory begins with these words.
OUT_OF_MEMORY = "the solver seems to have run out of memory"

# What Python, NumPy, C, C++, Java, Julia, Node.js, Go, Rust and R say when memory runs out.
_NO_MEMORY = re.compile(
    r"MemoryError|bad_alloc|out of memory|(not enough|insufficient) memory|memory exhausted"
    r"|(cannot|unable to|failed to) allocate|memory allocation.* failed",
    re.IGNORECASE,
)
_ERROR = re.compile("error|exception|fatal|panic", re.IGNORECASE)
_STACK_FRAME = re.compile(r"\s|\d+: ")
_TEXT_KEYS = ("name", "score", "score_a", "score_b", "allowed", "allocation_cost")


class NoAnswer(Exception):
    """The solver gave no answer. The `cause` is "crash", "timeout", "flood" or "unreadable"."""

    def __init__(self, cause: str, reason: str) -> None:
        super().__init__(reason)
        self.cause = cause


def timed_out(timeout: float, more: str = "") -> NoAnswer:
    """Make the error for a solver that took too long. The text `more` ends its message."""
    return NoAnswer(
        "timeout", f"the solver timed out: it gave no answer within {timeout:g} s{more}"
    )


def crashed(how: str, out_of_memory: bool) -> NoAnswer:
    """Make the error for a solver that crashed. `how` says what it did, as in "exited"."""
    return NoAnswer("crash", f"{OUT_OF_MEMORY}: it {how}" if out_of_memory else f"the solver {how}")


def says_out_of_memory(log: str) -> bool:
    """Tell whether the last error in the log is a lack of memory. Stack traces are passed over."""
    for line in reversed(log.splitlines()):
        if not _STACK_FRAME.match(line) and (_NO_MEMORY.search(line) or _ERROR.search(line)):
            return bool(_NO_MEMORY.search(line))
    return False


class SolverReply(NamedTuple):
    """A solver's answer, with the two other things that the referee needs to judge it.

    The end of the solver's stderr is shown if the answer cannot be read. If the game had to be
    rounded to be sent, `rounded` is the game that the solver saw.
    """

    answer: object
    stderr_tail: str = ""
    rounded: Game | None = None


class Message(NamedTuple):
    """The line that a command is sent, and the game that it spells if numbers were rounded."""

    line: bytes
    rounded: Game | None

    def reply(self, output: bytes | bytearray, stderr_tail: str) -> SolverReply:
        """Parse what the solver printed in answer, and raise `NoAnswer` if it is no JSON object."""
        text = output.decode(json.detect_encoding(output), errors="replace")
        try:
            return SolverReply(parse_document(text, json_only=True), stderr_tail, self.rounded)
        except InputError as error:
            fault = f"the output {brief(text[:200])} {str(error).partition('; ')[0]}"
            mend = "print the answer alone on stdout"
            raise NoAnswer("unreadable", f"{fault}; {mend}{stderr_tail}") from None


def message_of(game: Game) -> Message:
    """Write the tabulated game as JSON, with the nearest float for each fraction such as 1/3.

    A player's rule, and the cost of their own allocation, are replaced by a list of their legal
    allocations and a list of what each costs. So a solver need not read those formulas.
    """
    is_rounded = False

    def in_numbers(value: Any, has_text: bool = True) -> Any:
        nonlocal is_rounded
        if isinstance(value, dict):
            return {
                key: item
                if has_text and key in _TEXT_KEYS
                else in_numbers(item, key != "parameters")
                for key, item in value.items()
            }
        if isinstance(value, list):
            return list(map(in_numbers, value))
        if not isinstance(value, str):
            return value
        exact = to_fraction(value)
        nearest = _nearest_float(exact)
        is_rounded = is_rounded or to_fraction(nearest) != exact
        return nearest

    keys = game.to_dict(tabulated=True)
    if parameters := keys.get("parameters"):  # one may be given as the name of another
        keys["parameters"] = {name: parameters.get(x, x) for name, x in parameters.items()}
    data = in_numbers(keys)
    sent = dict(data)
    for player, (name, side) in enumerate(zip(PLAYERS, game.model.sides, strict=True)):
        if side.linked:
            rows, cost = legal_allocations(game.model, player), side.linked_cost
            costs = plain_table(cost.function.values(rows)) if cost else [0] * len(rows)
            lists = {"allocations": rows.tolist(), "allocation_costs": in_numbers(costs)}
            sent[name] = without(data[name], "allowed", "allocation_cost" if cost else "") | lists
    return Message(json.dumps(sent).encode() + b"\n", Game.from_dict(data) if is_rounded else None)


def _nearest_float(number: Fraction) -> float:
    """Round the number to a float, and raise `InputError` if it is too large for one."""
    try:
        return float(number)
    except OverflowError:
        raise InputError(
            "the game has a number too large for a float, which a solver cannot be sent; "
            "use one below 1e308"
        ) from None
