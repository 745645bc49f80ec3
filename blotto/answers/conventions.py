"""The ways in which solvers state a value."""

from __future__ import annotations

from fractions import Fraction

from blotto.advice import suggest
from blotto.core.errors import InputError, brief
from blotto.core.interval import Interval
from blotto.core.model import Model

CONVENTIONS = {
    "sum": "the sum over the battlefields",
    "mean": "a mean per unit of weight",
    "wins": "wins, with ties as ½",
    "share": "the share of wins, with ties as ½",
}


def require_convention(name: str) -> str:
    """Return the name of a convention, or refuse an unknown one."""
    if name not in CONVENTIONS:
        raise InputError(f"a value cannot be stated as {brief(name)}; {suggest(name, CONVENTIONS)}")
    return name


def as_sum(stated: Interval, convention: str, model: Model) -> Interval:
    """Convert a stated value to a sum over the battlefields, in which a win is 1 and a loss is −1.

    With W for the total weight, the sum is W·mean, or 2·wins − W, or 2·W·share − W. A game that is
    decided by one score of the whole match counts as one battlefield of weight 1.

    For example, 3 wins on 5 battlefields of weight 1 are the sum 1, and so is the share 3/5.
    """
    weight = Fraction(1) if model.score else sum((f.weight for f in model.fields), Fraction(0))
    unit = weight or 1  # a total weight of 0 would turn every mean and share into the sum 0
    factor = {"sum": 1, "mean": unit, "wins": 2, "share": 2 * unit}[convention]
    offset = weight if convention in ("wins", "share") else 0
    ends = [end * factor - offset for end in (stated.lower, stated.upper)]
    return Interval(*(ends if factor > 0 else ends[::-1]))
