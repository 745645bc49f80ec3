"""Solvers with one realistic fault each.

Run as a module, it tries those of small games on 20 seeds. With the argument `ladder`, it tries
those whose faults show only at size on 10 seeds.
"""

import copy
import math
import sys
import warnings
from fractions import Fraction

import numpy as np

import blotto
import fast
import reference
from blotto.monitor import Monitor
from fast.reduction import SunkCostGame
from fast.zero_sum.relaxation.lotto import relax
from proofs_checks import check_solver, verify_answer
from proofs_checks.conformance import suite


def strategies(game):
    solution = fast.solve(game)
    return solution.a, solution.b


def misreading(change):
    """A solver that is right about the game that `change` makes of the real one."""

    def solver(game):
        data = copy.deepcopy(game.to_dict(tabulated=True))
        change(data, data["battlefields"])
        return strategies(blotto.Game.from_dict(data))

    return solver


def stretched(row, length):
    return [*row, *[row[-1]] * length][:length]


def stretch(data, field):
    """Let every table of the battlefield reach the budgets."""
    a, b = (data[player]["budget"] + 1 for player in "AB")
    field["valuation"] = [stretched(row, b) for row in stretched(field["valuation"], a)]
    field["cost_a"], field["cost_b"] = stretched(field["cost_a"], a), stretched(field["cost_b"], b)


@misreading
def opponents_cost_with_the_wrong_sign(data, fields):
    for keys, key in [(data["B"], "obtainment_cost"), *((field, "cost_b") for field in fields)]:
        keys[key] = [-x for x in keys[key]]


@misreading
def cost_of_the_unspent_resources(data, fields):
    for player in "AB":
        data[player]["obtainment_cost"].reverse()


@misreading
def forced_full_budget(data, fields):
    for player in "AB":
        room = sum(field[f"cap_{player.lower()}"] for field in fields)
        data[player] |= {"spend_all": True, "budget": min(room, data[player]["budget"])}


@misreading
def budget_off_by_one(data, fields):
    for player in "AB":
        data[player]["budget"] = max(0, data[player]["budget"] - (not data[player]["spend_all"]))


@misreading
def ties_given_to_a(data, fields):
    for field in fields:
        field["valuation"] = [
            [1 if a == b and not x else x for b, x in enumerate(row)]
            for a, row in enumerate(field["valuation"])
        ]


@misreading
def caps_ignored(data, fields):
    for field in fields:
        stretch(data, field)
        del field["cap_a"], field["cap_b"]


@misreading
def first_table_for_all(data, fields):
    stretch(data, fields[0])
    for field in fields:
        field["valuation"] = fields[0]["valuation"]


@misreading
def weights_on_the_costs_too(data, fields):
    for field in fields:
        for key in ("cost_a", "cost_b"):
            field[key] = [x * field["weight"] for x in field[key]]


@misreading
def assignment_costs_ignored(data, fields):
    for field in fields:
        del field["cost_a"], field["cost_b"]


def budget_only_in_expectation(game):
    reduced = SunkCostGame(game.model)
    rows = [reduced.split(p, x.marginals)[:-1] for p, x in enumerate(relax(reduced, Monitor()))]
    return {name: {"marginals": x} for name, x in zip("AB", rows, strict=True)}


def stops_at_a_gap_of_a_thousandth(game):
    """A double oracle on the full matrix that is content too soon."""
    form = reference.normal_form(game, "zero-sum")
    payoffs, rows, columns = form.a.astype(float), [0], [0]
    while True:
        p, q = reference.backends.propose("nashpy", payoffs[np.ix_(rows, columns)])
        above, below = payoffs[:, columns] @ q, p @ payoffs[rows]
        if above.max() - below.min() <= 1e-3:
            a, b = [form.rows[i] for i in rows], [form.columns[j] for j in columns]
            return list(zip(a, p, strict=True)), list(zip(b, q, strict=True))
        rows, columns = sorted({*rows, above.argmax()}), sorted({*columns, below.argmin()})


def right_value_with_wrong_strategies(game):
    solution = fast.solve(game)
    a, b = ({x: Fraction(1, len(s)) for x in s.allocations} for s in (solution.a, solution.b))
    return {"value": float(solution.value), "A": {"strategy": a}, "B": {"strategy": b}}


def payoff_for_the_value(game):
    solution = fast.solve(game)
    return {
        "value": solution.certificate.a.payoff,
        "A": {"strategy": solution.a},
        "B": {"strategy": solution.b},
    }


def right_marginals(game):
    return {
        name: {"marginals": x.marginals()} for name, x in zip("AB", strategies(game), strict=True)
    }


def noisy_linear_program(game):
    """Right, but with up to 1e-9 added to or taken from every chance, and the value."""
    form, noise = reference.normal_form(game, "zero-sum"), np.random.default_rng(0)
    payoffs = form.a.astype(float)
    p, q = reference.backends.propose("nashpy", payoffs)
    answer = {"value": p @ payoffs @ q + 1e-9 * noise.choice([-1, 1])}
    for name, allocations, chances in (("A", form.rows, p), ("B", form.columns, q)):
        blurred = chances + noise.uniform(-1e-9, 1e-9, len(chances))
        answer[name] = {"strategy": list(zip(allocations, blurred, strict=True))}
    return answer


def amounts_in_8_bits(game):
    return [[(np.array(x).astype(np.uint8).tolist(), p) for x, p in s] for s in strategies(game)]


def at_most_60_iterations(game):
    """A double oracle that returns what it has when its iterations run out."""
    tables, model = game.arrays(), game.model
    supports = [[model.first_allocation(0)], [model.first_allocation(1)]]
    for _ in range(60):
        rows, columns = map(np.array, supports)
        places = np.arange(rows.shape[1])
        cost_a = tables.cost_a[places, rows].sum(1) + tables.obtainment_a[rows.sum(1)]
        cost_b = tables.cost_b[places, columns].sum(1) + tables.obtainment_b[columns.sum(1)]
        won = tables.valuations[places, rows[:, None], columns[None]] @ tables.weights
        chances = reference.backends.propose("nashpy", won - cost_a[:, None] + cost_b)
        play = [in_fractions(*pair) for pair in zip(supports, chances, strict=True)]
        responses = [
            blotto.best_response(game, play[1 - p], player="AB"[p]).allocation for p in (0, 1)
        ]
        new = [p for p in (0, 1) if responses[p] not in supports[p]]
        if not new:
            break
        for p in new:
            supports[p].append(responses[p])
    return play


def in_fractions(allocations, chances):
    weights = [max(0, round(chance * 10**12)) for chance in chances]
    return {x: Fraction(w, sum(weights)) for x, w in zip(allocations, weights, strict=True) if w}


def array_of_10_battlefields(game):
    """It reads no more than 10 battlefields, and places nothing on the rest."""
    data = game.to_dict(tabulated=True)
    rest = (0,) * len(data["battlefields"][10:])
    play = strategies(blotto.Game.from_dict(data | {"battlefields": data["battlefields"][:10]}))
    return [[(x + rest, p) for x, p in strategy] for strategy in play]


def sums_in_float32(game):
    """Its play is right. For the value it shifts the payoffs above 0, and sums them in float32."""
    tables, (a, b) = game.arrays(), strategies(game)
    (rows, p), (columns, q) = (map(np.array, zip(*s, strict=True)) for s in (a, b))
    places, q, value = np.arange(rows.shape[1]), q.astype(float), np.float32(0)
    shift = np.abs(tables.valuations).max(axis=(1, 2)) @ tables.weights
    cost_b = tables.cost_b[places, columns].sum(1) + tables.obtainment_b[columns.sum(1)]
    for row, chance in zip(rows, p.astype(float), strict=True):
        cost_a = tables.cost_a[places, row].sum() + tables.obtainment_a[row.sum()]
        payoffs = tables.valuations[places, row, columns] @ tables.weights - cost_a + cost_b
        value = np.cumsum([value, *(chance * q * (payoffs + shift))], dtype=np.float32)[-1]
    return {"value": float(value) - shift, "A": {"strategy": a}, "B": {"strategy": b}}


FAULTY_AT_SIZE = {
    solver.__name__: solver
    for solver in (
        amounts_in_8_bits,
        at_most_60_iterations,
        array_of_10_battlefields,
        sums_in_float32,
    )
}
FAULTY = {
    name: globals()[name]
    for name in (
        "opponents_cost_with_the_wrong_sign",
        "cost_of_the_unspent_resources",
        "forced_full_budget",
        "budget_off_by_one",
        "ties_given_to_a",
        "caps_ignored",
        "first_table_for_all",
        "weights_on_the_costs_too",
        "assignment_costs_ignored",
        "budget_only_in_expectation",
        "stops_at_a_gap_of_a_thousandth",
        "right_value_with_wrong_strategies",
        "payoff_for_the_value",
    )
}
CORRECT = {
    "fast": fast.solve,
    "flow": lambda game: fast.solve(game, method="flow"),
    "reference": reference.solve,
    "marginals": right_marginals,
    "noisy": noisy_linear_program,
}


def is_small(game):
    return len(game.battlefields) <= 3 and max(game.budgets) <= 4


def try_on_small_games():
    mistakes = 0
    for name, solver in (FAULTY | CORRECT).items():
        found = [x for seed in range(20) if (x := check_solver(solver, seed=seed).counterexample)]
        small = sum(map(is_small, found))
        print(f"{name}: failed on {len(found)} of 20 seeds, {small} small", flush=True)
        mistakes += len(found) != (20 if name in FAULTY else 0)
    return mistakes


def try_on_the_ladder(solver, seed):
    """Return the failing rung or None, and whether each verdict agrees with `verify_answer`."""
    right = []

    def recorded(game):
        answer = solver(game)
        right.append(bool(verify_answer(game, answer)))
        return answer

    report = check_solver(recorded, cases=1, seed=seed, ladder=True, timeout=math.inf)
    agrees = right[1:] == [rung.outcome == "solved" for rung in report.ladder]
    return report.ladder[-1] if report.failure else None, agrees


if __name__ == "__main__":
    warnings.simplefilter("ignore", blotto.AssumptionWarning)
    if sys.argv[1:2] != ["ladder"]:
        sys.exit(try_on_small_games())
    suite._SHRINKING_SECONDS, missed = 0, 0
    for name in sys.argv[2:] or FAULTY_AT_SIZE:
        rungs, agreed = zip(
            *(try_on_the_ladder(FAULTY_AT_SIZE[name], x) for x in range(10)), strict=True
        )
        sizes = [rung and (rung.battlefields, rung.budget) for rung in rungs]
        print(f"{name}: failed at {sizes}; verdicts agree on {sum(agreed)} of 10 seeds", flush=True)
        print(f"  100 small games: {check_solver(FAULTY_AT_SIZE[name])}".splitlines()[0])
        missed += not all(agreed)
    sys.exit(missed)
