"""`reference` against the definition of each key of format 3, and `fast` against `reference`."""

import math
import random
from fractions import Fraction as F
from itertools import product

import highspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import blotto
import fast
import reference
from blotto import Game, Player
from proofs_checks.random_games import Generator, Scope
from proofs_checks.strategies import games, mixed_strategies

pytestmark = pytest.mark.filterwarnings("ignore:.*price has no effect")

WEIGHTS, PRICES = (1, 2, 2), (3, 1, 2)
ODDS = "(a - b) / max(1, a + b)"


def sign(x):
    return (x > 0) - (x < 0)


def dot(x, y):
    return sum(p * q for p, q in zip(x, y, strict=True))


def signs(a, b):
    return [sign(x - y) for x, y in zip(a, b, strict=True)]


def total(a, b):
    return dot(WEIGHTS, signs(a, b))


def weight_of(v, side):
    return dot(WEIGHTS, [x == side for x in v])


def by_lot(score, a, b):
    chances = [F(x, x + y) if x + y else F(1, 2) for x, y in zip(a, b, strict=True)]
    return sum(
        score(v) * math.prod(p if x > 0 else 1 - p for x, p in zip(v, chances, strict=True))
        for v in product((1, -1), repeat=3)
    )


def opposed(gain):
    return lambda a, b: (gain(a, b), -gain(a, b))


def game_with(a=(), b=(), first=(), **keys):
    fields = [
        {"weight": w, "parameters": {"price": p}} for w, p in zip(WEIGHTS, PRICES, strict=True)
    ]
    fields[0] |= first
    players = {"A": {"budget": 3, **dict(a)}, "B": {"budget": 2, **dict(b)}}
    return Game.from_dict({"battlefields": fields, **players, **keys})


@pytest.mark.parametrize(
    ("keys", "legal_a", "legal_b"),
    [
        ({"first": {"min_a": 2, "min_b": 1}}, lambda x: x[0] >= 2, lambda x: x[0] >= 1),
        (
            {"first": {"min_a": 1}, "a": {"spend_all": True}},
            lambda x: x[0] >= 1 and sum(x) == 3,
            lambda x: True,
        ),
        (
            {"a": {"allowed": "sum(price * x) <= 4"}, "b": {"allowed": "x[2] > x[3]"}},
            lambda x: dot(PRICES, x) <= 4,
            lambda x: x[1] > x[2],
        ),
    ],
)
def test_the_allocations_are_those_of_the_definition(keys, legal_a, legal_b):
    form = reference.normal_form(game_with(**keys))
    every = list(product(range(4), repeat=3))
    assert list(form.rows) == [x for x in every if sum(x) <= 3 and legal_a(x)]
    assert list(form.columns) == [x for x in every if sum(x) <= 2 and legal_b(x)]


DEFINITIONS = {
    "allocation_cost": (
        {"a": {"allocation_cost": "max(x) / 2"}, "b": {"allocation_cost": "sum(price * x) / 7"}},
        lambda a, b: (total(a, b) - F(max(a), 2), -total(a, b) - F(dot(PRICES, b), 7)),
    ),
    "allocation_cost with y": (
        {"b": {"allocation_cost": "x[1] * y[2]"}},
        lambda a, b: (total(a, b), -total(a, b) - b[0] * a[1]),
    ),
    "positional": (
        {"score": "v[1] * v[2] + v[3] / 2 + a[1] * max(b)"},
        opposed(lambda a, b: math.prod(signs(a, b)[:2]) + F(signs(a, b)[2], 2) + a[0] * max(b)),
    ),
    "constant score": ({"score": "3"}, lambda a, b: (3, -3)),
    "own scores": (
        {"score_a": "wins >= 3", "score_b": "losses - total / 2"},
        lambda a, b: (
            weight_of(signs(a, b), 1) >= 3,
            weight_of(signs(a, b), -1) - F(total(a, b), 2),
        ),
    ),
    "lottery": (
        {"score": "sign(total) + v[1] * a[2]", "lottery": True, "valuation": ODDS},
        opposed(lambda a, b: by_lot(lambda v: sign(dot(WEIGHTS, v)) + v[0] * a[1], a, b)),
    ),
    "lottery with own scores": (
        {"score_a": "wins >= 4", "score_b": "losses^2", "lottery": True, "valuation": ODDS},
        lambda a, b: (
            by_lot(lambda v: weight_of(v, 1) >= 4, a, b),
            by_lot(lambda v: weight_of(v, -1) ** 2, a, b),
        ),
    ),
}


@pytest.mark.parametrize(("keys", "payoffs"), DEFINITIONS.values(), ids=DEFINITIONS)
def test_the_payoffs_are_those_of_the_definition(keys, payoffs):
    form = reference.normal_form(game_with(**keys))
    assert form.a.shape == (20, 10)
    for (i, a), (j, b) in product(enumerate(form.rows), enumerate(form.columns)):
        assert (form.a[i, j], form.b[i, j]) == payoffs(a, b)


def test_a_rule_can_make_a_game_small_enough():
    money = Player(20, allowed="sum(x^2) <= 4")
    assert reference.normal_form(Game(3, money, money)).a.shape == (11, 11)
    with pytest.raises(blotto.InputError, match="too large"):
        reference.normal_form(Game(3, 20, 20))


def test_the_outcomes_of_a_lottery_count_against_the_limit():
    with pytest.raises(blotto.InputError, match="too large"):
        reference.normal_form(Game(25, 1, 1, score="sign(total)", lottery=True))


KINDS = [
    "minimums",
    "allowed",
    "allocation_costs",
    "positional",
    "own_scores",
    "lottery",
    "minimums general_sum",
    "minimums allowed allocation_costs",
    "allowed allocation_costs general_sum",
    "minimums allowed allocation_costs positional lottery",
]
FEW = settings(max_examples=max(1, settings().max_examples // 5))


def games_of(kind):
    return games(max_budget=4, min_budget=1, **dict.fromkeys(kind.split(), True))


def best_and_played(form, a, b):
    """Each player's best payoff against the other, and what they get, from the matrices alone."""
    p, q = (
        [dict(strategy).get(x, 0) for x in listed]
        for strategy, listed in ((a, form.rows), (b, form.columns))
    )
    assert sum(p) == sum(q) == 1  # so every allocation is legal
    earned_a, earned_b = form.a.dot(q), form.b.T.dot(p)
    return (max(earned_a), max(earned_b)), (earned_a.dot(p), earned_b.dot(q))


@pytest.mark.parametrize("kind", KINDS)
@FEW
@given(st.data())
def test_fast_agrees_with_reference(kind, data):
    game = data.draw(games_of(kind))
    form = reference.normal_form(game)
    slow, quick = reference.solve(game, exact=True), fast.solve(game, exact=True)
    for solution in (slow, quick):
        best, played = best_and_played(form, solution.a, solution.b)
        assert best == played
    assert slow.value == quick.value

    a, b = (data.draw(mixed_strategies(game, player=player)) for player in "AB")
    best, played = best_and_played(form, a, b)
    assert blotto.verify(game, a, b).gap == sum(best) - sum(played)


@pytest.mark.parametrize("kind", [x for x in KINDS if "general_sum" not in x])
@settings(FEW, max_examples=max(1, FEW.max_examples // 2))
@given(st.data())
def test_both_give_the_same_ranges(kind, data):
    game = data.draw(games_of(kind))
    if reference.solve(game).value is None:
        for solver in (reference, fast):
            with pytest.raises(blotto.InputError, match="not strategically zero-sum"):
                solver.bounds(game)
        return
    statistic = blotto.Statistic("B", amounts={0: "x^2"})

    def ranges(solver):
        found = solver.bounds(game, exact=True)
        every = [x for side in (found.a, found.b) for x in (side.resources, side.cost, side.payoff)]
        every.append(solver.range_of(game, statistic, exact=True))
        return [(x.min, x.max) for x in every]

    assert ranges(reference) == ranges(fast)


@pytest.mark.parametrize(
    "keys",
    [{"valuation": "(a > b) + (a == b) / 2"}, {"score_a": "wins >= 2", "score_b": "losses >= 2"}],
)
def test_a_symmetric_game_gets_one_strategy_on_request(keys):
    player = Player(4, allocation_cost="max(x) / 5")
    found = reference.solve(Game(3, player, player, **keys), symmetric=True, exact=True)
    assert found.exact and found.a == found.b
    with pytest.raises(blotto.InputError, match="not symmetric"):
        reference.solve(Game(3, player, 4, **keys), symmetric=True)


@pytest.mark.parametrize("kind", KINDS)
@settings(FEW, max_examples=max(1, FEW.max_examples // 2))
@given(st.data())
def test_an_export_is_the_same_game_or_is_refused(tmp_path_factory, kind, data):
    game, folder = data.draw(games_of(kind)), tmp_path_factory.mktemp("export")
    blotto.save(game, folder / "game.json", tabulated=True)
    ours, read = map(reference.normal_form, (game, blotto.load(folder / "game.json")))
    assert (ours.rows, ours.columns) == (read.rows, read.columns)
    assert (ours.a == read.a).all() and (ours.b == read.b).all()
    try:
        fast.save_mps(game, folder / "game.mps")
    except blotto.InputError as refusal:
        assert kind != "minimums" and "flow LP" in str(refusal)
        return
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(folder / "game.mps"))
    solver.run()
    value = float(reference.solve(game).value)
    assert solver.getObjectiveValue() == pytest.approx(value, abs=1e-6)


@pytest.mark.parametrize(
    ("option", "key"),
    [
        ("minimums", "min_a"),
        ("allowed", "allowed"),
        ("allocation_costs", "allocation_cost"),
        ("positional", "score"),
        ("own_scores", "score_b"),
        ("lottery", "lottery"),
    ],
)
def test_a_key_is_generated_on_request_only(option, key):
    generator = Generator(random.Random(0).randint)
    for _ in range(20):
        assert repr(key) in str(generator.game(Scope(**{option: True})))
        assert repr(key) not in str(generator.game(Scope(general_sum=True)))


@pytest.mark.parametrize("kind", KINDS)
def test_the_new_keys_keep_to_the_rest_of_the_scope(kind):
    narrow = {"identical": True, "spend_all": True, **dict.fromkeys(kind.split(), True)}
    generator = Generator(random.Random(0).randint, decimals=True)
    for _ in range(10):
        description = generator.game(Scope(**narrow))
        assert len(set(map(str, description["battlefields"]))) == 1
        assert all(side.spend_all for side in Game.from_dict(description).model.sides)


@pytest.mark.parametrize("kind", ["majority positional", "general_sum lottery"])
def test_options_that_exclude_each_other_are_refused(kind):
    with pytest.raises(blotto.InputError, match="choose one"):
        games_of(kind)


@pytest.mark.parametrize(
    ("valuation", "score", "payoffs"),
    [
        ("0 if a > 0 else -1", "wins / sum(a) if wins > 0 else 0", [0, 1 / 2, 1 / 4]),
        ("1", "1 / wins", [1, 1, 1]),
    ],
)
def test_a_lottery_is_not_scored_at_an_outcome_that_cannot_occur(valuation, score, payoffs):
    game = Game(1, 2, 0, valuation=valuation, score=score, lottery=True)
    assert reference.normal_form(game).a[:, 0].tolist() == payoffs
