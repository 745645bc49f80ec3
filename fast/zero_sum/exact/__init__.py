"""Exact arithmetic, which turns an equilibrium in floats into one with no regret at all."""
