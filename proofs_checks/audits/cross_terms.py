"""A model with only those terms of its formulas that involve both players' amounts.

No other term can make a model zero-sum or keep it from being so. Without them, their rounding
can neither fake a cross term nor hide one. SymPy multiplies the formulas out.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import sympy

from blotto.advice import InputWarning
from blotto.core.errors import InputError
from blotto.core.model import PLAYERS
from blotto.core.rationals import to_text
from blotto.games import formula
from blotto.games.game import Game
from blotto.games.keys import GAINS
from blotto.games.tabulation import depends_on_opponent, names_in

_COSTS = ("assignment_cost", "obtainment_cost", "cost_a", "cost_b")
_LARGEST_POWER = 8  # that is multiplied out
_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": lambda left, right: left + right,
    "-": lambda left, right: left - right,
    "*": lambda left, right: left * right,
    "/": lambda left, right: left / right,
    "^": lambda base, exponent: base**exponent,
    "negate": lambda value: -value,
    "sqrt": sympy.sqrt,
    "exp": sympy.exp,
    "log": sympy.log,
}


def cross_terms_only(game: Game) -> Game:
    """Tables and Python functions of both amounts stay whole, and so does a formula that must."""
    description = game.built.description
    data = _stripped(description) | {name: _stripped(description[name]) for name in PLAYERS}
    if isinstance(description["battlefields"], list):
        data["battlefields"] = list(map(_stripped, description["battlefields"]))
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return Game.from_dict(data)
    except InputError:  # multiplied out, a formula may pass a limit
        return game


def _stripped(keys: Mapping[str, Any]) -> dict[str, Any]:
    kept = dict(keys)
    for key, source in keys.items():
        if key in _COSTS and not depends_on_opponent(source):
            kept[key] = 0
        elif key in (*_COSTS, "valuation", *GAINS) and names_in(source):
            kept[key] = _cross_terms(formula.parse(source).root, "xy" if key in _COSTS else "ab")
    return kept


def _cross_terms(root: formula.Node, amounts: str) -> str:
    named: dict[Any, set[str]] = {}  # each symbol, and the names that it stands for

    def expression(node: formula.Node) -> Any:
        if isinstance(node.value, Fraction):
            return sympy.Rational(*node.value.as_integer_ratio())
        operands = list(map(expression, node.operands)) if node.operation in _ARITHMETIC else []
        is_huge = (
            node.operation == "^" and operands[1].is_number and abs(operands[1]) > _LARGEST_POWER
        )
        if operands and not is_huge:
            return _ARITHMETIC[node.operation](*operands)
        symbol = sympy.Symbol(_text(node), nonnegative=node.value in list(amounts) or None)
        named[symbol] = {x.value for x in node.walk() if isinstance(x.value, str)}
        return symbol

    def involves_both(term: Any) -> bool:
        return set(amounts) <= set().union(*(named[symbol] for symbol in term.free_symbols))

    terms = sympy.Add.make_args(sympy.expand(expression(root)))
    return str(sympy.Add(*filter(involves_both, terms)).subs(sympy.E, sympy.Symbol("exp(1)")))


def _text(node: formula.Node) -> str:
    """The formula again, with every bracket."""
    if node.value is not None:
        return node.value if isinstance(node.value, str) else f"({to_text(node.value)})"
    parts = list(map(_text, node.operands))
    if node.operation == "if":
        return f"({parts[1]} if {parts[0]} else {parts[2]})"
    if node.operation in ("negate", "not"):
        return f"({'-' if node.operation == 'negate' else 'not '}{parts[0]})"
    if node.operation.isidentifier() and node.operation not in ("and", "or"):
        return f"{node.operation}({', '.join(parts)})"
    return f"({parts[0]} {node.operation} {parts[1]})"
