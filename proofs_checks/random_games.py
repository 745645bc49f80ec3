"""Random games from a stream of small choices, in which 0 is always the simplest.

Hypothesis makes the choices in `strategies`, and a seeded generator makes them in `conform`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import Any, TypeVar

from blotto.core.errors import InputError

Choose = Callable[[int, int], int]  # a whole number between two, both included
Description = dict[str, Any]
Option = TypeVar("Option")

_RATES = ("1/2", "1", "1/4", "1/10", "1/5", "1/20", "2", "0.4999", "0.2501", "1/3", "4/9", "1/7")
_WEIGHTS = ("1", "2", "3", "1/2", "5", "0", "3/2", "0.001", "10", "2/3")
_CONTESTS = (
    "sign(a - b)",
    "sign(a + 1 - b)",  # a head start
    "1 if a > b else -1",  # ties go to B
    "b + 1 if a > b else -a - 1 if a < b else 0",  # the winner also takes the loser's resources
    "max(-2, min(2, a - b))",
    "floor(20 * tullock(a, b)) / 20",
    "tullock(a, b)",
)

_GAINS = (
    ("a > b", "b > a"),  # ties pay nobody
    ("b * (a > b)", "a * (b > a)"),  # each counts their own captures
    ("a >= b", "b >= a"),  # ties pay both
    ("min(a, 2) * (a > b)", "(b > a) - a / 4"),
)
_SHARED_COSTS = ("x * y", "x * (x > y)", "x + x * y / 2", "min(x, y)")


@dataclass(frozen=True, kw_only=True)
class Scope:
    """The games that a solver claims to handle.

    `costs=False` leaves out both kinds of cost. `spend_all` is None for either kind of player.
    `identical` leaves only equal battlefields of weight 1, and `sign_only` only the valuation
    sign(a − b). `decreasing` adds costs that fall.
    With `majority` every game has the score sign(total), and with `general_sum` every game has a
    term that the players do not share. The two exclude each other.
    """

    min_battlefields: int = 1
    max_battlefields: int = 4
    min_budget: int = 0
    max_budget: int = 8
    costs: bool = True
    obtainment_costs: bool = True
    assignment_costs: bool = True
    spend_all: bool | None = None
    caps: bool = True
    identical: bool = False
    sign_only: bool = False
    whole_weights: bool = False
    equal_budgets: bool = False
    decreasing: bool = False
    majority: bool = False
    general_sum: bool = False

    def __post_init__(self) -> None:
        if not 1 <= self.min_battlefields <= self.max_battlefields:
            raise InputError("battlefields: the least must be 1 or more, and not above the most")
        if not 0 <= self.min_budget <= self.max_budget:
            raise InputError("budget: the least must be 0 or more, and not above the most")
        if self.majority and self.general_sum:
            raise InputError("a game has a majority score or is general-sum; choose one")


def cost_keys(scope: Scope) -> list[str]:
    """The keys of a player's costs that lie within the scope."""
    wanted = {"obtainment_cost": scope.obtainment_costs, "assignment_cost": scope.assignment_costs}
    return [key for key in wanted if scope.costs and wanted[key]]


class Generator:
    """With `decimals`, every number in the game's tables is a short decimal.

    The total of a majority game is then also exact in floats, since a tie must stay a tie.
    """

    def __init__(self, choose: Choose, *, decimals: bool = False) -> None:
        self._choose, self._decimals = choose, decimals

    def game(self, scope: Scope) -> Description:
        """A valid game, with the keys of a game file."""
        n = self._choose(scope.min_battlefields, scope.max_battlefields)
        budgets = [self._choose(scope.min_budget, scope.max_budget) for _ in "AB"]
        if scope.equal_budgets:
            budgets[1] = budgets[0]
        game: Description = {}
        for name, budget in zip("AB", budgets, strict=True):
            spend_all = self._rarely(3) if scope.spend_all is None else scope.spend_all
            game[name] = {"budget": budget, "spend_all": spend_all}
            for key in cost_keys(scope):
                if self._rarely(2):
                    game[name][key] = self.cost(budget, scope.decreasing)
        fields = [self._battlefield(scope, budgets)]
        while len(fields) < n:
            differs = not scope.identical and self._choose(0, 2)
            fields.append(self._battlefield(scope, budgets) if differs else dict(fields[-1]))
        for name, budget, cap in zip("AB", budgets, ("cap_a", "cap_b"), strict=True):
            if game[name]["spend_all"] and sum(f.get(cap, budget) for f in fields) < budget:
                for field in fields if scope.identical else fields[:1]:
                    del field[cap]
        if scope.majority:
            game["score"] = "sign(total)"
        if scope.general_sum:
            self._unshare(game, fields, scope)
        return game | {"battlefields": fields}

    def _unshare(self, game: Description, fields: list[Description], scope: Scope) -> None:
        """Give the players their own gains or weights, or costs that depend on each other."""
        costs = cost_keys(scope)
        kinds = ["gains", *["weights"] * (not scope.identical), *["costs"] * bool(costs)]
        for kind in dict.fromkeys(
            [self._pick(kinds), *([self._pick(kinds)] if self._rarely(4) else [])]
        ):
            if kind == "gains":
                gains = self._pick(_GAINS[: 1 if scope.sign_only else None])
                for field in fields:
                    field.pop("valuation", None)
                    field["gain_a"], field["gain_b"] = gains
            elif kind == "weights":
                for field in fields:
                    field["weight_b"] = self._number(_weights(scope)[::-1])
            else:
                cost = f"{self._number(_RATES)} * ({self._pick(_SHARED_COSTS)})"
                key = costs[0] if self._rarely(4) else costs[-1]
                game["A"][key] = game["B"][key] = cost

    def cost(self, most: int, decreasing: bool = False) -> list[Fraction]:
        """A table for the amounts 0 … most."""
        kind, rate = self._choose(0, 5 + decreasing), Fraction(self._number(_RATES))
        shapes: list[Callable[[int], Fraction | int]] = [
            lambda x: x,
            lambda x: Fraction(x * x, 4),
            lambda x: int(x > 0),  # a set-up fee
            lambda x: min(Fraction(x), Fraction(x + 3, 4)),  # a volume discount
            lambda x: 1 + x // 2,  # a fixed fee, and resources sold in pairs
        ]
        if kind < len(shapes):
            return [rate * shapes[kind](x) for x in range(most + 1)]
        steps = [self._choose(-2 if kind > len(shapes) else 0, 3) for _ in range(most)]
        return [rate * total / 2 for total in accumulate(steps, initial=0)]

    def allocation(self, caps: list[int], budget: int, spend_all: bool) -> tuple[int, ...]:
        """A legal allocation."""
        amounts, left, room = [], budget, sum(caps)
        for cap in caps:
            room -= cap
            amounts.append(self._choose(max(0, left - room) if spend_all else 0, min(cap, left)))
            left -= amounts[-1]
        return tuple(amounts)

    def _battlefield(self, scope: Scope, budgets: list[int]) -> Description:
        field: Description = {}
        weights, contests = _weights(scope), _CONTESTS[: -1 if self._decimals else None]
        if self._decimals and scope.majority:
            weights = [x for x in weights if float(Fraction(x)) == Fraction(x)]
            contests = tuple(x for x in contests if "tullock" not in x)
        if not scope.identical and self._rarely(2):
            field["weight"] = self._number(weights)
        if not scope.sign_only and self._rarely(2):
            field["valuation"] = self._valuation(contests, *budgets)
        for suffix, budget in zip(("_a", "_b"), budgets, strict=True):
            if scope.caps and self._rarely(4):
                field["cap" + suffix] = self._choose(0, budget)
            if "assignment_cost" in cost_keys(scope) and self._rarely(5):
                field["cost" + suffix] = self.cost(budget, scope.decreasing)
        return field

    def _valuation(
        self, contests: Sequence[str], most_a: int, most_b: int
    ) -> str | list[list[int]]:
        if self._rarely(3):
            return [[self._choose(-3, 3) for _ in range(most_b + 1)] for _ in range(most_a + 1)]
        return self._pick(contests)

    def _number(self, options: Sequence[str]) -> str:
        return self._pick(
            [x for x in options if not self._decimals or (Fraction(x) * 10**4).denominator == 1]
        )

    def _pick(self, options: Sequence[Option]) -> Option:
        return options[self._choose(0, len(options) - 1)]

    def _rarely(self, one_in: int) -> bool:
        return self._choose(0, one_in - 1) == one_in - 1


def _weights(scope: Scope) -> list[str]:
    return [x for x in _WEIGHTS if x.isdigit() or not scope.whole_weights]
