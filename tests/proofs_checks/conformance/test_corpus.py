import random
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest

import blotto
import fast
from blotto import Game, Player
from proofs_checks import Scope, check_solver
from proofs_checks.conformance import cases, ladder
from proofs_checks.conformance.corpus import add_game
from proofs_checks.conformance.coverage import outside_scope
from proofs_checks.conformance.shrinking import simpler
from tests.proofs_checks.conformance.scripts import ONE_FIELD


def wrong_at(*budgets):
    def solver(game):
        return 99 if game.budgets == budgets else fast.solve(game)

    return solver


def test_a_fault_that_one_seed_found_is_caught_by_another(tmp_path):
    corpus, faulty = tmp_path / "new" / "corpus", wrong_at(8, 2)
    assert check_solver(faulty, scope=ONE_FIELD, seed=5, cases=1)
    found = check_solver(faulty, scope=ONE_FIELD, cases=300, corpus=corpus).failure
    assert list(corpus.iterdir()) == [found.file] and found.file.stat().st_size < 400
    again = check_solver(faulty, scope=ONE_FIELD, seed=5, cases=1, corpus=str(corpus))
    assert again.failure.case == str(found.file) and again.counterexample.budgets == (8, 2)
    assert list(corpus.iterdir()) == [found.file]
    assert check_solver(fast.solve, cases=1, corpus=corpus).tested == 2


def test_a_find_of_the_ladder_is_small_and_replayed_whatever_the_sizes(tmp_path):
    def wraps(game):
        return [{(budget % 256,): 1} for budget in game.budgets]

    options = {"scope": ONE_FIELD, "cases": 1, "corpus": tmp_path}
    file = check_solver(wraps, ladder=True, ladder_battlefields=1, **options).failure.file
    assert file.stat().st_size < 400
    assert max(check_solver(wraps, **options).counterexample.budgets) == 256


def test_the_name_of_a_file_depends_on_the_tables_alone(tmp_path):
    for cost in ("x / 2", [0, 0.5, 1, 7]):
        description = {"battlefields": [{}], "A": {"budget": 2, "obtainment_cost": cost}}
        description["B"] = {"budget": 1}
        add_game(tmp_path, description, cases.tabulated(description))
    assert [path.name for path in tmp_path.iterdir()] == ["counterexample-25e5e4676840.json"]


@pytest.mark.parametrize(
    ("game", "takes", "excludes"),
    [
        (Game(1, Player(2, obtainment_cost="x"), 1), {}, {"costs": False}),
        (Game([{"cap_a": 1}], 2, 1), {"costs": False}, {"caps": False}),
        (Game([{"cap_a": 1}, {}], 2, 1), {}, {"identical": True}),
        (Game(1, 2, 1), {"spend_all": False}, {"spend_all": True}),
        (Game(1, 2, 1), {"general_sum": True}, {"majority": True}),
        (Game(2, 2, 1, score="sign(total)"), {"majority": True}, {}),
        (Game(2, 2, 1, score="wins > 1"), {"positional": True}, {"majority": True}),
        (
            Game(1, 2, 1, gain_a="a > b", gain_b="b > a"),
            {"general_sum": True, "sign_only": True},
            {},
        ),
    ],
)
def test_a_game_with_a_feature_outside_the_scope_is_skipped(game, takes, excludes, tmp_path):
    blotto.save(game, tmp_path / "game.toml")
    for flags, outcome in ((takes, "crash"), (excludes, "unsupported")):
        report = check_solver(lambda _: 1 / 0, scope=Scope(**flags), games=[game], corpus=tmp_path)
        assert report.results[0].outcome == outcome and report.skipped == (flags is excludes)


def test_only_a_file_that_was_generated_is_judged_as_generated(tmp_path):
    light = {"battlefields": [{"weight": 0.001}], "A": {"budget": 1}, "B": {"budget": 0}}
    file = add_game(tmp_path, light, cases.tabulated(light))

    def nearly(game):
        return fast.solve(game).value + 9e-8

    assert check_solver(nearly, cases=1, corpus=tmp_path)
    file.rename(tmp_path / "mine.json")
    assert not check_solver(nearly, cases=1, corpus=tmp_path)


@pytest.mark.parametrize("text", ["", '{"battlefields": 2, "A": {', "{}", "[1]"])
def test_a_damaged_file_is_bad_input_before_any_game_is_run(text, tmp_path):
    (tmp_path / "damaged.json").write_text(text)
    with pytest.raises(blotto.InputError, match=r"damaged\.json"):
        check_solver(pytest.fail, corpus=tmp_path)
    with pytest.raises(blotto.InputError, match="choose another"):
        check_solver(pytest.fail, corpus=tmp_path / "damaged.json")


def test_runs_at_once_lose_nothing_and_read_no_unfinished_file(tmp_path):
    for name in (".1-ab.partial.json", "README.md"):
        (tmp_path / name).write_text("{")

    def run(budgets):
        def solver(game):
            a, b = game.budgets
            return 99 if (a, b) == budgets else ({(a,): 1}, {(b,): 1})

        return check_solver(solver, scope=ONE_FIELD, cases=30, corpus=tmp_path).failure.file

    faults = [(2, 2), (6, 5), (2, 2), (7, 4)]
    with ThreadPoolExecutor(4) as pool:
        files = list(pool.map(run, faults))
    assert [blotto.load(file).budgets for file in files] == faults
    assert len(list(tmp_path.iterdir())) == 2 + 3


def test_a_corpus_that_cannot_be_written_does_not_lose_the_report(tmp_path):
    def removes_the_corpus(game):
        if (tmp_path / "corpus").exists():
            (tmp_path / "corpus").rmdir()
        return 99

    report = check_solver(removes_the_corpus, corpus=tmp_path / "corpus")
    assert report.failure.file is None and "not in the corpus" in report.notes[-1]


def scopes(count):
    """Seeded scopes of every kind of game, each with some flags turned from their default."""
    pick = random.Random(0)
    kinds = ["majority", "general_sum", "positional", "own_scores", "decreasing"]
    flags = [x for x, default in vars(Scope()).items() if type(default) is bool and x not in kinds]
    yield Scope(sign_only=True, minimums=True)
    for number in range(count):
        kind = kinds[number % len(kinds)]
        turned = {x: not getattr(Scope, x) for x in pick.sample(flags, 4)}
        if kind == "general_sum":
            turned.pop("lottery", None)
        yield Scope(**{kind: True}, **turned, spend_all=pick.choice([None, True, False]))


@pytest.mark.filterwarnings("ignore::blotto.InputWarning")
def test_no_run_would_skip_a_game_that_it_could_have_saved():
    for seed, scope in enumerate(scopes(10)):
        games = [game for _, game in islice(cases.cases(scope, seed), 0, 30, 3)]
        games += [
            ladder.rung_game(3, 10, scope, seed),
            *islice(simpler(games[-1], scope), 0, None, 4),
        ]
        for description in games:
            if game := cases.tabulated(description, scope.general_sum):
                assert outside_scope(game, scope) is None, (scope, description)
