"""What an audit reports, and its layout as tables for people."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from blotto.core.model import PLAYERS, show_allocation
from blotto.core.rationals import to_text
from blotto.core.strategy import Strategy
from blotto.display import show_both, table_html
from blotto.games.game import Game
from blotto.results.solution import strategy_to_data
from proofs_checks.audits.comparison import (
    Comparison,
    Extent,
    FigureChange,
    change_table,
    sentences,
)
from proofs_checks.audits.play import CheckedPlay, play_table, show_strategy
from proofs_checks.sweeps.claims import ClaimResult

FITS, REFERENCE_ONLY, NOT_ZERO_SUM = "fits", "reference-only", "not-zero-sum"
PROVED, SAMPLED, FAILED, SKIPPED = "proved", "sampled", "failed", "skipped"
ROUNDED = "up-to-rounding"
MEANINGS = {
    FITS: "It has the equilibria of a zero-sum game that adds over battlefields.",
    REFERENCE_ONLY: "It is strategically zero-sum, so it has a value and ranges. But it does not "
    "add over battlefields, so `fast` lists allocations in place of the paper's linear program.",
    NOT_ZERO_SUM: "No rescaling, and no terms that depend on the opponent alone, make it "
    "zero-sum. It has no value, and its equilibria may pay differently.",
}

Witness = Sequence[Mapping[str, Any]]  # the rows of a small table
TitledTable = tuple[str, list[str], list[list[str]]]  # a title, a header, and rows of text


@dataclass(frozen=True)
class Check:
    """One question that the audit asked, with its answer in the sentences of `detail`.

    `status` is "proved", "sampled" (on `count` cases), "failed" (see `witness`) or "skipped". It is
    "up-to-rounding" where only a difference within the game's rounding could refute the check.
    """

    name: str
    status: str
    detail: str
    witness: Witness = ()
    count: int | None = None


@dataclass(frozen=True, repr=False)
class Audit:
    """The verdict on a cost model, its evidence, and what the model does.

    Attributes
    ----------
    game : Game
        The audited game.
    verdict : {"fits", "reference-only", "not-zero-sum"}
        Whether the game has the equilibria of a game of the paper's form, is only strategically
        zero-sum, or is neither.
    proved : bool
        False if the verdict rests on a sample, or on rounded numbers.
    checks : tuple
        Each check has a `name`, a `status`, a `detail`, and the `witness` of a failure.
    equivalent : Game or None
        A game of the paper's form with the same equilibria.
    equilibria : tuple
        The equilibria that were found. Each has the strategies `a` and `b`, and both players'
        `payoffs`, `regrets` and `resources`.
    naive : object or None
        The play, with those same attributes, of one who ignores all that is outside the paper's
        form. There is none beside an `equivalent` or a `baseline`.
    claim : ClaimResult or None
        What became of the user's claim.
    baseline : object or None
        The baseline `game`, one `equilibrium` of it, and that play as `kept` in the audited game.

    Examples
    --------
    >>> import blotto, proofs_checks
    >>> crowded = blotto.Player(2, assignment_cost="x * y / 2")
    >>> found = proofs_checks.audit(blotto.Game(2, crowded, crowded))
    >>> found.verdict, found.proved
    ('not-zero-sum', True)
    """

    game: Game
    verdict: str
    proved: bool
    checks: tuple[Check, ...]
    equivalent: Game | None = None
    equilibria: tuple[CheckedPlay, ...] = ()
    naive: CheckedPlay | None = None
    claim: ClaimResult | None = None
    baseline: Comparison | None = None

    @property
    def changes(self) -> tuple[FigureChange, ...]:
        """How each figure differs from the baseline's, or nothing if there is no baseline.

        A change has a `figure`, a `battlefield`, the ranges `before` and `after` with their `min`
        and `max`, a `verdict`, and `all_equilibria`, which says whether the ranges cover them all.
        """
        return self.baseline.changes if self.baseline else ()

    def __repr__(self) -> str:
        """Show the game and the verdict."""
        return f"<Audit of {self.game!r}: {headline(self)}>"

    def to_dict(self) -> dict[str, Any]:
        """Return the audit as `blotto audit --json` prints it.

        Returns
        -------
        dict
            Data for JSON, in which numbers are exact text.

        Examples
        --------
        >>> import blotto, proofs_checks
        >>> proofs_checks.audit(blotto.Game(2, 2, 1)).to_dict()["verdict"]
        'fits'
        """
        return {
            "verdict": self.verdict,
            "proved": self.proved,
            "rounded": self.game.rounded,
            "checks": _plain(self.checks),
            "equivalent": self.equivalent.to_dict() if self.equivalent else None,
            "equilibria": _plain(self.equilibria),
            "naive": _plain(self.naive),
            "claim": None if self.claim is None else self.claim.to_dict(),
            "changes": self.baseline and _plain(self.changes),
            "baseline": self.baseline and _plain(_baseline_keys(self.baseline)),
        }

    def _repr_html_(self) -> str:
        """Show the changes, the checks and their witnesses as tables in a notebook."""
        tables = [(f"{headline(self)}. {MEANINGS[self.verdict]}", *check_table(self.checks))]
        if self.baseline:
            caption = " ".join([*sentences(self.game, self.baseline), *self.baseline.notes])
            tables.insert(0, (caption, *change_table(self.game, self.baseline)))
        return "".join(
            table_html(*table) for table in (*tables, *witness_tables(self.game, self.checks))
        )


def headline(audit: Audit) -> str:
    """Word the verdict, so that a sample or a rounded game never passes for a proof."""
    deciding = {check.status for check in audit.checks[1:3]}
    remarks = ["on a sample, not proved"] * (SAMPLED in deciding)
    if audit.game.rounded and not audit.proved:
        remarks.append("up to rounding")
    return audit.verdict + f" ({'; '.join(remarks)})" * bool(remarks)


def check_table(checks: Sequence[Check]) -> tuple[list[str], list[list[str]]]:
    """Lay out checks for people, as a header and a row each. A sample shows its size."""
    rows = [[x.name, x.status + (f" ({x.count:,})" if x.count else ""), x.detail] for x in checks]
    return ["check", "status", ""], rows


def witness_tables(game: Game, checks: Sequence[Check]) -> Iterator[TitledTable]:
    """Lay out the witness of each failed check for people, with the players' names."""
    titles = {}
    for letter, name in zip("ab", game.player_names, strict=True):
        titles[letter] = f"{name} plays"
        titles |= {f"{figure}_{letter}": f"{figure} {name}" for figure in ("payoff", "resources")}
    for check in filter(lambda check: check.witness, checks):
        header = [titles.get(key, key) for key in check.witness[0]]
        rows = [list(map(_show_cell, row.values())) for row in check.witness]
        yield f"Witness: {check.name}", header, rows


def play_tables(audit: Audit) -> Iterator[TitledTable]:
    """Lay out each equilibrium for people, and then the naive answer or the baseline's play."""
    first = "One equilibrium of possibly many"
    titled = [("Another equilibrium" if k else first, x) for k, x in enumerate(audit.equilibria)]
    if naive := audit.naive:
        remark = (
            f"It is not legal: {naive.illegal}" if naive.illegal else "The regret is what it loses"
        )
        titled.append((f"The naive answer, in the real game. {remark}", naive))
    if audit.baseline and audit.baseline.kept:
        titled.append(("The baseline's equilibrium, kept in this game", audit.baseline.kept))
    for title, play in titled:
        yield title, *play_table(audit.game, play)


def _baseline_keys(comparison: Comparison) -> dict[str, Any]:
    """Collect each player's strategy in the baseline, and its figures in the audited game."""
    kept = comparison.kept
    keys: dict[str, Any] = {"illegal": kept and kept.illegal, "notes": comparison.notes}
    for player, name in enumerate(PLAYERS):
        keys[name] = {
            "strategy": getattr(comparison.equilibrium, name.lower(), None),
            "payoff": kept and kept.payoffs and kept.payoffs[player],
            "regret": kept and kept.regrets and kept.regrets[player],
        }
    return keys


def _show_cell(cell: object) -> str:
    """Write one cell of a witness for people."""
    if isinstance(cell, Strategy):
        return show_strategy(cell, 2)
    if isinstance(cell, Fraction):
        return show_both(cell, 12)
    return show_allocation(cell) if isinstance(cell, tuple) else str(cell)


def _plain(value: object) -> Any:
    """Turn a part of an audit into data for JSON."""
    if isinstance(value, CheckedPlay):
        value = vars(value) | {"resources": value.resources}
    elif isinstance(value, Check | FigureChange):
        value = vars(value)
    elif isinstance(value, Extent):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, Strategy):
        return strategy_to_data(value)
    return to_text(value) if isinstance(value, Fraction) else value
