"""Formulas that read whole allocations: a score, an `allocation_cost`, or a rule in `allowed`."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from blotto.advice import suggest
from blotto.core import limits
from blotto.core.errors import InputError, brief, located
from blotto.core.model import Field
from blotto.core.table import Array, Table
from blotto.games import formula
from blotto.games.formula import Node
from blotto.games.tabulation import Parameters

Points = Mapping[str, tuple[Array, int]]  # for each variable, its numerators and their denominator

TOTALS = ("total", "wins", "losses")


def entry_name(vector: str, place: int) -> str:
    """Name a vector's entry on the battlefield with that index: "x[1]" is the first of x."""
    return f"{vector}[{place + 1}]"


@dataclass(frozen=True)
class FormulaScope:
    """What such a formula may name: the battlefields, and the parameters."""

    titles: Sequence[str]
    fields: Sequence[Field]
    parameters: Parameters  # the game's
    own_parameters: Sequence[Parameters]  # for each battlefield, those that it has for itself

    @cached_property
    def vector_parameters(self) -> set[str]:
        """The names of the parameters that some battlefield has for itself."""
        return set().union(*self.own_parameters)

    def vector(self, name: str) -> list[Fraction]:
        """List a parameter's value on each battlefield: its own, or else the game's."""
        values = []
        for title, own in zip(self.titles, self.own_parameters, strict=True):
            if name not in own and name not in self.parameters:
                raise InputError(
                    f"battlefield {brief(title)} has no parameter '{name}'; "
                    "give it one, or give the game one as the default"
                )
            values.append(own[name] if name in own else self.parameters[name])
        return values


class WholeFormula:
    """A formula of whole allocations, with its vectors written out and its parameters put in.

    The formula may name the given `vectors` and `numbers`, which play decides, and the parameters
    of `scope`. Messages start with `key`.
    """

    def __init__(
        self,
        key: str,
        text: str,
        scope: FormulaScope,
        vectors: Collection[str],
        numbers: Collection[str] = (),
    ) -> None:
        self.key = key
        with located(key):
            parsed = formula.parse(text)
            known = [*vectors, *numbers, *scope.parameters, *sorted(scope.vector_parameters)]
            meanings: dict[str, formula.Meaning] = {}
            # Whether the formula stays the same when identical battlefields change places.
            self.anonymous = all(node.operation != "index" for node in parsed.root.walk())
            for name in sorted(parsed.names):
                if name not in known:
                    raise InputError(f"unknown name '{name}'; {suggest(name, known)}")
                if name in numbers and name in scope.parameters:
                    raise InputError(
                        f"the parameter '{name}' hides the match's own; rename the parameter"
                    )
                if name in numbers:
                    meanings[name] = Node("name", value=name)
                elif name not in {*vectors, *scope.vector_parameters}:
                    meanings[name] = Node("number", value=scope.parameters[name])
                else:
                    meanings[name] = self._vector(name, scope, is_played=name in vectors)
            self.vectors = {name for name, x in meanings.items() if isinstance(x, list)}
            self.expanded = formula.expand(parsed, meanings, scope.titles)
        self.variables = sorted(self.expanded.names)
        fractional = {name for name in self.variables if name[0] not in "abxy"}  # are no amounts
        if all(field.weight.denominator == 1 for field in set(scope.fields)):
            fractional -= {"wins", "losses"}
        self.rounded = formula.may_be_irrational(self.expanded.root, fractional)

    def at(self, points: Points) -> Table:
        """Evaluate the formula at many points, given a row of values for each of `variables`."""
        with located(self.key):
            return formula.evaluate_at(self.expanded, points)

    def amounts(self, vector: str, rows: Array) -> dict[str, tuple[Array, int]]:
        """Give the entries of `vector` that the formula needs, where each row is an allocation."""
        names = (entry_name(vector, place) for place in range(rows.shape[1]))
        columns = zip(names, rows.T, strict=True)
        return {name: (column, 1) for name, column in columns if name in self.expanded.names}

    def _vector(self, name: str, scope: FormulaScope, is_played: bool) -> list[Node]:
        """Write out a vector: as variables if play decides it, and else as a parameter's values."""
        what, mend = "battlefields under a formula with vectors", "use fewer"
        limits.require_within(len(scope.fields), limits.LISTED_BATTLEFIELDS, what, mend)
        if is_played:
            return [Node("name", value=entry_name(name, i)) for i in range(len(scope.fields))]
        values = scope.vector(name)
        if len(set(zip(scope.fields, values, strict=True))) > len(set(scope.fields)):
            self.anonymous = False  # the parameter tells identical battlefields apart
        return [Node("number", value=value) for value in values]
