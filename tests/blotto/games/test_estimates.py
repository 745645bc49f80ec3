"""Long floats must give the very table that the definition gives, one cell at a time."""

import itertools
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blotto import InputError
from blotto.games.formula import estimates, evaluate, evaluation, parse, tabulate

_leaves = ["a", "b", "3", "0.7", "1e-12", "1e25", "sqrt(a)", "b^0.7", "log(a + 1)", "exp(b / 9)"]
_formulas = st.recursive(
    st.sampled_from(_leaves),
    lambda inner: st.one_of(
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/"), inner),
        st.builds("{}({})".format, st.sampled_from(["exp", "log", "-", "abs", "sqrt"]), inner),
        st.builds("{}({}, {})".format, st.sampled_from(["tullock", "max"]), inner, inner),
        st.builds("({} if a > b else {})".format, inner, inner),
    ),
    max_leaves=6,
)


def _by_definition(text, size):
    points = itertools.product(range(size), repeat=2)
    cells = [evaluate(parse(text), {"a": F(a), "b": F(b)}) for a, b in points]
    return [value for value, _ in cells], any(rounded for _, rounded in cells)


def _as_a_table(text, size):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(evaluation, "_ESTIMATED_FROM", 0)
        table = tabulate(parse(text), {}, {"a": range(size), "b": range(size)})
    return list(table.fractions().flat), table.rounded


@given(_formulas)
def test_a_table_has_the_cells_of_the_definition(text):
    try:
        expected = _by_definition(text, 5)
    except InputError:
        with pytest.raises(InputError):
            _as_a_table(text, 5)
    else:
        assert _as_a_table(text, 5) == expected


@pytest.mark.parametrize(
    "text",
    [
        "2 / (1 + exp((b - a) / 50)) - 1",
        "tullock(sqrt(a), sqrt(b))",  # 1/3 at (4, 1) is rational, and stays whole
        "(exp(a / 7) + 1e9) - (exp(b / 7) + 1e9)",  # nine digits cancel
        "1 - exp(-3 * a - b)",  # reaches 1 from below
        "1.000000000000005 * exp(a + 1) / exp(a + 1) + 0 * b",  # halfway between two roundings
    ],
)
def test_hard_cells_have_the_digits_of_the_definition(text):
    assert _as_a_table(text, 12) == _by_definition(text, 12)


def test_a_cell_is_decided_only_if_it_is_irrational_and_its_error_cannot_change_a_digit():
    values = np.array([0.25, 0.25, 0.25, np.nan], np.longdouble)
    errors, irrational = np.array([0, 1e-14, 0, 0]), np.array([True, True, False, True])
    (top, bottom), decided = estimates.Estimate(values, errors, irrational).rounded()
    assert decided.tolist() == [True, False, False, False]
    assert F(int(top[0]), int(bottom[0])) == F(1, 4)
