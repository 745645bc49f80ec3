import math
from collections import Counter
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

from blotto import IllegalStrategy, InputError, Strategy
from blotto.core import shuffling
from blotto.core.shuffling import count_allocations, equally_likely, shuffled
from tests.scores import spelled_out

_rows = st.tuples(st.tuples(*[st.integers(0, 3)] * 5), st.integers(1, 4))
_drawn = st.lists(_rows, min_size=1, max_size=4).map(Strategy.from_weights)
_labels = st.lists(st.integers(0, 2), min_size=5, max_size=5)
_groups = _labels.map(lambda x: [[i for i in (3, 0, 4, 1, 2) if x[i] == k] for k in range(3)])


class AsGiven:
    """A draw and its groups, as nothing has tidied them."""

    def __init__(self, drawn, groups):
        self.drawn, self.shuffle = drawn, groups


@given(_drawn, _groups)
def test_a_shuffle_is_the_whole_distribution(drawn, groups):
    strategy, plain = shuffled(drawn, groups), Strategy(spelled_out(AsGiven(drawn, groups)))
    assert list(strategy) == list(plain)
    assert (strategy.weights, strategy.denominator) == (plain.weights, plain.denominator)
    assert strategy.amount_weights() == plain.amount_weights()
    assert strategy.total_weights() == plain.total_weights()
    assert len(strategy) == count_allocations(strategy) == len(plain)
    assert set(strategy.sample(5, seed=0)) <= set(plain.allocations)


@given(_drawn, _groups, st.sampled_from([1, 4, 1000]))
def test_batches_hold_each_allocation_once(drawn, groups, most):
    strategy = shuffled(drawn, groups)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shuffling, "_ORBIT_AT_ONCE", most)
        batches = list(equally_likely(strategy))
    found = [(tuple(x), chance) for rows, chance in batches for x in rows.tolist()]
    assert sorted(found) == sorted(spelled_out(strategy).items())
    assert not strategy.shuffle or max(len(rows) for rows, _ in batches) <= most


def test_samples_are_uniform_over_all_orders_and_not_only_shifts():
    counts = Counter(shuffled(Strategy({(2, 1, 0): 1}), [[0, 1, 2]]).sample(1200, seed=1))
    assert len(counts) == 6 and min(counts.values()) > 160


def test_equal_shuffles_are_equal_however_they_are_written():
    one = shuffled(Strategy({(0, 1, 2, 3): F(1, 2), (1, 0, 2, 3): F(1, 2)}), [[3, 2], [1, 0]])
    other = shuffled(Strategy({(1, 0, 3, 2): 1}), [[0, 1], [2, 3]])
    assert one == other and hash(one) == hash(other)
    assert (one.drawn.allocations, one.shuffle) == (((1, 0, 3, 2),), ((0, 1), (2, 3)))
    assert one != one.drawn and one.drawn != one and one != "one"
    assert one != shuffled(one.drawn, [[0, 1]])
    assert one != shuffled(Strategy({(1, 0, 3, 1): 1}), one.shuffle)
    assert shuffled(one.drawn, [[0], []]) is one.drawn
    assert repr(one) == "<Strategy({(1, 0, 3, 2): '1'}), shuffled within ((0, 1), (2, 3))>"


@pytest.mark.parametrize("groups", [[[0, 0]], [[0, 1], [1, 2]], [[0, 3]], [[-1, 0]]])
def test_a_bad_group_is_illegal(groups):
    with pytest.raises(IllegalStrategy, match="each battlefield 0…2 only once"):
        shuffled(Strategy({(2, 1, 0): 1}), groups)


def test_a_huge_shuffle_has_marginals_but_no_list():
    strategy = shuffled(Strategy({tuple(range(30)): 1}), [range(30)])
    assert strategy and count_allocations(strategy) == math.factorial(30)
    assert strategy.expected_amounts() == (F(29, 2),) * 30
    with pytest.raises(InputError, match=r"^allocations: about 3e\+32 is past .*`drawn`"):
        list(strategy)
