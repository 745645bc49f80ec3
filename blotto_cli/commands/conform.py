"""`blotto conform`."""

from __future__ import annotations

import hashlib
import shlex
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

import click

import blotto
from blotto.core.tolerance import VERIFY_TOLERANCE
from blotto.display import to_plain_text
from blotto.files.writing import to_json
from blotto_cli import options
from blotto_cli.junit import write_junit
from blotto_cli.terminal import Exit, Progress, say, say_json
from proofs_checks import Scope, check_solver


@click.command("conform", context_settings={"allow_interspersed_args": False})
@click.argument("solver", metavar="-- COMMAND...", nargs=-1, required=True)
@click.option(
    "--cases", type=click.IntRange(1, 10**6), default=100, show_default=True, help="Games to try."
)
@click.option("--seed", type=int, default=0, show_default=True, help="Fixes the games.")
@options.seconds("--timeout", "For each game.", 10.0)
@options.tolerance(VERIFY_TOLERANCE)
@click.option(
    "--no-costs", "costs", flag_value=False, default=True, help="Only games without costs."
)
@click.option(
    "--spend-all/--no-spend-all",
    default=None,
    help="Only games in which both players must, or neither must, spend all.",
)
@click.option("--no-caps", "caps", flag_value=False, default=True, help="Only games without caps.")
@click.option("--identical", is_flag=True, help="Only identical battlefields, of weight 1.")
@click.option("--sign-only", is_flag=True, help="Only the valuation sign(a - b).")
@click.option(
    "--min-battlefields",
    type=click.IntRange(1, 100),
    default=Scope.min_battlefields,
    show_default=True,
)
@click.option(
    "--max-battlefields",
    type=click.IntRange(1, 100),
    default=Scope.max_battlefields,
    show_default=True,
)
@click.option(
    "--min-budget", type=click.IntRange(0, 200), default=Scope.min_budget, show_default=True
)
@click.option(
    "--max-budget", type=click.IntRange(0, 200), default=Scope.max_budget, show_default=True
)
@click.option(
    "--game", "game_file", type=options.FILE, help="Run this one game, to replay a failure."
)
@options.settings
@click.option(
    "-o",
    "--output",
    type=options.FILE,
    help="Where a failing game goes.  [default: counterexample-ID.json]",
)
@click.option("--junit", type=options.FILE, help="Write a JUnit XML report.")
@options.as_json
def command(
    solver: tuple[str, ...],
    cases: int,
    seed: int,
    timeout: float,
    tolerance: Fraction,
    absolute_tolerance: Fraction,
    game_file: Path | None,
    settings: dict[str, str],
    output: Path | None,
    junit: Path | None,
    as_json: bool,
    **scope: Any,
) -> None:
    """Test another solver, and shrink the game that it gets wrong.

    COMMAND gets a tabulated game as JSON on its stdin, and prints its answer as JSON.
    """
    options.require_writable(output, junit, keep=game_file)
    if settings and not game_file:
        raise blotto.InputError("--set needs a game; add --game, or drop it")
    games = [options.load_game(game_file, settings)] if game_file else None
    with Progress() as progress:
        report = check_solver(
            solver,
            cases=cases,
            seed=seed,
            scope=Scope(**scope),
            games=games,
            tolerance=tolerance,
            timeout=timeout,
            progress=progress.count,
        )
    data, lines = report.to_dict(), []
    if failure := report.failure:
        if output or not game_file or settings:
            digest = hashlib.sha256(to_json(data["counterexample"]).encode()).hexdigest()
            game_file = output or Path(f"counterexample-{digest[:8]}.json")
            blotto.save(failure.game, game_file, tabulated=True)
        flags = ["--timeout", f"{timeout:g}"] * (failure.cause == "timeout")
        flags += ["--tolerance", to_plain_text(tolerance)] * (float(tolerance) != VERIFY_TOLERANCE)
        replay = shlex.join(["blotto", "conform", "--game", str(game_file), *flags, "--", *solver])
        data |= {"file": str(game_file), "replay": replay}
        n, (a, b) = len(failure.game.battlefields), failure.game.budgets
        lines = [
            f"FAILED on {n} battlefield{'s' * (n > 1)}, budgets {a} v {b} "
            f"(from: {failure.case}; seed {seed})",
            failure.reason,
            f"The game: {game_file}",
            f"Replay: {replay}",
        ]
    if junit:
        write_junit(report, "\n".join(lines), junit)
    if as_json:
        say_json(data)
    else:
        say(
            lines[0] if lines else f"PASSED: {len(report.cases):,} games (seed {seed})",
            "bold red" if lines else "green",
        )
        for line in [*lines[1:], *(f"Note: {note}" for note in report.notes)]:
            say(line)
    if not report:
        sys.exit(Exit.CHECK_FAILED)
