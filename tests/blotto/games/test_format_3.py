"""The keys of format 3 mean what their definitions say, in files and in Python."""

import itertools
import math
import pickle
import re
import warnings
from fractions import Fraction as F

import pytest

import blotto
import fast
from blotto import Battlefield, Game, IllegalStrategy, InputError, InputWarning, Player
from blotto.core.classes import legal_allocations
from blotto.core.model import identical_places
from blotto.core.shuffling import shuffled
from tests.support import EXAMPLES, ROOT

pytestmark = pytest.mark.filterwarnings("error::blotto.InputWarning")

PRICES = (F(149, 100), F(1, 3), F(2))
MARKETS = [
    Battlefield(name, weight=weight, parameters={"price": price})
    for name, weight, price in zip(["Asia–Pacific", "m²", "US"], (3, 2, 2), PRICES, strict=True)
]
BASE = {"battlefields": 3, "A": {"budget": 3}, "B": {"budget": 2}}


def within(budget):
    return [x for x in itertools.product(range(budget + 1), repeat=3) if sum(x) <= budget]


def sign(x):
    return (x > 0) - (x < 0)


def dot(x, y):
    return sum(p * q for p, q in zip(x, y, strict=True))


def all_payoffs(game):
    a, b = (legal_allocations(game.model, player).tolist() for player in (0, 1))
    return [game.payoffs(x, y) for x in a[::2] for y in b[::2]]


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("max(x) / 2 + 2 * (x[1] + x[2] > 0)", lambda x, y: F(max(x), 2) + 2 * (x[0] + x[1] > 0)),
        ("sum(price * x)", lambda x, y: dot(PRICES, x)),
        ("x['Asia–Pacific'] - x[\"m²\"]²", lambda x, y: x[0] - x[1] ** 2),
        ("min(max(x, 1)) + (price * x)[k + 1]", lambda x, y: max(min(x), 1) + 2 * x[2]),
        ("sum(1 / x if x > 0 else k)", lambda x, y: sum(F(1, p) if p else 2 for p in x)),
        ("sum((x - sum(x) / 3)^2)", lambda x, y: sum((p - F(sum(x), 3)) ** 2 for p in x)),
        ("sum(0 < x < 3)", lambda x, y: sum(0 < p < 3 for p in x)),
        ("7", lambda x, y: 7),
        ("max(x * y) + y[3]", lambda x, y: max(map(int.__mul__, x, y)) + y[2]),
    ],
)
def test_an_allocation_cost_is_its_plain_python(text, plain):
    free = Game([Battlefield(weight=market.weight) for market in MARKETS], 3, 2)
    fields = MARKETS if "price" in text else [Battlefield(x.name, weight=x.weight) for x in MARKETS]
    players = (Player(budget, allocation_cost=text) for budget in (3, 2))
    game = Game(fields, *players, parameters={"k": 2})
    for a, b in zip(within(3), itertools.cycle(within(2)), strict=False):
        won, _ = free.payoffs(a, b)
        assert game.payoffs(a, b) == (won - plain(a, b), -won - plain(b, a))
    assert game.model.opposed == ("y" not in text)


SCORES = {
    "sign(total)": lambda a, b, v: sign(dot((3, 2, 2), v)),
    "wins^2 - losses": lambda a, b, v: (
        dot((3, 2, 2), [x > 0 for x in v]) ** 2 - dot((3, 2, 2), [x < 0 for x in v])
    ),
    "v[1] * v[3] + total": lambda a, b, v: v[0] * v[2] + dot((3, 2, 2), v),
    "sum(v * (a + 2 * b)) + min(v)": lambda a, b, v: dot(v, a) + 2 * dot(v, b) + min(v),
}


@pytest.mark.parametrize("lottery", [False, True])
@pytest.mark.parametrize("text", SCORES)
def test_a_score_and_its_lottery_are_their_definitions(text, lottery):
    fields, plain = [Battlefield(weight=w) for w in (3, 2, 2)], SCORES[text]
    keys = {"valuation": "tullock(a, b)", "lottery": lottery}
    game = Game(fields, 3, 2, score_a=text, score_b=f"1 + 2 * ({text})", **keys)
    for a, b in zip(within(3), itertools.cycle(within(2)), strict=False):
        v = [F(x - y, x + y or 1) for x, y in zip(a, b, strict=True)]
        expected = plain(a, b, v)
        if lottery:
            expected = sum(
                plain(a, b, drawn) * math.prod((1 + x * s) / 2 for x, s in zip(v, drawn))  # noqa: B905
                for drawn in itertools.product((1, -1), repeat=3)
            )
        assert game.payoffs(a, b) == (expected, 1 + 2 * expected)


def test_python_functions_stand_for_the_formulas():
    def game(cost, rule, own_scores):
        player = Player(3, allocation_cost=cost, allowed=rule)
        return Game(3, player, 2, score_a=own_scores[0], score_b=own_scores[1])

    written = game("max(x)", "x[1] >= 1", ["a[1] * b[2]", "b[1]"])
    called = game(
        lambda x: max(x), lambda x, k=1: x[0] >= k, [lambda a, b: a[0] * b[1], lambda a, b: b[0]]
    )
    assert all_payoffs(written) == all_payoffs(called)
    with pytest.raises(InputError, match="cannot be written to a file"):
        called.to_dict()


def test_a_long_sum_of_prices_stays_exact():
    fields = [Battlefield(parameters={"price": F(101 + 2 * i, 100)}) for i in range(40)]
    game = Game(fields, Player(2, allocation_cost="sum(price * x)"), 0, valuation=0)
    assert game.payoffs([1] + [0] * 38 + [1], [0] * 40)[0] == -F(101 + 179, 100)


def test_nothing_is_evaluated_below_a_minimum():
    field = Battlefield(count=2, min_a=1, cost_a=lambda x: F(-1, x))
    game = Game([field], Player(3, obtainment_cost="-1 / (x - 1)"), 2, valuation="a / (a + b)")
    assert game.payoffs([1, 2], [0, 2]) == (F(3, 2) + F(3, 2) + F(1, 2), -F(3, 2))


@pytest.mark.parametrize(
    ("keys", "groups"),
    [
        ({"allocation_cost": "max(x) + sum(x > 0)"}, [(0, 1, 2)]),
        ({"allowed": "sum(same * x) < 3"}, [(0, 1, 2)]),
        ({"allowed": "sum(other * x) < 3"}, [(0,), (1,), (2,)]),
        ({"allocation_cost": "x[1]"}, [(0,), (1,), (2,)]),
        ({"allowed": lambda x: True}, [(0,), (1,), (2,)]),
    ],
)
def test_battlefields_are_pooled_only_where_no_formula_tells_them_apart(keys, groups):
    fields = [Battlefield(parameters={"same": 1, "other": i}) for i in range(3)]
    with pytest.warns(InputWarning, match="has no effect"):
        game = Game(fields, Player(3, **keys), 2)
    assert identical_places(game.model, range(3)) == groups


def test_illegal_play_is_rejected_by_the_name_of_its_rule():
    game = blotto.load(EXAMPLES / "format-3" / "ordered.toml")
    legal = blotto.Strategy({(3, 5, 5): 1})
    for play, message in [
        ({(0, 7, 7): 1}, "under its minimum of 1 (min_a)"),
        ({(5, 4, 5): 1}, "(5, 4, 5) breaks the rule A.allowed = 'x[1] <= x[2] <= x[3]'"),
        (shuffled(blotto.Strategy({(4, 4, 6): 1}), [(0, 1, 2)]), "breaks the rule"),
    ]:
        with pytest.raises(IllegalStrategy, match=re.escape(message)):
            blotto.verify(game, play, legal)
    assert blotto.verify(game, shuffled(blotto.Strategy({(4, 4, 6): 1}), [(0, 1)]), legal).gap > 0


def test_a_shuffle_is_played_out_under_a_rule_and_a_cost_that_tell_battlefields_apart():
    play, nothing = shuffled(blotto.Strategy({(3, 0): 1}), [(0, 1)]), {(0, 0): 1}
    assert blotto.verify(Game(2, Player(3, allocation_cost="x[1]"), 0), play, nothing).a.cost == 1.5
    with pytest.raises(IllegalStrategy, match=re.escape("(0, 3) breaks the rule")):
        blotto.verify(Game(2, Player(3, allowed="x[1] > 0"), 0), play, nothing)
    with pytest.raises(IllegalStrategy, match="under its minimum"):
        blotto.verify(Game([{"min_a": 1}, {}], 3, 0), play, nothing)


def for_a(**keys):
    return {"A": {"budget": 3, **keys}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (for_a(allowed="x <= 2"), "A.allowed: in 'x <= 2': the formula ends as a vector"),
        (for_a(allocation_cost="x[4]"), "no battlefield 4; give a whole number from 1 to 3"),
        (for_a(allocation_cost="x[0]"), "no battlefield 0"),
        (for_a(allocation_cost="x[x[1]]"), "an index must be fixed before play"),
        (for_a(allocation_cost="x['Nord']") | {"battlefields": [{"name": "North"}]}, "'North'?"),
        (for_a(allocation_cost="x['N']") | {"battlefields": [{"name": "N"}] * 2}, "several"),
        (for_a(allocation_cost="x[“N”]"), "plain quotes"),
        (for_a(allocation_cost="sum(x[1])"), "needs a vector, but has a number"),
        (for_a(allocation_cost="sum(x, x)"), "give it 1"),
        (for_a(allocation_cost="sum(a)"), "unknown name 'a'"),
        (for_a(allocation_cost="x.__class__"), "unexpected '.'"),
        (for_a(allocation_cost=3), "give a formula such as"),
        (for_a(assignment_cost="max(x)"), "there are no vectors here"),
        (for_a(allowed="sum(y) < 1"), "cannot read the opponent's allocation"),
        (for_a(allowed="sum(x) > 3"), "false for all 20 allocations"),
        (for_a(allowed="1 / x[1]"), "divides by zero at x[1] = 0"),
        (for_a(name="B"), "confuses the players"),
        (
            for_a(allowed="sum(p * x)") | {"battlefields": [{"parameters": {"p": 1}}, {}]},
            "battlefield '2' has no parameter 'p'",
        ),
        (for_a(allowed="sum(x * sum(x * sum(x)))") | {"battlefields": 50}, "limit of 20,000"),
        (for_a(allowed="max(x)") | {"battlefields": 201}, "limit of 200"),
        ({"A": {"budget": 99, "allowed": "x[1] == 98"}, "battlefields": 9}, "limit of 12,000,000"),
        ({"battlefields": [{"min_a": 2, "cap_a": 1}]}, "min_a: 2 is over cap_a"),
        ({"battlefields": [{"min_b": 1, "count": 3}]}, "the minimums need 3, over the budget of 2"),
        ({"score_a": "wins"}, "score_a stands without score_b"),
        ({"score": "wins", "score_a": "wins", "score_b": "wins"}, "stands beside score"),
        ({"score": "v"}, "ends as a vector"),
        ({"lottery": True, "valuation": "a - b"}, "has the valuation 3"),
        ({"lottery": True, "score": max}, "cannot see the outcome of a lottery"),
        ({"lottery": True, "score": "max(v)", "battlefields": 14}, "limit of 10,000"),
        ({"score": "sum(v)", "battlefields": [{"parameters": {"v": 1}}]}, "'v' may be"),
    ],
)
def test_bad_input_gets_one_message_with_the_mend(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Game.from_dict(BASE | change)


def test_a_score_beside_chances_warns_unless_the_reading_is_stated():
    keys = {"score": "sign(total)", "valuation": "tullock(a, b)"}
    with pytest.warns(InputWarning, match="lottery = false.*lottery = true"):
        unstated = Game(3, 6, 4, **keys)
    assert all_payoffs(unstated) == all_payoffs(Game(3, 6, 4, lottery=False, **keys))
    assert unstated.to_dict()["format"] == 2
    Game(3, 6, 4, score="sign(total)", valuation="2 * tullock(a, b)")


@pytest.mark.parametrize(
    ("keys", "released"),
    [
        ({"parameters": {"v": 5}, "score": "v * total"}, 5),
        (
            {"parameters": {"c": 5}, "score": "c * total"}
            | {"battlefields": [{"parameters": {"c": 2}, "weight": "c"}, {}, {}]},
            10,
        ),
    ],
)
@pytest.mark.parametrize("tabulated", [False, True])
def test_a_released_meaning_wins_and_survives_a_file_of_format_3(keys, released, tabulated):
    with pytest.warns(InputWarning, match="is the game's parameter, as in format 2"):
        old, named = (Game.from_dict(BASE | keys | more) for more in ({}, for_a(name="North")))
    assert (old.to_dict()["format"], named.to_dict()["format"]) == (2, 3)
    with warnings.catch_warnings(action="ignore"):
        for game in (old, Game.from_dict(named.to_dict(tabulated=tabulated))):
            assert game.payoffs([1, 0, 0], [0, 0, 0])[0] == released
    with pytest.raises(InputError, match="ends as a vector"):
        Game.from_dict(BASE | keys | {"format": 3})


@pytest.mark.parametrize("table", [False, True])
def test_only_a_score_that_format_2_could_hold_has_a_released_meaning(write, table):
    write("t.csv", "name,votes\nN,1\nS,3\n")
    fields = '"t.csv"' if table else "[{parameters.votes = 1}, {parameters.votes = 3}]"
    head = f"battlefields = {fields}\nparameters.votes = 2\nA.budget = 1\nB.budget = 0\n"
    for score in ('score = "sum(votes * v)"', 'score_a = "sum(votes * v)"\nscore_b = "0"'):
        assert blotto.load(write("g.toml", head + score)).payoffs([0, 1], [0, 0])[0] == 3
    with pytest.warns(InputWarning, match="votes is the game's parameter, as in format 2"):
        old = blotto.load(write("g.toml", head + 'score = "votes * total"'))
    assert old.payoffs([0, 1], [0, 0])[0] == 2


@pytest.mark.parametrize(
    ("scores", "keys"),
    [
        ({"score_a": "sign(total)", "score_b": "-sign(total)"}, {}),
        ({"score": "sign(total)"}, {"allocation_cost": "max(x) + 0 * sum(x * y)"}),
        ({"score": "sign(total)"}, {"allocation_cost": lambda own, other: max(own)}),
        ({"score": "sign(total)"}, {"assignment_cost": "1 + x^2 / 4 + 0 * y"}),
    ],
)
def test_the_value_of_an_opposed_game_does_not_depend_on_its_writing(scores, keys):
    plain = {"spend_all": True, "assignment_cost": "1 + x^2 / 4", "allocation_cost": "max(x)"}
    expected = fast.bounds(Game(2, Player(3, **plain), 2, score="sign(total)"), exact=True)
    found = fast.bounds(Game(2, Player(3, **plain | keys), 2, **scores), exact=True)
    assert found.value == expected.value
    assert [str(x.payoff) for x in (found.a, found.b)] == [
        str(x.payoff) for x in (expected.a, expected.b)
    ]


def test_a_game_too_large_to_list_can_have_a_rule(monkeypatch):
    monkeypatch.setattr("fast.scores.climbing._MOST_STEPS", 10)
    game = Game(10, Player(100, spend_all=True, allowed="max(x) <= 30"), 100, score="sign(total)")
    reply = fast.respond(game, {(10,) * 10: 1})
    assert max(reply.allocation) <= 30 and game.payoffs(reply.allocation, (10,) * 10)[0] == 1


@pytest.mark.parametrize(
    ("score", "first"), [("wins / sum(a) if wins else 0", 0), ("1 / losses", F(1, 2))]
)
def test_a_lottery_scores_no_impossible_outcome(score, first):
    keys = {"valuation": "tullock(a, b) if a > 0 else -1", "lottery": True}
    game = Game(2, 1, 1, score=score, **keys)
    assert game.payoffs([0, 0], [0, 1])[0] == first and fast.solve(game, exact=True).exact


@pytest.mark.parametrize(
    ("keys", "difference"),
    [
        (
            {"B": {"budget": 3, "obtainment_cost": "x"}},
            "obtainment cost of 3 is 0 for A and 3 for B",
        ),
        (for_a(allocation_cost="x[1] > 2"), "allocation cost of (3, 0, 0) against"),
        ({"score_a": "wins", "score_b": "2 * losses"}, "is 3 for A and 6 for B"),
        (
            {"battlefields": [{}, {"cap_b": 1}]},
            "on battlefield '2', the cap is 3 for A and 1 for B",
        ),
    ],
)
def test_a_request_for_one_strategy_names_what_is_written_differently(keys, difference):
    game = Game.from_dict(BASE | {"B": {"budget": 3}} | keys)
    with pytest.raises(InputError, match="as it is written: .*" + re.escape(difference)):
        fast.solve(game, symmetric=True)


def test_a_parameter_called_sum_keeps_its_meaning():
    with pytest.warns(InputWarning, match="the parameter sum keeps its meaning"):
        game = Game(1, 1, 0, valuation="sum * a", parameters={"sum": 4})
    assert game.payoffs([1], [0]) == (4, -4) and game.to_dict()["format"] == 1


def test_a_tables_columns_are_minimums_only_in_format_3(write):
    write("t.csv", "name,Min A,price\nN,2,3\nS,1,5\n")
    head = (
        'battlefields = "t.csv"\nB.budget = 0\nA.budget = 5\nA.allowed = "sum(price * x) <= 14"\n'
    )
    game = blotto.load(write("g.toml", "format = 3\n" + head))
    assert legal_allocations(game.model, 0).tolist() == [[2, 1], [3, 1]]
    for more, reading, payoff in [("", "unused", 0), ('valuation = "min_a"', "a parameter", 3)]:
        with pytest.warns(InputWarning, match=f"is {reading}, as in format 2; state format = 3"):
            old = blotto.load(write("g.toml", head + more))
        assert old.payoffs([0, 0], [0, 0])[0] == payoff


def test_a_game_survives_files_and_pickling(tmp_path):
    fields = [*MARKETS[:2], Battlefield("US", min_b=1, cost_a=abs, parameters={"price": "k"})]
    north = Player(3, name="North", allowed="sum(price * x) <= 2 * k", allocation_cost="x['US']")
    keys = {"score_a": "wins * v[1]", "score_b": "losses > k", "lottery": True}
    game = Game(fields, north, 2, valuation="tullock(a, b)", parameters={"k": 2}, **keys)
    blotto.save(game, tmp_path / "g.toml")
    for again in (blotto.load(tmp_path / "g.toml"), pickle.loads(pickle.dumps(game))):
        assert all_payoffs(again) == all_payoffs(game) and again.player_names == ("North", "B")


def test_a_file_that_needs_nothing_new_keeps_its_lower_format():
    assert Game.from_dict(BASE | {"format": 3}).to_dict()["format"] == 1
    assert Game.from_dict(BASE | {"format": 3, "score": "wins"}).to_dict()["format"] == 2
    assert Game.from_dict(BASE | {"score": "v[1]"}).to_dict(tabulated=True)["format"] == 3


@pytest.mark.parametrize(
    ("name", "value"),
    [("ordered", F(1, 2)), ("lottery-majority", F(1, 3)), ("three-of-four", None)],
)
def test_solution_files_of_format_3_keep_opening(name, value):
    solution = blotto.load_solution(ROOT / "tests" / "formats" / "3" / f"{name}.json")
    assert solution.exact and solution.value == value


def test_a_game_file_of_format_3_keeps_its_meaning():
    game = blotto.load(ROOT / "tests" / "formats" / "3" / "game.toml")
    assert game.player_names == ("Entrant", "Incumbent")
    assert game.payoffs([1, 2], [1, 0]) == (2 - F(2, 4) - 1, -2 - F(1, 2))
    assert len(legal_allocations(game.model, 0)) == 8 and fast.solve(game, exact=True).exact
