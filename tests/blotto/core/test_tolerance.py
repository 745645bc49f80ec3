from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

import blotto
from blotto import Game, Player
from blotto.core import tolerance
from blotto.core.sample import varied_allocations
from blotto.core.tolerance import Tolerance, scale_of
from proofs_checks.strategies import games
from tests.support import alike, rescaled


@pytest.fixture(autouse=True)
def nothing_remembered():
    """Or a mutant would be given what the true code worked out."""
    tolerance._scales.clear()
    tolerance._step.cache_clear()


def scale(game):
    return scale_of(game.model)


def summed_spans(game):
    return sum(abs(field.weight) * field.valuation.span for field in game.model.fields)


@pytest.mark.parametrize(
    "valuation",
    [
        "sign(a - b)",
        "a > b",
        "tullock(a, b)",
        "b + 1 if a > b else -a - 1 if a < b else 0",
        "a * b",
        "a",
        "1 / (1 + exp(10 * (b - a)))",
        "sign(a - b) + a / 1e9",
        "sign(a - b) - a / 1e9",
        "sign(a - b) + tullock(a, b) / 1000",
    ],
)
@pytest.mark.parametrize("budgets", [(6, 6), (9, 5), (4, 7)])
def test_an_ordinary_game_has_its_summed_spans(valuation, budgets):
    fields = [{"weight": w, "valuation": valuation} for w in (1, 1, -2, 3)]
    game = alike(fields, *budgets, obtainment_cost="x/3", assignment_cost="x^2/10")
    assert scale(game) == summed_spans(game)


@pytest.mark.parametrize(
    ("game", "expected"),
    [
        # A jump of over 40 of a table's own steps ends its stake.
        (Game(1, 6, 6, valuation="sign(a - b) - 41 * (a > 4) * (b < 1)"), 41),
        (Game(1, 6, 6, valuation="sign(a - b) - 42 * (a > 4) * (b < 1)"), 42),
        (Game(1, 6, 6, valuation="sign(a - b) - 43 * (a > 4) * (b < 1)"), 2),
        (Game(1, 6, 6, valuation="100 if a > b else -1 if a < b else 0"), 1),
        (Game(2, 3, 3, valuation="sign(a - b) - 1e6 * (a == b)"), 4),
        (Game(1, 6, 6, valuation="(a - b)^3"), 128),
        # No stake spans over 1,000 of the game's least step.
        (Game([{"weight": 500}, {}], 4, 4), 1002),
        (Game([{"weight": 1000}, {}], 4, 4), 1002),
        (Game([{"weight": 1001}, {}], 4, 4), 2),
        (Game([{"weight": 1000}, {}], 4, 0), 1001),
        (Game([{"valuation": "1e7 * sign(a - b)"}, {}, {}], 4, 4), 4),
        (Game([{"weight": w} for w in (1000, 1, "1/1000", 0)], 4, 3), F("1.002")),
        (Game(1, 40, 0, valuation="2^a"), 63),
        (Game([{"valuation": "1e400 * ((b == 0) - (a == 0))"}, {}], 6, 6), 2),
        (Game(2, 200, 200, valuation="sign(a - b) - 1e9 * (a > 150)"), 4),
        # A score's step is the lower median of the gaps between its sampled values.
        (Game(3, 6, 5, score="1e7 * sign(total) + total"), 2),
    ],
)
def test_the_two_bounds_on_a_stake(game, expected):
    assert scale(game) == expected


PENALTIES = [
    "-P if a > 5 else sign(a - b)",
    "P if b > 5 else sign(a - b)",
    "sign(a - b) - P * (a == 0)",
    "sign(a - b) - P * (a == 3 and b == 2)",
    "sign(a - b) - P * (a == 0 and b == 6)",
    "sign(a - b) + P * (a == 1 and b == 4)",
    "sign(a - b) - P * max(0, a - 3)",
    "sign(a - b) - P * max(0, a - 2) + P * (b == 6)",
    "-P if b == 6 else sign(a - b)",
]


@pytest.mark.parametrize("size", ["100", "1e3", "1e7", "1e14", "1e30", "1e400"])
@pytest.mark.parametrize("valuation", PENALTIES)
@pytest.mark.parametrize("weight", [1, -1])
def test_a_penalty_in_a_valuation_does_not_raise_it(valuation, size, weight):
    valuation = valuation if weight == 1 else f"-({valuation})"
    fields = [{"weight": weight, "count": 3}]
    assert 0 < scale(Game(fields, 6, 6, valuation=valuation, parameters={"P": size})) <= 6


@pytest.mark.parametrize("penalty", ["a > 2", "max(0, a - 2)", "-(b < 1)", "a == 1 and b == 1"])
def test_nor_does_a_battlefield_that_is_only_a_penalty(penalty):
    only = {"valuation": f"-1e7 * ({penalty})"}
    assert scale(Game([{}, {}, only], 6, 6)) == 4


@pytest.mark.parametrize("penalty", ["a > 2", "max(0, a - 2)", "-(b < 1)", "a == 1 and b == 1"])
def test_a_penalty_that_is_the_only_valuation_sets_it_and_needs_an_absolute_tolerance(penalty):
    game = Game(1, Player(6, obtainment_cost="x/2"), 6, valuation=f"-1e7 * ({penalty})")
    wasteful = {(2,): 1}, {(2,): 1}
    assert scale(game) >= 10**7 and blotto.verify(game, *wasteful).gap == 1
    assert not blotto.verify(game, *wasteful, tolerance=0, absolute_tolerance="1e-6")


@pytest.mark.parametrize("size", ["1e4", "1e13"])
@pytest.mark.parametrize(
    "closed",
    [
        {"valuation": "P * (b > 0) - P * (a > 0)"},
        {"valuation": "sign(a - b) + P * (b > 0) - P * (a > 0)", "cap_a": 1, "cap_b": 1},
        {"valuation": "-P * (a == 0)", "cap_b": 0},
        {"valuation": "P * (b == 0)", "cap_a": 0},
        {"valuation": "-P * (a == 0 and b > 0)"},
        {"valuation": "-P * max(0, b - a)"},
        {"valuation": "P * (b == 0) - P * (a == 0)"},
        {"valuation": "P * (b == 0) - P * (a == 0) + 5 * P"},
    ],
    ids=str,
)
def test_nor_one_that_looks_like_a_contest(closed, size):
    assert scale(Game([closed, {}, {}], 4, 4, parameters={"P": size})) == 4


@pytest.mark.parametrize("of_a", ["a", "(a > 0)"])
@pytest.mark.parametrize("budgets", [(6, 6), (9, 3), (5, 7)])
def test_nor_penalties_of_two_sizes_that_pin_both_players(of_a, budgets):
    game = Game(3, *budgets, valuation=f"sign(a - b) - 1e9 * {of_a} + 1e7 * (b > 0)")
    assert 0 < scale(game) <= 6


@pytest.mark.parametrize("shift", [0, -9, 9])
@pytest.mark.parametrize("size", ["1e-20", 1, "1e20"])
def test_the_last_digits_of_floats_are_no_step(size, shift):
    table = [[0, -1], [1, 0], [1, 1], [1, 1], [0.9999999999999999, 1]]
    game = rescaled(Game(2, 4, 1, valuation=table), size, shift * F(size))
    assert scale(game) == summed_spans(game)


@pytest.mark.parametrize(
    "penalty",
    [
        "(b == 0 and a > 2) - (a == 0 and b > 2)",
        "-(a < b)",
        "(a > b)",
        "(a > b) * (a > 1) - (a < b)",
        "(a > b) - (a < b) * (b > 1)",
    ],
)
def test_a_penalty_as_large_beside_a_contest_is_still_one(penalty):
    game = Game(1, 4, 4, valuation=f"(a == 1) + (b == 1) + 1e14 * ({penalty})")
    assert scale(game) in (1, 2)


@pytest.mark.parametrize(
    ("fields", "a", "b", "expected"),
    [
        ([{"valuation": "a - 1000 * (b > 2)", "weight": "1/1000", "count": 2}], 4, 5, F(1, 125)),
        (
            [{"valuation": "-b - 1e9 * (a < b) + 1e13 * (a == 2 and b == 2)"}, {"cap_b": 0}],
            4,
            Player(6, assignment_cost="x/1e6"),
            6,
        ),
        (
            [
                {"valuation": "(a == b) - 81 * a", "weight": "1/1000"},
                {"valuation": "1e30 * (a > b)", "cap_a": 1},
            ],
            Player(6, spend_all=True),
            4,
            F(1, 1000),
        ),
        (
            [{"valuation": "a + 2001 * (b == 1)"}, {"valuation": "-b - 1e30 * (b == 1)"}],
            Player(0, spend_all=True),
            6,
            2007,
        ),
    ],
)
def test_penalties_beside_tables_that_are_no_plain_contest(fields, a, b, expected):
    assert scale(Game(fields, a, b)) == expected


def test_nor_one_that_must_be_paid_once():
    forced = Player(7, spend_all=True)
    assert scale(Game(3, forced, 6, valuation="sign(a - b) - 1e7 * (a > 2)")) == 6


@given(games(min_budget=1), st.sampled_from(["1e3", "1e12"]), st.integers(1, 4))
def test_a_prohibitive_cost_does_not_raise_it(game, size, limit):
    data = game.to_dict()
    data["battlefields"].append({"cost_a": f"{size} * (x > {limit})", "cost_b": 0})
    with_penalty = scale(Game.from_dict(data))
    data["battlefields"][-1]["cost_a"] = 0
    assert with_penalty == scale(Game.from_dict(data))


@pytest.mark.parametrize(
    ("game", "expected"),
    [
        (Game(1, Player(2, obtainment_cost="x/5"), 2, valuation=1), F(2, 5)),
        (Game(1, Player(3, obtainment_cost="x/5 + 1e12*(x > 2)"), 2, valuation=0), F(2, 5)),
        (
            Game(
                1, Player(2, assignment_cost="1e9*x"), Player(2, obtainment_cost="x"), valuation=0
            ),
            2,
        ),
        (
            Game(2, Player(3, allocation_cost=lambda own, _: F(max(own), 7)), 0, valuation=0),
            F(3, 7),
        ),
        (Game(1, 2, 2, valuation=5), 1),
        (Game(1, 0, 0), 1),
        (
            Game(2, 0, Player(3, allocation_cost=lambda own, _: F(max(own), 7)), valuation=0),
            F(3, 7),
        ),
        (alike([{"weight": "1e-9"}], 3, 3, obtainment_cost="x/4", assignment_cost="x^2"), F(5, 4)),
        (alike(1, 3, 3, obtainment_cost="20*x"), 2),
        (alike(1, 3, 3, obtainment_cost="1 + 21*x"), 21),
        (Game(1, Player(3, obtainment_cost="99*x"), 0), 99),
        (Game(1, 0, Player(3, obtainment_cost="99*x")), 99),
        (Game(1, Player(3, obtainment_cost="99*x"), 3), 2),
        (alike(2, 3, 3, obtainment_cost="99*x", spend_all=True), 4),
        (alike(1, 2, 2, obtainment_cost=[0, 99, 0]), 2),
        (alike(1, 2, 2, obtainment_cost="99*x + y"), 2),
        (alike([{"cost_a": 0}, {}], 2, 2, assignment_cost="99*x"), 4),
        (alike([{"cost_a": 0, "cap_a": 0}, {}], 2, 2, assignment_cost="99*x"), 99),
    ],
)
def test_costs_count_only_where_they_are_all_that_matters(game, expected):
    assert scale(game) == expected


def test_other_forms_of_game():
    assert scale(Game([{"weight_a": 1000, "weight_b": 2}], 2, 2)) == 4
    assert scale(Game([{"weight_a": 3, "weight_b": 1000}], 2, 2)) == 6
    assert scale(Game([{"weight_a": 0, "weight_b": 5}], 2, 2)) == 10
    assert scale(Game(3, 4, 4, gain_a="5 * (a > b)", gain_b="(b > a) - 1e9 * (b > 3)")) == 3
    clash = {"gain_a": "(a > b) - 1e9 * (a == b)", "gain_b": "(b > a) - 1e9 * (a == b)"}
    assert scale(Game(3, 4, 4, **clash)) == 3
    weak, strong = Player(2, assignment_cost="1e9 * (x > 1)"), Player(9, spend_all=True)
    assert scale(Game([{"weight": w} for w in (3, 1, 2)], weak, strong, score="wins >= 5")) == 1
    assert scale(Game(7, 9, 8, score="sign(total)")) == 2
    assert scale(Game(7, 9, 8, score="sign(total) if wins else -1e9")) == 2


@given(
    games(decreasing=True), st.sampled_from(["1e-30", "1/7", "1e30"]), st.sampled_from([0, "1e20"])
)
def test_it_scales_with_the_payoffs_and_ignores_constants(game, factor, shift):
    tables = [*game.model.cost_tables(0), *game.model.cost_tables(1)]
    at_stake = summed_spans(game) or any(table.span for table in tables)
    assert scale(rescaled(game, factor, shift)) == (scale(game) * F(factor) if at_stake else 1)


def test_either_tolerance_lets_a_gap_pass():
    model = Game(3, 2, 2).model
    allowed = [
        Tolerance.of(*x).allowed_gap(model) for x in [(0,), ("1/2",), ("1/2", 2), ("1/2", 4)]
    ]
    assert allowed == [0, 3, 3, 4]
    lopsided = Game(1, 1, 1), {(0,): 1}, {(1,): 1}
    assert blotto.verify(*lopsided, absolute_tolerance=1)
    assert not blotto.verify(*lopsided, absolute_tolerance="0.99")
    for parts in [(-1,), (0, "-1e-9")]:
        with pytest.raises(blotto.InputError, match="tolerance: is negative"):
            Tolerance.of(*parts)


@pytest.mark.parametrize("weight", ["1/1000", 1000])
@pytest.mark.parametrize(
    "penalty", ["-1e4 * (a > 2)", "sign(a - b) - 1000 * (a == 0 and b == 6)", "-1e4 * (a == 0 < b)"]
)
def test_weights_scale_it_beside_a_penalty_too(penalty, weight):
    def weighted(weight):
        return scale(Game([{"weight": weight, "valuation": penalty}, {"weight": weight}], 6, 6))

    assert weighted(weight) == weighted(1) * F(weight) <= 4 * F(weight)


@pytest.mark.parametrize("table", [[[0, 1], [2, 3]], [[3, 2], [1, 0]], [[0, -1], [2, 0], [1, 1]]])
def test_where_more_can_hurt_a_huge_table_is_no_prize(table):
    huge = {"valuation": [[10**9 * cell for cell in row] for row in table]}
    assert scale(Game([huge | {"cap_a": len(table) - 1, "cap_b": 1}, {}], 6, 6)) == 2


def test_each_players_own_gains_are_weighed():
    assert scale(Game(2, 4, 4, gain_a="a > b", gain_b="5 * (b > a)")) == 2
    assert scale(Game(2, 4, 4, gain_a="5 * (a > b)", gain_b="b > a")) == 2
    assert scale(Game([{"gain_a": "-1e6 * a", "gain_b": "1e6 * (b == 0)"}, {}], 2, 3)) == 2


@given(games())
def test_the_fixed_allocations_are_legal(game):
    for player in (0, 1):
        game.model.require_legal(player, varied_allocations(game.model, player))


def test_the_fixed_allocations_never_change():
    """They set the scale of a score, and so the verdict on a saved solution."""
    model = Game([{}, {"cap_a": 90}, {}], 250, Player(7, spend_all=True)).model
    shown = [" ".join("{},{},{}".format(*x) for x in varied_allocations(model, p)) for p in (0, 1)]
    assert shown == [
        "0,0,0 70,71,70 83,83,84 3,3,5 84,84,82 5,9,0 81,81,88 19,1,19 84,90,76 68,53,68 "
        "92,90,68 29,52,52 56,90,104 24,75,75 85,90,75 79,0,0 102,46,102 0,0,6 133,90,27 "
        "4,0,168 160,90,0 0,12,207 43,0,207 115,0,0 250,0,0",
        "0,7,0 2,2,3 3,2,2 2,3,2 3,1,3 1,3,3 3,4,0 4,3,0 0,5,2 2,0,5 1,0,6",
    ]
