import numpy as np
import pytest

from fast.lp import low_rank
from fast.lp.dense_simplex import basic_solution
from fast.lp.highs import Unsolved


def gap_of(of_a, of_b):
    payoffs = of_a.T @ of_b
    rows, columns = low_rank.optimal_basis(of_a, of_b, lambda: None)
    a, b = basic_solution(payoffs, rows, columns)[0].probabilities
    assert min(a.min(), b.min()) > -1e-12
    return (payoffs[:, columns] @ b).max() - (a @ payoffs[rows]).min()


@pytest.mark.parametrize("seed", range(20))
def test_a_game_full_of_ties_is_solved(seed):
    noise = np.random.default_rng(seed)
    rank, height, width = noise.integers(1, [12, 150, 150])
    of_a, of_b = (noise.integers(-1, 2, (rank, size)).astype(float) for size in (height, width))
    assert gap_of(of_a, of_b) < 1e-12


def test_a_game_of_one_cell_is_solved():
    assert gap_of(np.array([[-3.0]]), np.array([[5.0]])) == 0


def test_it_gives_up_after_too_many_pivots(monkeypatch):
    monkeypatch.setattr(low_rank, "_MOST_PIVOTS", 5)
    with pytest.raises(Unsolved):
        gap_of(np.eye(10), np.eye(10))
