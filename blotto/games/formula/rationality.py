"""Tell from a formula's text whether it can give an irrational number, which would be rounded."""

from __future__ import annotations

from collections.abc import Set
from fractions import Fraction

from blotto.games.formula.syntax import COMPARISONS, Node

_IRRATIONAL = ("sqrt", "exp", "log")
_KEEPING_WHOLE = ("name", "negate", "+", "-", "*", "sum", "min", "max", *COMPARISONS)


def may_be_irrational(root: Node, fractional: Set[str]) -> bool:
    """Say whether the formula has a root, an exp, a log, or a power that may not be whole.

    `fractional` holds the names that may stand for a fraction. All others are whole numbers.
    """

    def keeps_whole(node: Node) -> bool:
        if isinstance(node.value, Fraction):
            return node.value.denominator == 1
        return node.operation in _KEEPING_WHOLE and node.value not in fractional

    return any(
        not all(map(keeps_whole, node.operands[1].walk()))
        if node.operation == "^"
        else node.operation in _IRRATIONAL
        for node in root.walk()
    )
