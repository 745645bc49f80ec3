from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

import blotto
from blotto import Interval, Statistic, Strategy
from blotto.core.extreme_checker import LEAST, MOST, ExtremeChecker, Proof
from blotto.core.measure import resources_measure
from blotto.results.statistic import to_measure
from proofs_checks.strategies import games, mixed_strategies
from tests.support import alike, cost, every_allocation, payoff

_symmetric = st.builds(
    alike, st.integers(1, 2), st.just(3), st.just(3), obtainment_cost=st.just("x/3")
)


@given(games(max_budget=3) | _symmetric, st.data())
def test_findings_equal_their_definitions(game, data):
    """One checker judges several proofs that share strategies, so that its memory is tested too."""
    pairs = [
        [data.draw(mixed_strategies(game, player=p, max_size=2)) for p in "AB"] for _ in range(2)
    ]
    value = blotto.verify(game, *pairs[0]).value
    extremes = ExtremeChecker(game.model, value)
    for player, sense, multiplier, pair, power in [
        (p, s, m, pair, k)
        for p in (0, 1)
        for s in (LEAST, MOST)
        for m in (F(1, 2), F(5))
        for pair in pairs
        for k in (1, 2)
    ]:

        def f(x, power=power):
            return x[0] ** power + F(sum(x), 3)

        def u(own, other, player=player):
            return payoff(game, player, own, other) + cost(game, 1 - player, other, own)

        witness, dual = pair[player], pair[1 - player]
        least, most = (value.lower, value.upper) if player == 0 else (-value.upper, -value.lower)
        statistic = Statistic("AB"[player], amounts={0: f"x^{power}"}, total="x/3")
        found = extremes.check(
            to_measure(game, statistic)[0], sense, Proof(witness, dual, multiplier)
        )
        secured = min(
            sum(p * u(x, y) for x, p in witness) for y in every_allocation(game, 1 - player)
        )
        limits = (
            sense * f(x) + multiplier * (sum(q * u(x, y) for y, q in dual) - least)
            for x in every_allocation(game, player)
        )
        assert found.attained == sum(p * f(x) for x, p in witness)
        assert found.shortfall == most - secured
        assert found.limit == sense * max(limits)


@pytest.mark.parametrize(
    ("witness", "dual", "multiplier"),
    [((1, 1), (1, 1), 0), ((1, 1), (1, 1), -1), ((2, 1), (1, 1), 1), ((1, 1), (2, 1), 1)],
)
def test_a_malformed_proof_is_refused(witness, dual, multiplier):
    model = alike(2, 2, 2).model
    proof = Proof(Strategy({witness: 1}), Strategy({dual: 1}), F(multiplier))
    with pytest.raises(blotto.InputError, match=r"not positive|over the budget"):
        ExtremeChecker(model, Interval(F(0), F(0))).check(resources_measure(model, 0), MOST, proof)
