"""All that one must trust once a game is tabulated. It imports nothing else of the project.

Read it in this order:

1. `table`, `model`: a game as exact tables.
2. `strategy`: a mixed strategy, with exact probabilities.
3. `gains`, `checker`: payoffs, best responses and regrets. They are reported in a `certificate`.
4. `tolerance`, `sure_gap`: the rule by which play passes. `sample` serves a score's scale.
5. `measure`, `extreme_checker`: the range of a statistic over all equilibria.
6. `piece_checker`: equilibria for a whole interval of a cost.
7. `shuffling`, `classes`, `match_checker`: step 3, where payoffs do not add over battlefields.

`rationals`, `interval`, `errors` and `limits` read and show numbers, and refuse bad ones.
"""
