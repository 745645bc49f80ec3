import contextlib
import math
import re
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blotto import InputError
from blotto.games.formula import arrays, evaluate, evaluate_at, parse, tabulate


def value(text, **names):
    return evaluate(parse(text), {name: F(x) for name, x in names.items()})[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.05", F(1, 20)),
        ("1e-3 + 1/3", F(1003, 3000)),
        ("2 + 3 * x^2", 29),
        ("-x^2", -9),
        ("2^3^2", 512),
        ("2**-1", F(1, 2)),
        ("x^2 / 100", F(9, 100)),
        ("10 - x - 2", 5),
        ("(x > 0) / 2", F(1, 2)),
        ("1 < x < 3", 0),
        ("x and 5", 1),
        ("not x or 0", 0),
        ("1/0 if x < 0 else 7", 7),
        ("0 and 1/0", 0),
        ("min(x, 2, 5) + max(x, 4)", 6),
        ("floor(-x/2) + ceil(x/2)", 0),
        ("sign(-x) * abs(-x)", -3),
        ("tullock(x, 1)", F(1, 2)),
        ("tullock(0, 0)", 0),
        ("sqrt(9/4) + 8^(1/3)", F(7, 2)),
        ("2 × x − x²", -3),
        ("sqrt(2)^2 == 2", 1),
        ("log(1) + exp(0)", 1),
    ],
)
def test_values(text, expected):
    assert value(text, x=3) == expected


def test_irrational_results_are_rounded_to_fifteen_digits_and_marked():
    assert evaluate(parse("sqrt(2)"), {}) == (F("1.41421356237310"), True)
    assert evaluate(parse("log(10)"), {}) == (F("2.30258509299405"), True)
    assert evaluate(parse("sqrt(4)"), {}) == (2, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2x", "2*x"),
        ("sqr(x)", "'sqrt'"),
        ("__import__('os')", "unknown function"),
        ("x.real", "unexpected"),
        ("x = 1", "'=='"),
        ("0,5", "0.5"),
        ("(x", "ends early"),
        ("", "ends early"),
        ("z", "unknown name"),
        ("1 / (x - 3)", "divides by zero"),
        ("sqrt(-x)", "negative"),
        ("log(0)", "not positive"),
        ("9^9^9^9", "digits"),
        ("1e999999999", "digits"),
        ("exp(exp(exp(9)))", "digits"),
        ("(" * 10_000 + "1" + ")" * 10_000, "limit"),
        ("(" * 60 + "1" + ")" * 60, "nesting"),
        ("-" * 900 + "1", "limit"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals_name_the_mend(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        value(text, x=3)


_leaves = st.sampled_from(["a", "b", "0", "1", "2", "0.3", "7", "1e9", "4611686018427387903"])
_formulas = st.recursive(
    _leaves,
    lambda inner: st.one_of(
        st.builds(
            "({} {} {})".format, inner, st.sampled_from([*"+-*/<", "==", "and", "or"]), inner
        ),
        st.builds(
            "{}({})".format, st.sampled_from(["-", "sign", "abs", "floor", "ceil", "sqrt"]), inner
        ),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max", "tullock"]), inner, inner),
        st.builds("({} if {} else {})".format, inner, inner, inner),
        st.builds("({})^{}".format, inner, st.integers(-2, 3)),
    ),
    max_leaves=8,
)


@given(_formulas)
def test_machine_integers_agree_with_cell_by_cell_fractions(text):
    def table():
        with contextlib.suppress(InputError):
            return tabulate(parse(text), {}, {"a": range(4), "b": range(3)}).fractions().tolist()

    quick = table()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(arrays, "apply", lambda *_: None)
        assert quick == table()


_tokens = st.sampled_from(
    [*"x190.e+-*/^(),<=² ", "if", "else", "not ", "exp(", "log(", "min(", "1e3000"]
)


@given(st.lists(st.text(max_size=20) | st.lists(_tokens, max_size=14).map("".join), min_size=10))
def test_any_text_gives_a_number_or_an_input_error(texts):
    for text in texts:
        with contextlib.suppress(InputError):
            assert isinstance(value(text, x=2), F)


@given(st.integers(-1, 9), st.integers(0, 8), st.fractions(0, 1, max_denominator=9))
def test_a_binomial_tail_is_the_sum_of_its_terms(k, n, p):
    terms = [math.comb(n, i) * p**i * (1 - p) ** (n - i) for i in range(max(k, 0), n + 1)]
    assert value("binomial_tail(k, n, p)", k=k, n=n, p=p) == sum(terms)
    assert value("binomial_tail(k - 1/2, n, p)", k=k, n=n, p=p) == sum(terms)
    rough = value("binomial_tail(k, n, p * sqrt(2)^2 / 2)", k=k, n=n, p=p)
    assert abs(rough - sum(terms)) <= sum(terms) / 10**14


def test_a_binomial_tail_of_many_trials_at_an_irrational_chance():
    assert value("binomial_tail(5000, 9999, sqrt(2)^2 / 4)") == F(1, 2)
    assert value("binomial_tail(10000, 10000, sqrt(2) / 1000)") == 0  # it is below 1e-3000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("binomial_tail(1, 2.5, 0.5)", "bad n"),
        ("binomial_tail(1, 1e9, 0.5)", "bad n"),
        ("binomial_tail(1, 2, 1.5)", "outside 0 … 1"),
        ("binomial_tail(1, 5000, 1/7)", "digits"),
        ("binomial_tail(1, 9999, 1 / (1 + x))", "cells × trials of binomial_tail: 29,997,000"),
    ],
)
def test_a_bad_or_too_dear_binomial_tail_is_refused(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        tabulate(parse(text), {}, {"x": range(3000)})


@given(_formulas, st.sampled_from([1, 6, 10**30]), st.sampled_from([int, object]))
def test_many_points_at_once_agree_with_one_at_a_time(text, denominator, kind):
    a, b = [-3, 0, 2, 2**61], [1, 0, 2, -5]
    points = {"a": (np.array(a, kind), denominator), "b": (np.array(b, kind), 1)}
    expected = found = None
    with contextlib.suppress(InputError):
        expected = [value(text, a=F(x, denominator), b=y) for x, y in zip(a, b, strict=True)]
    with contextlib.suppress(InputError):
        found = evaluate_at(parse(text), points).fractions().tolist()
    assert found == expected
