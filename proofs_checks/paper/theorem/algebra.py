"""The identities of docs/theorem.md in SymPy, for symbolic n, j, m, h and k.

Each step is a function of a flaw, and gives expressions that must vanish if the flaw is 0. With
flaw = 1 something is wrong on purpose, and they must not.

O_j is the uniform distribution on 1, 3, …, 2j − 1, and E_j that on 0, 2, …, 2j. A distribution of
amounts x is compared by its generating function, the mean of z^x. The tables of `triples` are
affine in h, so with Z for z^h that is a rational function of z, Z and h.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

import sympy
from sympy import Rational, summation

from proofs_checks.paper.proofs import Expression, SymbolicProof
from proofs_checks.paper.theorem import triples
from proofs_checks.paper.theorem.triples import TripleRun

n, j, m, h = sympy.symbols("n j m h", integer=True, positive=True)
i, u, r = sympy.symbols("i u r", integer=True, nonnegative=True)
total, evens = sympy.symbols("t e", integer=True, nonnegative=True)  # of the opponent's allocation
k, z, Z = sympy.symbols("k z Z", positive=True)

THRESHOLD = m + m / (n * (m + 1) - 1)  # k*
PARITY_PRICE = 1 / (2 * n * m * (m + 1))  # π

# What an allocation earns in the zero-sum game against each corner of the top treads, if none of
# its amounts reaches 2m. The budget is n(m − 1) + r for the first, and nm for the others.
EARNINGS = {
    "whole budget": (1 / m - 1 / k) * (total - n * (m - 1) - r),
    "half short, at m": sympy.Integer(0),
    "half short, at k*": -PARITY_PRICE * (n * m - total + evens - 1),
    "whole budget, from k*": (1 / THRESHOLD - 1 / k) * (total - n * m),
}


def _odd_line(size: Expression, y: Expression) -> Expression:
    """Write what the amount y gains on one battlefield against O_size."""
    return (y - size) / size


def _even_line(mean: Expression, y: Expression) -> Expression:
    """Write what the amount y gains on one battlefield against E_mean."""
    return (y - mean) / (mean + 1)


def _moved(index: Expression) -> Expression:
    """Write the chance that the theorem's correction T moves from 2·index + 1 down to 2·index."""
    return (m - index) / (m * (m + 1))


def _earned(gain: Expression, inverse_cost: Expression, resources: Expression) -> Expression:
    """Write a zero-sum payoff: the gain, less the cost of obtaining more than `resources`."""
    return gain - (total - resources) / inverse_cost


def _monotonicity_and_mixing(flaw: int) -> list[Expression]:
    """Write the identities by which resources fall with the cost, and equilibria of costs mix."""
    gain, other_gain, spent, other_spent, share = sympy.symbols("G H R S lambda")
    cost, other_cost = sympy.symbols("c d")
    there = gain - cost * (spent - other_spent)
    back = -gain - other_cost * (other_spent - spent)
    falling = there + back - (other_cost - cost) * (spent - other_spent)

    other_height = spent + flaw
    mixed_gain = share * gain + (1 - share) * other_gain
    mixed_cost = share * cost + (1 - share) * other_cost
    mixed = mixed_gain - mixed_cost * (total - share * spent - (1 - share) * other_height)
    first = gain - cost * (total - spent)
    second = other_gain - other_cost * (total - other_height)
    return [falling, mixed - share * first - (1 - share) * second]


def _lines(flaw: int) -> list[Expression]:
    """Count the amounts 2u + 1 of O_j, and 2u of E_j, below and above y = 2i and y = 2i + 1."""

    def count(first: Expression, last: Expression) -> Expression:
        return summation(1, (u, first, last))

    above_odd = count(i + 1 - flaw, j - 1)
    return [
        (count(0, i - 1) - count(i, j - 1)) / j - _odd_line(j, 2 * i),
        (count(0, i - 1) - above_odd) / j - _odd_line(j, 2 * i + 1),
        (count(0, i - 1) - count(i + 1, j)) / (j + 1) - _even_line(j, 2 * i),
        (count(0, i) - count(i + 1, j)) / (j + 1) - _even_line(j, 2 * i + 1),
    ]


def _plain_corners(flaw: int) -> list[Expression]:
    """Write what an allocation earns against each ordinary corner, less what is claimed.

    Gains are affine in the amount, so they sum to n times the gain of the mean amount.
    """
    y = total / n
    at_start = _earned(n * _odd_line(j, y), j, n * j)
    at_end = _earned(n * _even_line(j, y), j + 1 + flaw, n * j)
    top_gain = (n - r) * _even_line(m - 1, y) + r * _odd_line(m, y)
    return [at_start, at_end, _earned(top_gain, k, n * (m - 1) + r) - EARNINGS["whole budget"]]


def _exceptional_corners(flaw: int) -> list[Expression]:
    """Write what an allocation earns against each corner of the exception, less what is claimed."""
    y, half = total / n, Rational(1, 2)
    threshold = m + m / (n * (m + 1) - 1 + flaw)
    first_gain = (n - half) * _odd_line(m, y) + half * _even_line(m - 1, y)
    mean_index = (total - (n - evens)) / (2 * n)  # of ⌊y/2⌋ over the battlefields
    middle_gain = n * _odd_line(m, y) + _moved(mean_index)
    last_gain = (n - 1) * _odd_line(m, y) + _even_line(m, y)
    return [
        _earned(first_gain, m, n * m - half) - EARNINGS["half short, at m"],
        _earned(middle_gain, threshold, n * m - half) - EARNINGS["half short, at k*"],
        _earned(last_gain, k, n * m) - EARNINGS["whole budget, from k*"],
        summation(_moved(u), (u, 0, m - 1)) - half,
        m + 1 - threshold - (n - 1) * (m + 1) / (n * (m + 1) - 1),
    ]


def _power(exponent: Expression) -> Expression:
    """Write z^exponent in terms of z and Z, for an exponent that is affine in h."""
    slope, constant = sympy.expand(exponent).coeff(h), sympy.expand(exponent).subs(h, 0)
    return z**constant * Z**slope


def _progression(first: Expression, step: int, length: Expression) -> Expression:
    """Sum z^x over the `length` amounts x = first, first + step, …."""
    if step == 0:
        return length * _power(first)
    return _power(first) * (1 - _power(step * length)) / (1 - z**step)


def _uniform(size: Expression, odd: int) -> Expression:
    """Write the generating function of O_size if `odd` is 1, and of E_(size−1) if it is 0."""
    return _progression(odd, 2, size) / size


def _column(runs: Sequence[TripleRun], column: int) -> Expression:
    """Write the generating function of the amount in one column of a table of triples."""
    sums = [x.weight * _progression(x.first[column], x.step[column], x.length) for x in runs]
    return sum(sums) / sum(x.weight * x.length for x in runs)


def _totals(runs: Sequence[TripleRun], mean: Expression, spread: Expression) -> list[Expression]:
    """Write expressions that vanish if each run keeps one total, `spread` away from `mean`."""
    constant = [sum(run.step) for run in runs]
    return constant + [(sum(run.first) - mean) ** 2 - spread**2 for run in runs]


def _uniform_triples(flaw: int) -> list[Expression]:
    """Write the marginals and totals of the ordinary tables of triples, less what is claimed."""
    tables = [(2 * h + 1, Fraction(odd), 0, triples.of_odd_size(h, odd)) for odd in range(4)]
    for odd, spread in ((0, 1), (1, 0), (2, 0), ("5/2", Rational(1, 2)), (3, 1)):
        tables.append((2 * h, Fraction(odd), spread, triples.of_even_size(h, Fraction(odd))))
    residuals = []
    for size, count, spread, whole in tables:
        runs = whole[: len(whole) - flaw]
        wanted = (3 - count) * _uniform(size, 0) + count * _uniform(size, 1)
        residuals.append(sum(_column(runs, column) for column in range(3)) - wanted)
        residuals += _totals(runs, 3 * (size - 1) + count, spread)
    return residuals


def _exceptional_triples(flaw: int) -> list[Expression]:
    """Write the marginals and totals of the parity exception's triples, less what is claimed."""
    runs = triples.with_one_even(h)[flaw:]
    wanted = [_uniform(2 * h, 1), _uniform(2 * h, 1), _uniform(2 * h + 1, 0)]
    columns = [_column(runs, column) - wanted[column] for column in range(3)]
    stays = (1 - i / m) / (m + 1)  # the chance that E_m draws 2i and keeps it
    lowered = (i + 1) / m / (m + 1)  # that it draws 2i + 2, and lowers it
    return [*columns, *_totals(runs, 6 * h, 0), stays - _moved(i), lowered - (1 / m - _moved(i))]


def _one_battlefield(flaw: int) -> list[Expression]:
    """Write expressions that vanish if capping keeps the mean j, and D gains what is claimed."""
    budget = sympy.Symbol("D", integer=True)
    kept = budget - j + flaw
    residuals = []
    for size, odd, line in ((j, 1, _odd_line), (j + 1, 0, _even_line)):
        amounts = summation(2 * u + odd, (u, 0, kept - 1)) + (size - kept) * budget
        residuals += [amounts / size - j, kept / size - line(j, budget)]
    return residuals


def _step(
    statement: str, control: str, residuals: Callable[[int], list[Expression]]
) -> SymbolicProof:
    """Make a proof from rational expressions, whose numerators must vanish."""

    def numerators(flaw: int) -> list[Expression]:
        return [sympy.numer(sympy.together(residual)) for residual in residuals(flaw)]

    return SymbolicProof(f"The theorem: {statement}", control, numerators)


STEPS = {
    "theorem-staircase": _step(
        "the identities by which resources fall with the cost, and witnesses mix",
        "witnesses of different resources",
        _monotonicity_and_mixing,
    ),
    "theorem-lines": _step(
        "what an amount gains against O_j and E_j", "a tie counted as a loss", _lines
    ),
    "theorem-corners": _step(
        "what an allocation earns against each plain corner",
        "a corner one step late",
        _plain_corners,
    ),
    "theorem-exception": _step(
        "the same for the three corners of the parity exception",
        "another threshold k*",
        _exceptional_corners,
    ),
    "theorem-triples": _step(
        "the marginals and totals of the plain tables for three battlefields",
        "a run of rows dropped",
        _uniform_triples,
    ),
    "theorem-exception-triples": _step(
        "the same for the tables of the parity exception",
        "a run of rows dropped",
        _exceptional_triples,
    ),
    "theorem-one-battlefield": _step(
        "the marginals fitted into the budget of one battlefield",
        "one amount too many kept",
        _one_battlefield,
    ),
}
