"""Find a mixture of allocations that has given marginals.

Likely allocations are drawn (`sampling`) from a flow on the layered graph (`entropy`). Chances
then come from a linear program (`packing`), or from Newton's method where that would be slow
(`fitting`). `caratheodory` shortens the result. `marginals` does the job for a stranger's
marginals, with an exact proof where no mixture has them.
"""
