"""Symbolic proofs of the paper's propositions, for any n battlefields and any functions v, c, g.

Here v is the valuation, c an assignment cost and g an obtainment cost. Each proof is a function of
a *flaw*, and returns expressions that are zero if the claim is true. With flaw = 0 it is the
paper's claim. With flaw = 1 a sign is wrong or a term is dropped: that negative control must not
come out as zero. SymPy uses only the linearity of sums, and the sum of 0 … D.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

import sympy
from sympy import Function, IndexedBase, Sum

n, D_A, D_B = sympy.symbols("n D_A D_B", integer=True, positive=True)
i, s = sympy.symbols("i s", integer=True)
a, b, other_a, other_b = map(IndexedBase, ["a", "b", "t", "u"])
v, c_A, c_B, g_A, g_B = map(Function, ["v", "c_A", "c_B", "g_A", "g_B"])

Expression = Any


@dataclass(frozen=True)
class SymbolicProof:
    """A statement, the flaw in its negative control, and the expressions that must vanish."""

    statement: str
    control: str
    residuals: Callable[[int], list[Expression]]

    def holds(self, flaw: int = 0) -> bool:
        """Say whether every expression reduces to zero. With `flaw` = 1, test the control."""
        return all(_reduced(residual) == 0 for residual in self.residuals(flaw))


def _reduced(expression: Expression) -> Expression:
    """Split each sum into sums of single terms, so that equal ones cancel."""

    def split(term: Expression, *limits: Expression) -> Expression:
        parts = (part.as_coeff_Mul() for part in sympy.Add.make_args(sympy.expand(term)))
        return sum(factor * Sum(rest, *limits) for factor, rest in parts)

    return sympy.expand((sympy.Integer(0) + expression).replace(Sum, split))


def _over_battlefields(term: Expression) -> Expression:
    return Sum(term, (i, 1, n))


def _cost(c: Expression, g: Expression, x: Expression) -> Expression:
    """Write what a player with the cost functions c and g pays for the allocation x."""
    return _over_battlefields(c(i, x[i])) + g(_over_battlefields(x[i]))


def _with_costs(x: Expression, y: Expression) -> tuple[Expression, Expression]:
    """Write both payoffs in the game with costs, which is the paper's equation (2)."""
    first = _over_battlefields(v(i, x[i], y[i]) - c_A(i, x[i])) - g_A(_over_battlefields(x[i]))
    second = _over_battlefields(-v(i, x[i], y[i]) - c_B(i, y[i])) - g_B(_over_battlefields(y[i]))
    return first, second


def _zero_sum(x: Expression, y: Expression, sign: int = 1) -> tuple[Expression, Expression]:
    """Write both payoffs with the opponent's cost added. A `sign` of −1 is a deliberate flaw."""
    first, second = _with_costs(x, y)
    return first + sign * _cost(c_B, g_B, y), second + _cost(c_A, g_A, x)


def _sums_to_zero(flaw: int) -> list[Expression]:
    """Write the sum of both payoffs, each with the opponent's cost added."""
    return [sum(_zero_sum(a, b, sign=1 - 2 * flaw))]


def _same_incentives(flaw: int) -> list[Expression]:
    """Write, for each player, how the added cost changes when they alone deviate."""

    def added(player: int, x: Expression, y: Expression) -> Expression:
        dropped = flaw * g_A(_over_battlefields(x[i]))
        return _zero_sum(x, y)[player] + dropped - _with_costs(x, y)[player]

    return [added(0, a, b) - added(0, other_a, b), added(1, a, b) - added(1, a, other_b)]


def _sunk_costs(flaw: int = 0) -> tuple[Expression, Expression]:
    """Write both payoffs on n + 1 battlefields, the last of which holds what is not obtained."""
    unspent_a, unspent_b = D_A - _over_battlefields(a[i]), D_B - _over_battlefields(b[i])
    fields = _over_battlefields(v(i, a[i], b[i]) - c_A(i, a[i]) + c_B(i, b[i]))
    last = -g_A(unspent_a if flaw else D_A - unspent_a) + g_B(D_B - unspent_b)
    return fields + last, -(fields + last)


def _same_game(flaw: int) -> list[Expression]:
    """Write each payoff of the zero-sum game less that of the game with sunk costs."""
    return [x - y for x, y in zip(_zero_sum(a, b), _sunk_costs(flaw), strict=True)]


@cache
def payoff_functions() -> dict[str, Callable[..., tuple[Fraction, Fraction]]]:
    """Turn the proofs' payoffs into functions of numbers, keyed by the name of the game's form.

    The arguments are n, D_A, D_B, v, c_A, c_B, g_A, g_B, a and b. Battlefields count from 1.
    """
    forms = {"costs": _with_costs(a, b), "zero-sum": _zero_sum(a, b), "sunk-costs": _sunk_costs()}
    arguments = [n, D_A, D_B, v, c_A, c_B, g_A, g_B, a, b]
    return {name: sympy.lambdify(arguments, form, modules=[]) for name, form in forms.items()}


def program_size() -> dict[str, Expression]:
    """Give closed forms for the size of the flow LP on n + 1 battlefields, without caps.

    The nonzeros are those of valuations v̂ without a zero, and at most that many in any game.
    """
    arcs_a, arcs_b = ((d + 1) * (4 + (n - 1) * (d + 2)) / 2 for d in (D_A, D_B))
    cells = (n + 1) * (D_A + D_B + 2)
    return {
        "variables": arcs_a + cells + n * (D_B + 1) + 1,
        "constraints": arcs_b + cells + n * (D_A + 1) + 1,
        "nonzeros": 3 * (arcs_a + arcs_b) + (n + 1) * (D_A + 1) * (D_B + 1) + n * (D_A + D_B + 2),
    }


def _counted(flaw: int) -> list[Expression]:
    """Write the flow LP's size, counted from the layered graph, less the closed forms.

    In that graph, node (k, s) has an arc for each t = 0 … D − s.
    """
    first, last = (D_A + 1, D_B + 1), ((1 - flaw) * (D_A + 1), D_B + 1)
    inner = [(n - 1) * sympy.summation(d - s + 1, (s, 0, d)) for d in (D_A, D_B)]
    arcs = [first[p] + inner[p] + last[p] for p in (0, 1)]
    nodes = [n * (d + 1) + 1 for d in (D_A, D_B)]  # without the source
    cells = [(n + 1) * (d + 1) for d in (D_A, D_B)]
    incidence = [2 * arcs[p] - first[p] for p in (0, 1)]
    counted = {
        "variables": arcs[0] + sum(cells) + nodes[1],
        "constraints": nodes[0] + sum(cells) + arcs[1],
        "nonzeros": sum(incidence) + sum(arcs) + sum(cells) + (n + 1) * (D_A + 1) * (D_B + 1),
    }
    residuals = [counted[name] - form for name, form in program_size().items()]
    for form in program_size().values():  # Θ(nD²): of degree 1 in n, 2 in D, and with that term
        polynomial = sympy.Poly(form.subs(D_B, D_A), n, D_A)
        leading = polynomial.coeff_monomial(n * D_A**2)
        residuals += [polynomial.degree(n) - 1, polynomial.degree(D_A) - 2, sympy.sign(leading) - 1]
    return residuals


PROOFS = {
    "zero-sum": SymbolicProof(
        "Adding the opponent's costs to each payoff gives a zero-sum game",
        "the opponent's cost with the wrong sign",
        _sums_to_zero,
    ),
    "proposition-1": SymbolicProof(
        "Proposition 1: each deviation gains the same in that game as in the game with costs",
        "A's obtainment cost dropped",
        _same_incentives,
    ),
    "proposition-2": SymbolicProof(
        "Proposition 2: the game with sunk costs on n + 1 battlefields has the same payoffs",
        "the obtainment cost charged on the unspent resources",
        _same_game,
    ),
    "proposition-3": SymbolicProof(
        "Proposition 3: the flow LP has Θ(nD²) variables, constraints and nonzeros",
        "the arcs of the last battlefield dropped",
        _counted,
    ),
}
