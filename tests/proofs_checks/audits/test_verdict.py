"""The verdict on a cost model and its witnesses, held against brute force."""

from fractions import Fraction as F
from functools import partial

import pytest
from flint import fmpq, fmpq_mat
from hypothesis import given, settings
from hypothesis import strategies as st

import blotto
import fast
import reference
from blotto import Game, Player
from blotto.core import limits
from blotto.results.bounds import ranges_of
from proofs_checks import audit
from proofs_checks.audits import sampling, structure
from proofs_checks.strategies import games
from tests.support import alike, cost, earned, every_allocation

KINDS = {
    "plain": ({}, {}),
    "spillover": ({"assignment_cost": "x/4 + y/10"}, {"obtainment_cost": "x/3 + y^2"}),
    "congestion": ({"assignment_cost": "x*y/10"}, {"assignment_cost": "x*y/10"}),
    "winner pays": ({"assignment_cost": "x/2 if x > y else 0"}, {}),
    "transfer": ({"assignment_cost": "x*y^2/5"}, {"assignment_cost": "x - y*x^2/5"}),
    "coupled totals": ({"obtainment_cost": "x*y/7"}, {"obtainment_cost": "-x*y/7"}),
    "totals against amounts": ({"obtainment_cost": "x*y"}, {"assignment_cost": "-x*y"}),
    "peak": ({"allocation_cost": lambda own, other: F(max(own), 2)}, {}),
    "opaque but separable": (
        {},
        {"allocation_cost": lambda own, other: F(own[0] ** 2, 3) + max(other)},
    ),
    "crossed": (
        {"allocation_cost": lambda own, other: own[0] * other[-1]},
        {"allocation_cost": lambda own, other: -own[-1] * other[0]},
    ),
    "opaque clash": ({"allocation_cost": lambda own, other: max(own) * max(other)}, {}),
}


@st.composite
def models(draw, kind, **keys):
    data = draw(games(min_budget=1, max_budget=3, **keys)).to_dict()
    for name, costs in zip("AB", KINDS[kind], strict=True):
        data[name] |= costs
    stakes = draw(st.sampled_from([(1, 1), (1, 1), (2, 2), (1, 2), (-1, -1)]))
    for i, field in enumerate(data["battlefields"]):
        field["weight_b"] = f"({field.get('weight', 1)}) * {stakes[i > 0]}"
    return Game.from_dict(data)


def matrices(game):
    form = reference.normal_form(game)
    return form.rows, form.columns, form.a, form.b


def rank(rows):
    return fmpq_mat([[fmpq(*F(x).as_integer_ratio()) for x in row] for row in rows]).rank()


def brute_force_verdict(game):
    rows, columns, a, b = matrices(game)
    crossed = [(m - m[:1] - m[:, :1] + m[0, 0]).ravel() for m in (a, b)]
    rates = {-x / y if y else -1 for x, y in zip(*crossed, strict=True) if x or y} or {1}
    if len(rates) > 1 or min(rates) <= 0:
        return "not-zero-sum"
    z = a - a[:1] - rates.pop() * b[:1]
    uses = [
        {*enumerate(zip(x, y, strict=True)), ("A", sum(x)), ("B", sum(y))}
        for x in rows
        for y in columns
    ]
    unknowns = list(set().union(*uses))
    system = [[int(u in used) for u in unknowns] for used in uses]
    solvable = rank(system) == rank(
        [[*row, cell] for row, cell in zip(system, z.flat, strict=True)]
    )
    return "fits" if solvable else "reference-only"


def assert_witnesses_hold(game, found):
    for check in found.checks[1:3]:
        rows = [row for row in check.witness if "payoff_a" in row]
        for row in rows:
            assert (row["payoff_a"], row["payoff_b"]) == game.payoffs(row["a"], row["b"])
        if check.name == "strategic-equivalence" and rows:
            sums = [
                [
                    sum(r["sign"] * r[key] for r in rows[k : k + 4])
                    for key in ("payoff_a", "payoff_b")
                ]
                for k in range(0, len(rows), 4)
            ]
            assert rank(sums) == 2 or (
                len(sums) == 1 and any(sums[0]) and sums[0][0] * sums[0][1] >= 0
            )
        elif rows:
            times = [row.get("times", row.get("sign")) for row in rows]
            assert sum(
                t * row.get("zero-sum payoff", row["payoff_a"])
                for t, row in zip(times, rows, strict=True)
            )
            uses = [
                {
                    *enumerate(zip(r["a"], r["b"], strict=True)),
                    ("A", sum(r["a"])),
                    ("B", sum(r["b"])),
                }
                for r in rows
            ]
            assert not any(
                sum(t for t, used in zip(times, uses, strict=True) if u in used)
                for u in set().union(*uses)
            )


@pytest.mark.parametrize("kind", KINDS)
@given(st.data())
def test_the_verdict_equals_a_brute_force_decision(kind, data):
    game = data.draw(models(kind))
    found = structure.structure_of(game)
    assert found.verdict == brute_force_verdict(game) and found.proved
    assert_witnesses_hold(game, found)
    if found.equivalent:
        assert_same_incentives(game, found)


@pytest.mark.parametrize("kind", ["spillover", "congestion", "transfer", "coupled totals"])
@settings(max_examples=settings().max_examples // 3)
@given(st.data())
def test_the_verdict_is_right_with_minimums_rules_and_linked_costs(kind, data):
    keys = {key: data.draw(st.booleans()) for key in ("minimums", "allowed", "allocation_costs")}
    game = data.draw(models(kind, **keys))
    found, expected = structure.structure_of(game), brute_force_verdict(game)
    if any("forbidden" in row for row in found.checks[2].witness):
        assert expected != "not-zero-sum"
        (row,) = found.checks[2].witness
        assert row["forbidden"] not in matrices(game)["AB".index(row["player"])]
    else:
        assert found.verdict == expected and found.proved
    assert_witnesses_hold(game, found)
    if found.equivalent:
        assert_same_incentives(game, found)
    if expected != "not-zero-sum":
        ours, theirs = fast.bounds(game, exact=True), reference.bounds(game)
        assert ours.exact and ours.value == theirs.value
        for (name, quantity, ends), (*_, same) in zip(*map(ranges_of, (ours, theirs)), strict=True):
            assert (ends.min, ends.max) == (same.min, same.max)
            attained = blotto.verify(game, ends.at_max.a, ends.at_max.b)
            assert attained.exact and getattr(getattr(attained, name.lower()), quantity) == ends.max


ROUNDED_COSTS = [
    f"{size} * sqrt(x + 1) + y / 3 + x * y * {cross}"
    for size in ("1", "1000", "1e12")
    for cross in ("0", "1e-14", "1e-12", "1e-9", "1")
]


@given(st.data())
def test_solve_and_audit_never_disagree(data):
    if data.draw(st.booleans()):
        game = alike(2, 3, 2, assignment_cost=data.draw(st.sampled_from(ROUNDED_COSTS)))
    else:
        kind = data.draw(st.sampled_from(["general_sum", "own_scores", "allocation_costs"]))
        game = data.draw(games(max_budget=3, **{kind: True}))
        has_value = brute_force_verdict(game) != "not-zero-sum"
        assert (fast.solve(game).value is not None) == has_value
    verdict = structure.structure_of(Game.from_dict(game.to_dict())).verdict
    assert (fast.solve(game).value is None) == (verdict == "not-zero-sum")


def test_a_cross_term_below_the_rounding_gets_one_answer():
    game = alike(2, 4, 3, assignment_cost="1000 * sqrt(x + 1) + x * y / 1e12")
    found = audit(game)
    assert (found.verdict, found.proved) == ("fits", False) and fast.solve(game).value == 0


def test_a_linked_cost_or_a_rule_never_lists_pairs(monkeypatch):
    monkeypatch.setattr(limits, "LISTED_PAIRS", 0)
    monkeypatch.setattr(sampling, "EXHAUSTIVE", 100)  # so 56 allocations are not sampled
    for keys, verdict in [
        ({"allocation_cost": "max(x) / 2"}, "reference-only"),
        ({"allocation_cost": "sum(x^2) / 9"}, "fits"),
        ({"allowed": "x[1] + x[2] <= 3"}, "reference-only"),
        ({"allowed": "x[1] + x[2] <= 5"}, "fits"),
    ]:
        game = alike(3, 5, 4, assignment_cost="y / 10", **keys)
        found = structure.structure_of(game)
        assert (found.verdict, found.proved) == (verdict, True)
        assert fast.bounds(game, exact=True).exact


def test_a_falling_cost_is_shown_with_its_battlefield():
    fields = [{"name": "North"}, {"name": "South", "cost_b": [0, 2, 1]}]
    for game in (
        Game(fields, 2, 2),
        Game([{}, {"name": "South"}], 2, Player(2, allocation_cost="-x[2]")),
    ):
        witness = structure.structure_of(game).checks[0].witness
        assert [row["battlefield"] for row in witness] == ["South", "South"]
        assert witness[0]["cost"] > witness[1]["cost"]


def assert_same_incentives(game, found):
    (*_, a, b), form = matrices(game), reference.normal_form(found.equivalent)
    assert (a - a[:1] == form.a - form.a[:1]).all()
    assert (found.rate * (b - b[:, :1]) == form.b - form.b[:, :1]).all()


@pytest.mark.parametrize("kind", ["peak", "opaque but separable", "crossed", "opaque clash"])
@given(st.data())
def test_a_sampled_verdict_is_right_and_never_passes_for_a_proof(kind, data):
    game = data.draw(models(kind))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "LISTED_PAIRS", 0)
        patch.setattr(sampling, "_is_small", lambda *_: False)
        patch.setattr(sampling, "NEIGHBOURHOODS", 12)
        found = structure.structure_of(game)
    order = [
        "fits",
        "reference-only",
        "not-zero-sum",
    ]  # a sample can miss a fault, never invent one
    assert order.index(found.verdict) <= order.index(brute_force_verdict(game))
    assert found.proved == (found.verdict == "not-zero-sum")
    assert_witnesses_hold(game, found)


@pytest.mark.parametrize("kind", ["plain", "spillover", "transfer", "coupled totals", "peak"])
@given(st.data())
def test_each_end_of_a_range_is_an_equilibrium_of_the_model_with_that_figure(kind, data):
    game = data.draw(models(kind))
    found = structure.structure_of(game)
    if found.verdict == "not-zero-sum":
        with pytest.raises(blotto.InputError, match="not strategically zero-sum"):
            fast.bounds(game)
        return
    ours, theirs = fast.bounds(game, exact=True), reference.bounds(game)
    assert ours.exact and ours.solution.value == theirs.solution.value
    if found.equivalent:
        assert fast.solve(found.equivalent, exact=True).value == ours.solution.value
    for (name, quantity, ends), (*_, same) in zip(ranges_of(ours), ranges_of(theirs), strict=True):
        assert (ends.min, ends.max) == (same.min, same.max)
        player = "AB".index(name)
        for end in (ends.at_min, ends.at_max):
            own, other = (end.a, end.b)[:: -1 if player else 1]
            replies = {x: earned(game, player, x, other) for x in every_allocation(game, player)}
            assert {replies[x] for x in own.allocations} == {max(replies.values())}
            figure = {"payoff": replies.get, "resources": sum}.get(
                quantity, partial(cost, game, player, other=other.allocations[0])
            )
            assert end.value == sum(p * figure(x) for x, p in own)
