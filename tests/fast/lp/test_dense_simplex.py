import numpy as np
import pytest

from blotto.monitor import Monitor, OutOfTime
from fast.lp.dense_simplex import likely_basis, optimal_vertex
from fast.lp.highs import Unsolved

CORNER = [np.zeros(1, int)] * 2


def gap(payoffs, vertex):
    (rows, columns), (p, q) = vertex.basis, vertex.probabilities
    assert min(p.min(), q.min()) > -1e-12 and [p.sum(), q.sum()] == pytest.approx([1, 1])
    return (payoffs[:, columns] @ q).max() - (p @ payoffs[rows]).min()


@pytest.mark.parametrize("seed", range(30))
def test_a_degenerate_game_is_solved_from_any_basis(seed):
    noise = np.random.default_rng(seed)
    height, width, rank = noise.integers(1, [200, 200, 40])
    payoffs = noise.integers(-1, 2, (height, rank)) @ noise.integers(0, 2, (rank, width)) * 1.0
    guess = likely_basis(payoffs, [noise.dirichlet(np.ones(size)) for size in payoffs.shape])
    for start in (CORNER, guess):
        assert gap(payoffs, optimal_vertex(payoffs, start, lambda: None)) < 1e-11


def test_the_basis_guessed_from_an_equilibrium_needs_no_pivot():
    payoffs = np.random.default_rng(0).normal(size=(60, 70))
    vertex = optimal_vertex(payoffs, CORNER, lambda: None)
    blurred = [np.full(size, 1e-12) for size in payoffs.shape]
    for each, basis, probabilities in zip(blurred, *vertex[:2], strict=True):
        each[basis] = probabilities
    stopped = Monitor(0).tick
    assert gap(payoffs, optimal_vertex(payoffs, likely_basis(payoffs, blurred), stopped)) < 1e-12
    with pytest.raises(OutOfTime):
        optimal_vertex(payoffs, CORNER, stopped)


def test_a_singular_basis_is_refused():
    with pytest.raises(Unsolved):
        optimal_vertex(np.ones((2, 2)), [np.arange(2)] * 2, lambda: None)
