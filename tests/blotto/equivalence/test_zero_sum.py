"""Games that are zero-sum in disguise, from solving to their files. The audit's tests hold the
decision itself against brute force."""

import json
from fractions import Fraction as F

import pytest

import blotto
import fast
import reference
from blotto import Game, Player
from tests.support import EXAMPLES, alike

MODELS = {
    name: blotto.load(EXAMPLES / "cost-models" / f"{name}.toml")
    for name in ("spillover", "double-stakes", "supplier")
} | {
    "constant sum": Game(3, 4, 3, gain_a="(a > b) + (a == b)/2", gain_b="(b > a) + (a == b)/2"),
    "roots": alike(2, 3, 2, assignment_cost="sqrt(x)/3 + y/7"),
    "floats": alike(2, 3, 2, assignment_cost=lambda x, y: 0.1 * x + 0.2 * y),
}


@pytest.mark.parametrize("name", MODELS)
def test_solutions_and_bounds_have_the_value_and_open_again(name, tmp_path):
    game, path = MODELS[name], tmp_path / "result.json"
    solution, bounds = fast.solve(game), fast.bounds(game, exact=True)
    assert float(solution.value) == pytest.approx(float(reference.solve(game).value))
    solution.save(path)
    assert blotto.load_solution(path).value == solution.value
    assert json.loads(path.read_text())["format"] == 2
    bounds.save(path)
    assert bounds.exact and blotto.load_bounds(path).b == bounds.b
    assert (
        float(bounds.a.payoff.min) - 1e-9
        <= solution.certificate.a.payoff
        <= float(bounds.a.payoff.max) + 1e-9
    )


@pytest.mark.parametrize(
    "change", [{"payoff": {"min": "7", "max": "7"}}, {"cost": {"min": "0", "max": "9"}}]
)
def test_a_false_range_of_such_a_game_is_rejected(change, write):
    data = fast.bounds(MODELS["spillover"], exact=True).to_dict()
    assert data["A"]["cost"] is None
    data["A"] |= change
    with pytest.raises(blotto.InputError, match=next(iter(change))):
        blotto.load_bounds(write("b.json", json.dumps(data)))


def test_constant_sum_gains_have_the_value_of_wins():
    classic = fast.solve(Game(3, 4, 3), exact=True).value
    assert fast.solve(MODELS["constant sum"], exact=True).value == (classic + 3) / 2


def test_the_flow_program_takes_the_equivalent_game_and_no_other(tmp_path):
    assert fast.solve(MODELS["spillover"], method="flow", exact=True).value == F(1, 4)
    for call in (
        lambda g: fast.solve(g, method="flow"),
        lambda g: fast.save_mps(g, tmp_path / "g.mps"),
    ):
        with pytest.raises(blotto.InputError, match="not strategically zero-sum"):
            call(alike(2, 2, 2, assignment_cost="x * y"))


def test_matrices_that_are_too_large_are_refused_with_their_size():
    game = Game(6, Player(20, allocation_cost=lambda own, other: max(own)), 20)
    with pytest.raises(blotto.InputError, match="53,005,852,900 is past the limit of 1,000,000"):
        fast.solve(game)


@pytest.mark.parametrize("constant", ["1e13 * sqrt(2)", "1e14 + sqrt(2)"])
def test_a_huge_rounded_constant_does_not_hide_a_cross_term(constant):
    driver = blotto.Player(1, assignment_cost=f"x * (1/2 + 2 * y) + {constant}")
    chicken = blotto.Game(1, driver, driver)
    assert fast.solve(chicken, exact=True).value is None
    with pytest.raises(blotto.InputError, match="not strategically zero-sum"):
        fast.bounds(chicken)
