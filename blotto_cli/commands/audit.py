"""The command `blotto audit`."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

import click

import blotto
from blotto.core.errors import located
from blotto.display import one_line
from blotto.games.game import Game
from blotto.monitor import Monitor
from blotto.results.stops import Uncertified, within
from blotto_cli import options
from blotto_cli.terminal import Exit, Progress, complain, say, say_json, say_table
from blotto_cli.views import say_game
from proofs_checks import Audit, audit
from proofs_checks.audits.comparison import Comparison, change_table, heading, sentences
from proofs_checks.audits.derived_games import naive_description
from proofs_checks.audits.play import show_strategy
from proofs_checks.audits.result import (
    FAILED,
    FITS,
    MEANINGS,
    Check,
    TitledTable,
    check_table,
    headline,
    play_tables,
    witness_tables,
)

_MUST_NOT_FAIL = ("reference-vs-fast", "certificate")
_SHOWN_BATTLEFIELDS = 6


@click.command("audit")
@options.game
@options.settings
@click.option("--baseline", "baseline_file", type=options.FILE, help="Compare with this game.")
@click.option(
    "--baseline-set",
    "baseline_settings",
    metavar="NAME=VALUE",
    multiple=True,
    callback=options.read_assignments,
    help="Compare with GAME at this other value, or set it in the --baseline file.",
)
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
    baseline_file: Path | None,
    baseline_settings: dict[str, str],
    claim: str | None,
    vary: dict[str, str],
    time_limit: float,
    output: Path | None,
    html: Path | None,
    as_json: bool,
) -> None:
    """Say whether a cost model is zero-sum in disguise, and what it does.

    With a baseline, show how each figure changes, over all equilibria.

    The exit code is 0 if the verdict is "fits" and any claim holds, and 1 otherwise.
    """
    for source in filter(None, (game_file, baseline_file)):
        options.require_writable(output, html, keep=source)
    monitor, baseline = Monitor(time_limit), None
    with Progress("reading the game"), within(monitor, f"{game_file}: reading the game"):
        game = blotto.load(game_file, parameters=settings)
        if baseline_file:
            with warnings.catch_warnings(record=True) as doubts:
                baseline = blotto.load(baseline_file, parameters=baseline_settings)
            for doubt in doubts:
                complain("warning", f"in the baseline {baseline_file}, {doubt.message}")
        elif baseline_settings:
            with located("--baseline-set"):
                baseline = blotto.load(game_file, parameters=settings | baseline_settings)
    with Progress() as progress, located(game_file):
        found = audit(
            game,
            baseline=baseline,
            claim=claim,
            vary=vary,
            time_limit=monitor.seconds_left,
            progress=progress.text,
        )
    if output and found.equivalent:
        blotto.save(found.equivalent, output)
    elif output:
        complain("warning", f"{output} was not written: only a game that fits can be saved")
    if html:
        from blotto_cli.figures.page import write_page

        write_page(found, html)
    if as_json:
        say_json(found.to_dict())
    else:
        _say_audit(found, output)
    if baseline and not found.changes:
        raise Uncertified(
            "an equilibrium of one of the two games was not found, so none is compared"
        )
    broken = any(c.status == FAILED and c.name in _MUST_NOT_FAIL for c in found.checks)
    if found.verdict != FITS or broken or (found.claim is not None and not found.claim):
        sys.exit(Exit.CHECK_FAILED)


def _say_audit(found: Audit, output: Path | None) -> None:
    """Print the verdict, and then the changes from a baseline, or else the checks and the play."""
    say_game(found.game)
    say(f"Verdict: {headline(found)}", "bold green" if found.verdict == FITS else "bold red")
    say(MEANINGS[found.verdict])
    if found.baseline:
        _say_changes(found.game, found.baseline)
        failed = [x for x in found.checks if x.status == FAILED and x.name in _MUST_NOT_FAIL]
        if urgent := failed + [x for x in found.checks if x.name == "claim"]:
            _say_checks(found.game, urgent)
        say("--html FILE and --json add the checks behind the verdict, and all the play.")
    else:
        _say_checks(found.game, found.checks)
        _say_tables(play_tables(found))
        say()
        if found.naive:
            say(naive_description(found.game))
        say("To see what the model changes, add --baseline FILE or --baseline-set NAME=VALUE.")
    if found.equivalent and output:
        say(f"The equivalent game is in {output}.")
    elif found.equivalent and found.equivalent is not found.game:
        say("Add -o FILE.toml to save the equivalent game.")


def _say_changes(game: Game, comparison: Comparison) -> None:
    """Print the sentences that lead, the table of changes, and the baseline's play."""
    say()
    say(one_line(heading(game, comparison.game)), "bold")
    for note in comparison.notes:
        say(one_line(note))
    for sentence in sentences(game, comparison):
        say(f"- {one_line(sentence)}")
    if comparison.changes:
        say_table(*change_table(game, comparison, _SHOWN_BATTLEFIELDS))
    say()
    if play := comparison.equilibrium:
        for name, strategy in zip(game.player_names, (play.a, play.b), strict=True):
            say(f"{one_line(name)}'s play in the baseline: {show_strategy(strategy, 2)}")


def _say_checks(game: Game, checks: Sequence[Check]) -> None:
    """Print a table of checks, and the witness of each one that failed."""
    say_table(*check_table(checks))
    _say_tables(witness_tables(game, checks))


def _say_tables(tables: Iterable[TitledTable]) -> None:
    """Print tables, each under its title."""
    for title, header, rows in tables:
        say()
        say(title, "bold")
        say_table(header, rows, gap=False)
