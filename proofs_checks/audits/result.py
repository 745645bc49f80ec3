"""What an audit reports."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from blotto.core.model import A, B, show_allocation
from blotto.core.rationals import show, to_text
from blotto.core.strategy import Strategy
from blotto.display import table_html
from blotto.games.game import Game
from blotto.results.solution import strategy_to_list

if TYPE_CHECKING:
    from proofs_checks.sweeps.claims import ClaimResult

FITS, REFERENCE_ONLY, NOT_ZERO_SUM = "fits", "reference-only", "not-zero-sum"
PROVED, SAMPLED, FAILED, SKIPPED = "proved", "sampled", "failed", "skipped"
MEANINGS = {
    FITS: "It has the same equilibria as a game of the paper's form, so the fast solver applies.",
    REFERENCE_ONLY: "It is strategically zero-sum, but not separable by battlefield. Only the "
    "reference solver applies, to small games.",
    NOT_ZERO_SUM: "No rescaling, and no terms that depend on the opponent alone, make it "
    "zero-sum. The paper's method does not apply.",
}

Witness = Sequence[Mapping[str, Any]]  # the rows of a small table


@dataclass(frozen=True)
class Check:
    """`status` is "proved", "sampled" (`count` cases), "failed" (see `witness`) or "skipped"."""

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


@dataclass(frozen=True, repr=False)
class Audit:
    """The `verdict` and its evidence. It is `proved` unless it rests on a sample.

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
            "equilibria": [_plain(vars(play)) for play in self.equilibria],
            "naive": _plain(vars(self.naive)) if self.naive else None,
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
    """The verdict, never passing a sample off as a proof."""
    return audit.verdict + ("" if audit.proved else " (on a sample, not proved)")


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
    titled = [
        ("An equilibrium" if not k else "Another equilibrium", play)
        for k, play in enumerate(audit.equilibria)
    ]
    if audit.naive:
        titled.append(
            (
                "The naive answer, which ignores the extra terms. The regret is what that loses",
                audit.naive,
            )
        )
    for title, play in titled:
        figures = [
            [show(x[p]) if x else "unknown" for x in (play.payoffs, play.regrets)] for p in (A, B)
        ]
        rows = [
            ["A", *figures[A], show_strategy(play.a)],
            ["B", *figures[B], show_strategy(play.b)],
        ]
        yield title, ["", "payoff", "regret", "strategy"], rows


def show_strategy(strategy: Strategy, most: int = 4) -> str:
    """The likeliest allocations, on one line."""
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
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, Strategy):
        return strategy_to_list(value)
    return to_text(value) if isinstance(value, Fraction) else value
