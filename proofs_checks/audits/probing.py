"""A large model with costs of whole allocations: probe it, and rebuild it from few profiles."""

from __future__ import annotations

import random
from fractions import Fraction
from itertools import accumulate, product

import numpy as np

from blotto.core.model import A, Allocation, B, Model
from blotto.core.table import Table
from blotto.equivalence.separation import Rests
from blotto.equivalence.spanning_moves import Moves
from proofs_checks.audits.separable_fit import read_at, rest_table
from reference.normal_form import NormalForm, with_costs

_NEIGHBOURHOODS = 60


def probes(model: Model) -> list[NormalForm]:
    """Matrices of close allocations, among which a sum over battlefields obeys many identities.

    The first are of the smallest allocations. Each starts with the same row, a₀.
    """
    moves, noise, forms = [Moves(model, p) for p in (A, B)], random.Random(0), []
    places = range(len(model.fields) + 1)
    for k in range(_NEIGHBOURHOODS):
        chosen = noise.sample(places, min(4, len(places))) if k else [*places[:-1][:3], places[-1]]
        rows, columns = (
            _near(m, _centre(m, chosen, noise, k / _NEIGHBOURHOODS), chosen) for m in moves
        )
        forms.append(
            with_costs(model, list(dict.fromkeys([model.first_allocation(A), *rows])), columns)
        )
    return forms


def _centre(moves: Moves, chosen: list[int], noise: random.Random, share: float) -> list[int]:
    """About `share` of the budget, placed at random, half of it on the chosen places."""
    caps = moves.caps
    amounts = [0] * len(caps)
    amounts[-1] = min(caps[-1], round(moves.budget * (1 - share)))
    favoured = noise.choice([chosen, chosen, range(len(caps))])
    while (left := moves.budget - sum(amounts)) > 0:
        place = noise.choice(favoured if noise.random() < 0.6 else range(len(caps)))
        amounts[place] = min(caps[place], amounts[place] + noise.randint(1, left // 6 + 1))
    return amounts


def _near(moves: Moves, centre: list[int], chosen: list[int]) -> list[Allocation]:
    found = []
    for changes in product((-1, 0, 1, 2), repeat=len(chosen) - 1):
        amounts = list(centre)
        for place, change in zip(chosen, [*changes, -sum(changes)], strict=True):
            amounts[place] += change
        if all(0 <= amounts[place] <= moves.caps[place] for place in chosen):
            found.append((sum(map(abs, changes)) + abs(sum(changes)), tuple(amounts[:-1])))
    return [allocation for _, allocation in sorted(found)[:20]]


def rebuilt(model: Model, rate: Fraction) -> Rests | None:
    """The rests, if the model has the paper's form. None if the players' moves cannot show them."""
    moves, n = [Moves(model, p) for p in (A, B)], len(model.fields)
    first = model.first_allocation(A)

    def rest(
        rows: list[Allocation], columns: list[Allocation], known: Rests
    ) -> dict[object, Fraction]:
        form = with_costs(model, list(dict.fromkeys([first, *rows])), list(dict.fromkeys(columns)))
        table = rest_table(model, form, rate)
        table = table.plus(read_at(known, form), Fraction(-1)) if known else table
        return dict(zip(product(form.rows, form.columns), table.fractions().flat, strict=True))

    # 1. How the two amounts on a battlefield interact: both players move resources onto it.
    cells = [np.zeros(field.valuation.shape, dtype=object) for field in model.fields]
    for i in range(n):
        sources = [[j for j in [n, *range(n)] if j != i and m.caps[j]][:2] for m in moves]
        pair = next(((j, k) for j, k in product(*sources) if j != k or j == n), None)
        if pair is None:
            return None
        ends = [
            {
                t + 1: m.ends(((i, t), (j, legal[-1])))
                for t in range(m.caps[i])
                if (legal := m.partners((i, t), j))
            }
            for m, j in zip(moves, pair, strict=True)
        ]
        if all(ends):
            rows, columns = ([x for both in side.values() for x in both] for side in ends)
            z = rest(rows, columns, [])
            for (t, (a, a1)), (u, (b, b1)) in product(ends[A].items(), ends[B].items()):
                cells[i][t, u] = z[a1, b1] - z[a1, b] - z[a, b1] + z[a, b]
            cells[i] = cells[i].cumsum(axis=0).cumsum(axis=1)
    cells.append(np.zeros([side.most + 1 for side in model.sides], dtype=object))

    # 2. What each player's own steps add, along the spanning forest.
    known, fixed = [Table.of(table) for table in cells], [first, model.first_allocation(B)]
    for player, m in enumerate(moves):
        lines = [x for move in m.forest for x in m.ends(move)] or [fixed[player]]
        z = rest(lines, fixed[B:], known) if player == A else rest([first], lines, known)
        rises = [[Fraction(0)] * cap for cap in m.caps]
        for move in m.forest:
            before, after = (z[(x, fixed[B]) if player == A else (first, x)] for x in m.ends(move))
            rises[move[0][0]][move[0][1]] = rises[move[1][0]][move[1][1]] + after - before
        for place, table in enumerate(cells):
            own = list(accumulate(rises[place], initial=Fraction(0)))[:: -1 if place == n else 1]
            table += np.array(own).reshape((-1, 1) if player == A else (1, -1))
    return [Table.of(table) for table in cells]
