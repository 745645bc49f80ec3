"""Draw random games from a stream of small choices, in which 0 is always the simplest.

Hypothesis makes the choices in `strategies`, and a seeded generator makes them in `conform`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from operator import mul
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

# Functions of a whole allocation that never fall as an amount rises, as formulas and in Python.
_FEATURES: tuple[tuple[str, Callable[[Sequence[int], Sequence[int]], int]], ...] = (
    ("max(x)", lambda x, _: max(x)),  # the peak load
    ("sum(x > 0)", lambda x, _: sum(map(bool, x))),  # the battlefields entered
    ("sum(price * x)", lambda x, price: sum(map(mul, price, x))),  # the money spent
    ("x[1] + x[{n}] > 0", lambda x, _: int(x[0] + x[-1] > 0)),  # a fee that two battlefields share
    ("x[1] * x[{n}]", lambda x, _: x[0] * x[-1]),
)
_POSITIONAL_SCORES = (
    "sign(total + v[1])",  # the first battlefield counts more
    "min(v[1], v[{n}]) + sign(total)",
    "max(v) + min(v)",
    "sign(total) + sign(max(a) - max(b)) / 2",
    "sum(v * (a + b)) / 4",
)
_OWN_SCORES = (
    ("wins > losses", "losses > wins"),  # a draw pays nobody
    ("wins >= 1", "losses >= 2"),
    ("sign(total)", "-2 * sign(total)"),  # strategically zero-sum
    ("total", "v[1] < 0"),
)
_ODDS = (  # valuations within −1 to 1
    "sign(a - b) / 2",
    "sign(a - b)",
    "max(-1, min(1, (a - b) / 2))",
    "(a - b) / max(1, a + b)",
)


@dataclass(frozen=True, kw_only=True)
class Scope:
    """The games that a solver claims to handle.

    Each option from `majority` on adds something to every game, and is off unless it is asked for.

    Parameters
    ----------
    min_battlefields, max_battlefields : int
        The range of the number of battlefields.
    min_budget, max_budget : int
        The range of each player's budget.
    costs : bool
        Whether there may be obtainment and assignment costs at all.
    obtainment_costs, assignment_costs : bool
        Whether there may be costs of that kind.
    spend_all : bool or None
        Whether the players must spend their whole budgets. With None, some must and some need not.
    caps : bool
        Whether a battlefield may limit what a player places there.
    identical : bool
        Whether all battlefields are equal, with a weight of 1.
    sign_only : bool
        Whether the only valuation is sign(a − b).
    whole_weights, equal_budgets : bool
        Whether the weights are whole numbers, and whether the two budgets are equal.
    decreasing : bool
        Whether a cost may fall as the amount rises.
    majority : bool
        Whether the games have the score sign(total).
    general_sum : bool
        Whether the games have a gain, a weight or a cost that the players do not share.
    minimums : bool
        Whether the battlefields have `min_a` and `min_b`.
    allowed : bool
        Whether one player or both have a rule, under the key `allowed`.
    allocation_costs : bool
        Whether one player or both have an `allocation_cost` of their own allocation.
    positional : bool
        Whether the games have a score that reads the vectors `v`, `a` or `b`.
    own_scores : bool
        Whether the games have `score_a` and `score_b`.
    lottery : bool
        Whether battlefields are drawn by lot. Unless another is asked for, the score is a majority.

    Raises
    ------
    InputError
        If a range is empty, if more than one of `majority`, `general_sum`, `positional` and
        `own_scores` is set, or if `general_sum` is set beside `lottery`.

    Examples
    --------
    >>> Scope(max_budget=20, minimums=True).max_battlefields
    4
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
    minimums: bool = False
    allowed: bool = False
    allocation_costs: bool = False
    positional: bool = False
    own_scores: bool = False
    lottery: bool = False

    def __post_init__(self) -> None:
        """Refuse a scope that holds no game."""
        if not 1 <= self.min_battlefields <= self.max_battlefields:
            raise InputError("battlefields: the least must be 1 or more, and not above the most")
        if not 0 <= self.min_budget <= self.max_budget:
            raise InputError("budget: the least must be 0 or more, and not above the most")
        if self.general_sum and _has_score(self):
            raise InputError("a game has a majority or other score, or is general-sum; choose one")
        if self.majority + self.positional + self.own_scores > 1:
            raise InputError("a game has a majority, a positional or own scores; choose one")


def _has_score(scope: Scope) -> bool:
    """Say whether the scope's games are decided by a score of the whole match."""
    return scope.majority or scope.positional or scope.own_scores or scope.lottery


def cost_keys(scope: Scope) -> list[str]:
    """List the keys of a player's costs that lie within the scope."""
    wanted = {"obtainment_cost": scope.obtainment_costs, "assignment_cost": scope.assignment_costs}
    return [key for key in wanted if scope.costs and wanted[key]]


class Generator:
    """Draws games, costs and allocations, with `choose` making every choice.

    With `decimals`, every number in a game's tables is a short decimal. The total of a game with a
    score is then also exact in floats, since a tie must stay a tie.
    """

    def __init__(self, choose: Choose, *, decimals: bool = False) -> None:
        self._choose, self._decimals = choose, decimals

    def game(self, scope: Scope) -> Description:
        """Draw a valid game within the scope, as the keys of a game file."""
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
        if _has_score(scope):
            game |= self._score(fields, scope)
        if scope.general_sum:
            self._unshare(game, fields, scope)
        if scope.minimums or scope.allowed or scope.allocation_costs:
            self._restrict(game, fields, scope)
        return game | {"battlefields": fields}

    def _score(self, fields: list[Description], scope: Scope) -> Description:
        """Draw the game's keys for its score. A lottery also replaces the fields' valuations."""
        if scope.lottery and not scope.sign_only:
            odds = _ODDS[: -1 if self._decimals else None]
            for field in fields:
                field["valuation"] = self._pick(odds)
                odds = (field["valuation"],) if scope.identical else odds
        if scope.positional:
            score = self._pick(_POSITIONAL_SCORES).format(n=len(fields))
            return {"score": score, "lottery": scope.lottery}
        if scope.own_scores:
            score_a, score_b = self._pick(_OWN_SCORES)
            return {"score_a": score_a, "score_b": score_b, "lottery": scope.lottery}
        return {"score": "sign(total)"} | ({"lottery": True} if scope.lottery else {})

    def _restrict(self, game: Description, fields: list[Description], scope: Scope) -> None:
        """Add minimums, rules and allocation costs, such that each player has a legal allocation.

        One allocation is drawn first. The minimums lie below it, and the rule is true of it.
        """
        prices = [1 if scope.identical else self._choose(1, 3) for _ in fields]
        affected = self._pick(("A", "B", "AB"))  # the players who get a rule or a cost
        for name, suffix in (("A", "_a"), ("B", "_b")):
            player = game[name]
            caps = [field.get("cap" + suffix, player["budget"]) for field in fields]
            legal = self.allocation(caps, player["budget"], player["spend_all"])
            if scope.minimums:
                is_common = scope.identical or self._rarely(3)
                for field, amount in zip(fields, legal, strict=True):
                    field["min" + suffix] = min(legal) if is_common else self._choose(0, amount)
            if scope.allowed and name in affected:
                formula, function = self._pick(_FEATURES)
                comparison = self._pick(("<=", ">=", "=="))
                bound = function(legal, prices)
                player["allowed"] = f"({formula.format(n=len(fields))}) {comparison} {bound}"
            if scope.allocation_costs and name in affected:
                formula = self._pick(_FEATURES)[0].format(n=len(fields))
                player["allocation_cost"] = f"{self._number(_RATES)} * ({formula})"
        if "price" in str(game):
            for field, price in zip(fields, prices, strict=True):
                field["parameters"] = {"price": price}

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
        """Draw a table of costs for the amounts 0 … most."""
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
        """Draw an allocation within the caps and the budget."""
        amounts, left, room = [], budget, sum(caps)
        for cap in caps:
            room -= cap
            amounts.append(self._choose(max(0, left - room) if spend_all else 0, min(cap, left)))
            left -= amounts[-1]
        return tuple(amounts)

    def _battlefield(self, scope: Scope, budgets: list[int]) -> Description:
        """Draw the keys of one battlefield."""
        field: Description = {}
        weights, contests = _weights(scope), _CONTESTS[: -1 if self._decimals else None]
        if self._decimals and _has_score(scope):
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
        """Draw one of the contests, or now and then an arbitrary table."""
        if self._rarely(3):
            return [[self._choose(-3, 3) for _ in range(most_b + 1)] for _ in range(most_a + 1)]
        return self._pick(contests)

    def _number(self, options: Sequence[str]) -> str:
        """Pick one of the numbers, and with `decimals` only one that is a short decimal."""
        return self._pick(
            [x for x in options if not self._decimals or (Fraction(x) * 10**4).denominator == 1]
        )

    def _pick(self, options: Sequence[Option]) -> Option:
        """Choose one of the options, of which the first is the simplest."""
        return options[self._choose(0, len(options) - 1)]

    def _rarely(self, one_in: int) -> bool:
        """Return True once in so many times, and False for the simplest choice."""
        return self._choose(0, one_in - 1) == one_in - 1


def _weights(scope: Scope) -> list[str]:
    """List the weights that a battlefield of the scope may have."""
    return [x for x in _WEIGHTS if x.isdigit() or not scope.whole_weights]
