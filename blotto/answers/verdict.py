"""What became of an answer. It covers exactly what was checked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from blotto.core.certificate import Certificate
from blotto.core.interval import Interval
from blotto.core.model import PLAYERS, A
from blotto.core.rationals import to_text
from blotto.results.solution import FIGURES, interval_to_dict


@dataclass(frozen=True)
class Verdict:
    """It is true when the answer has no fault.

    `players` names whose play the answer gave. In the `certificate`, an equilibrium strategy stands
    in for the others. There is none if the play is illegal. `witness` refutes impossible marginals.
    The play is `adjusted` if the certificate is for chances a hair from those given.
    """

    faults: tuple[str, ...]
    notes: tuple[str, ...] = ()
    certificate: Certificate | None = None
    players: tuple[str, ...] = PLAYERS
    value: Interval | None = None  # proved bounds on the game's value
    witness: Mapping[str, Any] | None = field(default=None, repr=False)
    adjusted: bool = False
    scale: Fraction = field(default=Fraction(1), repr=False)  # which the tolerance is relative to
    rounded: bool = False  # whether the game is

    @property
    def gap(self) -> Fraction | None:
        """Of the play, if legal play was given."""
        return self.certificate.gap if self.certificate is not None and self.players else None

    @property
    def exact(self) -> bool | None:
        """Whether that play has no regret at all."""
        return None if self.gap is None else not self.gap and not self.adjusted

    @property
    def passed(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "\n".join(self.faults) or "passed" + " (values only)" * (not self.players)

    def to_dict(self) -> dict[str, Any]:
        """As JSON-ready data. What was not checked is None."""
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
            "exact": self.exact,
            "rounded": self.rounded,
        }
        if found is None:
            return data
        data["allowed_gap"] = to_text(found.allowed_gap)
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
    """What the player's strategy secures in the zero-sum game."""
    return certificate.known_value.lower if player == A else -certificate.known_value.upper
