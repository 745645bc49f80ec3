"""The flow LP as an MPS file, for any LP solver."""

from __future__ import annotations

from os import PathLike

import numpy as np

from blotto.core.errors import InputError
from blotto.core.model import A, B
from blotto.files.writing import replacing
from blotto.games.game import Game
from blotto.watch import Watch
from fast.reduction import SunkCostGame, natural_unit


def save_mps(game: Game, path: str | PathLike[str]) -> None:
    """Write the BDDHS program to a file that ends in .mps. Its maximum is the game's value.

    The column `P_k_t` is the chance that A places t on battlefield k, counted from 1.
    """
    from fast.flow_lp import build, flow_model, whole_graphs  # SciPy is slow to import

    if not str(path).lower().endswith(".mps"):
        raise InputError(f"{path}: the name must end in .mps")
    reduced = SunkCostGame(flow_model(game), scaled=False)
    program = build(reduced, whole_graphs(reduced))
    if np.abs(program.matrix.data).max() >= 1e15 or natural_unit(reduced.model) < 1e-9:
        raise InputError("LP solvers cannot take payoffs outside 1e-9 … 1e15; rescale the game")
    names = [f"x_{arc}" for arc in range(program.flows)]
    for letter, player in (("P", A), ("G", B)):
        cells = zip(*reduced.places(player, np.arange(reduced.starts[player][-1])), strict=True)
        names += [f"{letter}_{layer + 1}_{amount}" for layer, amount in cells]
    names += [*(f"d_{node}" for node in range(1, program.graphs[B].nodes - 1)), "value"]
    with replacing(path) as scratch:
        program.in_highs(Watch()).write(scratch, names)
