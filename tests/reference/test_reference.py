from fractions import Fraction as F
from itertools import product

import nashpy
import numpy as np
import pytest
from hypothesis import given

import blotto
import reference
from proofs_checks.assertions import assert_equilibrium
from proofs_checks.strategies import games
from reference import backends
from reference.bimatrix import Bimatrix
from reference.enumeration import is_small
from reference.simplex import simplex
from tests.support import EXPECTED, alike, case, every_allocation, payoff


@given(games(max_budget=4, decreasing=True))
def test_the_matrices_hold_every_profile_by_definition(game):
    form = reference.normal_form(game)
    assert [list(form.rows), list(form.columns)] == [every_allocation(game, p) for p in (0, 1)]
    assert is_small(game.model, form.a.size) and not is_small(game.model, form.a.size - 1)
    for (i, a), (j, b) in product(enumerate(form.rows), enumerate(form.columns)):
        assert (form.a[i, j], form.b[i, j]) == (payoff(game, 0, a, b), payoff(game, 1, b, a))


@pytest.mark.parametrize("backend", ["nashpy", "cvxpy"])
@pytest.mark.parametrize("name", EXPECTED)
def test_known_values(name, backend):
    solution = reference.solve(case(name), backend=backend)
    assert solution.certificate.equilibrium
    assert F(EXPECTED[name]["value"]) in solution.value


@pytest.mark.parametrize("backend", ["nashpy", "cvxpy"])
def test_each_back_end_solves_a_matrix_by_itself(backend):
    rows, columns = backends.propose(backend, np.array([[3.0, 0, 5], [1, 2, 5]]))
    assert np.allclose([*rows, *columns], [1 / 4, 3 / 4, 1 / 2, 1 / 2, 0], atol=1e-7)


@pytest.mark.parametrize(
    "broken",
    [
        lambda u: 1 / 0,
        lambda u: (np.ones(1), np.ones(1)),
        lambda u: [np.ones(n) / n for n in u.shape],
    ],
)
def test_a_broken_back_end_cannot_give_a_wrong_answer(monkeypatch, broken):
    monkeypatch.setitem(backends.BACKENDS, "nashpy", broken)
    assert reference.solve(case("unequal-linear")).value == blotto.Interval(F(28, 45), F(28, 45))


def test_the_simplex_method_ends_on_a_program_that_makes_the_plain_ratio_test_cycle():
    """Chvátal's example, with its first two rows doubled."""
    matrix = np.array([[1, -11, -5, 18], [1, -3, -1, 2], [1, 0, 0, 0]], object)
    c, b = np.array([10, -57, -9, -24], object), np.array([0, 0, 1], object)
    x, y, scale = simplex(c, matrix, b, iter(range(20)).__next__)
    assert c.dot(x) == y.dot(b) == scale and x.tolist() == [scale, 0, scale, 0]


@pytest.mark.parametrize(
    ("keys", "is_zero_sum"),
    [
        ({}, True),
        ({"gain_a": "sign(a - b) + b^2", "gain_b": "3 * sign(b - a) - a"}, True),
        ({"gain_a": "a > b", "gain_b": "b > a"}, False),
        ({"gain_a": "sign(a - b)", "gain_b": "sign(a - b)"}, False),
        ({"gain_a": "a", "gain_b": "b > a"}, False),
    ],
)
def test_the_matrices_alone_choose_the_method(keys, is_zero_sum):
    stages, player = set(), blotto.Player(3, obtainment_cost="x^2 / 7")
    game = blotto.Game(2, player, 4, **keys)
    assert reference.solve(game, exact=True, progress=lambda stage, _: stages.add(stage)).exact
    assert ("nashpy" in stages, "Lemke–Howson" in stages) == (is_zero_sum, not is_zero_sum)


def test_a_large_game_is_refused_before_it_is_enumerated():
    with pytest.raises(blotto.InputError, match="use `fast`"):
        reference.solve(alike(100, 500, 400))


def test_a_time_limit_keeps_true_bounds():
    with pytest.raises(blotto.Uncertified) as stop:
        reference.solve(case("classic-6-v-5"), time_limit=0)
    assert F(4, 9) in stop.value.best.value and not stop.value.best.certificate


@given(games(max_battlefields=2, max_budget=2))
def test_the_bimatrix_has_equilibria_and_nashpy_finds_no_other(game):
    found = reference.equilibria(game)
    assert found
    for a, b in found:
        assert_equilibrium(game, a, b, tolerance=0)
    assert set(Bimatrix(reference.normal_form(game)).by_nashpy()) <= set(found)


def test_all_three_equilibria_of_a_game_of_chicken():
    found = reference.equilibria(alike(1, 1, 1, assignment_cost="x * (1/2 + 2 * y)"))
    assert sorted((a.expected_amounts()[0], b.expected_amounts()[0]) for a, b in found) == [
        (0, 1),
        (F(1, 4), F(1, 4)),
        (1, 0),
    ]


def test_a_nashpy_game_has_the_payoffs():
    game = reference.to_nashpy(blotto.Game(1, blotto.Player(1, obtainment_cost="x/4"), 2))
    assert isinstance(game, nashpy.Game)
    assert [m.tolist() for m in game.payoff_matrices] == [
        [[0, -1, -1], [0.75, -0.25, -1.25]],
        [[0, 1, 1], [-1, 0, 1]],
    ]


def test_a_gambit_file_lists_profiles_with_the_first_player_fastest(tmp_path):
    reference.save_nfg(
        blotto.Game(1, blotto.Player(1, obtainment_cost="x/3"), 1, name='a "b"'), tmp_path / "g.nfg"
    )
    head, _, body = (tmp_path / "g.nfg").read_text().partition("\n\n")
    assert head.startswith('NFG 1 R "a \'b\'" { "A" "B" }\n{ { "(0)" "(1)" }')
    assert body.splitlines() == ["0 0", "2/3 -1", "-1 1", "-1/3 0"]


@pytest.mark.parametrize(("names", "labels"), [('É"', '"E" "\'"'), ("甲乙", '"A" "B"')])
def test_a_gambit_file_names_the_players_in_plain_text(tmp_path, names, labels):
    a, b = (blotto.Player(1, name=name) for name in names)
    reference.save_nfg(blotto.Game(1, a, b), tmp_path / "g.nfg")
    assert (tmp_path / "g.nfg").read_text().startswith(f'NFG 1 R "Blotto game" {{ {labels} }}')


def test_gambit_reads_the_file_exactly(tmp_path):
    pygambit = pytest.importorskip("pygambit", reason="optional: pip install --pre pygambit")
    game = alike([{"weight": "1e16"}, {"weight": "1/3"}], 3, 2, obtainment_cost="x/7")
    reference.save_nfg(game, tmp_path / "g.nfg")
    read, form = pygambit.read_nfg(str(tmp_path / "g.nfg")), reference.normal_form(game)
    assert [x.tolist() for x in read.to_arrays()] == [form.a.tolist(), form.b.tolist()]
