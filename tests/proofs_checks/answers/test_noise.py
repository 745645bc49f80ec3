"""Equilibria of many small chances, whose rounding errors add up, and wrong answers beside them."""

import random
from fractions import Fraction as F
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import blotto
import fast
from blotto import Game, Player
from blotto.core.model import identical_places
from blotto.core.shuffling import shuffled
from blotto.core.tolerance import scale_of
from proofs_checks import verify_answer
from tests.proofs_checks.answers.test_judging import awkward_games, play
from tests.support import alike

FEE = "(x > 0) / 4"


def six_decimals(chance):
    return round(float(chance), 6)


def even_pair(game):
    """An equilibrium that treats identical battlefields alike, as an interior point does."""
    solution = fast.solve(game, exact=True)
    groups = identical_places(game.model, range(len(game.battlefields)))
    return [list(shuffled(x, groups)) for x in (solution.a, solution.b)]


def printed(game, pair, form):
    return {"AB"[p]: play(game, p, rows, form, six_decimals) for p, rows in enumerate(pair)}


@pytest.mark.parametrize("game", [Game(6, 59, 18), alike(7, 39, 25, assignment_cost=FEE)])
def test_rows_that_all_round_one_way_pass(game):
    answer = printed(game, even_pair(game), "marginals")
    assert verify_answer(game, answer) and not verify_answer(game, answer, tolerance=1e-7)


def test_marginals_pass_where_their_own_mixture_cannot_reach_the_equilibrium():
    game = Game(11, Player(19, assignment_cost=FEE), Player(53, spend_all=True))
    solution = fast.solve(game, exact=True)
    assert verify_answer(game, printed(game, [list(solution.a), list(solution.b)], "marginals"))


# A wants to match B on the first battlefield. The others make no difference to anyone.
MATCHING = Game(
    [{"valuation": "(a == b) * (1 + 2 * a)", "cap_a": 1, "cap_b": 1}]
    + [{"weight": 0, "cap_a": 3, "cap_b": 0}] * 4,
    13,
    1,
)


def spread(chance, each, count=190):
    """A places 1 with that chance, of which `count` rows hold `each`. The equilibrium's is 1/4."""
    rest = list(np.ndindex(4, 4, 4, 4))
    rows = [((1, *x), each) for x in rest[1 : count + 1]]
    return [*rows, ((1, *rest[0]), chance - count * each), ((0, *rest[0]), 1 - chance)]


@pytest.mark.parametrize("each", [F("0.00010049"), F("0.00009951")])
def test_a_strategy_passes_if_it_is_the_print_of_an_equilibrium(each):
    def verdict(chance):
        return verify_answer(MATCHING, printed(MATCHING, [spread(chance, each)], "strategy"))

    assert verdict(F(1, 4)) and not verdict(F(1, 4)).exact
    assert not verdict(F(1, 4) + F(3, 10**4)) and not verdict(F(1, 4) - F(3, 10**4))


@pytest.mark.parametrize(("each", "count"), [(F("0.00000049"), 190), (F("0.00010049"), 255)])
def test_an_equilibrium_that_six_decimals_cannot_hold_needs_more(each, count):
    """Its chances round to 0, or so many round one way that they lose over 1e-4 together."""
    rows = spread(F(1, 4), each, count)
    for digits, passes in ((6, False), (9, True)):
        keys = play(MATCHING, 0, rows, "strategy", lambda p, d=digits: round(float(p), d))
        assert verify_answer(MATCHING, {"A": keys}).passed == passes


def test_a_table_passes_if_it_is_the_print_of_an_equilibrium(cli, tmp_path):
    blotto.save(MATCHING, tmp_path / "game.json")
    rows = spread(F(1, 4), F("0.00010049"))
    lines = [",".join([*map(str, x), f"{float(p):.6f}"]) for x, p in rows]
    (tmp_path / "a.csv").write_text("\n".join(["1,2,3,4,5,probability", *lines]))
    cli("verify", tmp_path / "a.csv", "--game", tmp_path / "game.json", code=0)


def test_an_illegal_row_that_is_printed_as_zero_gets_no_chance():
    rows = [*spread(F(1, 4), F("0.00010049")), ((9, 0, 0, 0, 0), 0), ((0, 0), 0)]
    assert verify_answer(MATCHING, printed(MATCHING, [rows], "strategy"))


@pytest.mark.parametrize(("leak", "passes"), [(8e-6, True), (2e-5, False)])
def test_each_battlefield_of_a_flow_has_its_own_noise(leak, passes):
    """Every step leads that much chance to a total from which none leaves."""
    flows = [[[0, 0, 1 - leak], [0, 1, leak]]] * 4
    verdict = verify_answer(Game([{"weight": 0}] * 4, 1, 0), {"A": {"flows": flows}})
    assert verdict.passed if passes else "with 1 used before, 0.00002 more arrives" in str(verdict)


@pytest.mark.parametrize(("form", "passes"), [("marginals", True), ("flows", False)])
def test_the_totals_of_a_flow_stay_as_they_are_stated(form, passes):
    """These marginals fit a mixture that always obtains 1, but the flow may obtain 2."""
    game = Game([{"weight": 0}] * 2, Player(2, obtainment_cost=[1, 0, 1]), 0)
    slip = F("0.000011")
    rows = [((1, 0), F(1, 2) - slip), ((0, 1), F(1, 2) - slip), ((0, 0), slip), ((1, 1), slip)]
    assert verify_answer(game, printed(game, [rows], form)).passed == passes


def dusted(strategy, budget, noise):
    marginals = strategy.marginals()
    marginals = np.pad(marginals, [(0, 0), (0, budget + 1 - marginals.shape[1])])
    return {"marginals": marginals + 1e-9 * noise.random(marginals.shape)}


@pytest.mark.parametrize("seed", range(3))
def test_dust_on_every_amount_adds_up_to_no_penalty(seed):
    game = Game(6, 19, Player(20, obtainment_cost="1e9 * (x > 19)"))
    answer = {"B": dusted(fast.solve(game, exact=True).b, 20, np.random.default_rng(seed))}
    verdict = verify_answer(game, answer)
    assert verdict and not verdict.exact and verdict.certificate.sure_gap < 1e-6
    assert not verify_answer(game, answer, tolerance=9e-7)
    answer["B"]["marginals"][0, 20] = 2e-8
    assert not verify_answer(game, answer)


@given(awkward_games(), st.integers(0, 99))
def test_marginals_pass_with_noise_on_every_number(game, seed):
    solution, noise = fast.solve(game, exact=True), np.random.default_rng(seed)
    if min(*solution.a.probabilities, *solution.b.probabilities) < 1e-6:
        return  # noise of 1e-9 is no noise beside such a chance
    pairs = zip("AB", (solution.a, solution.b), game.budgets, strict=True)
    verdict = verify_answer(game, {name: dusted(x, budget, noise) for name, x, budget in pairs})
    assert verdict, str(verdict)


@pytest.mark.parametrize("form", ["strategy", "marginals", "unspent row", "flows"])
@pytest.mark.parametrize("seed", range(3))
def test_a_slip_in_the_fourth_decimal_is_no_rounding(form, seed):
    game, draw = alike(3, 14, 11, obtainment_cost="x^2 / 200"), random.Random(seed)
    a, b = even_pair(game)
    slip = F(draw.randint(1000, 2000), 10**7) + F(1, 7 * 10**6)
    a = [((0, 0, 0), slip), *((x, p * (1 - slip)) for x, p in a)]
    assert verify_answer(game, (a, b), tolerance=0).gap > scale_of(game.model) * F(2, 10**5)
    assert not verify_answer(game, printed(game, [a, b], form))


def test_six_decimals_that_all_end_in_zero_have_the_same_room():
    fees = {"assignment_cost": "(x > 0) / 2", "obtainment_cost": "x / 100"}
    game = Game(5, Player(42, **fees), Player(37, **fees), valuation="1 if a > b else -1")
    solution = fast.solve(game, exact=True)
    assert verify_answer(game, printed(game, [list(solution.a), list(solution.b)], "marginals"))


@pytest.mark.parametrize("repeats", [True, False])
def test_rows_that_nothing_reaches_do_not_excuse_their_own_leak(repeats):
    arcs = [(used, amount) for used in range(2, 46) for amount in range(46 - used)][:900]
    stray = [[*((0, 0) if repeats else arc), 1e-6] for arc in arcs]
    flows = [[[0, 1, 1]], [[1, 1, 0.9991], *stray]]
    verdict = verify_answer(Game(2, 45, 0, valuation="a == 1"), {"A": {"flows": flows}})
    assert not verdict and "not conserved" in str(verdict)


@pytest.mark.parametrize(
    "keys",
    [
        {"flows": [[[0, 1, 1]], [[1, 1, 0.999991], [0, 3, 0.000009]]]},
        {"flows": [[[0, 1, 1]], [[1, 1, 0.999991], [0, 3, 0.000009]]], "shuffle": [[0, 1]]},
        {"marginals": [[0, 1], [0, 0.999996, 0, 0, 0.000004]]},
    ],
)
def test_a_penalty_is_not_dropped_along_with_a_leak(keys):
    def verdict(penalty):
        game = Game(2, Player(4, assignment_cost=f"{penalty} * (x > 2)"), 0)
        return verify_answer(game, {"A": keys})

    assert not verdict(10**6) and "as the chances are stated" in str(verdict(10**6))
    assert verdict(0) and not verdict(0).exact


def test_each_row_beside_a_shuffle_has_its_own_dust():
    game = Game(4, Player(10, obtainment_cost="1e9 * (x > 4)"), 0)
    rows = [((1, 1, 1, 1), 1), *((x, 1e-9) for x in permutations([1, 2, 3, 4]))]
    assert verify_answer(game, {"A": {"strategy": rows, "shuffle": [[0, 1, 2, 3]]}})
    repeated = [((1, 1, 1, 1), 1), *[((1, 2, 3, 4), 1e-9)] * 24]
    assert not verify_answer(game, {"A": {"strategy": repeated, "shuffle": [[0, 1, 2, 3]]}})


def test_dust_in_the_place_of_zeros_leaves_six_decimals_their_room():
    game = Game(3, 1, Player(3, obtainment_cost="1e6 * (x > 2)"))
    assert verify_answer(game, {"B": {"marginals": [[0.333333, 0.666667, 1e-9]] * 3}})


@pytest.mark.parametrize(
    "flows",
    [
        [[[0, 1, 1]], [[1, 1, 1]], [[2, 18, 0.999991], [20, 0, 0.000009]]],
        [[[0, 1, 1]], [[1, 1, 0.999991], [19, 1, 0.000009]]],
    ],
)
def test_nor_is_a_penalty_on_the_total_of_a_flow(flows):
    def verdict(penalty):
        game = Game(2, Player(20, obtainment_cost=f"{penalty} * (x > 2)"), 0)
        return verify_answer(game, {"A": {"flows": flows}})

    assert not verdict(10**4) and "as the chances are stated" in str(verdict(10**4))
    assert verdict(0) and not verdict(0).exact


@pytest.mark.parametrize(
    ("fields", "uneven", "passes"),
    [
        (20, [[0.499999, 0.500001]] * 9, True),
        (20, [[0.49998, 0.50002]], False),
        (60, [[0.4999, 0.5001]], False),
    ],
)
def test_a_dear_total_is_excused_by_half_a_sixth_decimal_a_row(fields, uneven, passes):
    game = Game(fields, Player(fields, obtainment_cost=f"1e6 * (x > {fields // 2})"), 0)
    rows = uneven + [[0.5, 0.5]] * (fields - len(uneven))
    assert verify_answer(game, {"A": {"marginals": rows}}).passed == passes


@pytest.mark.parametrize(("chance", "passes"), [(1e-9, True), (2e-8, False)])
def test_only_dust_may_lie_on_an_illegal_allocation(chance, passes):
    game = Game(2, Player(2, spend_all=True), 0)
    for keys in (
        {"strategy": [((1, 1), 1), ((1, 0), chance)]},
        {"flows": [[[0, 1, 1]], [[1, 1, 1], [1, 0, chance]]]},
        {"flows": [[[0, 1, 1]], [[1, 1, 1]], [[2, 0, 1], [2, 1, chance]]]},
    ):
        verdict = verify_answer(game, {"A": keys})
        assert verdict.passed == passes and not verdict.exact
        assert not verify_answer(game, {"A": keys}, tolerance=1e-7)


@pytest.mark.parametrize(
    "player",
    [
        Player(1, assignment_cost="1e5 * x * y"),
        Player(1, allocation_cost=lambda own, other: 10**5 * own[0] * other[0]),
    ],
)
@pytest.mark.parametrize(("chance", "passes"), [(0.000003, True), (0.000002, False)])
def test_a_cost_that_the_opponent_inflicts_magnifies_rounding_too(player, chance, passes):
    """At a chance of 1/300,000, entering is worth nothing to the other player."""
    entering = [((1,), chance), ((0,), 1 - F(str(chance)))]
    game = Game([{"weight": "1/3"}], player, player)
    assert verify_answer(game, (entering, entering)).passed == passes


@pytest.mark.parametrize(("shift", "passes"), [(0, True), (F(2, 10**6), False)])
def test_so_does_a_penalty_in_a_score(shift, passes):
    fields = [{"valuation": "(a >= b) - 2 * (b > a)"}, {}]
    game = Game(fields, 2, 2, score="sign(total) - 1000 * (losses >= 1)")
    chances = [F("0.333666") + shift, F("0.333333") - shift, F("0.333001")]
    rows = [(2, 0), (1, 1), (0, 2)]
    pair = [list(zip(order, chances, strict=True)) for order in (rows, rows[::-1])]
    assert verify_answer(game, tuple(pair)).passed == passes


@pytest.mark.parametrize("seed", range(3))
def test_noise_on_a_steep_cost_does_not_hide_the_cheapest_totals(seed):
    fields = [{"weight": weight} for weight in (2, 7, 1, 1, 3)]
    game = Game(fields, Player(40, obtainment_cost="2^x / 100"), Player(34, obtainment_cost="x/14"))
    answer = {"A": dusted(fast.solve(game, exact=True).a, 40, np.random.default_rng(seed))}
    verdict = verify_answer(game, answer)
    assert verdict, str(verdict)
