"""The formula language. A formula is data: it is parsed and evaluated here, never executed."""

from blotto.games.formula.evaluation import evaluate, evaluate_at, tabulate
from blotto.games.formula.rationality import may_be_irrational
from blotto.games.formula.syntax import COMPARISONS, RESERVED, Formula, Node, is_name, parse
from blotto.games.formula.vectors import Meaning, expand

__all__ = [
    "COMPARISONS",
    "RESERVED",
    "Formula",
    "Meaning",
    "Node",
    "evaluate",
    "evaluate_at",
    "expand",
    "is_name",
    "may_be_irrational",
    "parse",
    "tabulate",
]
