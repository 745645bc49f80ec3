"""Payoffs of two whole allocations: a formula of the match's totals, or a Python function."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import cast

import numpy as np

from blotto.advice import suggest
from blotto.core import limits
from blotto.core.errors import InputError, located
from blotto.core.model import A, Allocation, Field, Model
from blotto.core.table import MACHINE_LIMIT, Array, Table, magnitude
from blotto.games import formula
from blotto.games.match_keys import MatchKeys
from blotto.games.tabulation import Parameters, is_rough, returned_number

SCORE_NAMES = ("total", "wins", "losses")

_TABULATED_KEYS = 2**20
_TABULATED_SLOWLY = 2**12  # of a formula that is evaluated one number at a time
_TABULATED_BITS = 2**26
_FEW_CELLS = 2**16  # of all valuations together: their keys take no time to make


def is_plain_total(score: object) -> bool:
    """Whether a score is the default, which adds over the battlefields."""
    return isinstance(score, str) and formula.parse(score).root.value == "total"


class FormulaScore:
    """A formula of `total`, `wins` and `losses`, which `MatchKeys` packs into one key per match.

    Where there are few keys, the score of each is tabulated once.
    """

    anonymous = True

    def __init__(self, text: str, parameters: Parameters, fields: Sequence[Field]) -> None:
        self._formula, self._parameters, self._fields = formula.parse(text), parameters, fields
        self._names = sorted(self._formula.names & set(SCORE_NAMES))
        for name in sorted(self._formula.names - parameters.keys() - set(SCORE_NAMES)):
            raise InputError(f"unknown name '{name}'; {suggest(name, [*SCORE_NAMES, *parameters])}")
        for name in sorted(parameters.keys() & self._names):
            raise InputError(f"the parameter '{name}' hides the match's own; rename the parameter")
        nodes = list(self._formula.root.walk())
        self.rounded = any(map(self._may_be_irrational, nodes))
        self._is_slow = self.rounded or any(x.operation == "binomial_tail" for x in nodes)
        self._cells = sum(int(np.prod(field.valuation.shape)) for field in set(fields))

    def _most_pairs(self) -> int:
        """The limit on one check, by how quickly a match is scored."""
        denominators = (field.valuation.denominator for field in self._fields)
        if "total" in self._names and max(denominators) >= MACHINE_LIMIT:
            return limits.CALLED_PAIRS  # and the keys, which would be slow to make, are not needed
        if self._tabulated:
            return limits.SCORED_PAIRS
        is_slow = self._is_slow or self._keys.count >= MACHINE_LIMIT
        return limits.CALLED_PAIRS if is_slow else limits.EVALUATED_PAIRS

    most_pairs = cast(int, cached_property(_most_pairs))  # the protocol asks for an attribute

    def of(self, totals: Mapping[str, Fraction]) -> Fraction:
        """The score of a match with that `total`, `wins` and `losses`."""
        points = {name: totals[name].as_integer_ratio() for name in self._names}
        rows = {name: (np.array([top], object), bottom) for name, (top, bottom) in points.items()}
        return self._evaluated(rows)[0]

    def table(self, first: Array, second: Array) -> tuple[Array, int]:
        """For A's rows against B's."""
        pairs = len(first) * len(second)
        if self._cells > _FEW_CELLS + pairs and "_keys" not in vars(self):
            return self._of_few(first, second)
        keys = self._keys.of(first, second)
        if not self._tabulated:
            return self._at(self._keys, keys)
        values, denominator = self._tabulated
        if keys.flags.c_contiguous:
            return values.take(keys), denominator
        return values.take(keys.T).T, denominator

    @cached_property
    def _keys(self) -> MatchKeys:
        return MatchKeys(self._names, [(f.weight, f.valuation) for f in self._fields])

    @cached_property
    def _tabulated(self) -> tuple[Array, int] | None:
        """The score of every key. None if that is too much, or the formula fails at one."""
        count = self._keys.count
        if count <= (_TABULATED_SLOWLY if self._is_slow else _TABULATED_KEYS):
            with suppress(InputError):  # no match may have that key
                values = self._evaluated(self._keys.totals(np.arange(count)))
                if values.denominator.bit_length() * count <= _TABULATED_BITS:
                    return _narrowed(values)
        return None

    def _of_few(self, first: Array, second: Array) -> tuple[Array, int]:
        """From only the valuations that these matches have, so that a huge game costs no more."""
        contests, numbered = [], (np.empty_like(first), np.empty_like(second))
        for place, field in enumerate(self._fields):
            a, numbered[0][:, place] = np.unique(first[:, place], return_inverse=True)
            b, numbered[1][:, place] = np.unique(second[:, place], return_inverse=True)
            contests.append((field.weight, field.valuation.take(a, 0).take(b, 1)))
        packing = MatchKeys(self._names, contests)
        return self._at(packing, packing.of(*numbered))

    def _at(self, packing: MatchKeys, keys: Array) -> tuple[Array, int]:
        distinct, numbers = np.unique(keys, return_inverse=True)
        values = self._evaluated(packing.totals(distinct))
        with located("score"):
            numerators, denominator = _narrowed(values)
        return numerators[numbers.reshape(keys.shape)], denominator

    def _evaluated(self, totals: Mapping[str, tuple[Array, int]]) -> Table:
        with located("score"):
            return formula.evaluate_at(self._formula, self._parameters, totals)

    def _may_be_irrational(self, node: formula.Node) -> bool:
        if node.operation != "^":
            return node.operation in ("sqrt", "log", "exp")
        return not all(map(self._keeps_whole, node.operands[1].walk()))

    def _keeps_whole(self, node: formula.Node) -> bool:
        if node.value is None:
            return node.operation in ("negate", "+", "-", "*")
        if node.value in ("wins", "losses"):
            return all(field.weight.denominator == 1 for field in self._fields)
        number = self._parameters.get(node.value) if isinstance(node.value, str) else node.value
        return number is not None and number.denominator == 1


class CalledFunction:
    """A Python function of two allocations, of which nothing is known."""

    anonymous = False
    most_pairs = limits.CALLED_PAIRS

    def __init__(self, function: Callable[..., object], key: str) -> None:
        self._function, self._key = function, key
        self.rounded = False  # whether it has returned a rounded float so far

    def __call__(self, first: Allocation, second: Allocation) -> Fraction:
        try:
            result = self._function(first, second)
            number = returned_number(result)
        except Exception as error:
            raise InputError(
                f"{self._key}: the function fails at {first} against {second} "
                f"({type(error).__name__}: {error}); "
                "make it return a finite number for every pair of allocations"
            ) from error
        self.rounded |= is_rough(result)
        return number

    def table(self, first: Array, second: Array) -> tuple[Array, int]:
        """For each row of `first` against each of `second`."""
        rows, columns = (list(map(tuple, x.tolist())) for x in (first, second))
        return _narrowed(Table.of([[self(x, y) for y in columns] for x in rows]))


def outcomes(model: Model, player: int, own: Allocation, others: Sequence[Allocation]) -> Array:
    """For each of the opponent's allocations: 1 if the player wins that match, 0 or −1 if not.

    The winner is the one who gains more before costs, so in an opposed game it is the sign of the
    score, or of the total.
    """
    sign, rows = 1 if player == A else -1, [np.array([own]), np.array(others)]
    a, b = rows[::sign]
    if model.score:
        lead, _ = model.score.table(a, b)
    else:
        table = Table.over(np.zeros((len(a), len(b)), int))  # what A gains, and what B loses
        for field, x, y in zip(model.fields, a.T, b.T, strict=True):
            for gainer, weight in enumerate(field.weights):
                valuation = field.valued_by(gainer)
                cells = valuation.take(np.ravel_multi_index(np.ix_(x, y), valuation.shape), None)
                table = table.plus(cells, weight)
        lead = table.numerators
    return np.asarray(sign * np.sign(lead.ravel()), int)


def _narrowed(values: Table) -> tuple[Array, int]:
    """Return the numerators, in the fewest bits that the protocol allows, and the denominator."""
    whole = values.sort_keys() if values.denominator == 1 else values.numerators
    size = magnitude(whole)
    kind = np.int8 if size < 2**7 else np.int32 if size < 2**31 else object
    return whole.astype(kind), values.denominator
