"""Polynomial-time solving: the reduction, the BDDHS flow program, and their accelerations."""

from fast.solving import solve

__all__ = ["solve"]
