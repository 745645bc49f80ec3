"""Write the flow LP to a file in free MPS format.

The *flow LP* maximises the payoff that A can guarantee. Its columns are, in order:

    x_arc    A's chance of an arc, in a graph whose paths are the allocations
    P_k_t    the chance that A places t on battlefield k
    G_k_t    what B concedes, that is what A gains on average, if B places t there
    d_node   the least that B concedes on the way to a node of B's graph
    value    the least that B concedes on the way to the last node

With n battlefields, k = n + 1 stands for the resources that are left unspent.

Plain MPS can only minimise. The section OBJSENSE asks for a maximum, but GLPK refuses it and CBC
ignores it. Minimising minus the value needs no such section, and has the same solutions.
"""

from __future__ import annotations

from collections.abc import Iterator
from os import PathLike
from typing import TYPE_CHECKING

import numpy as np

from blotto.core.errors import InputError
from blotto.core.model import A, B
from blotto.files.writing import replacing
from blotto.games.game import Game
from fast.reduction import SunkCostGame, natural_unit

if TYPE_CHECKING:
    from fast.flow_lp import FlowProgram

_NEGLIGIBLE = 1e-12  # a coefficient this small is what rounding left of a zero
_TOO_LARGE = 1e15  # a coefficient that LP solvers cannot take
_LEAST_UNIT = 1e-9  # the least size of an ordinary payoff per battlefield that they can take


def save_mps(game: Game, path: str | PathLike[str], *, minimise: bool = False) -> None:
    """Write the paper's flow LP to an MPS file, for another solver. Its maximum is the value.

    The column `value` is the game's value, and `P_k_t` is the chance that A places t on battlefield
    k, counted from 1.

    Parameters
    ----------
    game : Game
        A strategically zero-sum game whose payoffs add over battlefields.
    path : str or path-like
        The file to write. Its name must end in .mps.
    minimise : bool, optional
        Minimise minus the value instead, so that HiGHS, GLPK and CBC all solve the file as it is.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If the game has no flow LP, the program is too large, its payoffs are beyond the range of
        LP solvers, or the file cannot be written.

    Examples
    --------
    >>> import blotto, fast, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "game.mps")
    ...     fast.save_mps(blotto.Game(3, 6, 5), path)
    ...     print(path.read_text().split()[:4])
    ['NAME', 'blotto', 'OBJSENSE', 'MAX']
    """
    from fast.flow_lp import build, flow_model, whole_graphs  # SciPy is slow to import

    if not str(path).lower().endswith(".mps"):
        raise InputError(f"{path}: the name must end in .mps")
    # This is the equivalent zero-sum game in floats, with a last battlefield for the unspent.
    reduced = SunkCostGame(flow_model(game), scaled=False)
    program = build(reduced, whole_graphs(reduced))
    largest_coefficient = np.abs(program.matrix.data).max()
    if largest_coefficient >= _TOO_LARGE or natural_unit(reduced.model) < _LEAST_UNIT:
        raise InputError("LP solvers cannot take payoffs outside 1e-9 … 1e15; rescale the game")
    names = _column_names(reduced, program)
    with replacing(path) as scratch, scratch.open("w", encoding="ascii", newline="") as file:
        file.writelines(line + "\n" for line in _lines(program, names, minimise))


def _column_names(reduced: SunkCostGame, program: FlowProgram) -> list[str]:
    """Name the columns x, P, G and d by their arcs, amounts and nodes, and the last `value`."""
    arcs_of_a = range(program.flows)
    names = [f"x_{arc}" for arc in arcs_of_a]
    for letter, player in (("P", A), ("G", B)):
        battlefields, amounts = reduced.all_places[player]  # each has an entry for each column
        names += [f"{letter}_{k + 1}_{t}" for k, t in zip(battlefields, amounts, strict=True)]
    inner_nodes = range(1, program.graphs[B].nodes - 1)  # the first node has no column
    return [*names, *(f"d_{node}" for node in inner_nodes), "value"]


def _lines(program: FlowProgram, names: list[str], minimise: bool) -> Iterator[str]:
    """Yield the file's lines, given the names of the columns.

    The first `program.equations` rows say matrix·columns = `program.right`, and the others say ≤.
    The first `program.flows` columns are the x, which are nonnegative. The others are free.

    Fields start where fixed MPS has them, since CBC guesses the format from the positions.
    """
    matrix = program.matrix  # in compressed sparse columns
    yield "NAME          blotto"
    if not minimise:
        yield from ("OBJSENSE", "  MAX")
    yield from ("ROWS", " N  Obj")
    for row in range(matrix.shape[0]):
        yield f" {'E' if row < program.equations else 'L'}  r{row}"
    yield "COLUMNS"
    for column, name in enumerate(names):
        span = slice(matrix.indptr[column], matrix.indptr[column + 1])
        rows, numbers = matrix.indices[span].tolist(), matrix.data[span].tolist()
        for row, number in zip(rows, numbers, strict=True):
            if abs(number) > _NEGLIGIBLE:
                yield _entry(name, f"r{row}", number)
    yield _entry(names[-1], "Obj", -1.0 if minimise else 1.0)
    yield "RHS"
    for row in program.right.nonzero()[0].tolist():
        yield _entry("RHS_V", f"r{row}", float(program.right[row]))
    yield "BOUNDS"
    for name in names[program.flows :]:
        yield f" FR BOUND     {name}"
    yield "ENDATA"


def _entry(column: str, row: str, number: float) -> str:
    """Format the line for one number of the matrix or of the right-hand side."""
    return f"    {column:<8}  {row:<8}  {repr(number).removesuffix('.0')}"
