"""Whole audits of particular models: the examples, large ones, rounded ones and limits."""

from fractions import Fraction as F

import pytest

import blotto
import fast
from blotto import Game, Player
from proofs_checks import audit
from proofs_checks.audits import structure
from tests.support import EXAMPLES, alike, earned, every_allocation


@pytest.mark.parametrize(
    "path", sorted((EXAMPLES / "cost-models").glob("*.toml")), ids=lambda path: path.stem
)
def test_each_example_gets_the_verdict_that_it_states(path):
    found = audit(blotto.load(path))
    assert path.read_text().startswith(f"# {found.verdict}:")
    assert found.equilibria and all(play.regrets == (0, 0) for play in found.equilibria)


def test_the_equivalent_game_is_the_one_a_person_would_write():
    stakes = alike(
        [{"weight_a": 1, "weight_b": 2, "count": 3}],
        5,
        4,
        obtainment_cost="x/2",
        assignment_cost="y/10",
    )
    plain = Game(3, Player(5, obtainment_cost="x/2"), Player(4, obtainment_cost="x/4"))
    assert audit(stakes).equivalent.to_dict(tabulated=True) | {"name": 0} == plain.to_dict(
        tabulated=True
    ) | {"name": 0}


def test_the_naive_answers_regret_is_measured_in_the_real_model():
    game = alike(2, 3, 2, assignment_cost="x * y / 2")
    naive = audit(game).naive
    best = max(earned(game, 1, x, naive.a) for x in every_allocation(game, 1))
    assert naive.regrets[1] == best - sum(p * earned(game, 1, x, naive.a) for x, p in naive.b) > 0


def statuses(found):
    return {check.name: check.status for check in found.checks}


def test_a_decreasing_cost_is_flagged_without_changing_the_verdict():
    for keys in ({"obtainment_cost": [0, 2, 1]}, {"allocation_cost": lambda own, other: -own[0]}):
        found = audit(alike(2, 2, 2, **keys))
        assert (found.verdict, statuses(found)["costs"]) == ("fits", "failed")


def test_large_models():
    formula = audit(alike(30, 50, 50, assignment_cost="x/4 + y/10"))
    assert formula.proved and statuses(formula)["reference-vs-fast"] == "sampled"
    assert audit(alike(30, 50, 50, assignment_cost="x*y/10")).verdict == "not-zero-sum"
    assert (
        audit(alike(5, 10, 8, allocation_cost=lambda own, other: max(own))).verdict
        == "reference-only"
    )
    opaque = audit(
        alike(
            6,
            9,
            8,
            spend_all=True,
            allocation_cost=lambda own, other: F(sum(x * x for x in own), 10),
        )
    )
    assert (opaque.verdict, opaque.proved, statuses(opaque)["unique-resources"]) == (
        "fits",
        False,
        "sampled",
    )
    same = fast.solve(opaque.equivalent, exact=True)
    assert blotto.verify(
        alike(6, 9, 8, spend_all=True, assignment_cost="x^2/10"), same.a, same.b
    ).exact


def test_a_wrong_solver_fails_its_checks(monkeypatch):
    other = fast.solve(alike(2, 3, 2, obtainment_cost="2*x"))
    monkeypatch.setattr(fast, "solve", lambda game, **_: other)
    found = statuses(audit(alike(2, 3, 2)))
    assert found["reference-vs-fast"] == found["certificate"] == "failed"


def test_names_stay_text_in_a_notebook():
    game = Game([{"name": "<script>"}], 1, 1, name="<script>alert(1)</script>")
    assert "&lt;script&gt;" in fast.solve(game)._repr_html_()
    for result in (fast.solve(game), fast.bounds(game), audit(game)):
        assert "<table>" in result._repr_html_() and "<script" not in result._repr_html_()


@pytest.mark.parametrize(
    ("keys", "verdict", "proved"),
    [
        ({"assignment_cost": "sqrt(x) + y/3"}, "fits", False),
        ({"obtainment_cost": "log((x + 1) * (y + 2))"}, "fits", False),
        ({"assignment_cost": "(sqrt(2) * x + y)^2 - sqrt(8) * x * y"}, "fits", False),
        ({"assignment_cost": "exp(x) + (1/3 if y > 1 else max(y, 0))"}, "fits", False),
        ({"assignment_cost": "sqrt(x) + y/3 + x*y/1e6"}, "not-zero-sum", True),
        ({"assignment_cost": "1e12 * sqrt(x) + x*y/1e6"}, "not-zero-sum", False),
        ({"assignment_cost": "exp(1) * sqrt(x) * (y > 0) / 1e9 + sqrt(y)"}, "not-zero-sum", True),
        ({"assignment_cost": lambda x, y: 0.1 * x + 0.2 * y}, "fits", False),
        ({"obtainment_cost": lambda x, y: 0.1 * x - 0.3 * y}, "fits", False),
        ({"assignment_cost": lambda x, y: 0.1 * x + 0.2 * y + 1e-6 * x * y}, "not-zero-sum", True),
        ({"allocation_cost": lambda own, other: 0.1 * sum(own) + other[0] ** 0.5}, "fits", False),
        (
            {"allocation_cost": lambda own, other: 0.1 * max(own) + 0.7 * other[0]},
            "reference-only",
            False,
        ),
        (
            {"allocation_cost": lambda own, other: 0.1 * own[0] + 1e-6 * own[0] * other[1]},
            "not-zero-sum",
            True,
        ),
    ],
)
def test_rounding_never_decides_a_verdict(keys, verdict, proved):
    found = audit(Game(2, Player(5, **keys), 3), time_limit=None)
    assert (found.verdict, found.proved, found.to_dict()["rounded"]) == (verdict, proved, True)
    assert ("up to rounding" in repr(found)) != proved
    assert statuses(found)["certificate"] == "proved"


def test_an_irrational_ratio_of_weights_is_one_ratio():
    fields = [{"weight_a": w, "weight_b": f"{w} * sqrt(2)"} for w in (1, 3, 7)]
    assert audit(Game(fields, 3, 3)).verdict == "fits"
    fields[0]["weight_b"] = "1.414214"
    assert audit(Game(fields, 3, 3)).verdict == "not-zero-sum"


@pytest.mark.parametrize(
    ("game", "value"),
    [
        (Game(2, 2, Player(1, allocation_cost=lambda own, other: 5)), 6),
        (Game(2, 2, Player(1, assignment_cost="5 + y")), 1),
        (Game(2, 2, Player(1, assignment_cost="5 + 0 * y")), 1),
        (Game([{"weight_b": 4, "count": 2}], 2, Player(1, obtainment_cost="8 * x")), 2),
        (Game(2, 2, Player(1, spend_all=True, allocation_cost=lambda own, other: 5)), 6),
    ],
)
def test_value_has_one_meaning(game, value):
    found = audit(game, claim=f"value == {value}")
    assert found.claim.holds and f"zero-sum value {value})" in found.checks[4].detail
    assert fast.solve(game).value == fast.solve(found.equivalent).value == value


def test_the_time_limit_covers_the_verdict():
    game = alike(40, 200, 200, allocation_cost=lambda own, other: sum(x * x for x in own))
    with pytest.raises(blotto.Uncertified, match="deciding the verdict"):
        audit(game, time_limit=0)
    assert (
        statuses(audit(alike(2, 2, 2, assignment_cost="y"), time_limit=0))["certificate"]
        == "skipped"
    )


@pytest.mark.parametrize("penalty", ["1e12", "1e20"])
@pytest.mark.parametrize(
    ("score", "cost", "verdict"),
    [
        ("sign(total)", "0", "reference-only"),
        ("total / sqrt(2)", "0", "fits"),
        ("sign(total)", "x * y / 10", "not-zero-sum"),
    ],
)
def test_a_penalty_on_ones_own_amount_is_no_rounding_error(penalty, score, cost, verdict):
    a = Player(3, obtainment_cost="sqrt(x) / 10", assignment_cost=cost)
    game = Game(3, a, Player(3, obtainment_cost=f"{penalty} * (x > 2)"), score=score)
    assert structure.structure_of(game).verdict == verdict
