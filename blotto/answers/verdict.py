"""The verdict on a solver's answer. It covers exactly what was checked.

The *gap* of a pair of strategies is the sum of the two regrets. Printed chances may be slightly
off. A player's *sure gain* is what their best deviation gains even when those errors are least
favourable to it, and the *sure gap* is the sum of the two. The game's *scale* is the size of its
ordinary payoffs, to which a tolerance is relative.
"""

from __future__ import annotations

import decimal
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from blotto.core.certificate import Certificate
from blotto.core.interval import Interval
from blotto.core.model import PLAYERS, A
from blotto.core.rationals import show_decimal, to_text
from blotto.results.solution import FIGURES, interval_to_dict


@dataclass(frozen=True)
class Verdict:
    """The result of checking an answer. It is true when the answer has no fault.

    Attributes
    ----------
    faults : tuple of str
        What is wrong with the answer, in sentences.
    notes : tuple of str
        What was tidied or left unchecked, and whether the pass is by the sure gap.
    certificate : Certificate or None
        The checker's findings, or None if the play is illegal. An equilibrium strategy stands in
        for any player whose play the answer does not give.
    players : tuple of str
        The players whose play the answer gives.
    value : Interval or None
        Proved bounds on the game's value.
    witness : mapping or None
        The proof that no mixed strategy has the answer's marginals, its chances of each amount on
        each battlefield, if that is its fault.
    adjusted : bool
        Whether the certificate is for chances that differ slightly from those given, as those of a
        mixture for rounded marginals do.
    scale : Fraction
        What the tolerance is relative to.
    rounded : bool
        Whether the game has irrational numbers, which were rounded.

    Examples
    --------
    >>> import blotto, proofs_checks
    >>> verdict = proofs_checks.verify_answer(blotto.Game(1, 2, 1), ({(1,): 1}, {(1,): 1}))
    >>> print(verdict.passed, verdict.gap)
    False 1
    """

    faults: tuple[str, ...]
    notes: tuple[str, ...] = ()
    certificate: Certificate | None = None
    players: tuple[str, ...] = PLAYERS
    value: Interval | None = None
    witness: Mapping[str, Any] | None = field(default=None, repr=False)
    adjusted: bool = False
    scale: Fraction = field(default=Fraction(1), repr=False)
    rounded: bool = False

    @property
    def gap(self) -> Fraction | None:
        """The sum of the two regrets, or None if no legal play was given."""
        return self.certificate.gap if self.certificate is not None and self.players else None

    @property
    def exact(self) -> bool | None:
        """Whether the play as given has no regret at all, or None if no legal play was given."""
        return None if self.gap is None else not self.gap and not self.adjusted

    @property
    def passed(self) -> bool:
        """Whether the answer has no fault."""
        return not self.faults

    def __bool__(self) -> bool:
        """Say whether the answer passed."""
        return self.passed

    def __str__(self) -> str:
        """List the faults, one on each line, or say that the answer passed."""
        return "\n".join(self.faults) or "passed" + " (values only)" * (not self.players)

    def to_dict(self) -> dict[str, Any]:
        """Return the data that `blotto verify --json` prints. What was not checked is None.

        Exact numbers are written as text. Under "A" and "B" stands what is known of that player:
        the payoff, regret, resources and cost if the answer gives both strategies, the guarantee if
        it gives their own and the game has a value, and a best response if it gives the opponent's.
        Where the sure gap was computed, a player with a sure gain also has it and its deviation.
        """
        found, gap = self.certificate, self.gap
        data: dict[str, Any] = {
            "passed": self.passed,
            "equilibrium": bool(found) if self.players else None,
            "faults": list(self.faults),
            "notes": list(self.notes),
            "witness": self.witness,
            "value": interval_to_dict(self.value),
            "A": {},
            "B": {},
            "gap": None if gap is None else to_text(gap),
            "sure_gap": None,
            "exact": self.exact,
            "rounded": self.rounded,
        }
        if found is None:
            return data
        data["allowed_gap"] = to_text(found.allowed_gap)
        if self.players and found.sure_gap is not None:
            data["sure_gap"] = to_text(found.sure_gap)
            for name, deviation in zip(PLAYERS, found.deviations or (), strict=True):
                if deviation.gain:
                    data[name]["deviation"] = list(deviation.allocation)
                    data[name]["sure_gain"] = to_text(deviation.gain)
        for player, (name, outcome) in enumerate(zip(PLAYERS, (found.a, found.b), strict=True)):
            if self.players == PLAYERS:
                data[name] |= {key: to_text(getattr(outcome, key)) for key in FIGURES}
            if name in self.players and found.value:
                data[name]["guarantee"] = to_text(guarantee_in(found, player))
            if PLAYERS[1 - player] in self.players:
                data[name]["best_response"] = list(outcome.best_response.allocation)
                data[name]["best_response_payoff"] = to_text(outcome.best_response.payoff)
        return data


def guarantee_in(certificate: Certificate, player: int) -> Fraction:
    """Return what the player's strategy secures in the equivalent zero-sum game."""
    return certificate.known_value.lower if player == A else -certificate.known_value.upper


def show_sure(gain: Fraction) -> str:
    """Write a sure gain as a short decimal, rounded down so that it stays sure."""
    return show_decimal(gain, 6, decimal.ROUND_FLOOR)


def would_pass_at(miss: Fraction, allowed: Fraction, scale: Fraction) -> str:
    """End a failure's message with what is allowed, and the tolerance that would allow the miss.

    `miss` is by how much the answer is off, and `allowed` by how much it may be, both in payoffs.
    """
    relative, absolute = (show_decimal(x, 2, decimal.ROUND_CEILING) for x in (miss / scale, miss))
    return (
        f"the tolerance allows {show_decimal(allowed, 2, decimal.ROUND_FLOOR)}; it would pass at "
        f"--tolerance {relative}, or --absolute-tolerance {absolute}"
    )
