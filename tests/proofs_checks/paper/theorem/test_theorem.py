from fractions import Fraction as F

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import blotto
import fast
from proofs_checks import corrected_range, hypothesis_range, known_equilibria
from proofs_checks.paper.formulas import parity_threshold
from proofs_checks.paper.games import linear_game
from proofs_checks.paper.theorem import algebra, corners, findings, triples

HAIR = F(1, 10**9)
FEWER = settings(max_examples=settings.default.max_examples // 2)


@st.composite
def near_thresholds(draw, battlefields, most_m):
    """(n, budget, k): a third are exceptional, and k is at, beside or between the thresholds."""
    n, m = draw(battlefields), draw(st.integers(1, most_m))
    if draw(st.integers(0, 2)) == 0:
        n, m, short = n | 1, m + m % 2, 0
    else:
        short = draw(st.integers(0, n))
    costs = findings.inverse_costs(n, n * m - short)
    k = draw(st.sampled_from(costs[-5:]) | st.sampled_from(costs))
    return n, n * m - short, k + draw(st.sampled_from([0, -HAIR, HAIR]))


@pytest.mark.parametrize("name", algebra.STEPS)
def test_a_step_holds_and_its_control_fails(name):
    assert algebra.STEPS[name].holds() and not algebra.STEPS[name].holds(flaw=1)


def test_every_small_construction_is_confirmed():
    assert findings.construction_finding(findings.points(5, 4), "").status == "checked"


@given(near_thresholds(st.integers(1, 9), most_m=40))
@example((101, 2000, F(37, 2)))
@example((101, 1818, 18 + HAIR))
def test_the_checker_confirms_a_construction(point):
    assert findings.is_confirmed(*point)


@pytest.mark.parametrize(
    ("owner", "name", "wrong", "sympy_sees_it"),
    [
        (triples, "with_one_even", lambda h, real=triples.with_one_even: real(h)[:4], True),
        (triples, "of_even_size", lambda h, odd, real=triples.of_even_size: real(h, F(3)), True),
        (corners, "one_even_lowered", corners.one_even, False),
        (corners, "capped", lambda budget, size, odd: [((budget,), 1)], False),
    ],
)
def test_a_wrong_construction_breaks_the_theorem(monkeypatch, owner, name, wrong, sympy_sees_it):
    monkeypatch.setattr(owner, name, wrong)
    tables = {key: step for key, step in algebra.STEPS.items() if key.endswith("triples")}
    monkeypatch.setattr(findings, "STEPS", tables)
    broken = {found.id for found in findings.findings(3, 2) if found.status == "broken"}
    assert {"theorem", "theorem-constructions"} <= broken
    assert bool(broken & set(tables)) == sympy_sees_it


@given(st.sampled_from([3, 5, 7]), st.sampled_from([2, 4, 6]), st.data())
def test_allocations_earn_what_the_symbolic_expressions_say(n, m, data):
    corner = data.draw(st.sampled_from(list(algebra.EARNINGS)))
    r = data.draw(st.integers(1, n - 1)) if corner == "whole budget" else n
    k, end = {
        "whole budget": (m + F(2, 3), 1),
        "half short, at m": (F(m), 1),
        "half short, at k*": (parity_threshold(n, m), 0),
        "whole budget, from k*": (m + F(2, 3), 1),
    }[corner]
    budget, amounts = n * (m - 1) + r, []
    for _ in range(n):
        amounts.append(data.draw(st.integers(0, min(2 * m - 1, budget - sum(amounts)))))
    witness = known_equilibria(n, budget, 1 / k)[end]
    found = blotto.verify(linear_game(n, budget, budget, k), [(amounts, 1)], witness)
    values = {algebra.n: n, algebra.m: m, algebra.r: r, algebra.k: k}
    values |= {algebra.total: sum(amounts), algebra.evens: sum(x % 2 == 0 for x in amounts)}
    assert algebra.EARNINGS[corner].subs(values) == found.a.payoff + found.b.cost


@FEWER
@given(near_thresholds(st.integers(8, 40), most_m=10))
def test_the_solver_agrees_with_the_theorem_in_large_games(point):
    n, budget, k = point
    game = linear_game(n, budget, budget, k)
    solution, (least, most) = fast.solve(game, exact=True), corrected_range(n, budget, 1 / k)
    assert least <= solution.certificate.a.resources <= most
    for known in known_equilibria(n, budget, 1 / k):
        assert blotto.verify(game, known, solution.b).exact


@FEWER
@given(near_thresholds(st.integers(8, 20), most_m=8))
def test_the_bounds_are_the_theorems_in_large_games(point):
    n, budget, k = point
    found = fast.bounds(linear_game(n, budget, budget, k), exact=True)
    for side in (found.a, found.b):
        assert (side.resources.min, side.resources.max) == corrected_range(n, budget, 1 / k)


def test_extreme_budgets_and_costs_need_no_long_list():
    nothing = blotto.Strategy({(0, 0, 0): 1})
    assert known_equilibria(3, 10**30, 10**30) == (nothing, nothing)
    assert known_equilibria(3, 0, "1e-30") == (nothing, nothing)
    assert known_equilibria(3, 10**30, "2/7") == known_equilibria(3, 10, "2/7")
    assert known_equilibria(3, 10, "1e-30") == known_equilibria(3, 10, "1/5")


@pytest.mark.parametrize("function", [known_equilibria, corrected_range, hypothesis_range])
@pytest.mark.parametrize(
    ("arguments", "key"),
    [
        *(((n, 5, 1), "n") for n in (0, 2.5, True, None)),
        *(((3, budget, 1), "budget") for budget in (-1, "many")),
        *(((3, 5, cost), "cost") for cost in (0, -1, float("nan"), "x")),
    ],
)
def test_a_bad_argument_is_named(function, arguments, key):
    with pytest.raises(blotto.InputError, match=f"^{key}: "):
        function(*arguments)


@pytest.mark.parametrize("arguments", [(10**9, 1, 2), (2, 10**6, 1e-9), (5000, 5000, 1)])
def test_a_strategy_too_long_to_list_is_refused(arguments):
    with pytest.raises(blotto.InputError, match="past the limit"):
        known_equilibria(*arguments)
