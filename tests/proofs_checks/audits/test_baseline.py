"""The comparison with a baseline, and the ranges by battlefield that it rests on."""

import json
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import blotto
import fast
import reference
from blotto import Game, Player, Statistic
from blotto.monitor import Monitor
from blotto.results.bounds import battlefield_ranges_of
from proofs_checks import audit
from proofs_checks.audits import baseline, comparison
from proofs_checks.audits.play import played
from proofs_checks.strategies import games
from tests.support import EXAMPLES, alike, earned, every_allocation

FORMULAS = {"amount": "x", "enters": "x > 0"}
few = settings(max_examples=settings().max_examples // 5)


def by_reference(game, figure, place):
    """A figure's range, by the full matrices, with no use of identical battlefields."""
    quantity, _, player = figure.partition("_")
    if place is not None:
        found = reference.range_of(game, Statistic(player, amounts={place: FORMULAS[quantity]}))
    elif player:
        found = getattr(getattr(reference.bounds(game), player), quantity)
    else:
        return (reference.solve(game, exact=True).value.lower,) * 2
    return found.min, found.max


def compared(before, after, seconds=None):
    solutions = [fast.solve(game, exact=True) for game in (before, after)]
    old, new = ([played(x.game, x.a, x.b)] for x in solutions)
    return baseline.compare(before, old, after, new, Monitor(seconds))


@few
@given(st.sampled_from(["identical", "majority", "minimums", "allocation_costs"]), st.data())
def test_the_ranges_on_each_battlefield_are_those_of_reference(kind, data):
    game = data.draw(games(max_budget=3, **{kind: True}))
    found = fast.bounds(game, exact=True, by_battlefield=True)
    ranges = list(battlefield_ranges_of(found))
    assert found.exact and len(ranges) == 4 * len(game.battlefields)
    for player, figure, place, ends in ranges:
        assert (ends.min, ends.max) == by_reference(game, f"{figure}_{player}", place)


def test_identical_battlefields_are_proved_once_over_unequal_play_too(tmp_path):
    found = fast.bounds(Game(3, 1, 1), exact=True, by_battlefield=True)
    assert [(x.a.amount.min, x.a.amount.max) for x in found.battlefields] == [(0, 1)] * 3
    assert [key for key in found.to_dict()["proofs"]["A"] if "battlefield" in key] == [
        "amount on battlefield 1",
        "chance of entering battlefield 1",
    ]
    found.save(tmp_path / "bounds.json")
    assert blotto.load_bounds(tmp_path / "bounds.json").battlefields == found.battlefields


def swap_proofs(data):
    proofs = data["proofs"]["A"]["amount on battlefield 1"]
    proofs["max"]["witness"] = proofs["min"]["witness"]
    for entry in data["battlefields"]:
        entry["A"]["amount"]["max"] = "0"


def leave_the_equilibria(data):
    data["proofs"]["A"]["chance of entering battlefield 1"]["min"]["witness"][0]["allocation"] = [
        0,
        0,
    ]


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (lambda x: x["battlefields"][1]["B"]["enters"].update(max="1/2"), "is stated as"),
        (lambda x: x["limits"]["battlefields"][0]["A"]["amount"].update(min="1"), "is stated as"),
        (lambda x: x["battlefields"][0].update(name="Elsewhere"), "is stated as"),
        (lambda x: x["battlefields"][0]["A"].update(wins={"min": "1"}), "no proof covers"),
        (lambda x: x["battlefields"].pop(), "is missing"),
        (lambda x: x.update(battlefields=7), "is missing"),
        (lambda x: x.pop("battlefields"), "no proof covers"),
        (lambda x: x["proofs"]["B"].pop("amount on battlefield 1"), "is missing"),
        (swap_proofs, "not proved from both sides"),
        (leave_the_equilibria, "no equilibrium strategy"),
    ],
)
def test_a_tampered_file_is_rejected(tamper, fault, write):
    data = fast.bounds(Game(2, 1, 1), exact=True, by_battlefield=True).to_dict()
    tamper(data)
    with pytest.raises(blotto.InputError, match=fault):
        blotto.load_bounds(write("bounds.json", json.dumps(data)))


@few
@given(games(max_battlefields=2, max_budget=3), st.sampled_from(["0", "(x > 0) / 2", "x / 3"]))
def test_the_verdicts_follow_from_the_ranges_of_reference(before, cost):
    data = before.to_dict()
    data["B"]["obtainment_cost"] = cost
    after = Game.from_dict(data)
    found = compared(before, after)
    assert len(found.changes) == 7 + 4 * len(after.battlefields)
    for change in found.changes:
        place = change.battlefield and after.battlefields.index(change.battlefield)
        old, new = (by_reference(game, change.figure, place) for game in (before, after))
        assert (change.before, change.after, change.all_equilibria) == (old, new, True)
        rules = {"rises": new[0] > old[1], "falls": new[1] < old[0], "same": old == new}
        assert change.verdict == next((x for x, holds in rules.items() if holds), "depends")
    pair = found.equilibrium.a, found.equilibrium.b
    for player, (own, other) in enumerate([pair, pair[::-1]]):
        payoffs = {x: earned(after, player, x, other) for x in every_allocation(after, player)}
        kept = sum(chance * payoffs[x] for x, chance in own)
        assert found.kept.regrets[player] == max(payoffs.values()) - kept


def named(*names, budget=3):
    return Game([{"name": x, "weight": ord(x) - 64} for x in names], budget, 2)


def test_battlefields_match_by_name_and_else_by_position():
    reordered = compared(named(*"ABC"), named(*"CAB"))
    assert {x.verdict for x in reordered.changes} == {"same"} and reordered.kept.regrets == (0, 0)
    assert baseline.matched_battlefields(named(*"ABC"), named(*"BDEF")) == {0: 1, 2: 2}
    assert compared(named(*"ABC"), named(*"BDEF")).notes[1:-1] == (
        "Only in the baseline: A.",
        "Not in the baseline: D, F.",
        "Matched by position: C with E.",
    )


@pytest.mark.parametrize(
    ("after", "reason"),
    [(named(*"BC", budget=1), "over the budget"), (named("B"), "C, which is gone")],
)
def test_play_that_is_no_longer_legal_is_said_to_be(after, reason):
    found = audit(after, baseline=named(*"BC"))
    assert reason in comparison.sentences(after, found.baseline)[-1]
    assert found.to_dict()["baseline"]["A"]["regret"] is None


def test_without_ranges_the_equilibria_found_are_compared_and_said_not_to_be_all():
    plain = Game(2, 3, 2)
    for found in (
        compared(plain, alike(2, 3, 2, assignment_cost="x * y / 2")),
        compared(plain, Game(2, Player(3, obtainment_cost="x / 2"), 2), seconds=0),
    ):
        assert found.changes and not any(x.all_equilibria for x in found.changes)
        assert "which are not all" in found.notes[0]


def test_the_command_tells_what_the_fee_does(cli):
    arguments = "audit", EXAMPLES / "market-entry.toml", "--set", "fee=2", "--baseline-set", "fee=0"
    printed = cli(*arguments, "--html", "page.html").stdout
    assert "fee goes from 0 to 2" in printed and "B's payoff falls from -3.857 to -6." in printed
    assert len(printed.splitlines()) <= 35 and max(map(len, printed.splitlines())) <= 80
    data = json.loads(cli(*arguments, "--json").stdout)
    assert data["changes"][0] == {
        "figure": "value",
        "battlefield": None,
        "before": {"min": "1/210", "max": "1/210"},
        "after": {"min": "69/20", "max": "69/20"},
        "verdict": "rises",
        "all_equilibria": True,
    }
    assert F(data["baseline"]["B"]["regret"]) > 0
    assert "--baseline-set" in cli(*arguments[:2], "--baseline-set", "fe=0", code=2).stderr


def test_the_noise_of_an_inexact_equilibrium_is_no_loss():
    game = Game(2, 1, 1)
    nearly = blotto.Strategy({(1, 0): 1 - F(1, 10**13), (0, 0): F(1, 10**13)})
    play = played(game, nearly, blotto.Strategy({(0, 1): 1}))
    found = baseline.compare(game, [play], game, [play], Monitor())
    assert "A loses almost nothing" in comparison.sentences(game, found)[-1]


def test_without_a_baseline_the_naive_game_is_named(cli):
    printed = cli("audit", EXAMPLES / "cost-models" / "winner-pays.toml", code=1).stdout
    assert "The naive game sets the opponent's amount y to 0" in printed and "--baseline" in printed


@pytest.mark.parametrize(("least", "is_compared"), [(0, True), (1, False)])
def test_values_that_count_from_different_constants_are_not_compared(least, is_compared):
    before, after = (
        blotto.Game([{"min_a": least, "count": 2}], blotto.Player(3, assignment_cost=cost), 2)
        for cost in ("x", "x + y / 1000")
    )
    found = audit(after, baseline=before).to_dict()
    verdicts = [change["verdict"] for change in found["changes"] if change["figure"] == "value"]
    assert verdicts == ["same"] * is_compared


def test_battlefields_match_by_name_in_any_case():
    before, after = (
        blotto.Game([{"name": name, "weight": len(name)} for name in names], 3, 2)
        for names in (["France", "Spain"], ["spain", "france"])
    )
    changes = audit(after, baseline=before).to_dict()["changes"]
    assert {change["verdict"] for change in changes} == {"same"}
