"""A square linear system in integers, by Dixon's p-adic lifting.

FLINT has this too, but as one call that can take minutes and that nothing can stop. Here the
solution is found digit by digit, in base p, and the clock is read between the digits.
"""

from __future__ import annotations

import math

from flint import fmpz, fmpz_mat, nmod_mat

from blotto.monitor import Monitor

_PRIME = 2**61 - 1


def lifted(square: fmpz_mat, right: fmpz_mat, monitor: Monitor) -> tuple[list[int], int] | None:
    """The solution's numerators and their denominator, or None if the matrix seems singular."""
    try:
        inverse = nmod_mat(square, _PRIME).inv()
    except ZeroDivisionError:
        return None
    size = square.nrows()
    residual, digits, modulus, next_try = right, fmpz_mat(size, 1), 1, 1
    while True:
        monitor.tick()
        digit = fmpz_mat(size, 1, list(map(int, (inverse * nmod_mat(residual, _PRIME)).entries())))
        residual = (residual - square * digit) / _PRIME
        digits, modulus = digits + digit * modulus, modulus * _PRIME
        if modulus.bit_length() >= next_try:
            next_try = modulus.bit_length() * 3 // 2
            found = _fractions(digits.entries(), modulus, monitor)
            if found and square * fmpz_mat(size, 1, found[0]) == right * found[1]:
                return found


def _fractions(
    residues: list[fmpz], modulus: int, monitor: Monitor
) -> tuple[list[int], int] | None:
    """The short fractions with one denominator that have these residues, if there are any."""
    longest, denominator = math.isqrt(modulus // 2), 1
    for residue in residues:
        monitor.tick()
        denominator *= _denominator(int(residue * denominator % modulus), modulus, longest)
        if denominator > longest:
            return None
    half = modulus // 2
    return [
        int((residue * denominator + half) % modulus - half) for residue in residues
    ], denominator


def _denominator(residue: int, modulus: int, longest: int) -> int:
    """Of the fraction with that residue, whose numerator is short. It is Euclid's algorithm."""
    before, top, earlier, bottom = modulus, residue, 0, 1
    while top > longest:
        quotient = before // top
        before, top, earlier, bottom = (
            top,
            before - quotient * top,
            bottom,
            earlier - quotient * bottom,
        )
    return abs(bottom)
