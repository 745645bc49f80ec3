import pickle
import re
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import blotto
import fast
import reference
from blotto import Battlefield, Game, InputError, Player
from proofs_checks.strategies import allocations, games
from tests.support import earned, every_allocation


def tables(game):
    return game.to_dict(tabulated=True)


def test_formulas_tables_functions_and_arrays_give_one_game():
    signs = np.sign(np.subtract.outer(range(4), range(3)))
    forms = [
        ("x / 20", "sign(a - b)"),
        ([0, 0.05, "1/10", F(3, 20)], signs.tolist()),
        (lambda x: F(x, 20), lambda a, b: (a > b) - (a < b)),
        (np.array([0, 0.05, 0.1, 0.15]), signs),
    ]
    first, *others = (
        tables(Game(2, Player(3, assignment_cost=c), 2, valuation=v)) for c, v in forms
    )
    assert first["battlefields"][1]["cost_a"] == [0, 0.05, 0.1, 0.15]
    assert others == [first] * 3


def test_a_weight_multiplies_the_valuation_and_not_the_cost():
    game = Game(
        [Battlefield("North", weight=3, count=2, cap_a=1)], Player(5, assignment_cost="x"), 0
    )
    assert game.battlefields == ("North 1", "North 2")
    assert fast.solve(game).value.lower == 2 * (3 - 1)


def test_parameters_reach_every_number_and_can_be_overridden():
    game = Game("n", Player("2 * n", obtainment_cost="c * x"), "n", parameters={"n": 2, "c": "1/n"})
    larger = game.with_parameters({"n": 4})
    assert (len(larger.battlefields), larger.budgets, larger.parameters["c"]) == (
        4,
        (8, 4),
        F(1, 4),
    )
    with pytest.raises(InputError, match="did you mean 'n'"):
        game.with_parameters({"N": 4})


def test_a_decreasing_cost_is_solved_with_a_warning():
    with pytest.warns(blotto.AssumptionWarning, match="A.obtainment_cost decreases at x = 2"):
        assert fast.solve(Game(1, Player(2, obtainment_cost=[0, 3, -1]), 0)).value.lower == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": {"budgit": 3}}, "A: unknown key 'budgit'; did you mean 'budget'?"),
        ({"A": {"budget": -1}}, "A.budget: -1 is negative"),
        ({"B": {"budget": 2.5}}, "B.budget: 5/2 is not a whole number"),
        ({"B": {"budget": True}}, "B.budget: expected a number"),
        ({"B": {}}, "'budget' is missing"),
        ({"A": {"budget": 3, "obtainment_cost": [0, 1]}}, "has 2 entries; give 4"),
        (
            {"battlefields": [{"weight": float("nan")}]},
            "battlefields[1].weight: nan is not a finite",
        ),
        ({"A": {"budget": 3, "assignment_cost": "1/(2-x)"}}, "divides by zero at x = 2"),
        (
            {"A": {"budget": 3, "spend_all": True}, "battlefields": [{"cap_a": 1}]},
            "the caps hold 1",
        ),
        ({"A": {"budget": 3, "spend_all": "no"}}, "write true or false"),
        ({"format": 4, "novel": 1}, "upgrade"),
        ({"battlefields": 0}, "too small"),
        ({"parameters": {"p": "q", "q": "p"}}, "circle"),
        ({"A": {"budget": 10**9}}, "past the limit of 10,000"),
        ({"battlefields": 10**9}, "past the limit of 10,000"),
        ({"A": {"budget": 9000}, "B": {"budget": 9000}}, "table cells"),
        ({"battlefields": "other.csv"}, "only a game file may name"),
    ],
)
def test_bad_input_names_the_key_and_the_mend(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Game.from_dict({"battlefields": 2, "A": {"budget": 3}, "B": {"budget": 2}} | change)


@pytest.mark.parametrize("solve", [fast.solve, reference.solve])
@pytest.mark.parametrize(
    "game",
    [
        Game(2, Player(2, assignment_cost="x + y"), 2),
        Game(2, 2, Player(2, obtainment_cost=lambda x, y: x * y)),
        Game([Battlefield(weight_a=1, weight_b=2)], 2, 2),
        Game(2, Player(2, allocation_cost=lambda own, other: max(own)), 2),
    ],
)
def test_a_solver_never_drops_a_term_outside_the_model(solve, game):
    found = solve(game, exact=True)
    for player, (own, other) in enumerate([(found.a, found.b), (found.b, found.a)]):
        replies = {x: earned(game, player, x, other) for x in every_allocation(game, player)}
        assert {replies[x] for x in own.allocations} == {max(replies.values())}


@given(games(decreasing=True))
def test_a_game_survives_files_and_pickling(tmp_path_factory, game):
    folder = tmp_path_factory.mktemp("game")
    for name, tabulated in (("g.toml", False), ("g.json", False), ("t.json", True)):
        blotto.save(game, folder / name, tabulated=tabulated)
        assert tables(blotto.load(folder / name)) == tables(game)
    assert tables(pickle.loads(pickle.dumps(game))) == tables(game)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gain_a": "a > b"}, "gain_a stands without gain_b"),
        ({"battlefields": [{}, {"gain_b": 1}]}, "battlefields[2]: gain_b stands without gain_a"),
        ({"gain_a": 1, "gain_b": 1, "valuation": 1}, "gain_a stands beside valuation"),
        ({"battlefields": [{"gain_a": 1, "gain_b": 1, "valuation": 1}]}, "beside valuation"),
        ({"gain_a": 1, "gain_b": "c"}, "gain_b: in 'c': unknown name"),
        ({"gain_a": 1, "gain_b": 1, "score": "sign(total)"}, "score: needs one valuation"),
    ],
)
def test_gains_come_in_pairs_and_in_place_of_a_valuation(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Game.from_dict({"battlefields": 2, "A": {"budget": 3}, "B": {"budget": 2}} | change)


def test_a_battlefields_own_stakes_come_before_the_games():
    fields = [
        Battlefield(weight_b=3),
        Battlefield(valuation="a - b"),
        Battlefield(gain_a=5, gain_b=7),
    ]
    game = Game(fields, 3, 3, gain_a="a > b", gain_b="2 * (b > a)")
    assert game.payoffs((0, 2, 0), (1, 0, 0)) == (0 + 2 + 5, 6 - 2 + 7)
    again = Game.from_dict(game.to_dict(tabulated=True))
    assert again.payoffs((0, 2, 0), (1, 0, 0)) == (7, 11) and game.to_dict()["format"] == 2


@given(games() | games(general_sum=True), st.data())
def test_the_arrays_give_the_payoffs(game, data):
    (a, b), arrays = (data.draw(allocations(game, player=p)) for p in "AB"), game.arrays()
    places = range(len(a))

    def paid(assignment, obtainment, own, other):
        total = obtainment[(sum(own), sum(other))[: obtainment.ndim]]
        return assignment[(places, own, other)[: assignment.ndim]].sum() + total

    won = arrays.weights @ arrays.valuations[places, a, b]
    lost = arrays.weights_b @ arrays.valuations_b[places, a, b]
    costs = (
        paid(arrays.cost_a, arrays.obtainment_a, a, b),
        paid(arrays.cost_b, arrays.obtainment_b, b, a),
    )
    assert (won - costs[0], -lost - costs[1]) == pytest.approx(game.payoffs(a, b))


def test_floats_that_have_lost_digits_mark_the_game_as_rounded():
    assert not Game(1, Player(2, obtainment_cost=lambda x: 0.25 * x), 2).rounded
    assert Game(1, Player(3, obtainment_cost=lambda x: 0.1 * x), 2).rounded
    assert Game([{"weight": 1 / 3}], 1, 1).rounded
