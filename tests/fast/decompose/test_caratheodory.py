import numpy as np
import pytest

from blotto import Game, Player
from blotto.monitor import Monitor
from fast.decompose.caratheodory import reduce_support
from fast.model.game import Mix
from fast.reduction import SunkCostGame


@pytest.mark.parametrize("allocations", [90, 2000], ids=["one round", "several rounds"])
def test_the_marginals_stay_on_no_more_allocations_than_cells(allocations):
    game = Game([{"weight": w} for w in (1, 2, 3, 4)], Player(15, spend_all=True), 15)
    reduced, random = SunkCostGame(game.model, scaled=False), np.random.default_rng(0)
    rows = random.multinomial(15, [0.25] * 4 + [0], allocations)
    mix = Mix.of(rows, random.random(allocations))
    marginals = reduced.marginals(0, mix)
    short = reduce_support(reduced, 0, mix, Monitor())
    assert len(short.chances) <= np.count_nonzero(marginals) < allocations
    assert np.abs(reduced.marginals(0, short) - marginals).max() < 1e-12
