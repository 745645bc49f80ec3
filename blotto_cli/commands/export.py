"""`blotto export`."""

from __future__ import annotations

from pathlib import Path

import click

import blotto
from blotto.core.errors import located
from blotto_cli import options
from blotto_cli.terminal import complain


@click.command("export")
@options.game
@click.option(
    "-o", "--output", type=options.FILE, required=True, help="FILE.nfg, FILE.mps or FILE.json."
)
@options.settings
def command(game_file: Path, output: Path, settings: dict[str, str]) -> None:
    """Write a game for Gambit, for an LP solver, or as plain tables."""
    options.require_writable(output, keep=game_file, endings=(".nfg", ".mps", ".json"))
    game, ending = blotto.load(game_file, parameters=settings), output.suffix.lower()
    with located(game_file):
        if ending == ".nfg":
            from reference import save_nfg

            save_nfg(game, output)
        elif ending == ".mps":
            from fast import save_mps

            save_mps(game, output)
        else:
            blotto.save(game, output, tabulated=True)
    if game.rounded:
        complain("note", "irrational numbers are rounded to 15 digits")
