"""`blotto audit`."""

from __future__ import annotations

import sys
from pathlib import Path

import click

import blotto
from blotto.core.errors import located
from blotto.monitor import Monitor
from blotto.results.stops import within
from blotto_cli import options
from blotto_cli.terminal import Exit, Progress, complain, say, say_json, say_table
from blotto_cli.views import say_game
from proofs_checks import Audit, audit
from proofs_checks.audits.result import (
    FAILED,
    FITS,
    MEANINGS,
    headline,
    play_tables,
    status_of,
    witness_table,
)

_MUST_NOT_FAIL = ("reference-vs-fast", "certificate")


@click.command("audit")
@options.game
@options.settings
@click.option("--claim", metavar="FORMULA", help="Test, say, 'resources_a_max <= n / c' exactly.")
@options.vary
@options.seconds("--time-limit", "For the whole audit, and for each point of a claim.", 60.0)
@click.option(
    "-o",
    "--output",
    "--save",
    type=options.FILE,
    help="Write the equivalent game (.toml or .json).",
)
@click.option("--html", type=options.FILE, help="Write one self-contained page.")
@options.as_json
def command(
    game_file: Path,
    settings: dict[str, str],
    claim: str | None,
    vary: dict[str, str],
    time_limit: float,
    output: Path | None,
    html: Path | None,
    as_json: bool,
) -> None:
    """Is this cost model a zero-sum game in disguise, and what does it do?

    The exit code is 0 if the verdict is "fits" and any claim holds, and 1 otherwise.
    """
    options.require_writable(output, html, keep=game_file)
    monitor = Monitor(time_limit)
    with within(monitor, f"{game_file}: reading the game"):
        game = blotto.load(game_file, parameters=settings)
    with Progress() as progress, located(game_file):
        found = audit(
            game, claim=claim, vary=vary, time_limit=monitor.seconds_left, progress=progress.text
        )
    if output and found.equivalent:
        blotto.save(found.equivalent, output)
    elif output:
        complain("warning", f"{output} was not written: there is no equivalent game")
    if html:
        from blotto_cli.figures.page import write_page

        write_page(found, html)
    if as_json:
        say_json(found.to_dict())
    else:
        _say_audit(found, output)
    broken = any(c.status == FAILED and c.name in _MUST_NOT_FAIL for c in found.checks)
    if found.verdict != FITS or broken or (found.claim is not None and not found.claim):
        sys.exit(Exit.CHECK_FAILED)


def _say_audit(found: Audit, output: Path | None) -> None:
    say_game(found.game)
    say(f"Verdict: {headline(found)}", "bold green" if found.verdict == FITS else "bold red")
    say(MEANINGS[found.verdict])
    say_table(["check", "status", ""], [[c.name, status_of(c), c.detail] for c in found.checks])
    witnesses = [
        (f"Witness: {c.name}", *witness_table(c.witness)) for c in found.checks if c.witness
    ]
    for title, header, rows in [*witnesses, *play_tables(found)]:
        say()
        say(title, "bold")
        say_table(header, rows, gap=False)
    if found.equivalent and (output or found.equivalent is not found.game):
        say()
        say(
            f"The equivalent game is in {output}."
            if output
            else "Add -o FILE.toml to save the equivalent game."
        )
