from fractions import Fraction as F

import pytest

import blotto
import fast
from blotto import Game, Player
from proofs_checks import verify_answer
from tests.support import alike, case

GAME = case("unequal-linear")
SOLVED = fast.solve(GAME, exact=True)


def floats(strategy):
    return [{"allocation": list(x), "probability": round(float(p), 7)} for x, p in strategy]


def answer(a):
    return {"A": {"strategy": a}, "B": {"strategy": floats(SOLVED.b)}}


def test_noise_is_tidied_and_named():
    first, *rest = floats(SOLVED.a)
    half = first | {"probability": first["probability"] / 2 + 1e-8}
    verdict = verify_answer(
        GAME, answer([half, half, *rest, {"allocation": [0.0, 0, 0], "probability": -1e-12}])
    )
    assert verdict.passed
    assert all(word in " ".join(verdict.notes) for word in ("negative", "rescaled", "merged 1"))


@pytest.mark.parametrize("extra", [0.001, -0.001])
def test_more_than_noise_is_refused(extra):
    verdict = verify_answer(
        GAME, answer([*floats(SOLVED.a), {"allocation": [0, 0, 0], "probability": extra}])
    )
    assert not verdict and "than noise" in str(verdict)


def test_one_strategy_alone_is_held_against_the_value():
    assert verify_answer(GAME, (None, SOLVED.b)).to_dict()["B"] == {"guarantee": "-28/45"}
    verdict = verify_answer(GAME, ({(0, 0, 0): 1}, None))
    assert (
        not verdict and "guarantees -12/5" in str(verdict) and "B replies (1, 1, 1)" in str(verdict)
    )
    assert verdict.value == SOLVED.value


def test_a_value_alone():
    assert verify_answer(GAME, 0.6222222) and verify_answer(GAME, {"value": "28/45"}, tolerance=0)
    assert not verify_answer(GAME, 0.6223) and not verify_answer(GAME, 0.6222222, tolerance=0)
    assert not verify_answer(GAME, {"value": {"lower": 1, "upper": 0}})


def test_a_misspelt_key_does_not_leave_a_player_unchecked():
    with pytest.raises(blotto.InputError, match="did you mean 'strategy'"):
        verify_answer(GAME, answer(floats(SOLVED.a)) | {"B": {"stratgy": []}})


def exact_marginals(strategy):
    return [
        [F(dict(tally).get(x, 0), strategy.denominator) for x in range(tally[-1][0] + 1)]
        for tally in strategy.amount_weights()
    ]


def test_a_budget_kept_only_in_expectation_is_caught():
    verdict = verify_answer(alike(3, 3, 3), {"A": {"marginals": [[0.5, 0, 0.5]] * 3}})
    assert not verdict and (verdict.witness["most"], verdict.witness["average"]) == ("1", "3/2")


def test_marginals_are_given_the_best_distribution_of_the_total():
    game = Game(2, Player(2, obtainment_cost=[0, 1, 3]), 0)
    halves = [["1/2", "1/2"]] * 2
    assert verify_answer(game, {"A": {"marginals": halves}}, tolerance=0)
    assert not verify_answer(game, {"A": {"marginals": [*halves, ["1/2", 0, "1/2"]]}})


def test_marginals_must_match_a_strategy_given_beside_them():
    assert verify_answer(GAME, {"A": {"strategy": SOLVED.a, "marginals": SOLVED.a.marginals()}})
    assert not verify_answer(GAME, {"A": {"strategy": SOLVED.a, "marginals": [[1]] * 3}})
