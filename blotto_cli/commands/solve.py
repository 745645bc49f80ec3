"""The command `blotto solve`."""

from __future__ import annotations

from fractions import Fraction
from pathlib import Path

import click

from blotto.core.errors import InputError, located
from blotto.core.tolerance import SOLVE_TOLERANCE
from blotto.monitor import Monitor
from blotto.results.by_battlefield import play_by_battlefield, play_to_data
from blotto.results.stops import Interrupted, Uncertified
from blotto_cli import options
from blotto_cli.terminal import Progress, say_json
from blotto_cli.views import print_strategies, say_solution


@click.command("solve")
@options.game
@options.settings
@options.method
@options.backend
@click.option("--exact", is_flag=True, help="A gap of exactly zero.")
@click.option(
    "--symmetric", is_flag=True, help="Give both players of a symmetric game one strategy."
)
@options.tolerance(SOLVE_TOLERANCE)
@options.seconds("--time-limit", "Stop, and print the best bounds so far.")
@click.option("-o", "--output", type=options.FILE, help="Write the solution file.")
@click.option("--plot", type=options.FILE, help="Draw the marginals (.png, .svg or .pdf).")
@click.option("--strategies", is_flag=True, help="Print both whole strategies, as a CSV table.")
@click.option(
    "--by-battlefield",
    is_flag=True,
    help="Show each battlefield's expected amounts, and who wins it how often.",
)
@options.as_json
def command(
    game_file: Path,
    settings: dict[str, str],
    method: str | None,
    backend: str | None,
    exact: bool,
    symmetric: bool,
    tolerance: Fraction,
    absolute_tolerance: Fraction,
    time_limit: float | None,
    output: Path | None,
    plot: Path | None,
    strategies: bool,
    by_battlefield: bool,
    as_json: bool,
) -> None:
    """Find an equilibrium: play from which neither player gains by deviating.

    The gap is what both together could gain. It is checked in exact arithmetic.
    """
    if strategies and as_json:
        raise InputError("--json holds both strategies already; drop it, or --strategies")
    if strategies and by_battlefield:
        raise InputError("--strategies prints only its table; drop it, or --by-battlefield")
    options.require_writable(output, plot, keep=game_file)
    options.require_writable(plot, endings=options.PICTURES)
    monitor = Monitor(time_limit)
    game = options.load_game(game_file, settings, monitor)
    (solver, chosen), stop = options.solver_for(method, backend), None
    try:
        with Progress("solving") as progress, located(game_file):
            solution = solver.solve(
                game,
                **chosen,
                exact=exact,
                symmetric=symmetric,
                tolerance=tolerance,
                absolute_tolerance=absolute_tolerance,
                time_limit=monitor.seconds_left,
                progress=progress.gap,
            )
    except (Uncertified, Interrupted) as error:
        if error.best is None:
            raise
        solution, stop = error.best, Uncertified(f"{error}; these are the best bounds so far")
    if output:
        solution.save(output)
    if plot:
        from blotto.plots import canvas  # Matplotlib is slow to import

        canvas.save(solution.plot(), plot)
    plays = play_by_battlefield(game, solution.a, solution.b) if by_battlefield else []
    if as_json:
        say_json(
            solution.to_dict() | ({"battlefields": play_to_data(game, plays)} if plays else {})
        )
    elif strategies:
        print_strategies(solution)
    else:
        say_solution(solution, plays)
    if stop and not solution.certificate:
        raise stop
