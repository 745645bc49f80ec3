"""All that one must trust once a game is tabulated. It imports nothing else of the project.

Read it in this order:

1. `table`, `model`: a game as exact tables.
2. `strategy`: a mixed strategy, with exact probabilities.
3. `checker`: payoffs, best responses and regrets. It reports a `certificate`.
4. `measure`, `extreme_checker`: the range of a statistic over all equilibria.

`rationals`, `errors` and `limits` read numbers and refuse bad ones.
"""
