"""What changes from a baseline game to the audited one, and how that is told to people."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from blotto.core.model import PLAYERS, A, B
from blotto.core.rationals import show_decimal
from blotto.core.tolerance import SOLVE_TOLERANCE, scale_of
from blotto.display import show_both, to_plain_text
from blotto.games.game import Game
from blotto.games.tabulation import names_in
from proofs_checks.audits.play import CheckedPlay

RISES, FALLS, SAME, DEPENDS = "rises", "falls", "same", "depends"

# How a sentence, and then a table, calls each figure.
_WORDS = {
    "value": ("The value for {player}", "zero-sum value"),
    "payoff": ("{player}'s payoff", "payoff"),
    "resources": ("{player}'s use of resources", "resources"),
    "cost": ("{player}'s cost", "cost"),
    "amount": ("{player}'s expected amount on {where}", "amount on {where}"),
    "enters": ("{player}'s chance of entering {where}", "chance to enter {where}"),
}
_SENTENCES = 2  # about each player's play


class Extent(NamedTuple):
    """The least and the most of a figure over some equilibria of one game."""

    min: Fraction
    max: Fraction


@dataclass(frozen=True)
class FigureChange:
    """How one figure differs between the baseline and the audited game.

    `figure` is "value", or a word with the player's letter, such as "amount_b". `battlefield` is
    None for a figure of the whole game. `verdict` is "rises", "falls", "same" or "depends". Unless
    `all_equilibria` is set, the two extents cover only the equilibria that were found.
    """

    figure: str
    battlefield: str | None
    before: Extent
    after: Extent
    verdict: str
    all_equilibria: bool

    @property
    def quantity(self) -> str:
        """The figure without its player, such as "amount"."""
        return self.figure.partition("_")[0]

    @property
    def player(self) -> int:
        """The index of the player whose figure this is. The value is A's."""
        return B if self.figure.endswith("_b") else A


@dataclass(frozen=True)
class Comparison:
    """The `changes` from the baseline `game`, and `notes` on how far the comparison holds.

    `equilibrium` is one of the baseline, with its figures there. `kept` is that same play, with its
    figures in the audited game. Both are None if no equilibrium of the baseline was found.
    """

    game: Game
    changes: tuple[FigureChange, ...]
    equilibrium: CheckedPlay | None
    kept: CheckedPlay | None
    notes: tuple[str, ...]


def verdict_of(before: Extent, after: Extent, slack: Fraction) -> str:
    """Say how a figure changes. Differences of at most `slack` count as none."""
    if after.min > before.max + slack:
        return RISES
    if after.max < before.min - slack:
        return FALLS
    moved = max(abs(after.min - before.min), abs(after.max - before.max))
    return SAME if moved <= slack else DEPENDS


def heading(game: Game, baseline: Game) -> str:
    """Name the change. If only parameters differ, name them and the keys that use them."""
    before, after = ({**x.built.description, "parameters": None} for x in (baseline, game))
    old, new = baseline.parameters, game.parameters
    changed = [name for name in old if new.get(name, old[name]) != old[name]]
    if not changed or repr(before) != repr(after):
        has_own_name = baseline.name not in ("", game.name)
        return "What changes from the baseline" + f", {baseline.name}" * has_own_name
    steps = (f"{x} goes from {to_plain_text(old[x])} to {to_plain_text(new[x])}" for x in changed)
    uses = [
        f"{player}.{key}"
        for player in PLAYERS
        for key, source in game.built.description[player].items()
        if key != "name" and names_in(source) & set(changed)
    ]
    return f"What changes when {' and '.join(steps)}" + f" (in {', '.join(uses)})" * bool(uses)


def sentences(game: Game, comparison: Comparison) -> list[str]:
    """Tell the few changes that matter: each player's payoff and cost, and the largest in the play.

    A battlefield gets at most one sentence per player. Sure changes come before those that depend
    on the equilibrium.
    """
    groups = _by_battlefield(comparison.changes)
    told = [(where, change) for where, changes in groups for change in changes]
    told.sort(key=lambda pair: _importance(game, pair[1]), reverse=True)
    lines = []
    for player in (A, B):
        money: dict[str, str] = {}
        play: dict[str, str] = {}
        for where, change in told:
            if change.player == player and (change.verdict != SAME or change.quantity == "payoff"):
                sentence = _sentence(game, where, change)
                if change.quantity in ("payoff", "cost"):
                    money[change.quantity] = sentence
                elif change.quantity != "value":
                    play.setdefault(where, sentence)
        lines += [money[key] for key in ("payoff", "cost") if key in money]
        lines += list(play.values())[:_SENTENCES]
    if told and all(change.verdict == SAME for _, change in told):
        lines = ["No figure changes."]
    return [*lines, *_price_of_keeping(game, comparison.kept)]


def change_table(
    game: Game, comparison: Comparison, most: int | None = None
) -> tuple[list[str], list[list[str]]]:
    """Lay out the changes as a header and rows, with the two players side by side.

    Only the `most` battlefields that change the most are shown, and a last row counts the others.
    """
    groups = _by_battlefield(comparison.changes)
    by_importance = sorted(groups[1:], key=lambda x: max(_importance(game, c) for c in x[1]))
    hidden = by_importance[:-most] if most else []
    rows: dict[tuple[int, str], list[str]] = {}
    for number, (where, changes) in enumerate(groups):
        for change in changes if (where, changes) not in hidden else ():
            title = _WORDS[change.quantity][1].format(where=where.removeprefix("battlefield "))
            row = rows.setdefault((number, title), [title, *[""] * 6])
            cells = _before_and_after(change, "{} to {}")
            row[1 + 3 * change.player : 4 + 3 * change.player] = *cells, _verdict_in_words(change)
    header = ["", *(x for name in game.player_names for x in (f"{name} before", "after", ""))]
    others = [[f"{len(hidden):,} more in --json", *[""] * 6]] if hidden else []
    return header, [*rows.values(), *others]


def _by_battlefield(changes: Sequence[FigureChange]) -> list[tuple[str, list[FigureChange]]]:
    """Group the changes of the whole game, and then those of each battlefield under its name.

    Battlefields with the very same changes share a group.
    """
    local = [change for change in changes if change.battlefield is not None]
    alike: dict[object, list[list[FigureChange]]] = {}
    for start in range(0, len(local), 4):  # each player has an amount and a chance of entering
        group = local[start : start + 4]
        alike.setdefault(tuple((x.before, x.after) for x in group), []).append(group)
    groups = [("", [change for change in changes if change.battlefield is None])]
    for first, *others in alike.values():
        name = str(first[0].battlefield)
        name = f"battlefield {name}" if name.isdigit() else name
        groups.append((name + f" (and {len(others):,} like it)" * bool(others), first))
    return groups


def _importance(game: Game, change: FigureChange) -> tuple[bool, Fraction]:
    """Rank a change by whether it is sure, and then by its size.

    A chance is measured against 1, and resources against the budget. Other figures come last.
    """
    moved = abs(change.after.min - change.before.min) + abs(change.after.max - change.before.max)
    budget = max(game.budgets[change.player], 1)
    unit = {"enters": 1, "amount": budget, "resources": budget}.get(change.quantity)
    return change.verdict in (RISES, FALLS), moved / unit if unit else Fraction(0)


def _sentence(game: Game, where: str, change: FigureChange) -> str:
    """Tell one change as a sentence."""
    subject = _WORDS[change.quantity][0].format(
        player=game.player_names[change.player], where=where
    )
    before, after = _before_and_after(change, "between {} and {}")
    if change.verdict == SAME:
        return f"{subject} stays {after}."
    if change.verdict == DEPENDS:
        return f"{subject} was {before}, and is now {after}: it depends on the equilibrium."
    return f"{subject} {change.verdict} from {before} to {after}."


def _price_of_keeping(game: Game, kept: CheckedPlay | None) -> Iterator[str]:
    """Tell what each player loses by keeping the baseline's play, where that is known."""
    if kept and kept.illegal:
        yield f"The baseline's play is no longer legal: {kept.illegal}."
    elif kept and kept.regrets:
        # The baseline's own gap may be this large.
        noise = Fraction(SOLVE_TOLERANCE) * scale_of(game.model)
        losses = (
            show_both(regret, 4) if regret > noise else "almost nothing" if regret else "nothing"
            for regret in kept.regrets
        )
        a, b = (f"{name} loses {x}" for name, x in zip(game.player_names, losses, strict=True))
        yield f"By keeping the baseline's play, {a} and {b}."


def _verdict_in_words(change: FigureChange) -> str:
    """Word a verdict for a table. A range that stays the same leaves the figure itself open."""
    is_range = change.after.min < change.after.max
    return "keeps its range" if change.verdict == SAME and is_range else change.verdict


def _before_and_after(change: FigureChange, template: str) -> tuple[str, str]:
    """Write both extents as decimals, with enough digits for a change to show.

    An extent is one number, or else its two ends put into the `template`.
    """
    for digits in (4, 8, 16):
        ends = ([show_decimal(x, digits) for x in both] for both in (change.before, change.after))
        before, after = (low if low == high else template.format(low, high) for low, high in ends)
        if before != after or change.verdict == SAME:
            break
    return before, after
