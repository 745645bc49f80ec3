"""Equilibria of additive games that are not zero-sum."""
