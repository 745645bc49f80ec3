"""Solve small games by brute force, on full payoff matrices built from the definitions."""

from reference.bimatrix import equilibria
from reference.extremes import bounds, range_of
from reference.gambit import save_nfg
from reference.normal_form import NormalForm, normal_form, to_nashpy
from reference.solving import solve

__all__ = [
    "NormalForm",
    "bounds",
    "equilibria",
    "normal_form",
    "range_of",
    "save_nfg",
    "solve",
    "to_nashpy",
]
