"""The former home of `AdditiveSolver`."""

from fast.zero_sum.solver import AdditiveSolver

Attempt = AdditiveSolver
