"""A formula's text is parsed to a tree by precedence climbing.

Precedence is Python's, with `^` as power.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

from blotto.advice import suggest
from blotto.core import limits
from blotto.core.errors import InputError, brief
from blotto.core.rationals import to_fraction

# The least and the most arguments of each function.
FUNCTIONS = {
    **dict.fromkeys(["sign", "abs", "floor", "ceil", "sqrt", "log", "exp", "sum"], (1, 1)),
    **dict.fromkeys(["min", "max"], (1, limits.FORMULA_DEPTH)),
    "tullock": (2, 2),
    "binomial_tail": (3, 3),
}
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_KEYWORDS = ("and", "or", "not", "if", "else")
RESERVED = frozenset([*FUNCTIONS, *_KEYWORDS]) - {"binomial_tail", "sum"}  # names in format 1

_IF, _OR, _AND, _NOT, _COMPARE, _SUM, _PRODUCT, _NEGATE, _POWER = range(1, 10)
_PRECEDENCE = {"if": _IF, "or": _OR, "and": _AND, **dict.fromkeys(COMPARISONS, _COMPARE)}
_PRECEDENCE |= {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}

_TYPESET = str.maketrans(
    dict.fromkeys("×·⋅∗", "*")
    | dict.fromkeys("−–—", "-")
    | dict.fromkeys("÷⁄∕", "/")
    | {"≤": "<=", "≥": ">=", "≠": "!=", "½": "(1/2)", "¼": "(1/4)", "¾": "(3/4)"}
)
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_LOWERED = str.maketrans(_RAISED, "0123456789-")
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_NAME = r"[^\W\d]\w*"
_QUOTED = r"""("[^"]*"|'[^']*')"""  # a battlefield's name, as an index
_TOKEN = re.compile(rf"{_NUMBER}|{_NAME}|[<>=!]=|\S")
_MENDS = {
    "=": "write '==' to compare",
    "%": "write 5% as 0.05, and a remainder as x - k*floor(x/k)",
    ",": "write decimals with a point, as in 0.5",
    "&": "write 'and'",
    "|": "write 'or', or abs(...)",
    "?": "write 'p if q else r'",
    **dict.fromkeys("\"'“”‘’", "a battlefield's name stands in plain quotes, as in x['North']"),
    "√": "write sqrt(...)",
}


@dataclass(frozen=True)
class Node:
    """An operation on operands. A leaf has a value, and is a "number", "name" or "title".

    A title is the name of a battlefield, and is only ever the second operand of an "index".
    """

    operation: str
    operands: tuple[Node, ...] = ()
    value: Fraction | str | None = None
    depth: int = 1
    size: int = 1

    def walk(self) -> Iterator[Node]:
        """Yield this node, and all below it."""
        yield self
        for operand in self.operands:
            yield from operand.walk()

    @property
    def needs_vector(self) -> bool:
        """Whether the operation makes a number of a vector: an index, a sum, or its min or max."""
        is_reduction = self.operation in ("sum", "min", "max") and len(self.operands) == 1
        return is_reduction or self.operation == "index"


@dataclass(frozen=True)
class Formula:
    """A formula's text, and its tree."""

    text: str
    root: Node

    @cached_property
    def names(self) -> frozenset[str]:
        """The variables and parameters that it names."""
        return frozenset(str(node.value) for node in self.root.walk() if node.operation == "name")

    @property
    def has_vectors(self) -> bool:
        """Whether it indexes a vector, or takes its sum, min or max."""
        return any(node.needs_vector for node in self.root.walk())


def is_name(text: object) -> bool:
    """Say whether a formula could use `text` as a parameter's name."""
    return isinstance(text, str) and bool(re.fullmatch(_NAME, text)) and text not in RESERVED


@lru_cache(maxsize=1024)
def parse(text: str) -> Formula:
    """Parse `text`, or say what in it is outside the language."""
    mend = "shorten it, or give a table"
    limits.require_within(len(text), limits.FORMULA_LENGTH, "characters in a formula", mend)
    parser = _Parser(list(_tokens(text)))
    try:
        root = parser.expression(0)
        parser.expect("")
    except InputError as error:
        raise InputError(f"in {brief(text)}: {error}") from None
    return Formula(text, root)


def _tokens(text: str) -> Iterator[str]:
    """Split a formula into tokens. Typeset signs become plain ones, except within quotes."""
    for number, part in enumerate(re.split(_QUOTED, text)):
        plain = re.sub(f"[{_RAISED}]+", lambda run: f"^({run[0].translate(_LOWERED)})", part)
        plain = plain.translate(_TYPESET).replace("**", "^")
        yield from [part] if number % 2 else _TOKEN.findall(plain)


def operation_node(operation: str, *operands: Node, most: int = limits.FORMULA_LENGTH) -> Node:
    """Join operands by an operation. Refuse a tree that is too deep, or has over `most` nodes."""
    depth = 1 + max(operand.depth for operand in operands)
    size = 1 + sum(operand.size for operand in operands)
    mend = "simplify it, or give a table"
    limits.require_within(depth, limits.FORMULA_DEPTH, "chained operations", mend)
    limits.require_within(size, most, "operations", mend)
    return Node(operation, operands, depth=depth, size=size)


class _Parser:
    """A cursor over the tokens. Each method that returns a node consumes that node's tokens."""

    def __init__(self, tokens: list[str]) -> None:
        self.tokens = [*tokens, ""]  # the empty token is the end
        self.position = 0
        self.nesting = -1

    @property
    def next(self) -> str:
        """The token at the cursor."""
        return self.tokens[self.position]

    def accept(self, token: str) -> bool:
        """Step over `token` if it comes next, and say whether it did."""
        found = self.next == token
        self.position += found
        return found

    def expect(self, token: str) -> None:
        """Step over `token`, or raise an error that says what to write."""
        if self.accept(token):
            return
        before, found = self.tokens[self.position - 1], self.next
        if found == "(" or is_name(found) or found in FUNCTIONS:
            raise InputError(f"an operator is missing; write {before}*{found} to multiply")
        raise self.unexpected(f"'{token}'" if token else "an operator")

    def unexpected(self, wanted: str) -> InputError:
        """Make the error for a next token that is not the `wanted` one."""
        if not self.next:
            return InputError(f"the formula ends early; add {wanted}")
        mend = _MENDS.get(self.next[0], f"expected {wanted} there")
        return InputError(f"unexpected {brief(self.next)}; {mend}")

    def expression(self, above: int) -> Node:
        """Read the longest expression whose operators bind tighter than `above`."""
        self.nesting += 1
        limits.require_within(self.nesting, limits.FORMULA_NESTING, "nesting", "simplify it")
        left = self.operand()
        while self.accept("["):
            left = operation_node("index", left, self.index())
        while (precedence := _PRECEDENCE.get(self.next, 0)) > above:
            left = self.comparisons(left) if precedence == _COMPARE else self.infix(left)
        self.nesting -= 1
        return left

    def index(self) -> Node:
        """Read a battlefield's number or its name in quotes, and the closing bracket."""
        if re.fullmatch(_QUOTED, token := self.next):
            self.position += 1
            index = Node("title", value=token[1:-1])
        else:
            index = self.expression(0)
        self.expect("]")
        return index

    def infix(self, left: Node) -> Node:
        """Read an operator and what stands to its right."""
        operator = self.next
        self.position += 1
        if operator == "if":
            condition = self.expression(_IF)
            self.expect("else")
            return operation_node("if", condition, left, self.expression(0))
        above = _NEGATE if operator == "^" else _PRECEDENCE[operator]  # power groups rightwards
        return operation_node(operator, left, self.expression(above))

    def comparisons(self, left: Node) -> Node:
        """Read a chain of comparisons, in which p < q < r means p < q and q < r."""
        chain: Node | None = None
        while (operator := self.next) in COMPARISONS:
            self.position += 1
            right = self.expression(_COMPARE)
            link = operation_node(operator, left, right)
            chain, left = link if chain is None else operation_node("and", chain, link), right
        return chain or left

    def operand(self) -> Node:
        """Read a number, a name, a call, a bracketed expression, or one with a prefix."""
        token = self.next
        if self.accept("-"):
            return operation_node("negate", self.expression(_NEGATE))
        if self.accept("+"):
            return self.expression(_NEGATE)
        if self.accept("not"):
            return operation_node("not", self.expression(_NOT))
        if self.accept("("):
            inner = self.expression(0)
            self.expect(")")
            return inner
        if re.fullmatch(_NUMBER, token):
            self.position += 1
            return Node("number", value=to_fraction(token))
        if token not in FUNCTIONS and not is_name(token):
            raise self.unexpected("a number, a name or '('")
        self.position += 1
        if token in RESERVED or (token in FUNCTIONS and self.next == "("):
            return self.call(token)
        if self.next == "(":
            mend = "write log" if token == "ln" else suggest(token, FUNCTIONS)
            raise InputError(f"unknown function {brief(token)} (to multiply, put in *); {mend}")
        return Node("name", value=token)

    def call(self, function: str) -> Node:
        """Read a function's arguments. A min or max of many becomes a chain of pairs."""
        if not self.accept("("):
            raise InputError(f"{function} is a function; write {function}(...)")
        arguments = [self.expression(0)]
        while self.accept(","):
            arguments.append(self.expression(0))
        self.expect(")")
        least, most = FUNCTIONS[function]
        if not least <= len(arguments) <= most:
            wanted = f"{least}" if least == most else f"{least} to {most}"
            raise InputError(f"{function} has {len(arguments)} argument(s); give it {wanted}")
        first = max(least, 2)
        node = operation_node(function, *arguments[:first])
        for argument in arguments[first:]:
            node = operation_node(function, node, argument)
        return node
