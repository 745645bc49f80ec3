"""The keys that read whole allocations: the scores, `lottery`, `allocation_cost` and `allowed`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from blotto.core.classes import legal_allocations
from blotto.core.errors import InputError, brief, located
from blotto.core.model import PLAYERS, A, AllocationFunction, B, LinkedCost, Model, Rule, Side
from blotto.core.rationals import show
from blotto.core.sample import varied_allocations
from blotto.games import formula
from blotto.games.allocation_functions import AllocationFormula, CalledFunction
from blotto.games.keys import OWN_SCORES, flag_of, paired_keys, stated_format
from blotto.games.lottery import LotteryScore
from blotto.games.whole_formula import TOTALS, FormulaScope, WholeFormula
from blotto.games.whole_match import FormulaScore


class WholeKeys:
    """The reader of those keys. `model` is the given model of tables, with them added."""

    def __init__(self, data: Mapping[str, Any], scope: FormulaScope, tables: Model) -> None:
        self._data, self._scope, self._tables = data, scope, tables
        self._functions: list[WholeFormula | CalledFunction] = []
        self.doubts: list[str] = []  # a warning for each key that may not mean what was meant
        self.as_released: set[str] = set()  # parameters that format 3 would read as vectors
        self._lottery = flag_of(data, "lottery", "lottery")
        if self._lottery:
            self._require_chances()
        score, loss = self._scores()
        self.model = Model(
            tables.fields, (self._side(A), self._side(B)), score, loss, self._lottery
        )

    @property
    def rounded(self) -> bool:
        """Whether a formula may be irrational, or a function has returned a rounded float."""
        return any(function.rounded for function in self._functions)

    @property
    def vectors(self) -> set[str]:
        """The names that some formula reads as a vector."""
        return set().union(*(x.vectors for x in self._functions if isinstance(x, WholeFormula)))

    def _scores(self) -> tuple[AllocationFunction | None, AllocationFunction | None]:
        """Read what A gains from the match and what B loses. None stands for the default."""
        if paired_keys(self._data, "score", OWN_SCORES) == list(OWN_SCORES):
            return self._score("score_a", 1), self._score("score_b", -1)
        given = self._data.get("score", "total")
        with located("score"):
            is_total = isinstance(given, str) and formula.parse(given).root.value == "total"
        return None if is_total else self._score("score", 1), None

    def _score(self, key: str, sign: int) -> AllocationFunction:
        """Read one score, and multiply it by `sign`."""
        given, fields = self._data[key], self._tables.fields
        with located(key):
            if callable(given) and not self._lottery:
                self._functions.append(called := CalledFunction(given, key, sign))
                return called
            if callable(given):
                raise InputError(
                    "a Python function cannot see the outcome of a lottery; give a formula, or "
                    "take the expectation in the function and drop lottery"
                )
            if not isinstance(given, str):
                raise InputError(f'found {brief(given)}; give a formula such as "sign(total)"')
            if any(f.loss is not None or f.weights[A] != f.weights[B] for f in fields):
                raise InputError(
                    "needs one valuation and one weight for both players; "
                    "drop it, or drop gain_a, gain_b, weight_a and weight_b"
                )
            if stated_format(self._data) < 3:
                self._keep_released_names(key)
        if self.as_released:  # the formula is read as format 2 read it, with no vectors
            read = WholeFormula(key, given, replace(self._scope, own_parameters=()), (), TOTALS)
        else:
            read = WholeFormula(key, given, self._scope, ("a", "b", "v"), TOTALS)
        self._functions.append(read)
        score = FormulaScore(read, fields, sign)
        if "lottery" not in self._data and key != "score_b":
            self._doubt_lottery(read)
        return LotteryScore(score, fields) if self._lottery else score

    def _keep_released_names(self, key: str) -> None:
        """Let the game's parameters mean what they did, in a score that format 2 could hold."""
        scope, parsed = self._scope, formula.parse(self._data[key])
        if key == "score" and not parsed.has_vectors:
            named = scope.parameters.keys() & parsed.names
            self.as_released = named & {"v", *scope.vector_parameters}
        if "v" in parsed.names & scope.vector_parameters - self.as_released:
            raise InputError(
                "'v' may be the valuations, or the battlefields' parameter; "
                "rename the parameter, or state format = 3 for the valuations"
            )
        for name in sorted(self.as_released):
            vector = "valuations" if name == "v" else "battlefields' own values"
            self.doubts.append(
                f"{key}: {name} is the game's parameter, as in format 2; "
                f"state format = 3 to make it the vector of the {vector}"
            )

    def _doubt_lottery(self, score: WholeFormula) -> None:
        """Warn if the valuations could be chances, since a score then has two readings."""
        tables = {field.valuation for field in self._tables.fields}
        reads_valuations = any(name[0] not in "ab" for name in score.variables)
        if not reads_valuations or all(table.is_whole for table in tables):
            return
        if all(abs(end) <= 1 for table in tables for end in table.extremes):
            self.doubts.append(
                f"{score.key} is taken of the battlefields' expected results, as the valuations "
                "give them; write lottery = false to confirm that. For the expected score, where "
                "each battlefield is won by lot with chance (1 + v)/2, write lottery = true"
            )

    def _require_chances(self) -> None:
        """Refuse a lottery unless each valuation v gives a chance (1 + v)/2."""
        for title, field in zip(self._scope.titles, self._tables.fields, strict=True):
            farthest = max(field.valuation.extremes, key=abs)
            if field.loss is not None or abs(farthest) > 1:
                found = f"the valuation {show(farthest)}" if field.loss is None else "two gains"
                raise InputError(
                    f"lottery: battlefield {brief(title)} has {found}, but A's chance "
                    "(1 + v)/2 needs one valuation v from -1 to 1; move its size into the weight"
                )

    def _side(self, player: int) -> Side:
        """Add a player's `allowed` and `allocation_cost` to their side."""
        side = self._tables.sides[player]
        if test := self._function(player, "allowed", "sum(x) <= 9"):
            side = replace(side, rule=self._rule(player, test))
        cost = self._function(player, "allocation_cost", "max(x) / 2")
        if cost and cost.reads_opponent:
            return replace(side, allocation_cost=cost)
        return replace(side, linked_cost=LinkedCost(cost)) if cost else side

    def _function(
        self, player: int, name: str, example: str
    ) -> AllocationFormula | CalledFunction | None:
        """Read a player's key that is a formula or a function of whole allocations."""
        key, given = f"{PLAYERS[player]}.{name}", self._data[PLAYERS[player]].get(name)
        if given is None:
            return None
        if not (callable(given) or isinstance(given, str)):
            raise InputError(f'{key}: found {brief(given)}; give a formula such as "{example}"')
        function = (
            CalledFunction(given, key)
            if callable(given)
            else AllocationFormula(key, given, self._scope)
        )
        self._functions.append(function)
        return function

    def _rule(self, player: int, test: AllocationFormula | CalledFunction) -> Rule:
        """Make the rule of `allowed`, and refuse one that no allocation keeps."""
        name = PLAYERS[player]
        key, given = f"{name}.allowed", self._data[name]["allowed"]
        if isinstance(test, AllocationFormula) and test.reads_opponent:
            raise InputError(
                f"{key}: a rule cannot read the opponent's allocation, which is chosen at the "
                "same time; let it read x alone, or charge a penalty in allocation_cost"
            )
        text = f"{key} = {brief(given)}" if isinstance(given, str) else key
        rule = Rule(test, text, self._tables.first_allocation(player))
        if rule.allows(np.array([rule.example]))[0]:
            return rule
        try:
            with located(key):
                rows = legal_allocations(self._tables, player)
        except InputError:  # there are too many to list, but a reply can still be searched for
            rows = np.array(varied_allocations(self._tables, player))
            if not rule.allows(rows).any():
                raise
        allowed = rule.allows(rows)
        if not allowed.any():
            raise InputError(
                f"{key}: it is false for all {len(rows):,} allocations within the budget, caps "
                f"and minimums, so {name} has nothing to play; loosen it"
            )
        return replace(rule, example=tuple(rows[allowed.argmax()].tolist()))
