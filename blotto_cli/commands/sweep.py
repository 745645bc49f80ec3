"""The command `blotto sweep` solves a game over a grid of its parameters."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import click

from blotto.core.errors import InputError
from blotto_cli import options
from blotto_cli.terminal import Exit, Progress, complain, say, say_json
from proofs_checks import read_sweep, sweep
from proofs_checks.sweeps.grid import show_point
from proofs_checks.sweeps.results import Sweep


@click.command("sweep")
@options.game
@options.vary
@click.option(
    "-o", "--output", type=options.FILE, required=True, help="The CSV file to write, or to resume."
)
@options.settings
@click.option("--exact", is_flag=True, help="Prove every extreme, also in large games.")
@options.seconds("--time-limit", "For each point.")
@click.option("--retry-failed", is_flag=True, help="Solve the file's failed points again.")
@options.jobs
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option(
    "--plot", type=options.FILE, help="Draw against the last parameter (.png, .svg or .pdf)."
)
@options.as_json
def command(
    game_file: Path,
    vary: dict[str, str],
    output: Path,
    settings: dict[str, str],
    plot: Path | None,
    as_json: bool,
    **arguments: Any,
) -> None:
    """Solve a grid of parameter values, into a CSV file.

    Run the same command again to resume. The exit code is 1 if any point failed.
    """
    if not vary:
        raise InputError("there is no grid; add --vary NAME=start:stop:step")
    options.require_writable(output, plot, keep=game_file)
    options.require_writable(plot, endings=options.PICTURES)
    game = options.load_game(game_file, settings)
    try:
        with Progress("solving the first points") as progress:
            done = sweep(game, vary, output, progress=progress.count, **arguments)
    except KeyboardInterrupt:
        complain("stopped", f"the rows so far are in {output}; run the same command to resume")
        sys.exit(Exit.INTERRUPTED)
    if plot:
        from blotto.plots import canvas
        from blotto_cli.figures import sweeps

        canvas.save(sweeps.ranges(read_sweep(output), game.name, game.player_names), plot)
    if as_json:
        say_json(vars(done) | {"path": str(output)})
    else:
        _say_counts(done)
    if done.failed:
        first = next(row for row in read_sweep(output) if row.error)
        complain(
            "failed",
            f"{done.failed:,} of the points, first {show_point(first.point)}: {first.error}",
        )
        sys.exit(Exit.CHECK_FAILED)


def _say_counts(done: Sweep) -> None:
    """Print how many points the file has, and at how many its figures need a caveat."""
    before = f", {done.resumed:,} of them from before" if done.resumed else ""
    again = f", {done.retried:,} tried again" if done.retried else ""
    say(f"{done.points:,} points in {done.path}{before}{again}")
    if done.rounded:
        say(f"At {done.rounded:,} of them the figures are of a game rounded to 15 digits.")
    if done.one_equilibrium:
        say(
            f"At {done.one_equilibrium:,} of them the figures are of one equilibrium, "
            "and others may differ."
        )
