"""The polynomial solver: the reduction to n + 1 battlefields, the flow LP, and quicker routes."""

from fast.extremes import bounds, range_of
from fast.methods.flow.mps import save_mps
from fast.solving import solve

__all__ = ["bounds", "range_of", "save_mps", "solve"]
