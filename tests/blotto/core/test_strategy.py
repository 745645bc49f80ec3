from collections import Counter
from fractions import Fraction as F

from blotto import Strategy

MIX = Strategy([((2, 0), 0.25), ((0, 1), "1/2"), ((2, 0), F(1, 4)), ((1, 1), 0)])


def test_repeats_are_merged_and_marginals_are_an_array():
    assert dict(MIX) == {(0, 1): F(1, 2), (2, 0): F(1, 2)}
    assert MIX.marginals().tolist() == [[0.5, 0, 0.5], [0.5, 0.5, 0]]
    assert MIX.expected_amounts() == (1, F(1, 2))


def test_draws_follow_the_chances_and_repeat_with_a_seed():
    strategy = Strategy({(0,): "1/4", (1,): "3/4"})
    assert 900 < Counter(strategy.sample(4000, seed=1))[0,] < 1100
    assert strategy.sample(50, seed=1) == strategy.sample(50, seed=1) != strategy.sample(50, seed=2)
