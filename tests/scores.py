"""Games with a score, each beside the same score in plain Python, and brute force on them."""

from collections import Counter
from fractions import Fraction as F
from itertools import permutations

from hypothesis import strategies as st

from blotto import Game
from blotto.core.shuffling import shuffled
from proofs_checks.strategies import games, mixed_strategies
from tests.support import cost

# Each is a function of total, wins and losses.
FORMULAS = {
    "sign(total)": lambda t, w, _: (t > 0) - (t < 0),
    "wins > losses": lambda t, w, lost: int(w > lost),
    "total + 2 * (losses == 0) - wins / 3": lambda t, w, lost: t + 2 * (lost == 0) - w / 3,
    "tullock(wins, losses)": lambda t, w, lost: (w - lost) / (w + lost) if w + lost else 0,
    "max(-1, min(total, 2)) * 1e12 + 1e20": lambda t, *_: max(-1, min(t, 2)) * 10**12 + 10**20,
    "-1e9 if losses > 2 else total^2": lambda t, w, lost: -(10**9) if lost > 2 else t * t,
    "3": lambda *_: 3,
}


def adjacent_wins(a, b):
    """A score that depends on the order of the battlefields."""
    won = [x > y for x, y in zip(a, b, strict=True)]
    return sum(won) + F(3, 2) * sum(map(min, won, won[1:])) - (b[0] > a[0])


@st.composite
def scored_games(draw, **scope):
    """With any score, and costs, weights and caps unless `scope` says otherwise."""
    description = draw(games(**scope)).built.description
    score = draw(st.sampled_from([*FORMULAS, adjacent_wins]))
    return Game.from_dict(description | {"score": score, "lottery": False})


@st.composite
def shuffled_strategies(draw, game, player):
    """Any battlefields of equal caps may form a group, identical or not."""
    groups = {}
    for place, cap in enumerate(game.model.caps(player)):
        groups.setdefault((cap, draw(st.sampled_from([0, 0, 0, 1, 1, 2]))), []).append(place)
    return shuffled(draw(mixed_strategies(game, player="AB"[player])), groups.values())


def spelled_out(strategy):
    """The chance of each allocation, from every permutation of every group."""
    chances = Counter(dict(strategy.drawn))
    for group in strategy.shuffle:
        before, chances, orders = chances, Counter(), list(permutations(group))
        for x, chance in before.items():
            for order in orders:
                source = dict(zip(group, order, strict=True))
                chances[tuple(x[source.get(i, i)] for i in range(len(x)))] += chance / len(orders)
    return dict(chances)


def score_of(game, a, b):
    """What A gains before costs."""
    given = game.built.description.get("score", "total")
    if callable(given):
        return F(given(a, b))
    total = wins = losses = F(0)
    for field, x, y in zip(game.model.fields, a, b, strict=True):
        total += field.weight * field.valuation[x, y]
        wins += field.weight * (field.valuation[x, y] > 0)
        losses += field.weight * (field.valuation[x, y] < 0)
    return total if given == "total" else F(FORMULAS[given](total, wins, losses))


def earned(game, player, own, chances):
    """One allocation's expected payoff against spelled-out chances."""
    total = F(0)
    for other, chance in chances.items():
        score = -score_of(game, other, own) if player else score_of(game, own, other)
        total += chance * (score - cost(game, player, own, other))
    return total
