"""Decide from a game's formulas whether a parameter enters only own costs, and only linearly.

The decision is syntactic, so it holds for every value of the parameter. A formula is linear if the
parameter is only added, multiplied or divided by what does not depend on it, summed over the
battlefields, or chosen by a condition that does not depend on it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from blotto.core.errors import InputError, brief
from blotto.core.measure import Measure
from blotto.core.model import Model
from blotto.core.table import Table
from blotto.games.formula import Node, parse
from blotto.games.game import Game, override_parameters
from blotto.games.tabulation import is_formula

_COSTS = ("obtainment_cost", "assignment_cost", "allocation_cost", "cost_a", "cost_b")
_ADDING = ("+", "-", "negate", "sum")
_IRRATIONAL = ("sqrt", "exp", "log")


def require_linear(game: Game, parameter: str) -> None:
    """Raise `InputError`, naming the key, unless the payoffs are linear in a cost parameter."""
    description = override_parameters(game.built.description, {parameter: 0})
    formulas = list(_formulas(description, ""))
    definitions = [(key.rpartition(".")[2], root) for key, root in formulas if _is_parameter(key)]
    varying = {parameter}
    while more := {name for name, root in definitions if _names(root) & varying} - varying:
        varying |= more
    scopes = [game.parameters, *game.built.scope.own_parameters]
    fractional = {name for scope in scopes for name, x in scope.items() if x.denominator > 1}
    for key, root in formulas:
        if not _names(root) & varying:
            continue
        if not _is_parameter(key) and key.rpartition(".")[2] not in _COSTS:
            fault = "but is no cost"
        elif any(_may_round(node, fractional) for node in root.walk()):
            fault = "and may be irrational; rounding it breaks linearity"
        else:
            fault = _nonlinearity(root, varying)
        if fault:
            raise InputError(
                f"{key.removesuffix('[]')}: depends on {brief(parameter)}, {fault}. A trace needs "
                "a parameter that enters only costs of a player's own amounts, linearly; for any "
                "other, use `blotto sweep`"
            )


def cost_slope(at_zero: Model, at_one: Model, player: int) -> Measure:
    """Make the statistic by which a player's cost grows when a linear parameter grows by 1.

    The two models are those of one game, at values of the parameter that differ by 1.
    """

    def slope(before: Table, after: Table) -> Table:
        difference = after.plus(before, Fraction(-1))
        # Where a cost also reads the opponent's amount, the slope is the same for each.
        return (
            difference.take([0], 1).take(range(len(before)), None)
            if before.shape[1:]
            else difference
        )

    kinds = dict.fromkeys(zip(at_zero.fields, at_one.fields, strict=True))
    slopes = {(f, g): slope(f.costs[player], g.costs[player]) for f, g in kinds}
    per_field = tuple(map(slopes.__getitem__, zip(at_zero.fields, at_one.fields, strict=True)))
    before, after = at_zero.sides[player], at_one.sides[player]
    measure = Measure(player, per_field, slope(before.obtainment, after.obtainment))
    if before.linked_cost and after.linked_cost:
        linked = after.linked_cost.plus(before.linked_cost, Fraction(-1))
        return replace(measure, linked=linked, model=at_one)
    return measure


def _formulas(value: object, key: str, depth: int = 0) -> Iterator[tuple[str, Node]]:
    """Yield each formula of a description, after its key. `depth` counts the lists around it."""
    if isinstance(value, Mapping):
        for name, item in value.items():
            if name != "name" or key.endswith("parameters"):
                yield from _formulas(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list):
        for position, item in enumerate(value, 1):
            inner = f"{key}[{position}]" if isinstance(item, Mapping) else key
            yield from _formulas(item, inner, depth + 1)
    elif is_formula(value):
        with suppress(InputError):  # in a part that the game never reads
            root = parse(value).root
            # An entry of a list of rows belongs to one amount y of the opponent.
            yield key, Node("*", (root, Node("name", value="y"))) if depth > 1 else root


def _is_parameter(key: str) -> bool:
    """Say whether a key defines a parameter, of the game or of a battlefield."""
    return key.rpartition(".")[0].endswith("parameters")


def _names(node: Node) -> set[str]:
    """Collect the amounts and parameters that a part of a formula names."""
    return {str(inner.value) for inner in node.walk() if inner.operation == "name"}


def _may_round(node: Node, fractional: set[str]) -> bool:
    """Say whether an operation may be irrational. `fractional` are the parameters not whole."""
    if node.operation != "^":
        return node.operation in _IRRATIONAL
    exponent = node.operands[1]
    return bool(_names(exponent) & fractional) or any(
        inner.operation not in (*_ADDING, "*", "name")
        and not (isinstance(inner.value, Fraction) and inner.value.denominator == 1)
        for inner in exponent.walk()
    )


def _nonlinearity(node: Node, varying: set[str]) -> str:
    """Say how a formula fails to be linear in the `varying` names, or return "" if it is linear."""
    depends = [bool(_names(operand) & varying) for operand in node.operands]
    if not any(depends):
        return ""
    # These operands scale or select the others, and so must be constant.
    factors = {"*": [int(depends[0])], "/": [1], "if": [0], "index": [1]}.get(node.operation, [])
    if any(depends[i] for i in factors) or not (factors or node.operation in _ADDING):
        return "but not linearly"
    if any("y" in _names(node.operands[i]) for i in factors):
        return "in a term that reads the opponent's amount"
    return next(filter(None, (_nonlinearity(operand, varying) for operand in node.operands)), "")
