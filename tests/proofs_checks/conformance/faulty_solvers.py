"""Solvers with one realistic fault each. Run as a module, it tries them on 20 seeds."""

import copy
import sys
from fractions import Fraction

import numpy as np

import blotto
import fast
import reference
from blotto.monitor import Monitor
from fast.reduction import SunkCostGame
from fast.zero_sum.relaxation.lotto import relax
from proofs_checks import check_solver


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


if __name__ == "__main__":
    import warnings

    warnings.simplefilter("ignore", blotto.AssumptionWarning)
    wrong = 0
    for name, solver in (FAULTY | CORRECT).items():
        found = [x for seed in range(20) if (x := check_solver(solver, seed=seed).counterexample)]
        print(
            f"{name}: failed on {len(found)} of 20 seeds, {sum(map(is_small, found))} small",
            flush=True,
        )
        wrong += len(found) != (20 if name in FAULTY else 0)
    sys.exit(wrong)
