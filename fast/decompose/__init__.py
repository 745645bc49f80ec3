"""Find a mixture of allocations that has given *marginals*: chances of each battlefield's amounts.

Likely allocations are drawn (`sampling`) from the distribution of greatest entropy that has those
marginals (`entropy`). Their chances then come from a linear program (`packing`), or from Newton's
method where that would be slow (`fitting`). `caratheodory` shortens the result. `marginals` does
the job for another solver's marginals, with an exact proof where no mixture has them.
"""
