"""The scope that was really tested, read from the games themselves and not from any flag."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from blotto.core.model import A, B, Field, Model
from blotto.core.table import Table
from blotto.games.game import Game
from proofs_checks.conformance.cases import MAJORITY, score_keys
from proofs_checks.random_games import Scope, cost_keys


def _is_sign(battlefield: Field) -> bool:
    """Tell whether the valuation is sign(a − b), or if each has their own, 1 for a win alone."""
    a, b = np.indices(battlefield.valuation.shape)
    least_a, least_b = battlefield.minimums  # a table repeats the cell of a minimum below it
    a, b = np.maximum(a, least_a), np.maximum(b, least_b)
    if battlefield.loss is None:
        return battlefield.valuation == Table.over(np.sign(a - b))
    wins, losses = Table.over((a > b) * 1), Table.over((a < b) * -1)
    return (battlefield.valuation, battlefield.loss) == (wins, losses)


def _has_cost(tables: Iterable[Table]) -> bool:
    """Tell whether any of the cost tables has an entry other than 0."""
    return any(any(table.extremes) for table in tables)


_FEATURES: dict[str, Callable[[Model], bool]] = {
    "obtainment costs": lambda m: _has_cost(side.obtainment for side in m.sides),
    "assignment costs": lambda m: _has_cost(cost for f in set(m.fields) for cost in f.costs),
    "caps": lambda m: any(min(m.caps(p)) < m.sides[p].budget for p in (A, B)),
    "weights": lambda m: any(w != 1 for f in m.fields for w in f.weights),
    "fractional weights": lambda m: any(w.denominator > 1 for f in m.fields for w in f.weights),
    "other valuations than the sign": lambda m: not all(map(_is_sign, set(m.fields))),
    "unequal budgets": lambda m: m.sides[A].budget != m.sides[B].budget,
    "spend-all": lambda m: any(side.spend_all for side in m.sides),
    "optional spending": lambda m: not all(side.spend_all for side in m.sides),
    "whole-match scores": lambda m: m.score is not None,
    "general-sum payoffs": lambda m: not m.opposed,
    "minimums": lambda m: m.has_minimums,
    "rules on allocations": lambda m: any(side.rule for side in m.sides),
    "allocation costs": lambda m: any(x.linked_cost or x.allocation_cost for x in m.sides),
    "own scores": lambda m: m.loss is not None,
    "lotteries": lambda m: m.lottery,
}


@dataclass(frozen=True)
class Coverage:
    """The sizes that occur in some games, and the number of those games that have each feature."""

    battlefields: frozenset[int] = frozenset()
    budgets: frozenset[int] = frozenset()
    features: Counter[str] = field(default_factory=Counter)

    @classmethod
    def of(cls, model: Model) -> Coverage:
        """Read the sizes and the features of one game."""
        budgets = frozenset(side.budget for side in model.sides)
        features = Counter(name for name, is_in in _FEATURES.items() if is_in(model))
        return cls(frozenset([len(model.fields)]), budgets, features)

    def __add__(self, other: Coverage) -> Coverage:
        """Return the coverage of the games of both."""
        return Coverage(
            self.battlefields | other.battlefields,
            self.budgets | other.budgets,
            self.features + other.features,
        )

    def __str__(self) -> str:
        """List the sizes, the features that occurred, and those that did not."""
        if not self.battlefields:
            return "no game"
        plural = "s" * (self.battlefields != {1})
        parts = [f"{_span(self.battlefields)} battlefield{plural}, budgets {_span(self.budgets)}"]
        for word, occurs in (("with", True), ("without", False)):
            if names := [name for name in _FEATURES if (name in self.features) == occurs]:
                parts.append(f"{word} {', '.join(names)}")
        return "; ".join(parts)

    def to_dict(self) -> dict[str, Any]:
        """Return the range of each size, and the count of each feature, as JSON-ready data."""
        sizes = {"battlefields": self.battlefields, "budgets": self.budgets}
        ranges = {key: [min(found), max(found)] if found else None for key, found in sizes.items()}
        return {**ranges, "games_with": {name: self.features[name] for name in _FEATURES}}


def outside_scope(game: Game, scope: Scope) -> str | None:
    """Name a feature of the game that the scope leaves out, or return None. Size is no feature."""
    model, costs = game.model, cost_keys(scope)
    has_score = bool(score_keys(scope))
    allowed = {
        "obtainment costs": "obtainment_cost" in costs,
        "assignment costs": "assignment_cost" in costs,
        "caps": scope.caps,
        "weights": not scope.identical,
        "fractional weights": not scope.whole_weights,
        "other valuations than the sign": not scope.sign_only,
        "unequal budgets": not scope.equal_budgets,
        "spend-all": scope.spend_all is not False,
        "optional spending": not scope.spend_all,
        "whole-match scores": has_score,
        "general-sum payoffs": scope.general_sum or scope.own_scores,
        "minimums": scope.minimums,
        "rules on allocations": scope.allowed,
        "allocation costs": scope.allocation_costs,
        "own scores": scope.own_scores,
        "lotteries": scope.lottery,
    }
    left_out = [name for name in Coverage.of(model).features if not allowed[name]]
    if scope.identical and len(set(model.fields)) > 1:
        left_out.append("battlefields that differ")
    # A solver for one kind of score need not know any other kind, nor games without a score.
    score = game.built.description.get("score")
    if has_score and not (
        (model.loss if scope.own_scores else score if scope.positional else score == MAJORITY)
        and model.lottery == scope.lottery
    ):
        left_out.append("another score than the scope's")
    return next(iter(left_out), None)


def _span(numbers: frozenset[int]) -> str:
    """Write the range of the numbers, such as "1 to 4"."""
    return f"{min(numbers)} to {max(numbers)}" if len(numbers) > 1 else str(min(numbers))
