"""The command `blotto bounds`."""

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
from blotto_cli.views import say_bounds, value_line


@click.command("bounds")
@options.game
@options.settings
@options.method
@options.backend
@click.option("--exact", is_flag=True, help="Prove every extreme from both sides.")
@click.option(
    "--by-battlefield",
    is_flag=True,
    help="Also range each battlefield's expected amount, and the chance of entering it.",
)
@options.tolerance(SOLVE_TOLERANCE)
@options.seconds("--time-limit", "Stop, and print the bounds on the value so far.")
@click.option("-o", "--output", type=options.FILE, help="Write the ranges with their proofs.")
@click.option("--plot", type=options.FILE, help="Draw the ranges (.png, .svg or .pdf).")
@options.as_json
def command(
    game_file: Path,
    settings: dict[str, str],
    method: str | None,
    backend: str | None,
    exact: bool,
    by_battlefield: bool,
    tolerance: Fraction,
    absolute_tolerance: Fraction,
    time_limit: float | None,
    output: Path | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Range the resources, costs and payoffs over all equilibria.

    The game must be strategically zero-sum.
    """
    options.require_writable(output, plot, keep=game_file)
    options.require_writable(plot, endings=options.PICTURES)
    monitor = Monitor(time_limit)
    game = options.load_game(game_file, settings, monitor)
    solver, chosen = options.solver_for(method, backend)
    accuracy = {"exact": exact, "tolerance": tolerance, "absolute_tolerance": absolute_tolerance}
    if "backend" in chosen:  # which is always exact
        accuracy = {}
    try:
        with Progress("solving") as progress, located(game_file):
            bounds = solver.bounds(
                game,
                **chosen,
                **accuracy,
                by_battlefield=by_battlefield,
                time_limit=monitor.seconds_left,
                progress=progress.gap,
            )
    except (Uncertified, Interrupted) as error:
        if error.best and as_json:
            say_json(
                {"exact": False, "value": interval_to_dict(error.best.value), "A": None, "B": None}
            )
        elif error.best:
            say(value_line(error.best))
        raise Uncertified(f"{error}; only the bounds on the value hold") from None
    if output:
        bounds.save(output)
    if plot:
        from blotto.plots import canvas  # Matplotlib is slow to import

        canvas.save(bounds.plot(), plot)
    if as_json:
        say_json(bounds.to_dict())
    else:
        say_bounds(bounds)
