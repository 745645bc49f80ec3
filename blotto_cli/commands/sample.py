"""`blotto sample` draws allocations from a solution file."""

from __future__ import annotations

from pathlib import Path

import click

import blotto
from blotto.core.limits import require_within
from blotto.core.model import show_allocation
from blotto.files.spreadsheets.layout import column_titles
from blotto.files.spreadsheets.writing import csv_line
from blotto.files.writing import write_text
from blotto_cli import options
from blotto_cli.terminal import one_line, say_csv, say_json

_MOST_AMOUNTS = 20_000_000


@click.command("sample")
@click.argument("solution_file", metavar="SOLUTION", type=options.FILE)
@click.option("--player", type=options.PLAYER, default="A", help="Whose strategy.  [default: A]")
@click.option(
    "-n", "--count", type=click.IntRange(0), default=1, show_default=True, help="How many draws."
)
@click.option("--seed", type=int, help="Repeats the draws.  [default: unforeseeable]")
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, with the battlefields' names.")
@click.option("-o", "--output", type=options.FILE, help="Write that CSV to a file.")
@options.as_json
def command(
    solution_file: Path,
    player: str,
    count: int,
    seed: int | None,
    as_csv: bool,
    output: Path | None,
    as_json: bool,
) -> None:
    """Draw allocations to play from a checked equilibrium."""
    options.require_writable(output, keep=solution_file, endings=(".csv",))
    solution = blotto.load_solution(solution_file)
    titles = list(map(one_line, column_titles(solution.game)))
    require_within(count * len(titles), _MOST_AMOUNTS, "-n × battlefields", "draw fewer")
    draws = (solution.a if player == "A" else solution.b).sample(count, seed=seed)
    table = "".join(map(csv_line, [titles, *draws])) if output or as_csv else ""
    if output:  # a spreadsheet needs the mark to see that names are UTF-8
        write_text(output, table if table.isascii() else "\ufeff" + table)
    if as_json:
        say_json(list(map(list, draws)))
    elif as_csv:
        say_csv(table)
    elif not output:
        print("".join(show_allocation(x, len(x)) + "\n" for x in draws), end="")
