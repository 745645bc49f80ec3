"""The formula language. A formula is data: it is parsed and evaluated here, never executed."""

from blotto.formula.evaluation import evaluate, tabulate
from blotto.formula.syntax import COMPARISONS, RESERVED, Formula, Node, is_name, parse

__all__ = ["COMPARISONS", "RESERVED", "Formula", "Node", "evaluate", "is_name", "parse", "tabulate"]
