"""The formula language. A formula is data: it is parsed and evaluated here, never executed."""

from blotto.games.formula.evaluation import evaluate, evaluate_at, tabulate
from blotto.games.formula.syntax import COMPARISONS, RESERVED, Formula, Node, is_name, parse

__all__ = [
    "COMPARISONS",
    "RESERVED",
    "Formula",
    "Node",
    "evaluate",
    "evaluate_at",
    "is_name",
    "parse",
    "tabulate",
]
