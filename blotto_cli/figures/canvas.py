"""The old place of `blotto.plots.canvas.save`."""

from blotto.plots.canvas import save

__all__ = ["save"]
