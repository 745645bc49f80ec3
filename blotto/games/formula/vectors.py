"""A formula with vectors over the battlefields is written out as a formula of numbers.

On three battlefields `sum(price * x)` becomes `149 * x[1] + 113 * x[2] + 170 * x[3]`, in which
`x[1]` is the name of one number. So vectors need no evaluation of their own.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from blotto.advice import suggest
from blotto.core import limits
from blotto.core.errors import InputError, brief, located
from blotto.core.rationals import show
from blotto.games.formula.evaluation import evaluate
from blotto.games.formula.syntax import Formula, Node, operation_node

Meaning = Node | list[Node]  # a number, or a vector with an entry for each battlefield

_node = partial(operation_node, most=limits.EXPANDED_OPERATIONS)


def expand(formula: Formula, meanings: Mapping[str, Meaning], titles: Sequence[str]) -> Formula:
    """Replace each name by its meaning, and work out the vector operations entry by entry.

    `titles` are the battlefields' names, by which a vector may be indexed.
    """

    def visit(node: Node) -> Meaning:
        if node.operation == "name":
            return meanings[str(node.value)]
        if not node.operands:
            return node
        operands = [visit(operand) for operand in node.operands]
        if not node.needs_vector:
            return _entry_by_entry(node.operation, operands)
        vector = operands[0]
        if isinstance(vector, Node):
            usage = (
                "[...]" if node.operation == "index" else f"{node.operation}(...) of one argument"
            )
            raise InputError(f"{usage} needs a vector, but has a number; drop it, or give a vector")
        if node.operation == "index":
            return vector[_position(operands[1], titles)]
        return _reduced("+" if node.operation == "sum" else node.operation, vector)

    with located(f"in {brief(formula.text)}"):
        root = visit(formula.root)
        if not isinstance(root, Node):
            raise InputError(
                "the formula ends as a vector, but must end as one number; put it in sum(...), "
                "max(...) or min(...), or pick a battlefield with [1]. "
                "min(...) of a test says that it holds on every battlefield"
            )
    return Formula(formula.text, root)


def _entry_by_entry(operation: str, operands: list[Meaning]) -> Meaning:
    """Apply an operation on each battlefield. A number beside a vector counts on every one."""
    count = max(len(x) if isinstance(x, list) else 0 for x in operands)
    columns = [x if isinstance(x, list) else [x] * max(count, 1) for x in operands]
    entries = [_node(operation, *entry) for entry in zip(*columns, strict=True)]
    return entries if count else entries[0]


def _reduced(operation: str, entries: list[Node]) -> Node:
    """Combine all entries by halving, so that the tree stays shallow."""
    if len(entries) == 1:
        return entries[0]
    half = len(entries) // 2
    return _node(
        operation, _reduced(operation, entries[:half]), _reduced(operation, entries[half:])
    )


def _position(index: Meaning, titles: Sequence[str]) -> int:
    """Find the battlefield that stands between the brackets, and count it from 0."""
    by_number = f"give a whole number from 1 to {len(titles)}"
    if isinstance(index, Node) and index.operation == "title":
        if titles.count(index.value) == 1:
            return titles.index(index.value)
        if index.value in titles:
            raise InputError(f"several battlefields are called {brief(index.value)}; {by_number}")
        mend = suggest(index.value, titles)
        raise InputError(f"no battlefield is called {brief(index.value)}; {mend}")
    if isinstance(index, list) or (formula := Formula("the index", index)).names:
        raise InputError(f"an index must be fixed before play; {by_number}, or a name in quotes")
    number, _ = evaluate(formula, {})
    if number.denominator != 1 or not 1 <= number <= len(titles):
        raise InputError(f"there is no battlefield {show(number)}; {by_number}")
    return int(number) - 1
