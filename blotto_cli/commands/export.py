"""The command `blotto export`, which writes a game for another program."""

from __future__ import annotations

from pathlib import Path

import click

import blotto
from blotto.core.errors import InputError, located
from blotto_cli import options
from blotto_cli.terminal import complain


@click.command("export")
@options.game
@click.option(
    "-o", "--output", type=options.FILE, required=True, help="FILE.nfg, FILE.mps or FILE.json."
)
@click.option("--zero-sum", is_flag=True, help="For .nfg: the equivalent zero-sum game.")
@click.option(
    "--minimise",
    "--minimize",
    is_flag=True,
    help="For .mps: minimise minus the value, which GLPK and CBC solve as it is.",
)
@options.settings
def command(
    game_file: Path, output: Path, zero_sum: bool, minimise: bool, settings: dict[str, str]
) -> None:
    """Write a game for Gambit, for an LP solver, or as plain tables."""
    options.require_writable(output, keep=game_file, endings=(".nfg", ".mps", ".json"))
    ending = output.suffix.lower()
    for flag, given, needed in (("--zero-sum", zero_sum, ".nfg"), ("--minimise", minimise, ".mps")):
        if given and ending != needed:
            raise InputError(f"{flag} is for a {needed} file, not {output}; drop it")
    game = blotto.load(game_file, parameters=settings)
    with located(game_file):
        if ending == ".nfg":
            from reference import save_nfg

            save_nfg(game, output, zero_sum=zero_sum)
        elif ending == ".mps":
            from fast import save_mps

            save_mps(game, output, minimise=minimise)
        else:
            blotto.save(game, output, tabulated=True)
    if game.rounded:
        complain("note", "irrational numbers are rounded to 15 digits")
