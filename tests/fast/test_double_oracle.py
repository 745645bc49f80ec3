"""The shared loop and its restricted games, on plain matrices."""

from fractions import Fraction as F

import numpy as np
import pytest
from scipy.optimize import linprog

from blotto.monitor import Monitor
from fast.double_oracle import DenseRestrictedGame, ExactRestrictedGame, Support, double_oracle

START = [np.array([0]), np.array([0])]


def value_of(matrix):
    shifted = matrix - matrix.min() + 1
    rows, columns = map(np.ones, matrix.shape)
    return -1 / linprog(-columns, shifted, rows).fun + matrix.min() - 1


def guarantees(matrix, restricted):
    """What A's last strategy secures and what B's concedes, with the two best as responses."""

    def earned(equilibrium):
        (a, x), (b, y) = equilibrium
        return matrix[:, b].dot(y) / y.sum(), -x.dot(matrix[a]) / x.sum()

    *_, last = double_oracle(restricted, lambda found: [np.argsort(-x)[:2] for x in earned(found)])
    by_a, by_b = earned(last)
    return -by_b.max(), by_a.max()


@pytest.mark.parametrize("seed", range(5))
def test_floats_reach_the_value(seed):
    matrix = np.random.default_rng(seed).normal(size=(30, 20))
    start = [Support(first, np.ones(1)) for first in START]
    restricted = DenseRestrictedGame(lambda a, b: matrix[np.ix_(a, b)], start, Monitor().tick)
    assert guarantees(matrix, restricted) == pytest.approx((value_of(matrix),) * 2)
    assert restricted.value == pytest.approx(value_of(matrix))


@pytest.mark.parametrize("seed", range(5))
def test_integers_reach_it_exactly_while_scale_and_shift_change(seed):
    numerators = np.random.default_rng(seed).integers(-9, 9, (12, 10)).astype(object)
    matrix = numerators * np.array([F(1, 1 + column % 3) for column in range(10)])

    def payoffs(a, b):
        part = matrix[np.ix_(a, b)]
        denominator = int(np.lcm.reduce([x.denominator for x in part.flat]))
        return np.frompyfunc(int, 1, 1)(part * denominator), denominator

    secured, conceded = guarantees(matrix, ExactRestrictedGame(payoffs, START, Monitor()))
    assert secured == conceded == pytest.approx(value_of(matrix.astype(float)))
