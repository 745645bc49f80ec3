from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fast.model.best_responses import BestResponses

GAINS = st.lists(st.sampled_from([-np.inf, -1.0, 0.0, 1.0, 2.0, 3.0]), min_size=1, max_size=7)
LAYERS = st.lists(st.tuples(GAINS, st.integers(1, 2)), min_size=1, max_size=2)


@given(LAYERS, GAINS, st.integers(0, 6))
def test_best_responses_equal_brute_force_also_where_a_layer_passes_the_budget(
    layers, unspent, budget
):
    layers = [*layers, (unspent, 1)]
    places = [gain for gain, count in layers for _ in range(count)]
    worth = {
        amounts: sum(gain[amount] for gain, amount in zip(places, amounts, strict=True))
        for amounts in product(*(range(len(gain)) for gain in places))
        if sum(amounts) == budget
    }
    responses = BestResponses(
        [np.array(gain) for gain, _ in layers], [count for _, count in layers], budget
    )
    assert responses.value == max(worth.values(), default=-np.inf)
    if responses.value > -np.inf:
        assert worth[tuple(responses.best()[0])] == responses.value
        found = [worth[tuple(row)] for row in responses.better_than(responses.value - 1.5, 50)]
        assert found[0] == responses.value and min(found) >= responses.value - 1
