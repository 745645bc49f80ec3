"""`fast`, `reference` and brute force together, on games with a score."""

import json
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import blotto
import fast
import reference
from blotto import Game, InputError, Interrupted, Player, Statistic, Uncertified
from blotto.core import checker, limits
from blotto.monitor import Monitor, OutOfTime
from blotto.results.bounds import ranges_of
from fast.double_oracle import DenseRestrictedGame, Support, double_oracle
from fast.lp.highs import Unsolved
from fast.scores import matrix, method
from fast.scores.exact import ExactScoreGame
from fast.scores.interior import InteriorRestrictedGame
from fast.scores.method import ScoreSolver
from proofs_checks.strategies import games
from tests.scores import adjacent_wins, earned, scored_games, spelled_out
from tests.support import EXAMPLES, every_allocation

fewer = settings(max_examples=settings().max_examples // 3)


def majority(battlefields, a, b, score="sign(total)", **both):
    both = both or {"spend_all": True}
    fields = (
        battlefields if isinstance(battlefields, int) else [{"weight": w} for w in battlefields]
    )
    return Game(fields, Player(a, **both), Player(b, **both), score=score)


def assert_no_regret_by_brute_force(game, solution):
    pair = [spelled_out(solution.a), spelled_out(solution.b)]
    for player in (0, 1):
        replies = {
            x: earned(game, player, x, pair[1 - player]) for x in every_allocation(game, player)
        }
        assert {replies[x] for x in pair[player]} == {max(replies.values())}


@given(scored_games(max_budget=4, decreasing=True))
def test_fast_reference_and_brute_force_agree(game):
    exact = fast.solve(game, exact=True)
    assert exact.method == "matches" and exact.value == reference.solve(game, exact=True).value
    assert exact.value.number in fast.solve(game).value
    assert_no_regret_by_brute_force(game, exact)


@pytest.mark.filterwarnings("ignore::blotto.InputWarning")
@pytest.mark.parametrize(
    "kind",
    [
        {"majority": True, "minimums": True, "identical": True},
        {"majority": True, "allowed": True, "allocation_costs": True, "identical": True},
        {"positional": True, "minimums": True, "identical": True},
        {"lottery": True, "allowed": True},
    ],
    ids=" ".join,
)
@settings(max_examples=settings().max_examples // 5)
@given(data=st.data())
def test_the_keys_of_format_3_beside_a_score(kind, data):
    game = data.draw(games(min_battlefields=2, min_budget=2, max_budget=4, **kind))
    assume(game.model.opposed)
    found, expected = (solver.bounds(game, exact=True) for solver in (fast, reference))
    assert found.solution.value == expected.solution.value
    for (*_, ours), (*_, theirs) in zip(ranges_of(found), ranges_of(expected), strict=True):
        assert (ours.min, ours.max) == (theirs.min, theirs.max)


@pytest.mark.parametrize(
    ("a", "first", "score", "shuffle"),
    [
        ({"allowed": "max(x) <= 3"}, {}, "sign(total)", ((0, 1, 2),)),
        ({"allocation_cost": "max(x) / 9"}, {}, "sign(total)", ((0, 1, 2),)),
        ({}, {"min_a": 3}, "sign(total)", ((1, 2),)),
        ({"allowed": "x[1] >= x[2]"}, {}, "sign(total)", ()),
        ({"allocation_cost": "x[3] / 9"}, {}, "sign(total)", ()),
        ({}, {}, "sign(total) + v[1] * v[2]", ()),
    ],
)
def test_battlefields_are_shuffled_only_if_nothing_tells_them_apart(a, first, score, shuffle):
    game = Game([first, {}, {}], Player(6, **a), 5, score=score)
    solution = fast.solve(game, exact=True)
    assert solution.a.shuffle == shuffle
    assert solution.value == reference.solve(game, exact=True).value


def test_a_warm_start_is_reused_only_where_the_costs_alone_differ():
    def solve(model):
        *_, pair = ScoreSolver(model, F(0), Monitor(), kept).candidates()
        assert checker.check(model, *pair, F(0)).exact
        return kept["scores"][0]

    kept, model = {}, majority(3, 6, 5, obtainment_cost="x / 4").model
    first = solve(model)
    assert solve(model.without_costs()) is first
    assert solve(majority(3, 6, 5, "wins >= 2").model) is not first


@fewer
@given(scored_games(min_battlefields=2, max_budget=3))
def test_ranges_agree_with_the_reference(game):
    found, expected = (solver.bounds(game, exact=True) for solver in (fast, reference))
    assert found.exact
    for (*_, ours), (*_, theirs) in zip(ranges_of(found), ranges_of(expected), strict=True):
        assert (ours.min, ours.max) == (theirs.min, theirs.max)


def test_a_range_that_tells_identical_battlefields_apart():
    game, statistic = majority(3, 5, 4), Statistic("A", amounts={0: "x"})
    found, expected = (x.range_of(game, statistic, exact=True) for x in (fast, reference))
    assert (found.min, found.max) == (expected.min, expected.max) and found.min < F(5, 3)


@pytest.mark.parametrize(
    ("game", "value", "classes"),
    [
        (majority(5, 30, 25), 0.5052579658, 32),
        (majority([1, 2, 3, 4, 5], 15, 12), 0.4866988676, None),
        (majority(9, 24, 20), 0.6701393986, 9),
    ],
    ids=["five", "weighted", "nine"],
)
def test_known_values_are_reached_in_floats(game, value, classes, monkeypatch):
    monkeypatch.delattr(ExactScoreGame, "__init__")
    solution = fast.solve(game)
    assert float(solution.value) == pytest.approx(value, abs=1e-9)
    assert not classes or len(solution.a.drawn) == classes


MIDDLING = [
    majority(4, 14, 12),
    majority([1, 2, 2], 9, 8, obtainment_cost="x / 30 + 1e12 * (x == 7)"),
    majority(3, 16, 16),  # many equilibria
    majority(
        4,
        9,
        8,
        "2 / (1 + exp(-total)) + 1e18",
        assignment_cost="1e12 * x + x^2 / 90",
        spend_all=True,
    ),
]


@pytest.mark.parametrize("simplex_classes", [2, 1000], ids=["interior", "simplex"])
@pytest.mark.parametrize("game", MIDDLING)
def test_either_float_method_names_the_exact_equilibrium(game, simplex_classes, monkeypatch):
    """Exact pivoting ends every solve, and so could hide a broken method."""
    monkeypatch.setattr(method, "_SIMPLEX_CLASSES", simplex_classes)
    monkeypatch.setattr(method, "simple_weights", lambda _: None)
    monkeypatch.delattr(ExactScoreGame, "pivot_to_equilibrium")
    assert fast.solve(game, exact=True).exact


def test_the_interior_method_closes_the_gap_and_sheds_idle_strategies():
    """The simplex method follows it in a solve, and so could hide a broken method."""
    payoffs = np.random.default_rng(0).normal(size=(40, 30))
    payoffs[:5] -= 10
    start = [Support(np.arange(count), np.full(count, 1 / count)) for count in payoffs.shape]
    game = InteriorRestrictedGame(lambda a, b: payoffs[np.ix_(a, b)], start, Monitor().tick)

    def ten_best(pair):
        (a, p), (b, q) = pair
        return [np.argsort(-payoffs[:, b] @ q)[:10], np.argsort(p @ payoffs[a])[:10]]

    *_, ((a, p), (b, q)) = double_oracle(game, ten_best)
    assert (payoffs[:, b] @ q).max() - (p @ payoffs[a]).min() < 1e-6
    assert a.min() >= 5


@fewer
@given(scored_games(min_battlefields=2, min_budget=2))
def test_pivoting_ends_a_solve_without_any_floats(game):
    def fail(*_, **__):
        raise Unsolved

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(DenseRestrictedGame, "solve", fail)
        patch.setattr(InteriorRestrictedGame, "solve", fail)
        *_, pair = ScoreSolver(game.model, F(0), Monitor()).candidates()
    assert checker.check(game.model, *pair, F(0)).exact


def test_a_wrong_basis_gives_no_strategy():
    game = majority(3, 6, 5)
    exact = ExactScoreGame(game.model, matrix.ScoreMatrix(game.model), Monitor())
    assert exact.solve_basis([np.arange(4), np.arange(4)]) is None
    assert exact.solve_basis([np.arange(4), np.arange(3)]) is None


@pytest.mark.parametrize("penalty", ["1e5", "1e9", "1e30"])
def test_a_penalty_that_cannot_be_avoided(penalty):
    game = majority([1, 2, 3], 7, 6, f"-{penalty} if losses >= 3 else sign(total)")
    assert reference.solve(game, exact=True).value.number in fast.solve(game).value


def test_columns_that_do_not_fit_in_memory_are_worked_out_again(monkeypatch):
    expected = fast.solve(majority(3, 9, 8), exact=True).value
    monkeypatch.setattr(matrix, "_KEPT_BYTES", 40)
    assert fast.solve(majority(3, 9, 8), exact=True).value == expected


def test_a_loose_tolerance_ends_the_search_early():
    solution = fast.solve(majority(5, 20, 17), tolerance=0.05)
    assert 1e-3 < solution.gap <= 0.1


def test_only_an_anonymous_score_is_shuffled():
    fields = [{}, {"weight": 2}, {}, {"weight": 2}, {"cap_a": 1}]
    assert fast.solve(Game(fields, 3, 2, score="sign(total)")).a.shuffle == ((0, 2), (1, 3))
    assert fast.solve(Game(3, 3, 2, score=adjacent_wins)).a.shuffle == ()


def test_the_additive_equilibrium_is_no_answer_to_a_majority():
    additive = fast.solve(majority(5, 12, 12, "total"))
    assert not blotto.verify(majority(5, 12, 12), additive.a, additive.b)


@fewer
@given(games())
def test_the_score_total_changes_nothing(game):
    stated = Game.from_dict(game.built.description | {"score": "total"})
    written = fast.solve(stated).to_dict()
    assert json.dumps(written) == json.dumps(fast.solve(game).to_dict())
    assert written["format"] == 1


@pytest.mark.parametrize(
    ("game", "message"),
    [
        (majority(range(1, 11), 100, 100), "4,263,421,511,271 is past the limit of 2,000,000"),
        (majority(5, 120, 110), "matches to play for A's payoffs: 6.* limit of 300,000,000,000"),
        (majority(51, 30, 2), "allocations of A × battlefields: about 5e.23 is past"),
        (majority(6, 20, 20, adjacent_wins), "2,822,796,900 is past the limit of 100,000,000"),
        (majority(201, 1, 1), "201 is past the limit of 200"),
    ],
)
@pytest.mark.parametrize("command", [fast.solve, fast.bounds])
def test_too_large_a_game_is_refused_before_any_list(game, message, command, monkeypatch):
    monkeypatch.delattr(matrix, "list_classes")
    with pytest.raises(InputError, match=f"too large for a score.*{message}"):
        command(game)


def test_a_game_at_the_limit_is_solved_and_checked(monkeypatch):
    most = max(7 * 21, 5 * 28)  # one player's classes against all allocations of the other
    monkeypatch.setattr(limits, "SCORED_PAIRS", most)
    assert fast.bounds(majority(3, 6, 5)).exact
    monkeypatch.setattr(limits, "SCORED_PAIRS", most - 1)
    with pytest.raises(InputError, match="147 is past the limit of 146"):
        fast.solve(majority(3, 6, 5))


@pytest.mark.parametrize(
    ("stop", "raised"), [(OutOfTime, Uncertified), (KeyboardInterrupt, Interrupted)]
)
@pytest.mark.parametrize(("at_gap", "most"), [(float("inf"), 2), (0.1, 0.2)])
def test_a_stop_brings_certified_bounds(stop, raised, at_gap, most):
    def progress(stage, gap):
        if gap <= at_gap:
            raise stop

    with pytest.raises(raised) as caught:
        fast.solve(majority(5, 30, 25), progress=progress)
    best = caught.value.best
    assert 0.5052579658 in best.value and 0 < best.gap <= most and best.a.shuffle


def test_a_stop_checks_no_strategy_that_takes_long(monkeypatch):
    monkeypatch.setattr(matrix.ScoreMatrix, "seconds_to_check", lambda _, __, x: len(x) / 5)
    monkeypatch.setattr(method, "_QUICK_SECONDS", 1)
    monkeypatch.setattr(method, "_QUICK_SHARE", 0)
    oracle = ScoreSolver(majority(5, 20, 17).model, F(1, 10**9), Monitor())
    assert len(next(oracle.candidates())[0].drawn) > 5
    assert all(1 < len(strategy.drawn) <= 5 for strategy in oracle.latest())


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("scores/*.toml")), ids=lambda x: x.name)
def test_an_example_has_a_mixed_equilibrium(path):
    solution = fast.solve(blotto.load(path))
    assert solution.certificate and len(solution.a.drawn) > 1


@pytest.mark.parametrize(("coins", "fields"), [(5, 3), (6, 4), (10, 3)])
def test_open_spiel_plays_the_same_game(coins, fields):
    pyspiel = pytest.importorskip("pyspiel")
    theirs = pyspiel.load_game("blotto", {"coins": coins, "fields": fields})
    game, start = majority(fields, coins, coins), theirs.new_initial_state()
    actions = start.legal_actions(0)
    rows = [tuple(json.loads(start.action_to_string(0, action))) for action in actions]
    assert sorted(rows) == every_allocation(game, 0)

    def returns(*moves):
        state = theirs.new_initial_state()
        state.apply_actions(moves)
        return state.returns()

    matrix = np.array([[returns(i, j) for j in actions] for i in actions])
    assert matrix.tolist() == [[list(game.payoffs(a, b)) for b in rows] for a in rows]
    shifted, ones = matrix[:, :, 0] + 2, np.ones(len(rows))
    solution = fast.solve(game, exact=True)
    assert float(solution.value) == pytest.approx(
        -1 / linprog(-ones, shifted, ones).fun - 2, abs=1e-9
    )
    chances = np.array([float(dict(solution.a).get(x, 0)) for x in rows])
    assert (chances @ matrix[:, :, 0]).min() == pytest.approx(float(solution.value), abs=1e-12)
