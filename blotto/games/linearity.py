"""Decide from a game's formulas whether a parameter enters only own costs, and only linearly.

The decision is syntactic, so it holds for every value of the parameter. A formula is linear if the
parameter is only added, multiplied or divided by what does not depend on it, summed over the
battlefields, or chosen by a condition that does not depend on it.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import cache

from blotto.core.errors import InputError, brief
from blotto.core.measure import Measure
from blotto.core.model import Model
from blotto.core.table import Table
from blotto.games.formula import Node, may_be_irrational
from blotto.games.game import Game, override_parameters
from blotto.games.matrices import first_column
from blotto.games.tabulation import formulas_in

_COSTS = ("obtainment_cost", "assignment_cost", "allocation_cost", "cost_a", "cost_b")
_ADDING = ("+", "-", "negate", "sum")


def require_linear(game: Game, parameter: str) -> None:
    """Raise `InputError`, naming the key, unless the payoffs are linear in a cost parameter."""
    description = override_parameters(game.built.description, {parameter: 0})
    formulas = list(formulas_in(description))
    definitions = [
        (key.rpartition(".")[2], x.names) for key, x, _ in formulas if _is_parameter(key)
    ]
    varying = {parameter}
    while more := {name for name, needs in definitions if needs & varying} - varying:
        varying |= more
    scopes = [game.parameters, *game.built.scope.own_parameters]
    fractional = {name for scope in scopes for name, x in scope.items() if x.denominator > 1}
    for key, formula, depth in formulas:
        if not formula.names & varying:
            continue
        # An entry of a list of rows belongs to one amount y of the opponent.
        root = Node("*", (formula.root, Node("name", value="y"))) if depth > 1 else formula.root
        if not _is_parameter(key) and key.rpartition(".")[2] not in _COSTS:
            fault = "but is no cost"
        elif may_be_irrational(root, fractional):
            fault = "and may be irrational; rounding it breaks linearity"
        else:
            fault = _nonlinearity(root, varying)
        if fault:
            raise InputError(
                f"{key}: depends on {brief(parameter)}, {fault}. A trace needs "
                "a parameter that enters only costs of a player's own amounts, linearly; for any "
                "other, use `blotto sweep`"
            )


def cost_slope(at_zero: Model, at_one: Model, player: int) -> Measure:
    """Make the statistic by which a player's cost grows when a linear parameter grows by 1.

    The two models are those of one game, at values of the parameter that differ by 1.
    """

    @cache
    def slope(before: Table, after: Table) -> Table:
        # Where a cost also reads the opponent's amount, the slope is the same for each.
        return first_column(after.plus(before, Fraction(-1)))

    fields = zip(at_zero.fields, at_one.fields, strict=True)
    per_field = tuple(slope(old.costs[player], new.costs[player]) for old, new in fields)
    before, after = at_zero.sides[player], at_one.sides[player]
    measure = Measure(player, per_field, slope(before.obtainment, after.obtainment))
    if before.linked_cost and after.linked_cost:
        linked = after.linked_cost.plus(before.linked_cost, Fraction(-1))
        return replace(measure, linked=linked, model=at_one)
    return measure


def _is_parameter(key: str) -> bool:
    """Say whether a key defines a parameter, of the game or of a battlefield."""
    return key.rpartition(".")[0].endswith("parameters")


def _names(node: Node) -> set[str]:
    """Collect the amounts and parameters that a part of a formula names."""
    return {str(inner.value) for inner in node.walk() if inner.operation == "name"}


def _nonlinearity(node: Node, varying: set[str]) -> str:
    """Say how a formula fails to be linear in the `varying` names, or return "" if it is linear."""
    depends = [bool(_names(operand) & varying) for operand in node.operands]
    if not any(depends):
        return ""
    # These operands scale or select the others, and so must be constant.
    factors = {"*": [int(depends[0])], "/": [1], "if": [0], "index": [1]}.get(node.operation, [])
    if any(depends[i] for i in factors) or not (factors or node.operation in _ADDING):
        return "but not linearly as it is written (put c * max(x), say, for max(c * x))"
    if any("y" in _names(node.operands[i]) for i in factors):
        return "in a term that reads the opponent's amount"
    return next(filter(None, (_nonlinearity(operand, varying) for operand in node.operands)), "")
