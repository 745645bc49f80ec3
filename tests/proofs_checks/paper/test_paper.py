from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

import blotto
import fast
import reference
from fast.reduction import SunkCostGame
from proofs_checks import corrected_range, hypothesis_range
from proofs_checks.paper import agreement, properties, theory
from proofs_checks.paper.example import wrong_cells
from proofs_checks.paper.formulas import parity_threshold
from proofs_checks.paper.proofs import PROOFS, program_size
from proofs_checks.strategies import games
from tests.support import alike, case


@pytest.mark.parametrize("name", PROOFS)
def test_a_proof_holds_and_its_control_fails(name):
    assert PROOFS[name].holds() and not PROOFS[name].holds(flaw=1)


def test_the_closed_forms_are_held_against_the_real_program(monkeypatch):
    assert theory.size_finding().status == "checked"
    monkeypatch.setattr(
        theory.proofs, "program_size", lambda: {k: v + 1 for k, v in program_size().items()}
    )
    assert theory.size_finding().status == "broken"


@pytest.mark.parametrize("name", properties.PROPERTIES)
@given(games(max_budget=4, decreasing=True))
def test_a_property_holds(name, game):
    cases = properties.PROPERTIES[name][1](game)
    assert cases > 0 or name.startswith("corollary")  # those need distinct equilibria


@pytest.mark.parametrize("name", ["same-equilibria", "corollary-1", "corollary-2"])
def test_a_property_of_equilibria_fails_on_false_ones(monkeypatch, name):
    game, check = case("paper-example-1"), properties.PROPERTIES[name][1]
    assert check(game) > 0
    pure = [blotto.Strategy({x: 1}) for x in ((2, 0), (0, 0))]
    monkeypatch.setattr(reference, "equilibria", lambda _: [(x, x) for x in pure])
    with pytest.raises(AssertionError):
        check(game)


@pytest.mark.parametrize(
    ("name", "owner", "attribute", "broken"),
    [
        ("bijection", SunkCostGame, "restore", lambda self, rows: rows[:, 1:]),
        ("observation-1", blotto.Strategy, "total_weights", lambda self: ((0, self.denominator),)),
        (
            "theorem-1",
            SunkCostGame,
            "valuation",
            lambda self, k, real=SunkCostGame.valuation: 2 * real(self, k),
        ),
        ("invariance", properties, "_scaled", lambda data, factor: data),
    ],
)
def test_a_property_of_the_code_fails_on_broken_code(monkeypatch, name, owner, attribute, broken):
    monkeypatch.setattr(owner, attribute, broken)
    with pytest.raises(AssertionError, match=r"not|differ|another"):
        properties.PROPERTIES[name][1](case("classic-6-v-5"))


def test_a_mistyped_symbolic_payoff_is_seen(monkeypatch):
    real = agreement.payoff_functions()
    swapped = real | {"sunk-costs": lambda *values: real["sunk-costs"](*values)[::-1]}
    monkeypatch.setattr(agreement, "payoff_functions", lambda: swapped)
    with pytest.raises(AssertionError, match="sunk-costs form differs"):
        agreement.same_payoffs(case("unequal-linear"))


def test_a_checker_with_other_payoffs_is_seen(monkeypatch):
    monkeypatch.setattr(agreement, "verify", lambda game, a, b: blotto.verify(game, b, a))
    with pytest.raises(AssertionError, match="checker"):
        agreement.same_payoffs(case("paper-example-1"))


def test_four_cells_of_example_1_are_misprinted():
    found = {(cell["row"], cell["column"]): cell["true"] for cell in wrong_cells()}
    assert found == {
        ((0, 1), (0, 2)): (-2, -1),
        ((0, 1), (2, 0)): (-1, -2),
        ((1, 0), (0, 2)): (-1, -2),
        ((1, 0), (2, 0)): (-2, -1),
    }


def true_range(n, budget, k):
    found = fast.range_of(
        alike(n, budget, budget, obtainment_cost=f"x / ({k})"),
        blotto.Statistic(total="x"),
        exact=True,
    )
    return found.min, found.max


@given(
    st.integers(1, 7),
    st.integers(0, 40),
    st.fractions(F(1, 2), 9, max_denominator=12) | st.integers(1, 9).map(F),
)
def test_the_papers_formula_holds_away_from_the_exception(n, budget, k):
    true = true_range(n, budget, k)
    assert corrected_range(n, budget, 1 / k) == true
    if n % 2 == 0 or int(k) % 2 or budget != n * int(k):
        assert hypothesis_range(n, budget, 1 / k) == true


@given(
    st.sampled_from([3, 5, 7]),
    st.sampled_from([2, 4, 6]),
    st.sampled_from([0, F(1, 2), 1 - F(1, 10**9), 1, 1 + F(1, 10**9)]),
)
def test_it_fails_exactly_up_to_the_parity_threshold(n, m, share):
    k = m + share * (parity_threshold(n, m) - m)
    true = true_range(n, n * m, k)
    assert corrected_range(n, n * m, 1 / k) == true
    assert (hypothesis_range(n, n * m, 1 / k) != true) == (share <= 1)
