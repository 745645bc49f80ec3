"""The polynomial solver: the reduction to n + 1 battlefields, the flow LP, and quicker routes."""

from fast.extremes import bounds, range_of
from fast.responding import respond
from fast.solving import solve
from fast.tracing import trace
from fast.zero_sum.flow.mps import save_mps

__all__ = ["bounds", "range_of", "respond", "save_mps", "solve", "trace"]
