"""Judge an answer by the checker's certificate. No figure that it states is trusted."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from blotto.answers.probabilities import allowed_noise
from blotto.answers.reading import Answer, Marginals
from blotto.core import checker
from blotto.core.certificate import Certificate, Interval
from blotto.core.errors import IllegalStrategy
from blotto.core.model import PLAYERS, A, B, Model, show_allocation
from blotto.core.rationals import show, to_text
from blotto.core.strategy import Strategy
from blotto.results.solution import FIGURES, interval_to_dict


@dataclass(frozen=True)
class Verdict:
    """It is true when the answer has no fault.

    `players` names whose play the answer gave. In the `certificate`, an equilibrium strategy stands
    in for the others. There is none if the play is illegal. `witness` refutes impossible marginals.
    """

    faults: tuple[str, ...]
    notes: tuple[str, ...] = ()
    certificate: Certificate | None = None
    players: tuple[str, ...] = PLAYERS
    value: Interval | None = None  # proved bounds on the game's value
    witness: Mapping[str, Any] | None = field(default=None, repr=False)

    @property
    def passed(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "\n".join(self.faults) or "passed"

    def to_dict(self) -> dict[str, Any]:
        """As JSON-ready data."""
        found = self.certificate
        equilibrium = bool(found) and (self.passed or bool(self.players))
        data: dict[str, Any] = {"passed": self.passed, "equilibrium": equilibrium}
        data |= {"faults": list(self.faults), "notes": list(self.notes), "witness": self.witness}
        data |= {"value": None, "A": {}, "B": {}}
        if found is None:
            return data
        data |= {"value": interval_to_dict(self.value or found.value), "gap": to_text(found.gap)}
        data |= {"allowed_gap": to_text(found.allowed_gap), "exact": found.exact}
        for player, (name, outcome) in enumerate(zip(PLAYERS, (found.a, found.b), strict=True)):
            if self.players == PLAYERS:
                data[name] |= {key: to_text(getattr(outcome, key)) for key in FIGURES}
            if name in self.players:
                data[name]["guarantee"] = to_text(guarantee_in(found, player))
            if PLAYERS[1 - player] in self.players:
                data[name]["best_response"] = list(outcome.best_response.allocation)
                data[name]["best_response_payoff"] = to_text(outcome.best_response.payoff)
        return data


def guarantee_in(certificate: Certificate, player: int) -> Fraction:
    """What the player's strategy secures in the zero-sum game."""
    return certificate.value.lower if player == A else -certificate.value.upper


def judge(
    model: Model, answer: Answer, tolerance: Fraction, known: Mapping[int, Strategy] | None = None
) -> Verdict:
    """`known` is an equilibrium, which stands in for any player whom the answer leaves out."""
    players, notes = tuple(PLAYERS[p] for p in sorted(answer.strategies)), tuple(answer.notes)
    if answer.faults:
        return Verdict(tuple(answer.faults), notes)
    pair = {**(known or {}), **answer.strategies}
    try:
        found = checker.check(model, pair[A], pair[B], tolerance)
    except IllegalStrategy as error:
        return Verdict((str(error),), notes)
    value = checker.check(model, known[A], known[B], tolerance).value if known else found.value
    faults = [*_deviations(found, players), *_false_statements(found, value, answer, tolerance)]
    for player, marginals in answer.marginals.items():
        if distance(marginals, pair[player]) > allowed_noise(sum(map(len, marginals))):
            faults.append(f"{PLAYERS[player]}'s marginals are not those of the strategy")
    return Verdict(tuple(faults), notes, found, players, value=value)


def distance(marginals: Marginals, strategy: Strategy) -> Fraction:
    """The largest difference between a stated chance and the strategy's."""
    rows = zip_longest(
        marginals[: len(strategy.allocations[0])], strategy.amount_weights(), fillvalue=()
    )
    largest = Fraction(0)
    for row, tally in rows:
        differences = dict(enumerate(row))
        for amount, weight in tally:
            differences[amount] = differences.get(amount, 0) - Fraction(
                weight, strategy.denominator
            )
        largest = max(largest, *map(abs, differences.values()))
    return largest


def _deviations(found: Certificate, players: tuple[str, ...]) -> Iterator[str]:
    if found.equilibrium:
        return
    for player, outcome in enumerate((found.a, found.b)):
        name, other = PLAYERS[player], PLAYERS[1 - player]
        reply = show_allocation(outcome.best_response.allocation)
        if players == PLAYERS and outcome.regret:
            yield (
                f"{name} gains {show(outcome.regret)} by deviating to {reply}: a payoff of "
                f"{show(outcome.best_response.payoff)} in place of {show(outcome.payoff)}"
            )
        elif players == (other,):
            yield (
                f"{other}'s strategy guarantees {show(guarantee_in(found, 1 - player))}, which is "
                f"{show(found.gap)} less than an equilibrium strategy does: {name} replies {reply}"
            )


def _false_statements(
    found: Certificate, value: Interval, answer: Answer, tolerance: Fraction
) -> Iterator[str]:
    strict = answer.strict and len(answer.strategies) == 2

    def slack(stated: Fraction) -> Fraction:  # at least what a float cannot hold
        return (
            Fraction(0)
            if strict
            else found.allowed_gap + abs(stated) * min(tolerance, Fraction(1, 10**14))
        )

    if claim := answer.value:
        near = claim.lower - slack(
            claim.lower
        ) <= value.upper and value.lower <= claim.upper + slack(claim.upper)
        if strict and claim != value:
            yield f"the stated value is {claim}, but the proof gives {value}{_by(claim, value)}"
        elif not near or claim.lower > claim.upper + slack(claim.upper):
            yield f"the stated value is {claim}, but the game's value is {value}"
    if len(answer.strategies) == 2:
        for (player, key), stated in answer.figures.items():
            actual = getattr((found.a, found.b)[player], key)
            if abs(stated - actual) > slack(stated):
                yield (
                    f"{PLAYERS[player]}'s {key} is stated as {show(stated)}, but is {show(actual)} "
                    f"(off by {show(abs(stated - actual), 2)})"
                )
    if answer.exact and answer.strict and not found.exact:
        yield f"it is stated to be exact, but the gap is {show(found.gap)}"


def _by(claim: Interval, value: Interval) -> str:
    return (
        f" (off by {show(max(abs(claim.lower - value.lower), abs(claim.upper - value.upper)), 2)})"
    )
