"""`blotto bounds`."""

from __future__ import annotations

from fractions import Fraction
from pathlib import Path

import click

from blotto.core.errors import located
from blotto.core.tolerance import SOLVE_TOLERANCE
from blotto.monitor import Monitor
from blotto.results.solution import interval_to_dict
from blotto.results.stops import Interrupted, Uncertified
from blotto_cli import options
from blotto_cli.terminal import Progress, say, say_json
from blotto_cli.views import say_bounds


@click.command("bounds")
@options.game
@options.settings
@options.method
@options.backend
@click.option("--exact", is_flag=True, help="Prove every extreme from both sides.")
@options.tolerance(SOLVE_TOLERANCE)
@options.seconds("--time-limit", "Stop, and print the bounds on the value so far.")
@click.option("-o", "--output", type=options.FILE, help="Write the ranges with their proofs.")
@options.as_json
def command(
    game_file: Path,
    settings: dict[str, str],
    method: str | None,
    backend: str | None,
    exact: bool,
    tolerance: Fraction,
    absolute_tolerance: Fraction,
    time_limit: float | None,
    output: Path | None,
    as_json: bool,
) -> None:
    """Range the resources, costs and payoffs over all equilibria.

    The game must be strategically zero-sum.
    """
    options.require_writable(output, keep=game_file)
    monitor = Monitor(time_limit)
    game = options.load_game(game_file, settings, monitor)
    solver, chosen = options.solver_for(method, backend)
    accuracy = {"exact": exact, "tolerance": tolerance, "absolute_tolerance": absolute_tolerance}
    if "backend" in chosen:  # which is always exact
        accuracy = {}
    try:
        with Progress() as progress, located(game_file):
            bounds = solver.bounds(
                game, **chosen, **accuracy, time_limit=monitor.seconds_left, progress=progress.gap
            )
    except (Uncertified, Interrupted) as error:
        if error.best and as_json:
            say_json(
                {"exact": False, "value": interval_to_dict(error.best.value), "A": None, "B": None}
            )
        elif error.best:
            say(f"Value for A in the equivalent zero-sum game: {error.best.value}")
        raise Uncertified(f"{error}; only the bounds on the value hold") from None
    if output:
        bounds.save(output)
    if as_json:
        say_json(bounds.to_dict())
    else:
        say_bounds(bounds)
