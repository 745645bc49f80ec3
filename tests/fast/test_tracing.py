"""Traces against the reference solver, against ranges, and against tampered files."""

import copy
import json
from fractions import Fraction as F
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import blotto
import fast
import reference
from blotto import Game, Player
from blotto.results.trace import Piece, faults_of, value_polynomial
from proofs_checks import hypothesis_range
from proofs_checks.paper import every_cost
from proofs_checks.strategies import games
from tests.support import EXAMPLES

ENTRY = EXAMPLES / "market-entry.toml"
LINEAR = Game(3, *[Player(12, obtainment_cost="c * x")] * 2, parameters={"c": 0})
COSTS = ["c * x", "c * (x > 0)", "c * x^2 / 3 + x / 7", "(1 - c) * min(x, 2)", "half * x", "0"]


@st.composite
def traced_games(draw):
    """A small game in which c enters costs of one player or both, beside other kinds of payoff."""
    keys = draw(games(max_battlefields=3, min_budget=1, max_budget=4, costs=False)).to_dict()
    keys |= {"format": 3, "parameters": {"c": 0, "half": "c / 2"}}
    for name in "AB":
        key = draw(st.sampled_from(["obtainment_cost", "assignment_cost"]))
        keys[name][key] = draw(st.sampled_from(COSTS))
    twist = draw(st.integers(0, 5))
    if twist == 0:
        keys |= {"score": "sign(total)", "lottery": False}
    elif twist == 1:
        keys["A"]["allocation_cost"] = "c * max(x) + (x[1] > 0) / 3"
    elif twist == 2:
        keys["B"]["assignment_cost"] = "c * x + y / 5"
    elif twist == 3:
        for field in keys["battlefields"]:
            field |= {"weight_a": 2, "weight_b": 3}
    return Game.from_dict(keys)


@settings(max_examples=max(30, settings.default.max_examples // 4))
@given(traced_games(), st.fractions(0, 1, max_denominator=50))
def test_a_trace_has_the_references_value_and_is_an_equilibrium_everywhere(game, share):
    trace = fast.trace(game, "c", 0, 2)
    assert not trace.missing and trace.thresholds == trace.breakpoints
    for c in (2 * share, *trace.breakpoints):
        there, found = game.with_parameters({"c": c}), trace.at(c)
        assert blotto.verify(there, found.a, found.b).exact
        assert found.value == reference.solve(there, exact=True).value
    for piece in trace.pieces:
        c = piece.low + share * (piece.high - piece.low)
        value = sum(x * c**k for k, x in enumerate(value_polynomial(trace, piece)))
        assert value == trace.at(c).value
    for before, after in pairwise(trace.pieces):
        assert any(faults_of(Piece(before.low, after.high, before.start, after.end)))


def test_the_resources_lie_within_the_ranges_and_jump_at_each_threshold():
    trace, step = fast.trace(LINEAR, "c", "1/10", 1), F(1, 1000)
    assert trace.thresholds == (F(7, 30), F(1, 4), F(1, 3), F(1, 2))
    for threshold in trace.thresholds:
        ranges = []
        for c in (threshold - step, threshold, threshold + step):
            ranges.append(fast.bounds(LINEAR.with_parameters({"c": c}), exact=True).a.resources)
            assert ranges[-1].min <= trace.at(c).certificate.a.resources <= ranges[-1].max
        assert ranges[0].min > ranges[2].max
        assert trace.at(threshold).certificate.a.resources == ranges[2].max


def test_the_corrected_formula_holds_for_every_cost_and_the_papers_does_not():
    assert every_cost.finding().status == "checked"
    assert every_cost.finding(hypothesis_range).witness["budget"] == 6


def test_an_anchor_on_a_breakpoint_is_given_up(monkeypatch):
    anchors = fast.tracing._anchors
    monkeypatch.setattr(
        fast.tracing,
        "_anchors",
        lambda low, high: [*[F(1, 3)][: low < F(1, 3) < high], *anchors(low, high)],
    )
    assert fast.trace(LINEAR, "c", "3/10", "2/5").breakpoints == (F(1, 3),)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"valuation": "c * sign(a - b)"}, "valuation: depends on 'c', but is no cost"),
        ({"battlefields": [{"weight": "k"}]}, r"battlefields\[1\].weight: .* no cost"),
        ({"A": {"budget": "3 + 0 * c"}}, "A.budget"),
        ({"A": {"budget": 3, "allowed": "sum(x) <= 3 + c"}}, "A.allowed"),
        *(
            ({"A": {"budget": 3, "assignment_cost": cost}}, f"A.assignment_cost: .*{said}")
            for cost, said in [
                ("c * k * x", "not linearly"),
                ("c^2 * x", "not linearly"),
                ("x / (c + 1)", "not linearly"),
                ("min(c, 9) * x", "not linearly"),
                ("x if c < 9 else 0", "not linearly"),
                ("c * sqrt(x)", "rounding"),
                ("c * x + log(1 + x)", "rounding"),
                ("c * x^third", "rounding"),
                ("c * x^(1/2)", "rounding"),
                ("c * x * y", "opponent"),
                ("c if y else 0", "opponent"),
                ([["c", 0, 0]] * 4, "opponent"),
                (["c * c"] * 4, "not linearly"),
            ]
        ),
        ({"battlefields": [{"parameters": {"k": "c * c"}, "cost_a": "k"}]}, "parameters.k"),
        ({"B": {"budget": 2, "assignment_cost": "c * x + x * y^2"}}, "not strategically zero-sum"),
    ],
)
def test_a_game_that_does_not_qualify_is_refused_with_the_key(keys, said):
    plain = {"battlefields": 2, "A": {"budget": 3}, "B": {"budget": 2}}
    game = Game.from_dict(plain | {"parameters": {"c": 0, "k": "2 * c", "third": "1/3"}} | keys)
    with pytest.raises(blotto.InputError, match=f"{said}.*sweep"):
        fast.trace(game, "c", 0, 1)


def test_other_bad_arguments_are_refused():
    for arguments, said in [(("d", 0, 1), "no parameter 'd'"), (("c", 1, 1), "is empty")]:
        with pytest.raises(blotto.InputError, match=said):
            fast.trace(LINEAR, *arguments)
    with pytest.raises(blotto.InputError, match="does not cover c = 2"):
        fast.trace(LINEAR, "c", "3/5", 1).at(2)


@pytest.fixture(scope="module")
def saved():
    return fast.trace(blotto.load(ENTRY), "fee", 0, 3).to_dict()


def moved_breakpoint(data):
    """Every figure is that of the new breakpoint, so only the proof of a piece can tell."""
    game = blotto.load(ENTRY, parameters={"fee": "3/5"})
    keys = {
        k: x for k, x in fast.solve(game, exact=True).to_dict().items() if k in ("A", "B", "value")
    }
    data["pieces"][2] |= {"to": "3/5", "end": keys}
    data["pieces"][3] |= {"from": "3/5", "start": keys}
    data["breakpoints"][2] = data["thresholds"][2] = "3/5"


def changed_strategy(data):
    data["pieces"][1]["start"]["B"]["strategy"][0]["allocation"] = [0, 0, 0]


def squared_parameter(data):
    """It agrees with the linear cost at the ends of the only piece."""
    data["game"]["B"]["assignment_cost"] = "(fee + (fee - 5/2) * (fee - 3)) * (x > 0)"
    data |= {"from": "5/2", "pieces": data["pieces"][-1:], "breakpoints": [], "thresholds": []}


@pytest.mark.parametrize(
    ("tamper", "said"),
    [
        (moved_breakpoint, "piece 3: mixing its ends gives no equilibrium"),
        (lambda data: data["pieces"][0].update(to="1/11"), "piece 1: at fee = 1/11"),
        (lambda data: data["pieces"].pop(2), "'missing' is not what the pieces give: 1/4 to 1/2"),
        (lambda data: data["pieces"].pop(0), "0 to 1/12"),
        (lambda data: data.update(to="4"), "3 to 4"),
        (lambda data: data["pieces"].reverse(), "do not rise"),
        (lambda data: data["thresholds"].append("3"), "'thresholds'"),
        (lambda data: data["pieces"][0]["end"].update(value="1"), "the stated value is 1"),
        (changed_strategy, "piece 2: at fee = 1/12"),
        (squared_parameter, "not linearly"),
    ],
)
def test_a_tampered_file_is_rejected(cli, saved, tamper, said):
    tamper(data := copy.deepcopy(saved))
    Path("trace.json").write_text(json.dumps(data))
    assert said in cli("verify", "trace.json", code=1).output
    with pytest.raises(blotto.InputError):
        blotto.load_trace("trace.json")


@pytest.mark.parametrize("damage", [None, [], {}, "x", [[]], [{"from": "0"}]], ids=str)
@pytest.mark.parametrize("key", ["pieces", "parameter", "from", "missing"])
def test_a_damaged_file_gets_a_message(saved, write, key, damage):
    if saved[key] != damage:
        with pytest.raises(blotto.InputError):
            blotto.load_trace(write("trace.json", json.dumps(saved | {key: damage})))


def test_the_command_writes_a_file_and_a_plot(cli):
    output = cli("trace", ENTRY, "--vary", "fee=0:3", "-o", "t.json", "--plot", "t.svg").output
    assert "1/20 + 17/10*fee" in output and "Thresholds of the game: 1/12" in output
    assert "PASSED" in cli("verify", "t.json").output and "<svg" in Path("t.svg").read_text()
    assert blotto.load_trace("t.json").breakpoints == (F(1, 12), F(1, 4), F(1, 2), F(5, 2))
    assert "NAME=LOW:HIGH" in cli("trace", ENTRY, "--vary", "fee=0:3:1", code=2).output


@pytest.mark.parametrize(("stop", "code"), [(KeyboardInterrupt, 130), (fast.tracing.OutOfTime, 3)])
def test_a_stop_keeps_the_proved_pieces(cli, monkeypatch, stop, code):
    piece_within = fast.tracing._Tracer.piece_within

    def only_the_first(tracer, low, high):
        if (low, high) != (0, 3):
            raise stop
        return piece_within(tracer, low, high)

    monkeypatch.setattr(fast.tracing._Tracer, "piece_within", only_the_first)
    output = cli("trace", ENTRY, "--vary", "fee=0:3", "-o", "t.json", code=code).output
    assert "missing from 0 to 1/2; 5/2 to 3" in output
    assert "not all are there" in cli("verify", "t.json").output
