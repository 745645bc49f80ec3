"""Games and independent calculations that several test modules use."""

import json
import time
from fractions import Fraction
from itertools import product
from pathlib import Path

import blotto

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
CASES = ROOT / "tests" / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())


def case(name):
    return blotto.load(CASES / f"{name}.toml")


def alike(battlefields, budget_a, budget_b, **both):
    """A game in which both players have the same keys."""
    return blotto.Game(
        battlefields, blotto.Player(budget_a, **both), blotto.Player(budget_b, **both)
    )


def every_allocation(game, player):
    model = game.model
    side = model.sides[player]
    least = side.budget if side.spend_all else 0
    every = product(*(range(cap + 1) for cap in model.caps(player)))
    return [x for x in every if least <= sum(x) <= side.budget]


def cost(game, player, own, other):
    model = game.model
    side = model.sides[player]
    tables = [*(field.costs[player] for field in model.fields), side.obtainment]
    places = zip(tables, [*own, sum(own)], [*other, sum(other)], strict=True)
    whole = Fraction(side.allocation_cost(own, other)) if side.allocation_cost else 0
    return whole + sum(table[(x, y)[: len(table.shape)]] for table, x, y in places)


def payoff(game, player, own, other):
    """One profile's payoff with costs, in the plainest way."""
    model, (a, b) = game.model, (other, own) if player else (own, other)
    cells = [
        (f.weights[player], f.valued_by(player)[x, y])
        for f, x, y in zip(model.fields, a, b, strict=True)
    ]
    won = sum((weight * cell for weight, cell in cells), Fraction(0))
    if callable(model.score):
        won = model.score(a, b)
    elif model.score:
        wins, losses = (sum((w for w, cell in cells if cell * s > 0), Fraction(0)) for s in (1, -1))
        won = model.score.of({"total": won, "wins": wins, "losses": losses})
    return (-won if player else won) - cost(game, player, own, other)


def earned(game, player, own, against):
    return sum(p * payoff(game, player, own, other) for other, p in against)


def wait_until(condition, seconds=60):
    """For another process. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)


def rescaled(game, factor, shift=0):
    """Every table of a game of the paper's form, times a factor and plus a constant."""

    def changed(cells):
        if isinstance(cells, list):
            return list(map(changed, cells))
        return Fraction(str(cells)) * Fraction(factor) + Fraction(shift)

    data = game.to_dict(tabulated=True)
    for keys in (data["A"], data["B"], *data["battlefields"]):
        for key in keys.keys() & {"obtainment_cost", "cost_a", "cost_b", "valuation"}:
            keys[key] = changed(keys[key])
    return blotto.Game.from_dict(data)
