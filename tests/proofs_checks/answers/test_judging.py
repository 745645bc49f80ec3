"""The whole path from an answer to its verdict: a true one passes, also with noise, and no
corruption of one does. Mutation testing relies on this file."""

import random
from collections import Counter
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import blotto
import fast
from blotto import Game, Player
from blotto.core.tolerance import scale_of
from proofs_checks import verify_answer
from proofs_checks.strategies import allocations, games
from tests.support import alike, case, earned, every_allocation, rescaled

FORMS = ["strategy", "parallel", "marginals", "unspent row", "flows"]
FORMS += ["strategy and marginals", "flows and marginals"]
FIGURES = ["payoff", "regret", "resources", "cost"]


@st.composite
def awkward_games(draw):
    """With penalties, worthless battlefields, costs that dominate, or a concave obtainment cost."""
    data = draw(games(max_budget=4)).to_dict()
    first, twist = data["battlefields"][0], draw(st.integers(0, 6))
    if twist == 1:
        first["valuation"] = "sign(a - b) if a != 2 else -1e9"
    elif twist == 2:
        first["valuation"] = "sign(a - b) + 1e7 * (a == 1 and b == 2)"
    elif twist == 3:
        first["cost_b"] = "1e12 * (x > 1)"
    elif twist in (4, 5):
        for field in data["battlefields"]:
            field["weight"] = 0 if twist == 4 else "1e-6"
    elif twist == 6:
        data["A"]["obtainment_cost"] = "min(x, 2) / 3"
    return Game.from_dict(data)


def play(game, player, pairs, form, number=lambda p: p):
    """One player's keys, with `number` applied to each chance as it is printed."""
    budget, keys = game.budgets[player], {}
    if "strategy" in form:
        keys["strategy"] = [{"allocation": list(x), "probability": number(p)} for x, p in pairs]
    if form == "parallel":
        keys = {"allocations": [x for x, _ in pairs], "probs": [number(p) for _, p in pairs]}
    if "marginals" in form or form == "unspent row":
        rows = [
            [F(0)] * (budget + 1) for _ in range(len(game.battlefields) + (form != "marginals"))
        ]
        for x, p in pairs:
            for row, amount in zip(rows, (*x, budget - sum(x)), strict=False):
                row[amount] += p
        keys["marginals"] = [list(map(number, row)) for row in rows]
    if "flows" in form:
        steps = [Counter() for _ in game.battlefields]
        for x, p in pairs:
            for i, arcs in enumerate(steps):
                arcs[sum(x[:i]), x[i]] += p
        keys["flows"] = [[[*arc, number(p)] for arc, p in arcs.items()] for arcs in steps]
    return keys


def true_answer(game, form, number=lambda p: p):
    solution = fast.solve(game, exact=True)
    answer = {"value": number(solution.value.number), "gap": 0}
    for player, name in enumerate("ab"):
        outcome = getattr(solution.certificate, name)
        answer[name.upper()] = play(game, player, list(getattr(solution, name)), form, number)
        if "marginals" not in form:  # which leave the total open
            answer[name.upper()] |= {key: number(getattr(outcome, key)) for key in FIGURES}
    return answer


@given(awkward_games(), st.sampled_from(FORMS))
def test_a_true_answer_passes(game, form):
    verdict = verify_answer(game, true_answer(game, form))
    assert verdict and verdict.players == ("A", "B"), str(verdict)


@given(awkward_games(), st.sampled_from(FORMS), st.integers(0, 99))
def test_it_passes_with_float_noise_on_every_allocation(game, form, seed):
    solution, noise, answer = fast.solve(game, exact=True), random.Random(seed), {}
    for player, strategy in enumerate((solution.a, solution.b)):
        chances = dict.fromkeys(every_allocation(game, player), F(0)) | dict(strategy)
        if 0 < min(strategy.probabilities) < 1e-6:
            return  # noise of 1e-9 is no noise beside such a chance
        blurred = [(x, p + F(noise.random() * 1e-9) / len(chances)) for x, p in chances.items()]
        answer["AB"[player]] = play(game, player, blurred, form, float)
    verdict = verify_answer(game, answer)
    assert verdict, str(verdict)


@given(awkward_games(), st.sampled_from(FORMS), st.data())
def test_one_false_figure_fails(game, form, data):
    answer = true_answer(game, form)
    places = [(keys, key) for keys in (answer, answer["A"], answer["B"]) for key in keys]
    keys, key = data.draw(
        st.sampled_from([x for x in places if x[1] in (*FIGURES, "value", "gap")])
    )
    unit = 10 if key == "resources" else scale_of(game.model) + abs(keys[key]) / 10**9
    keys[key] += data.draw(st.sampled_from([-1, 1])) * unit / 999
    verdict = verify_answer(game, answer)
    assert not verdict and key in str(verdict)


@given(
    awkward_games(), st.sampled_from(["strategy", "parallel", "unspent row", "flows"]), st.data()
)
def test_play_that_brute_force_can_beat_fails_however_it_is_padded(game, form, data):
    solution, stray = fast.solve(game, exact=True), data.draw(allocations(game))
    mixed = [(stray, F(1, 50)), *((x, p * F(49, 50)) for x, p in solution.a)]
    replies = {x: earned(game, 0, x, solution.b) for x in every_allocation(game, 0)}
    regret = (max(replies.values()) - replies[stray]) / 50
    padded = [*mixed, *((x, F(1, 10**12)) for x in replies)] if data.draw(st.booleans()) else mixed
    verdict = verify_answer(game, {"A": play(game, 0, padded, form), "B": solution.b})
    assert not verdict or regret <= scale_of(game.model) * F(2, 10**6)


@given(games(max_budget=4), st.sampled_from(["1e-12", "1e12"]), st.integers(1, 8), st.data())
def test_scaling_or_shifting_the_payoffs_changes_no_verdict(game, factor, digits, data):
    solution, share = fast.solve(game, exact=True), F(1, 7 * 10**digits)
    a = [(data.draw(allocations(game)), share), *((x, p * (1 - share)) for x, p in solution.a)]
    verdicts = [verify_answer(g, (a, solution.b)) for g in (game, rescaled(game, factor, 5))]
    assert verdicts[0].passed == verdicts[1].passed


WEIGHTED = alike([{"weight": w} for w in (1, 2, 3, 5, 8)], 25, 20, obtainment_cost="x/50")


@pytest.mark.parametrize("form", FORMS[:5])
@pytest.mark.parametrize("game", [Game(2, 30, 20), WEIGHTED, rescaled(case("regiments"), "1/100")])
def test_an_equilibrium_printed_to_six_decimals_passes(game, form):
    verdict = verify_answer(game, true_answer(game, form, lambda p: round(float(p), 6)))
    assert verdict, str(verdict)


def test_a_pass_by_the_sure_gap_is_never_called_exact():
    game, dusty = Game(1, Player(2, obtainment_cost="1e9 * (x > 1)"), 0), {(1,): 1, (2,): 1e-9}
    verdict = verify_answer(game, (dusty, {(0,): 1}))
    assert verdict and verdict.gap == pytest.approx(1) and verdict.exact is False
    assert verdict.certificate.sure_gap == 0 and "the sure gap is 0" in verdict.notes[-1]
    assert not verify_answer(game, (dusty, {(0,): 1}), tolerance=1e-7)
    assert not verify_answer(game, (dusty | {(2,): 2e-8}, {(0,): 1}))


GAME = case("unequal-linear")  # its value is 28/45, and its scale 6
VALUE, SOLVED = F(28, 45), fast.solve(GAME, exact=True)
PAIR = {"A": {"strategy": SOLVED.a}, "B": {"strategy": SOLVED.b}}


@pytest.mark.parametrize(
    ("below", "above", "passes"),
    [
        (0, 0, True),
        (-6, 6, True),
        (-7, 0, False),
        (0, 7, False),
        (6, 6, True),
        (7, 7, False),
        (3, -3, True),
        (4, -3, False),
        (-(10**9), 10**9, False),
    ],
)
def test_both_ends_of_an_interval_must_lie_at_the_value(below, above, passes):
    stated = {"lower": VALUE + F(below, 10**6), "upper": VALUE + F(above, 10**6)}
    assert verify_answer(GAME, {"value": stated}).passed == passes


def test_a_value_has_the_slack_of_a_float_or_of_six_decimals_and_no_more():
    large, small = Game(1, 1, 0, valuation="a + 1e18/3"), Game(1, 1, 0, valuation="a/300")
    assert verify_answer(large, 1e18 / 3) and not verify_answer(large, 1e18 / 3 + 1e4)
    assert verify_answer(small, 0.003333) and not verify_answer(small, 0.003334)
    assert not verify_answer(small, 0.0033331) and not verify_answer(
        small, 0.003333, tolerance=1e-7
    )
    assert not verify_answer(Game(1, 1, 0, valuation="a/1e7"), 0)


def test_a_value_may_be_that_of_the_dusty_play_but_dust_cannot_excuse_any_value():
    def passes(penalty, value):
        game = Game(1, Player(2, obtainment_cost=f"{penalty} * (x > 1)"), 0)
        dusty = {(1,): 1 - F(1, 10**8), (2,): F(1, 10**8)}
        return verify_answer(
            game, {"A": {"strategy": dusty}, "B": [((0,), 1)], "value": value}
        ).passed

    assert passes(5000, 1) and passes(5000, 0.99995) and not passes(5000, 0.99993)
    assert passes(10**8, 1) and not passes(10**8, 0) and not passes(20000, 0.9998)


@pytest.mark.parametrize(
    ("convention", "stated"),
    [("sum", VALUE), ("mean", VALUE / 3), ("wins", (VALUE + 3) / 2), ("share", (VALUE + 3) / 6)],
)
def test_a_value_in_another_convention(convention, stated):
    assert verify_answer(GAME, stated, value_as=convention, tolerance=0)
    other = "mean" if convention == "sum" else "sum"
    assert f"use --value-as {convention}" in str(verify_answer(GAME, stated, value_as=other))


def test_other_slips_in_a_value_are_named():
    assert "That is B's value" in str(verify_answer(GAME, -VALUE))
    assert "That is A's payoff" in str(
        verify_answer(GAME, PAIR | {"value": SOLVED.certificate.a.payoff})
    )
    assert str(verify_answer(GAME, 5)).endswith("--tolerance 0.73, or --absolute-tolerance 4.4")
    with pytest.raises(blotto.InputError, match="did you mean 'mean'"):
        verify_answer(GAME, 0, value_as="means")


@pytest.mark.parametrize("key", FIGURES)
@pytest.mark.parametrize("name", "AB")
def test_the_slack_of_a_figure(name, key):
    pure = Game(
        1, Player(3, obtainment_cost="x/3"), Player(2, obtainment_cost="x/3", spend_all=True)
    )
    found = fast.solve(pure, exact=True)
    true = getattr(getattr(found.certificate, name.lower()), key)
    slack = F(pure.budgets[name == "B"] if key == "resources" else 2, 10**6)
    for miss, passes in [
        (slack, True),
        (-slack, True),
        (slack * F(11, 10), False),
        (-slack * F(11, 10), False),
    ]:
        answer = {"A": {"strategy": found.a}, "B": {"strategy": found.b}}
        answer[name][key] = true + miss
        assert verify_answer(pure, answer).passed == passes


def test_figures_beside_one_strategy_are_checked_or_fail():
    outcome = SOLVED.certificate.a
    own = {"strategy": SOLVED.a, "resources": outcome.resources, "cost": outcome.cost, "regret": 0}
    assert verify_answer(GAME, {"A": own})
    assert not any(
        verify_answer(GAME, {"A": own | {key: 9}}) for key in ("resources", "cost", "regret")
    )
    assert "without B's strategy" in str(
        verify_answer(GAME, {"A": own | {"payoff": outcome.payoff}})
    )
    assert verify_answer(
        Game(1, Player(1, obtainment_cost="x/4"), 0), {"A": {"allocation": [1], "payoff": 0.75}}
    )
    spilling = Game(1, Player(1, assignment_cost="y"), 1)
    for key in ("cost", "payoff"):
        assert "without B's" in str(verify_answer(spilling, {"A": {"allocation": [1], key: 1}}))
    assert "no play" in str(verify_answer(GAME, {"value": VALUE, "gap": 0}))


@pytest.mark.parametrize("form", ["strategy", "parallel", "flows"])
def test_false_marginals_fail_beside_any_other_form(form):
    game = Game(3, 4, 3)
    answer = true_answer(game, form)
    answer["A"] |= play(game, 0, [((4, 0, 0), F(1))], "marginals")
    verdict = verify_answer(game, answer)
    assert not verdict and "A's marginals are not those of the strategy" in str(verdict)


def test_a_claim_to_be_exact_is_checked():
    def answer(share):
        return {"A": {"strategy": {(1,): 1 - share, (0,): share}}, "B": [((0,), 1)], "exact": True}

    game = Game(1, 1, 0)
    assert verify_answer(game, answer(F(1, 10**9))) and not verify_answer(game, answer(F(1, 10**7)))
    stored = fast.solve(game).to_dict()
    stored["A"] = {
        "strategy": [
            {"allocation": [x], "probability": p} for x, p in [(1, "0.999999999999"), (0, "1e-12")]
        ]
    }
    stored["B"], stored["value"] = {"strategy": stored["B"]["strategy"]}, None
    assert "stated to be exact" in str(verify_answer(game, stored))
    assert verify_answer(game, stored | {"exact": False})


@pytest.mark.parametrize(
    "place", [("value", "lower"), ("value", "upper"), ("A", "cost"), ("B", "resources")]
)
def test_a_solution_file_must_hold_to_the_last_digit(place):
    stored = SOLVED.to_dict()
    assert verify_answer(GAME, stored)
    stored[place[0]][place[1]] = str(F(stored[place[0]][place[1]]) + F(1, 10**30))
    assert "1e-30" in str(verify_answer(GAME, stored))


@pytest.mark.parametrize(
    "extra",
    [
        {"strategy_b": [[1, 1, 1]]},
        {"rows": [0.25, 0.75]},
        {"policy": {"x": 1}},
        {"table": {"(1, 2)": 0.5, "(2, 1)": 0.5}},
        {"result": {"players": [{"mix": [1]}]}},
        {"a": {"strategy": SOLVED.b}},
        {"x": np.eye(2)},
        {"allocations": [[9, 9, 9]], "probs": [1]},
        {"exploitability": 0.5},
        {"value_b": "1/2"},
        {"payoffs": [3, 4]},
        {"stats": {"regret": 1}},
        {"results": [{"payoff": 0.3}]},
        {"payoffs": {"A": {"mean": 0.3}}},
        {"A": {"strategy": SOLVED.a, "value": 7}},
        {"A": {"strategy": SOLVED.a, "probabilities": [1]}},
        {"A": {"strategy": SOLVED.a, "flows": [[[0, 0, 1]]] * 3}},
        {"A": [{"allocation": [0, 0, 0], "probability": 1, "payoff": 3}]},
        {"value": {"lower": VALUE, "upper": VALUE, "middle": 9}},
    ],
)
def test_play_or_a_figure_that_is_not_read_is_refused(extra):
    with pytest.raises(blotto.InputError):
        verify_answer(GAME, PAIR | extra)


def test_other_keys_get_a_note():
    extra = {"seconds": 0.5, "status": "optimal", "evaluations": 9, "times": [3, 4], "payoff": None}
    extra |= {"problem": {"name": "x"}}
    verdict = verify_answer(GAME, PAIR | extra)
    assert verdict and len(verdict.notes) == 5
    echoed = GAME.to_dict(tabulated=True)
    assert (
        verify_answer(GAME, echoed | {name: echoed[name] | PAIR[name] for name in "AB"}).notes == ()
    )


def test_play_that_names_no_player_is_read_as_that_of_a():
    lists = {"allocations": [[2, 2, 0], [2, 0, 2], [0, 2, 2]], "probabilities": [0.33] * 3}
    assert verify_answer(alike(3, 4, 4, spend_all=True), lists).exact
    verdict = verify_answer(alike(3, 3, 4), lists)
    assert "over the budget" in str(verdict) and "was read as A's" in verdict.notes[0]
    assert verify_answer(alike(3, 4, 4, spend_all=True), lists | {"player": "B"}).players == ("B",)


@pytest.mark.parametrize(
    ("chances", "passes"),
    [
        ([0.333] * 3, True),
        ([0.34, 0.33, 0.34], True),
        ([0.332] * 3, False),
        ([0.3] * 3, False),
        ([0.34] * 3 + [0] * 9, False),
        ([1 / 3] * 3 + [-1.0000000003e-6], False),
    ],
)
def test_only_a_sum_that_the_digits_explain_is_rescaled(chances, passes):
    game = Game(3, Player(1, spend_all=True), 0)
    rows = [([1, 0, 0], [0, 1, 0], [0, 0, 1])[k % 3] for k in range(len(chances))]
    verdict = verify_answer(game, (list(zip(rows, chances, strict=True)), None))
    assert verdict.passed == passes and ("-1.0000000003e-6" in str(verdict)) == (min(chances) < 0)


@pytest.mark.parametrize(
    ("flows", "fault"),
    [
        ([[[0, 1, 1]], [[0, 1, 1]]], "not conserved"),
        ([[[1, 1, 1]], [[2, 0, 1]]], "not conserved"),
        ([[[0, 1, 0.5]], [[1, 1, 0.5]]], "sum to"),
        ([[[0, 2, 1]], [[2, 1, 1]]], "over the budget"),
        ([[[0, 1, 1]], [[1, 1, 1]], [[2, 1, 1]]], "3 amounts"),
        ([[[0, 1, 1]], [[1, 1, 1]], [[2, 0, 1]]], "passed"),
    ],
)
def test_a_flow_must_be_one(flows, fault):
    assert fault in str(verify_answer(Game(2, 2, 0), {"A": {"flows": flows}}))


def test_numpy_numbers_are_numbers():
    chance = F(np.int64(1), np.int64(2))
    pair = [(np.array([1]), chance), ([np.array(1)], np.array(0.5))], {(0,): np.int8(1)}
    assert verify_answer(Game(1, 1, 0), pair).exact and verify_answer(Game(1, 1, 0), np.array(1.0))


def test_a_game_that_is_not_zero_sum_has_no_value_and_needs_both_strategies():
    game = Game(2, 2, 2, gain_a="a > b", gain_b="b > a")
    pair = {"A": [((2, 0), 1)], "B": [((0, 2), 1)]}
    assert verify_answer(game, pair).to_dict()["value"] is None and verify_answer(game, pair).exact
    assert "has none" in str(verify_answer(game, pair | {"value": 0}))
    assert "B gains 1" in str(verify_answer(game, pair | {"B": [((2, 0), 1)]}))
    for partial in (0, {"A": pair["A"]}):
        with pytest.raises(blotto.InputError, match="not strategically zero-sum"):
            verify_answer(game, partial)


@pytest.mark.parametrize(
    "play", [{"marginals": [[0, 1]] * 2}, {"flows": [[[0, 1, 1]], [[1, 1, 1]]]}]
)
def test_play_that_leaves_the_payoffs_open_is_refused(play):
    with pytest.raises(blotto.InputError, match="do not determine the payoffs"):
        verify_answer(Game(2, 2, 0, score="sign(total)"), {"A": play, "B": [((0, 0), 1)]})
    coupled = Game(2, 2, Player(1, obtainment_cost="x * y^2"))
    with pytest.raises(blotto.InputError, match="add a row for the unspent"):
        verify_answer(coupled, {"A": {"marginals": [[0, 1]] * 2}, "B": [((0, 0), 1)]})
