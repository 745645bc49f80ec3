"""A trace on one screen: a table of its regimes."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from blotto.core.rationals import show, show_decimal
from blotto.display import show_both
from blotto.results.trace import Trace, value_polynomial
from blotto_cli.terminal import say, say_table
from blotto_cli.views import say_game


def say_trace(trace: Trace) -> None:
    """Print each piece's interval, value and resources, and then what is proved of them."""
    name, players = trace.parameter, trace.game.player_names
    rows = []
    for piece in trace.pieces:
        start, end = piece.start.certificate, piece.end.certificate
        resources = (
            _path(x.resources, y.resources) for x, y in ((start.a, end.a), (start.b, end.b))
        )
        value = _polynomial(value_polynomial(trace, piece), name)
        rows.append([f"{show(piece.low)} to {show(piece.high)}", value, *resources])
    say_game(trace.game)
    say_table([name, f"value for {players[0]}", *(f"resources of {x}" for x in players)], rows)
    say()
    if thresholds := ", ".join(map(show_both, trace.thresholds)):
        say(f"Thresholds of the game: {thresholds}.", "bold")
        say(f"At each, the average of what {name} multiplies jumps, in every equilibrium.")
    elif not trace.missing:
        say("The game has no threshold in this interval.", "bold")
    say("The resources are expected totals along one path of equilibria. Other paths may differ.")
    if missing := "; ".join(f"{show(low)} to {show(high)}" for low, high in trace.missing):
        say(
            f"INCOMPLETE: the pieces above are proved, but {name} is missing from {missing}.",
            "bold red",
        )
    else:
        interval = f"every {name} from {show(trace.low)} to {show(trace.high)}"
        remark = ", in the rounded game" * trace.game.rounded
        say(f"Proved in exact arithmetic for {interval}{remark}.", "green")


def _path(first: Fraction, last: Fraction) -> str:
    """Write as decimals a figure that moves from one number to another, or stays."""
    return " to ".join(show_decimal(number, 4) for number in dict.fromkeys([first, last]))


def _polynomial(coefficients: Sequence[Fraction], name: str) -> str:
    """Write a polynomial in the parameter as a formula, from its coefficients of 1, c and c²."""
    terms = [
        f"{'-' if coefficient < 0 else '+'} {show(abs(coefficient))}{power}".replace(" 1*", " ")
        for coefficient, power in zip(coefficients, ("", f"*{name}", f"*{name}^2"), strict=True)
        if coefficient
    ]
    text = " ".join(terms) or "+ 0"
    return text[0].strip("+") + text[2:]
