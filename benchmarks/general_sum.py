"""The tables of games that are not zero-sum: named games, generated games, and matrix solvers."""

from __future__ import annotations

import multiprocessing
import random
import statistics
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np

import blotto
import fast
import reference
from benchmarks import measure
from benchmarks.games import Description, Family, described
from benchmarks.tables import header, row
from blotto.core.table import Floats
from fast.model.rounding import decimal_weights
from proofs_checks.random_games import Generator, Scope
from reference.normal_form import strategy_on

_WEIGHTS_A = 9, 3, 7, 5, 12, 8, 4, 10, 6, 11
_WEIGHTS_B = 5, 10, 7, 12, 4, 9, 8, 3, 11, 6
_TIES_PAY_NOBODY = {"gain_a": "a > b", "gain_b": "b > a"}
_OWN_CAPTURES = {"gain_a": "b * (a > b)", "gain_b": "a * (b > a)"}

_SEED, _GENERATED, _SECONDS = 20_000, 500, 10
_PEER_BUDGETS = (1, 1), (2, 2), (3, 3), (4, 4), (6, 5), (8, 7), (10, 9)
_PEER_SECONDS = 60


def _values_differ(battlefields: int, a: int, b: int) -> Description:
    weights = zip(_WEIGHTS_A[:battlefields], _WEIGHTS_B, strict=False)
    fields = [{"weight_a": of_a, "weight_b": of_b} for of_a, of_b in weights]
    return described(0, a, b, obtainment_cost="x") | {"battlefields": fields}


NAMED = {
    "own-captures": described(5, 20, 16, spend_all=True) | _OWN_CAPTURES,
    "winner-pays": described(_WEIGHTS_A[:5], 20, 16, assignment_cost="x * (x > y)"),
    "values-differ": _values_differ(10, 50, 40),
    "congestion": described(_WEIGHTS_A, 50, 40, assignment_cost="x + x * y / 10"),
    "ties-pay-nobody": described(6, 120, 120, spend_all=True) | _TIES_PAY_NOBODY,
}


def _own_values(chooser: random.Random) -> Description:
    """Draw 3 to 5 battlefields that the players value differently, with budgets of 100 to 300."""
    a = chooser.randint(125, 300)
    b = chooser.randint(max(100, a * 6 // 10), a)
    costs: Any = chooser.choice(
        [
            {"obtainment_cost": f"x / {chooser.randint(8, 30)}"},
            {"assignment_cost": f"x^2 / {chooser.randint(500, 3000)}"},
            {"spend_all": True},
        ]
    )
    fields = [
        {"weight_a": chooser.randint(3, 12), "weight_b": chooser.randint(3, 12)}
        for _ in range(chooser.randint(3, 5))
    ]
    return described(0, a, b, **costs) | {"battlefields": fields}


def _own_values_without_ties(chooser: random.Random) -> Description:
    """Draw the same games with ties that pay nobody, which makes the logit path much longer."""
    return _own_values(chooser) | _TIES_PAY_NOBODY


def _same_values(chooser: random.Random) -> Description:
    """Draw the zero-sum game of the same size as `_own_values`, in which both have A's weights."""
    game = _own_values(chooser)
    fields = [{"weight": field["weight_a"]} for field in game["battlefields"]]
    return {"A": game["A"], "B": game["B"], "battlefields": fields}


def _irrational(chooser: random.Random) -> Description:
    """Draw a contest success function with irrational values, on 500 to 1,000 resources."""
    power, noise = chooser.randint(51, 199) / 100, chooser.randint(5, 100)
    valuation = chooser.choice(
        [
            f"2 / (1 + exp((b - a) / {noise})) - 1",
            f"tullock(a^{power}, b^{power})",
            f"(a^{power} - b^{power}) / (a^{power} + b^{power} + {noise})",
            f"log({noise} + a) - log({noise} + b)",
            f"sign(a - b) * sqrt(abs(a - b) / {noise})",
        ]
    )
    budgets = chooser.randint(500, 1000), chooser.randint(500, 1000)
    return described(3, *budgets) | {"valuation": valuation}


FAMILIES = {
    "own-values": Family(_own_values),
    "own-values-ties-pay-nobody": Family(_own_values_without_ties),
    "own-values-zero-sum": Family(_same_values),
    "irrational-tables": Family(_irrational, "tabulate"),
}


def general_sum() -> None:
    """Named games, and how many generated ones are solved in time."""
    header("game", "time", "exact", "peak memory", "certified gap")
    for cells in _named_rows():
        row(*cells)
    header("generated games", f"exact within {_SECONDS} s", "median", "slowest of those")
    for cells in _generated_rows():
        row(*cells)


def matrix_solvers() -> None:
    """Other packages' solvers, on the whole matrices."""
    header("matrix solver", "largest game solved", "its time", "`fast`, exact")
    for cells in _peer_rows():
        row(*cells)


def _named_rows() -> Iterator[list[str]]:
    for name, game in NAMED.items():
        plain, exact = measure.solve([game]), measure.solve([game], exact=True)
        memory = f"{max(plain.megabytes, exact.megabytes):.0f} MB"
        yield [name, f"{plain.seconds:.2g} s", f"{exact.seconds:.2g} s", memory, f"{plain.gap:.1g}"]


def _generated_rows() -> Iterator[list[str]]:
    """Every fifth game is made symmetric. The second row leaves out the easy small ones."""
    most: dict[str, Any] = {"max_battlefields": 6, "max_budget": 25, "general_sum": True}
    scopes = {
        "1 to 6 battlefields, budgets 0 to 25": Scope(**most),
        "3 to 6 battlefields, budgets 12 to 25": Scope(min_battlefields=3, min_budget=12, **most),
    }
    for name, scope in scopes.items():
        chooser, times = random.Random(_SEED), []
        for number in range(_GENERATED):
            game = Generator(chooser.randint).game(scope)
            if number % 5 == 0:
                game = _symmetric(game, chooser.choice([_TIES_PAY_NOBODY, _OWN_CAPTURES]))
            times.append(_exact_seconds(game))
        solved = [seconds for seconds in times if seconds <= _SECONDS]
        median = f"{statistics.median(times):.2g} s"
        yield [name, f"{len(solved)} of {_GENERATED}", median, f"{max(solved):.2g} s"]


def _symmetric(game: Description, gains: Description) -> Description:
    """B gets A's budget, caps, costs and weights."""
    fields = []
    for field in game["battlefields"]:
        of_a = {key: field[key] for key in ("weight", "cap_a", "cost_a") if key in field}
        of_b = {key.replace("_a", "_b"): value for key, value in of_a.items()}
        fields.append(of_a | of_b | gains)
    return {"battlefields": fields, "A": game["A"], "B": game["A"]}


def _exact_seconds(description: Description) -> float:
    start = time.perf_counter()
    try:
        fast.solve(blotto.Game.from_dict(description), exact=True, time_limit=_SECONDS)
    except blotto.Uncertified:
        return float("inf")
    return time.perf_counter() - start


def _gambit(method: str, **options: object) -> Callable[[blotto.Game], Callable[[], Any]]:
    def prepare(game: blotto.Game) -> Callable[[], Any]:
        gambit, form = import_module("pygambit"), reference.normal_form(game)
        matrices = gambit.StrategicGame.from_arrays(form.a, form.b)

        def solve() -> list[list[float]]:
            result = getattr(gambit.nash, method)(matrices, **options)
            found = result.equilibria[0] if method == "lcp_solve" else result.equilibrium
            return [[chance for _, chance in strategy] for strategy in found]

        return solve

    return prepare


def _nashpy(solve: Callable[[Any], Any]) -> Callable[[blotto.Game], Callable[[], Any]]:
    def prepare(game: blotto.Game) -> Callable[[], Any]:
        matrices = reference.to_nashpy(game)
        return lambda: solve(matrices)

    return prepare


_PEERS = {
    "pygambit `lcp_solve`, exact": _gambit("lcp_solve", rational=True, stop_after=1),
    "pygambit `lcp_solve`, floats": _gambit("lcp_solve", rational=False, stop_after=1),
    "pygambit `logit_solve`": _gambit("logit_solve"),
    "nashpy `lemke_howson`": _nashpy(lambda game: game.lemke_howson(0)),
    "nashpy `support_enumeration`": _nashpy(lambda game: next(game.support_enumeration())),
}


def _peer_rows() -> Iterator[list[str]]:
    """The first four battlefields of values-differ, with growing budgets, until time runs out."""
    for name in _PEERS:
        if not find_spec(name.split()[0]):
            yield [name, "not installed", "", ""]
            continue
        cells = [name, "none", "", ""]
        for budgets in _PEER_BUDGETS:
            game = _values_differ(4, *budgets)
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                try:
                    solved = pool.apply_async(_peer, (name, game)).get(_PEER_SECONDS)
                except multiprocessing.TimeoutError:
                    break
            if solved:
                size, seconds = solved
                ours = min(_exact_seconds(game) for _ in range(2))
                cells = [name, size, f"{seconds:.2g} s", f"{ours:.2g} s"]
        yield cells


def _peer(name: str, description: Description) -> tuple[str, float] | None:
    """The matrices' size and the solver's own seconds, unless `verify` rejects its answer."""
    game = blotto.Game.from_dict(description)
    form, solve = reference.normal_form(game), _PEERS[name](game)
    start = time.perf_counter()
    try:
        with warnings.catch_warnings(action="ignore"):
            found = solve()
        seconds = time.perf_counter() - start
        a, b = map(_strategy, (form.rows, form.columns), found)
    except (ArithmeticError, LookupError, RuntimeError, StopIteration, TypeError, ValueError):
        return None
    size = f"{len(form.rows):,} × {len(form.columns):,}"
    return (size, seconds) if blotto.verify(game, a, b) else None


def _strategy(lines: Sequence[tuple[int, ...]], chances: Floats) -> blotto.Strategy:
    return strategy_on(lines, decimal_weights(np.maximum(np.array(chances, float), 0)))
