"""What one pair of strategies does on each battlefield. Another equilibrium may do otherwise."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from blotto.core.model import PLAYERS, A, B, Field
from blotto.core.rationals import to_text
from blotto.core.strategy import Strategy, Tally
from blotto.games.game import Game

PerPlayer = tuple[Fraction, ...]  # A's figure and B's


@dataclass(frozen=True)
class BattlefieldPlay:
    """Each player's expected `amount` on a battlefield, and chances of entering and of winning."""

    amount: PerPlayer
    enters: PerPlayer
    wins: PerPlayer

    @property
    def tie(self) -> Fraction:
        """The chance that neither player wins the battlefield."""
        return 1 - self.wins[A] - self.wins[B]


def play_by_battlefield(game: Game, a: Strategy, b: Strategy) -> list[BattlefieldPlay]:
    """Work out, exactly, what two legal strategies do on each battlefield.

    A wins a battlefield where its valuation v is above 0, and B where it is below. If the players
    have their own gains, the one who gains more wins. In a lottery, A wins with chance (1 + v)/2,
    and otherwise B does.
    """

    @cache
    def play_on(field: Field, of_a: Tally, of_b: Tally) -> BattlefieldPlay:
        (x, weights_a), (y, weights_b) = (np.array(tally, dtype=object).T for tally in (of_a, of_b))
        joint, pairs = np.outer(weights_a, weights_b), a.denominator * b.denominator

        def mean(cells: Any) -> Fraction:
            return Fraction((joint * cells).sum(), pairs)

        gain, loss = (field.valued_by(p).take(list(x), 0).take(list(y), 1) for p in (A, B))
        lead = gain.plus(loss, Fraction(1)).numerators
        wins = mean(lead > 0), mean(lead < 0)
        if game.model.lottery:
            valuation = mean(gain.numerators) / gain.denominator
            wins = (1 + valuation) / 2, (1 - valuation) / 2
        amounts = x[:, None], y
        return BattlefieldPlay(tuple(map(mean, amounts)), tuple(mean(z > 0) for z in amounts), wins)

    return list(map(play_on, game.model.fields, a.amount_weights(), b.amount_weights()))


def play_to_data(game: Game, plays: list[BattlefieldPlay]) -> list[dict[str, Any]]:
    """Write each battlefield's figures as data for JSON, with exact numbers."""
    entries = []
    for name, play in zip(game.battlefields, plays, strict=True):
        players = {
            key: {figure: to_text(pair[player]) for figure, pair in vars(play).items()}
            for player, key in enumerate(PLAYERS)
        }
        entries.append({"name": name, **players, "tie": to_text(play.tie)})
    return entries
