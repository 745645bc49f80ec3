"""The command `blotto reproduce`."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from blotto_cli import options
from blotto_cli.terminal import Exit, Progress, say, say_json, say_table
from proofs_checks import reproduce


@click.command("reproduce")
@click.option(
    "-o",
    "--output",
    type=options.FILE,
    default="reproduction",
    show_default=True,
    help="The folder for figures and certificates.",
)
@click.option("--quick", is_flag=True, help="A small grid that has exceptions.")
@click.option(
    "--wide", is_flag=True, help="Check the formulas and constructions on many more games."
)
@options.jobs
@options.as_json
def command(output: Path, quick: bool, wide: bool, jobs: int | None, as_json: bool) -> None:
    """Check each claim of the paper, and draw its figures.

    The exit code is 0 when every finding is established, refutations included.
    """
    from blotto.plots import canvas
    from blotto_cli.figures import paper

    with Progress() as progress:
        found = reproduce(output, quick=quick, wide=wide, jobs=jobs, progress=progress.text)
    for name, figure in paper.figures(found.rows).items():
        canvas.save(figure, output / f"{name}.png")
    if as_json:
        say_json(found.to_dict())
    else:
        say_table(
            ["claim", "status", "evidence"],
            [[c.claim, c.label, c.evidence] for c in found.claims],
            spaced=True,
            gap=False,
        )
        rows = [
            [*game[:4], f"{game.seconds:.3f} s", f"{seconds:.3f} s"]
            for game, seconds in found.timings
        ]
        say_table(["n", "A's budget", "B's budget", "costs", "the paper", "here"], rows)
        say()
        say(f"Figures, certificates and the grid are in {output}")
    if not found:
        sys.exit(Exit.CHECK_FAILED)
