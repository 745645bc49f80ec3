"""Find a mixture of allocations that has given marginals, by column generation.

    maximise Σ z_j   subject to   Σ z_j·(how often allocation j uses a cell) ≤ the cell's marginal

The optimum is 1 exactly when the marginals can be realised. A new allocation helps when the duals
of its cells sum to less than 1, and the cheapest is a longest path. The answer is a vertex, so it
has no more allocations than there are cells.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from blotto.table import Array, Floats
from blotto.watch import Watch
from fast.highs import PRIMAL_SIMPLEX, Program, gather
from fast.maxplus import Chain
from fast.reduction import Mix

_SCALE = 1e3  # lifts small marginals clear of HiGHS's tolerance
_WHOLE = 1 - 1e-12


def pack(
    marginals: Sequence[Floats],
    counts: Sequence[int],
    budget: int,
    watch: Watch,
    seeds: Array | None = None,
) -> Mix | None:
    """The mixture, or None. An infinite marginal lets a cell be used freely."""
    starts = np.cumsum([0, *map(len, marginals)])
    offsets, limit = starts[:-1].repeat(counts), np.concatenate(marginals)
    bounded = ((limit > 0) & np.isfinite(limit)).nonzero()[0]
    program = Program(watch)
    row = np.full(len(limit), -1)
    row[bounded] = program.add_rows(len(bounded), lower=-np.inf, upper=_SCALE * limit[bounded])
    known: dict[bytes, Array] = {}

    def add(allocations: Array) -> bool:
        new = {key: x for x in allocations if (key := x.tobytes()) not in known}
        if new:
            known.update(new)
            rows = row[np.array(list(new.values())) + offsets]
            column = (rows >= 0).nonzero()[0]
            program.add_columns(len(new), gather((column, rows[rows >= 0], 1.0)), gain=1.0)
        return bool(new)

    def cheapest(prices: Floats) -> Chain:
        gains = np.where(limit > 0, 0.0, -np.inf)
        gains[bounded] = -prices
        return Chain([gains[start:end] for start, end in pairwise(starts)], counts, budget)

    noise = np.random.default_rng(0)
    if seeds is not None:
        add(seeds)
    else:
        for _ in range(3):
            chain = cheapest(noise.random(len(bounded)))
            if chain.value == -np.inf:
                return None
            add(chain.better_than(-np.inf, len(bounded)))
    while True:
        program.solve(simplex_strategy=PRIMAL_SIMPLEX)
        packed = program.objective / _SCALE
        if packed >= _WHOLE:
            return Mix.of(np.array(list(known.values())), program.values / _SCALE)
        chain = cheapest(program.duals)
        if packed < -chain.value * (1 - 1e-9):  # scaled up, the duals prove an optimum below 1
            return None
        grown = add(chain.better_than(-1 + 1e-11, len(bounded)))
        if not grown:
            return Mix.of(np.array(list(known.values())), program.values / _SCALE)
