"""What an audit reports."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from blotto.core.model import PLAYERS, show_allocation
from blotto.core.rationals import show, to_text
from blotto.core.strategy import Strategy
from blotto.display import table_html
from blotto.games.game import Game
from blotto.results.solution import strategy_to_data
from proofs_checks.sweeps.claims import ClaimResult

FITS, REFERENCE_ONLY, NOT_ZERO_SUM = "fits", "reference-only", "not-zero-sum"
PROVED, SAMPLED, FAILED, SKIPPED = "proved", "sampled", "failed", "skipped"
ROUNDED = "up-to-rounding"
MEANINGS = {
    FITS: "It has the same equilibria as a zero-sum game that adds over battlefields, so it is "
    "solved in polynomial time.",
    REFERENCE_ONLY: "It is strategically zero-sum, so it has a value and ranges. But it does not "
    "add over battlefields, so the paper's linear program does not apply.",
    NOT_ZERO_SUM: "No rescaling, and no terms that depend on the opponent alone, make it "
    "zero-sum. It has no value, and its equilibria may pay differently.",
}

Witness = Sequence[Mapping[str, Any]]  # the rows of a small table


@dataclass(frozen=True)
class Check:
    """`status` is "proved", "sampled" (`count` cases), "failed" (see `witness`) or "skipped".

    It is "up-to-rounding" where only a difference within the game's rounding could refute it.
    """

    name: str
    status: str
    detail: str
    witness: Witness = ()
    count: int | None = None


@dataclass(frozen=True)
class Play:
    """Two strategies, with A's and B's payoffs and regrets in the audited model, where known."""

    a: Strategy
    b: Strategy
    payoffs: tuple[Fraction, Fraction] | None
    regrets: tuple[Fraction, Fraction] | None

    @property
    def resources(self) -> tuple[Fraction, Fraction]:
        """What A and B obtain, on average."""
        a, b = (sum(strategy.expected_amounts(), Fraction(0)) for strategy in (self.a, self.b))
        return a, b


@dataclass(frozen=True, repr=False)
class Audit:
    """The `verdict` and its evidence. It is `proved` unless it rests on a sample or on rounding.

    `equivalent` is a game of the paper's form with the same equilibria. `naive` is the answer that
    ignores whatever is outside that form.
    """

    game: Game
    verdict: str
    proved: bool
    checks: tuple[Check, ...]
    equivalent: Game | None = None
    equilibria: tuple[Play, ...] = ()
    naive: Play | None = None
    claim: ClaimResult | None = None

    def __repr__(self) -> str:
        return f"<Audit of {self.game!r}: {headline(self)}>"

    def to_dict(self) -> dict[str, Any]:
        """As JSON-ready data."""
        return {
            "verdict": self.verdict,
            "proved": self.proved,
            "rounded": self.game.rounded,
            "checks": [_plain(vars(check)) for check in self.checks],
            "equivalent": self.equivalent.to_dict() if self.equivalent else None,
            "equilibria": list(map(_plain, self.equilibria)),
            "naive": _plain(self.naive),
            "claim": None if self.claim is None else self.claim.to_dict(),
        }

    def _repr_html_(self) -> str:
        rows = [[check.name, status_of(check), check.detail] for check in self.checks]
        parts = [
            table_html(f"{headline(self)}. {MEANINGS[self.verdict]}", ["check", "status", ""], rows)
        ]
        parts += [
            table_html(f"Witness: {c.name}", *witness_table(c.witness))
            for c in self.checks
            if c.witness
        ]
        return "".join(parts)


def headline(audit: Audit) -> str:
    """The verdict, never passing a sample or a rounded game off as a proof."""
    deciding = {check.status for check in audit.checks[1:3]}
    remarks = ["on a sample, not proved"] * (SAMPLED in deciding)
    if audit.game.rounded and not audit.proved:
        remarks.append("up to rounding")
    return audit.verdict + f" ({'; '.join(remarks)})" * bool(remarks)


def status_of(check: Check) -> str:
    """The status, with its count."""
    return f"{check.status} ({check.count:,})" if check.status == SAMPLED else check.status


def witness_table(witness: Witness) -> tuple[list[str], list[list[str]]]:
    """A header and rows of text."""
    titles = [
        {"a": "A plays", "b": "B plays"}.get(
            key, key.replace("_a", " A").replace("_b", " B").replace("_", " ")
        )
        for key in witness[0]
    ]
    return titles, [[_shown(cell) for cell in row.values()] for row in witness]


def play_tables(audit: Audit) -> Iterator[tuple[str, list[str], list[list[str]]]]:
    """A title, a header and rows for each equilibrium, and for the naive answer."""
    first = (
        "One equilibrium of possibly many" if audit.verdict == NOT_ZERO_SUM else "An equilibrium"
    )
    titled = [("Another equilibrium" if k else first, x) for k, x in enumerate(audit.equilibria)]
    if audit.naive:
        title = "The naive answer, which ignores the extra terms. The regret is what that loses"
        titled.append((title, audit.naive))
    for title, play in titled:
        rows = []
        for player, strategy in enumerate((play.a, play.b)):
            figures = (play.payoffs, play.regrets, play.resources)
            shown = [show(x[player]) if x else "unknown" for x in figures]
            rows.append([PLAYERS[player], *shown, show_strategy(strategy)])
        yield title, ["", "payoff", "regret", "resources", "strategy"], rows


def show_strategy(strategy: Strategy, most: int = 4) -> str:
    """The likeliest allocations, on one line."""
    if strategy.shuffle:
        return show_strategy(strategy.drawn, most) + ", shuffled"
    if len(strategy) == 1:
        return show_allocation(strategy.allocations[0], 12)
    shown = [
        f"{show(p, 3)} on {show_allocation(x, 12)}"
        for (x, p), _ in zip(strategy, range(most), strict=False)
    ]
    return ", ".join(shown) + f" and {len(strategy) - most} more" * (len(strategy) > most)


def _shown(cell: object) -> str:
    if isinstance(cell, Strategy):
        return show_strategy(cell, 2)
    if isinstance(cell, Fraction):
        return show(cell, 12)
    return show_allocation(cell) if isinstance(cell, tuple) else str(cell)


def _plain(value: object) -> Any:
    if isinstance(value, Play):
        value = vars(value) | {"resources": value.resources}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, Strategy):
        return strategy_to_data(value)
    return to_text(value) if isinstance(value, Fraction) else value
