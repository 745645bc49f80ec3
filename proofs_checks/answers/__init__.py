"""Judging the answers that need a solver: marginals, one strategy, rounded chances, a value."""
