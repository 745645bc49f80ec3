"""The promises of the pass rule, on games with penalties, steep costs, prizes and mixed units."""

from fractions import Fraction as F
from itertools import permutations

from hypothesis import assume, given
from hypothesis import strategies as st

import blotto
import fast
from blotto import Game, Player
from blotto.core.sure_gap import Play, sure_deviation
from proofs_checks import verify_answer
from proofs_checks.strategies import allocations, games, mixed_strategies
from tests.proofs_checks.answers.test_judging import play
from tests.support import every_allocation, payoff

CONTESTS = ["sign(a - b)", "(a > b)", "tullock(a, b)"]
TWISTS = [
    {},
    {"valuation": "{v} - {P} * (a > 2)"},
    {"valuation": "{v} - {P} * (a == 0) + {P} * (b == 0)"},
    {"valuation": "{v} + {P} * (a == 1 and b == 2)"},
    {"valuation": "{v} - (30^a - 1) / 1e4 + (30^b - 1) / 1e4"},
    {"valuation": "{P} * sign(a - b)"},
    {"valuation": "-{P} * (a < b)"},
    {"cost_b": "{P} * (x > 1)"},
    {"cost_a": "{P} * (x > y > 0)"},
    {"gain_a": "{P} * (a > b) - a / 10", "gain_b": "{P} * (b > a) - b / 10"},
]


@st.composite
def hard_games(draw, scores=True):
    """The keys of a game whose ordinary stakes are from 1 to 20, beside something huge."""
    contest, size = draw(st.sampled_from(CONTESTS)), draw(st.sampled_from(["1e4", "1e7", "1e12"]))
    fields = [
        {"weight": draw(st.integers(1, 3)), "valuation": contest}
        for _ in range(draw(st.integers(2, 3)))
    ]
    keys = {"battlefields": fields}
    for name in "AB":
        cost = draw(st.sampled_from(["0", "x / 7", "x^2 / 30", f"{size} * (x > 3)"]))
        keys[name] = {"budget": draw(st.integers(2, 5)), "obtainment_cost": cost}
    kind = draw(st.integers(0, 5))
    if kind == 0:
        for field in fields:
            weight = field.pop("weight")
            field |= {"weight_a": f"{weight} * {size}", "weight_b": weight}
    elif kind == 1 and scores:
        for field in fields:
            field["valuation"] = "sign(a - b)"
        keys["score"] = f"{size} * sign(total) + total"
    else:
        twist = {k: x.format(v=contest, P=size) for k, x in draw(st.sampled_from(TWISTS)).items()}
        fields[0] = twist if "gain_a" in twist else fields[0] | twist
    return keys


def printed(game, pair, form, digits):
    def number(chance):
        return f"{float(chance):.{digits}f}"

    return {"AB"[p]: play(game, p, list(rows), form, number) for p, rows in enumerate(pair)}


def equilibrium(game, least_chance=0):
    solution = fast.solve(game, exact=True)
    assume(min(*solution.a.probabilities, *solution.b.probabilities) > least_chance)
    return solution


@given(hard_games(), st.integers(6, 17), st.sampled_from(["strategy", "marginals", "flows"]))
def test_a_printed_equilibrium_passes(keys, digits, form):
    game = Game.from_dict(keys)
    solution = equilibrium(game, max(1e-8, 10.0**-digits))
    answer = printed(
        game, (solution.a, solution.b), "strategy" if game.model.score else form, digits
    )
    if solution.value is not None:
        answer["value"] = round(solution.value.number, digits)
    for name, outcome in zip("AB", (solution.certificate.a, solution.certificate.b), strict=True):
        for key in ("resources", "regret", "cost", "payoff"):
            answer[name][key] = round(getattr(outcome, key), digits)
    verdict = verify_answer(game, answer)
    assert verdict, str(verdict)


@given(hard_games())
def test_an_equilibrium_printed_with_six_significant_digits_passes(keys):
    game = Game.from_dict(keys)
    solution = equilibrium(game, 1e-8)
    pair = ([(x, f"{float(p):g}") for x, p in rows] for rows in (solution.a, solution.b))
    assert verify_answer(game, tuple(pair))


def stray_play(data, game, share):
    """An equilibrium in which A plays some allocation with that further chance."""
    solution, stray = equilibrium(game), data.draw(allocations(game))
    return [(stray, share), *((x, p * (1 - share)) for x, p in solution.a)], list(solution.b)


@given(hard_games(), st.sampled_from([F(1, 50), F(1)]), st.data())
def test_play_that_a_deviation_visibly_beats_fails(keys, share, data):
    """A gain is visible if it is 1/200, and no chance that is off by 1e-4 could undo it."""
    game = Game.from_dict(keys)
    a, b = stray_play(data, game, share)
    usual = {y: sum(p * payoff(game, 0, x, y) for x, p in a) for y, _ in b}
    for x in every_allocation(game, 0):
        extra = {y: payoff(game, 0, x, y) - usual[y] for y in usual}
        gain = sum(q * extra[y] for y, q in b)
        if gain > F(1, 200) + sum(abs(d - gain) for d in extra.values()) / 10**4:
            verdict = verify_answer(game, printed(game, (a, b), "strategy", 9))
            assert not verdict and "for sure" in str(verdict) and "allows" in str(verdict)
            return


@given(hard_games(), st.integers(3, 8), st.sampled_from(["1e-9", "7", "1e9"]), st.data())
def test_a_verdict_survives_writing_the_game_another_way(keys, places, factor, data):
    game = Game.from_dict(keys)
    pair = stray_play(data, game, F(3, 10**places))
    order = data.draw(st.permutations(range(len(game.battlefields))))

    def passes(keys, pair=pair):
        rows = ([(x, f"{float(p):.9f}") for x, p in rows] for rows in pair)
        return verify_answer(Game.from_dict(keys), tuple(rows)).passed

    def changed(keys, names, change):
        return {key: change(x) if key in names else x for key, x in keys.items()}

    reordered = keys | {"battlefields": [keys["battlefields"][i] for i in order]}
    moved = [[(tuple(x[i] for i in order), p) for x, p in rows] for rows in pair]
    padded = [[*rows, *((x, 0) for x in every_allocation(game, 0))] for rows in pair]
    names = ["score"] if game.model.score else ["valuation", "gain_a", "gain_b"]
    names += ["cost_a", "cost_b", "obtainment_cost"]
    scaled = changed(keys, names, lambda x: f"{factor} * ({x})")
    scaled |= {p: changed(keys[p], names, lambda x: f"{factor} * ({x})") for p in "AB"}
    scaled["battlefields"] = [
        changed(field, names, lambda x: f"{factor} * ({x})") for field in keys["battlefields"]
    ]
    unweighted = [
        f | {"weight": 1, "valuation": f"{f['weight']} * ({f['valuation']})"}
        if "weight" in f
        else f
        for f in keys["battlefields"]
    ]
    verdicts = {
        passes(keys),
        passes(reordered, moved),
        passes(keys, padded),
        passes(scaled),
        passes(keys | {"battlefields": unweighted}),
    }
    assert len(verdicts) == 1


@given(hard_games(), st.sampled_from(["1e-9", "1e-6", "1e-3", "1e-1"]))
def test_verify_passes_what_solve_certified(keys, tolerance):
    game = Game.from_dict(keys)
    solution = fast.solve(game, tolerance=tolerance)
    assert blotto.verify(game, solution.a, solution.b, tolerance=tolerance)
    for answer in (solution, solution.to_dict()):
        assert verify_answer(game, answer, tolerance=tolerance)


LINKED = st.sampled_from(
    [
        Game(2, Player(3, allocation_cost=cost, allowed="x[1] != 2"), 3, score=score)
        for cost in (None, "max(x) / 3", "max(x * y) / 5")
        for score in (None, "total + v[1] * v[2]")
    ]
)


@given(
    games(max_budget=3, general_sum=True) | games(max_budget=3, majority=True) | LINKED, st.data()
)
def test_the_sure_gain_is_the_regret_without_doubt_and_holds_however_chances_are_read(game, data):
    own, other = (data.draw(mixed_strategies(game, player=p, max_size=3)) for p in "AB")

    def earned(allocation, against):
        return sum(q * game.payoffs(allocation, y)[0] for y, q in against.items())

    def sure(doubt):
        return sure_deviation(game.model, 0, *(Play.unprinted(x, doubt) for x in (own, other)))

    assert sure(F(0)).gain == blotto.verify(game, own, other).a.regret
    found = sure(F(1, 10))
    for (more, p), (less, q) in permutations(other, 2) if found.gain else ():
        read = dict(other) | {more: p + min(p, q) / 10, less: q - min(p, q) / 10}
        usual = sum(chance * earned(x, read) for x, chance in own)
        assert earned(found.allocation, read) - usual >= found.gain


def test_the_sure_gain_in_a_small_example():
    pair = {(1,): 1}, {(0,): "1/2", (1,): "1/2"}
    own, other = (Play.unprinted(blotto.Strategy(x), F(1, 10)) for x in pair)
    # Placing 2 gains 0 or 1, and so 1/2 on average. Each chance may be off by 1/20.
    assert sure_deviation(Game(1, 2, 2).model, 0, own, other).gain == F(9, 20)
