"""The formula language. A formula is data: it is parsed and evaluated here, never executed."""

from blotto.games.formula.evaluation import evaluate, tabulate
from blotto.games.formula.syntax import COMPARISONS, RESERVED, Formula, Node, is_name, parse

__all__ = ["COMPARISONS", "RESERVED", "Formula", "Node", "evaluate", "is_name", "parse", "tabulate"]
