"""Zero-sum games with a *score*: a payoff that reads both whole allocations, such as a majority.

`method` finds an equilibrium, with the help of `matrix`, `clashes`, `interior`, `exact` and `size`.
`climbing` searches for one good response where a game is too large for those.
"""
