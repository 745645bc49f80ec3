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
    a, b = np.indices(battlefield.valuation.shape)
    return battlefield.valuation == Table.over(np.sign(a - b))


def _has_cost(tables: Iterable[Table]) -> bool:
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
    """The sizes that occurred, and in how many games each feature did."""

    battlefields: frozenset[int] = frozenset()
    budgets: frozenset[int] = frozenset()
    features: Counter[str] = field(default_factory=Counter)

    @classmethod
    def of(cls, model: Model) -> Coverage:
        """One game's."""
        budgets = frozenset(side.budget for side in model.sides)
        features = Counter(name for name, is_in in _FEATURES.items() if is_in(model))
        return cls(frozenset([len(model.fields)]), budgets, features)

    @classmethod
    def joined(cls, parts: Iterable[Coverage]) -> Coverage:
        """That of all their games."""
        battlefields: set[int] = set()
        budgets: set[int] = set()
        features: Counter[str] = Counter()
        for part in parts:
            battlefields |= part.battlefields
            budgets |= part.budgets
            features += part.features
        return cls(frozenset(battlefields), frozenset(budgets), features)

    def __str__(self) -> str:
        if not self.battlefields:
            return "no game"
        plural = "s" * (self.battlefields != {1})
        parts = [f"{_span(self.battlefields)} battlefield{plural}, budgets {_span(self.budgets)}"]
        for word, occurs in (("with", True), ("without", False)):
            if names := [name for name in _FEATURES if (name in self.features) == occurs]:
                parts.append(f"{word} {', '.join(names)}")
        return "; ".join(parts)

    def to_dict(self) -> dict[str, Any]:
        """As JSON-ready data."""
        sizes = {"battlefields": self.battlefields, "budgets": self.budgets}
        ranges = {key: [min(found), max(found)] if found else None for key, found in sizes.items()}
        return {**ranges, "games_with": {name: self.features[name] for name in _FEATURES}}


def _span(numbers: frozenset[int]) -> str:
    return f"{min(numbers)} to {max(numbers)}" if len(numbers) > 1 else str(min(numbers))
