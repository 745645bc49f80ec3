"""All that one must trust, once a game is tabulated, is in this package.

It imports nothing else of the project. Read it in this order:

1. `table` and `model` hold a game as exact tables. `minimums` takes the minimums off the amounts.
2. `strategy` holds a mixed strategy, with exact probabilities.
3. `gains` and `checker` find payoffs, best responses and regrets, and report a `certificate`.
4. `shuffling`, `classes` and `match_checker` do so where allocations must be listed.
5. `tolerance` and `sure_gap` say which play passes. `sample` serves the scale of a score.
6. `measure` and `extreme_checker` prove the range of a statistic over all equilibria.
7. `piece_checker` proves equilibria for a whole interval of a cost parameter.

`rationals`, `interval`, `errors` and `limits` read and show numbers, and refuse bad ones.
"""
