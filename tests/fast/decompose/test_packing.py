import numpy as np

from blotto.monitor import Monitor
from fast.decompose.packing import pack

COIN, SPENT = np.array([0.5, 0.5]), np.ones(1)
TWO_TWICE = np.array([0.0, 0.0, 2.0])


def test_layers_with_one_amount_keep_their_places():
    mix = pack([COIN, TWO_TWICE, COIN, SPENT], [1, 2, 1, 1], 5, Monitor())
    assert sorted(mix.allocations.tolist()) == [[0, 2, 2, 1, 0], [1, 2, 2, 0, 0]]
    assert mix.chances.tolist() == [0.5, 0.5]


def test_they_count_against_the_budget():
    for budget in (3, 4, 6):
        assert pack([COIN, TWO_TWICE, COIN, SPENT], [1, 2, 1, 1], budget, Monitor()) is None
