"""Games of format 3 are solved: with linked costs, rules, minimums, and by one strategy."""

import re
from fractions import Fraction as F

import pytest

import blotto
import fast
import reference
from blotto import Battlefield, Game, InputError, Player
from fast.linked.matrix import LinkedMatrix
from tests.support import EXAMPLES, alike

VALUES = {  # from separate linear programs
    "shared-platform": 3.5598755832,
    "peak-load": 2.6472646524,
    "money": 3.6791711424,
    "ordered": 1 / 2,
    "minimums": 1 / 2,
    "neighbours": 4822 / 6739,
    "lottery-majority": 1 / 3,
}


def example(name):
    return blotto.load(EXAMPLES / "format-3" / f"{name}.toml")


@pytest.mark.parametrize("name", VALUES)
def test_an_example_has_its_value_and_verifies_from_its_file(name, tmp_path):
    fast.solve(example(name)).save(tmp_path / "s.json")
    assert float(blotto.load_solution(tmp_path / "s.json").value) == pytest.approx(
        VALUES[name], abs=1e-8
    )


def test_own_scores_leave_no_value():
    found = fast.solve(example("three-of-four"))
    assert found.certificate.equilibrium and found.value is None


def test_the_floats_alone_reach_the_tolerance_on_pooled_and_negative_weights():
    fields = [Battlefield(count=3, min_b=1), Battlefield(weight=-2), Battlefield(weight=0)]
    a, b = Player(4, allocation_cost="max(x) / 3"), Player(5, allowed="sum(x > 1) <= 1")
    game = Game(fields, a, b, valuation="1e6 + sign(a - b)")
    stages = set()
    found = fast.solve(game, progress=lambda stage, gap: stages.add(stage))
    assert "double oracle" in stages and "exact arithmetic" not in stages
    assert (
        found.a.shuffle == ((0, 1, 2),)
        and reference.solve(game, exact=True).value.lower in found.value
    )


def test_a_matrix_is_reused_only_where_just_the_costs_differ():
    def model(weight=1, **keys):
        return Game([{"weight": weight}], Player(**{"budget": 3} | keys), 2).model

    matrix = LinkedMatrix(model(allocation_cost="max(x)"))
    assert matrix.suits(model(allocation_cost="2 * max(x)"))
    assert not any(map(matrix.suits, [model(2), model(budget=4), model(allowed="x[1] < 2")]))


@pytest.mark.parametrize("method", ["auto", "flow"])
def test_minimums_list_no_allocation(method):
    size = (30, 90) if method == "auto" else (4, 12)
    guarded = Game([{"count": size[0], "min_a": 2, "min_b": 2}], size[1], size[1] - 1)
    free = Game(size[0], size[0], size[0] - 1)
    assert (
        fast.solve(guarded, method=method, exact=True).value == fast.solve(free, exact=True).value
    )


@pytest.mark.parametrize(
    ("game", "keys", "message"),
    [
        (alike(9, 99, 99, allocation_cost="x[1]"), {}, "past the limit of 12,000,000"),
        (alike(2, 3, 3, allocation_cost="max(x)"), {"method": "flow"}, "use the default method"),
    ],
)
def test_a_refusal_says_why(game, keys, message):
    with pytest.raises(InputError, match=message):
        fast.solve(game, **keys)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    "game",
    [
        alike(3, 5, 5, assignment_cost="x / 4"),
        Game([{"weight": 2, "min_a": 1, "min_b": 1}, {}], 4, 4, valuation="(a > b) + (a == b) / 2"),
        alike(3, 6, 6, allocation_cost="max(x) / 3", allowed="x[1] <= 2"),
        Game(3, 5, 5, score="sign(total + v[1])"),
        Game([{"weight": 2}, {}, {}], 4, 4, gain_a="a > b", gain_b="b > a"),
        alike(2, 3, 3, allocation_cost="max(x * y) / 4"),
        example("three-of-four"),
    ],
)
def test_a_symmetric_game_gets_one_strategy(game, exact):
    found = fast.solve(game, symmetric=True, exact=exact)
    assert found.a == found.b and blotto.verify(game, found.a, found.a).gap <= F(not exact, 10**8)


@pytest.mark.parametrize(
    ("game", "difference"),
    [
        (Game(2, 3, 4), "the budget is 3 for A and 4 for B"),
        (Game(2, 3, Player(3, spend_all=True)), "only B has spend_all"),
        (Game([{}, {"name": "N", "min_a": 1}], 3, 3), "'N', the minimum is 1 for A and 0 for B"),
        (Game([{"cap_b": 2}], 3, 3), "the cap is 3 for A and 2 for B"),
        (Game(1, Player(3, assignment_cost="x"), 3), "the cost of 3 is 3 for A and 0 for B"),
        (Game(2, 3, Player(3, obtainment_cost="x * y")), "obtainment cost of 3 against 3 is 0"),
        (Game(1, 1, 1, valuation="a >= b"), "the gain of 0 against 0 is 1 for A and -1 for B"),
        (Game(2, 2, Player(2, allowed="x[1] < 2")), "(2, 0) breaks the rule B.allowed"),
        (Game(2, Player(2, allocation_cost="x[2]"), 2), "the allocation cost of (0, 2) against"),
        (Game(3, 3, 3, score="wins >= 2"), "the score of"),
    ],
)
def test_an_asymmetric_game_is_refused_with_the_difference(game, difference):
    with pytest.raises(InputError, match=re.escape(difference)):
        fast.solve(game, symmetric=True)
