"""`blotto trace`."""

from __future__ import annotations

from pathlib import Path

import click

import fast
from blotto.core.errors import InputError, located
from blotto.games.game import warn_of_hidden
from blotto.monitor import Monitor
from blotto.results.stops import Interrupted, Uncertified
from blotto_cli import options
from blotto_cli.terminal import Progress, say_json
from blotto_cli.trace_view import say_trace


@click.command("trace")
@options.game
@click.option(
    "--vary", metavar="NAME=LOW:HIGH", multiple=True, help="The cost parameter, and its interval."
)
@options.settings
@options.seconds("--time-limit", "Stop, and keep the pieces that are proved.")
@click.option("-o", "--output", type=options.FILE, help="Write the pieces with their proofs.")
@click.option(
    "--plot", type=options.FILE, help="Draw the value and the resources: PNG, SVG or PDF."
)
@options.as_json
def command(
    game_file: Path,
    vary: tuple[str, ...],
    settings: dict[str, str],
    time_limit: float | None,
    output: Path | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Find the exact thresholds of a cost, and an equilibrium for every value between them.

    The game must be strategically zero-sum, and the parameter must enter only costs of a player's
    own amounts, linearly.
    """
    name, _, interval = (part.strip() for part in "".join(vary).partition("="))
    if len(vary) != 1 or not name or interval.count(":") != 1:
        raise InputError(
            "give one --vary NAME=LOW:HIGH, such as --vary c=0:1/2; for a grid, use `blotto sweep`"
        )
    if name in settings:
        raise InputError(f"{name} has both --set and --vary; drop one of them")
    options.require_writable(plot, endings=options.PICTURES)
    options.require_writable(output, plot, keep=game_file)
    monitor, stop = Monitor(time_limit), None
    game = options.load_game(game_file, settings, monitor)
    warn_of_hidden(game, [name])
    low, high = interval.split(":")
    try:
        with Progress("tracing") as progress, located(game_file):
            trace = fast.trace(
                game, name, low, high, time_limit=monitor.seconds_left, progress=progress.gap
            )
    except (Uncertified, Interrupted) as error:
        if not (error.best and error.best.pieces):
            raise
        trace, stop = error.best, error
    if output:
        trace.save(output)
    if as_json:
        say_json(trace.to_dict())
    else:
        say_trace(trace)
    if plot:
        from blotto.plots.canvas import save  # Matplotlib is slow to import

        save(trace.plot(), plot)
    if stop:
        raise stop
