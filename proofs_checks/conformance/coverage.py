"""The scope that was really tested, read from the games themselves and not from any flag."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from blotto.core.model import A, B, Field, Model
from blotto.core.table import Table


def _is_sign(battlefield: Field) -> bool:
    """Tell whether the battlefield's valuation is sign(a − b)."""
    a, b = np.indices(battlefield.valuation.shape)
    return battlefield.valuation == Table.over(np.sign(a - b))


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


def _span(numbers: frozenset[int]) -> str:
    """Write the range of the numbers, such as "1 to 4"."""
    return f"{min(numbers)} to {max(numbers)}" if len(numbers) > 1 else str(min(numbers))
