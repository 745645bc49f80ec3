"""The interior-point method on flows, for any game whose payoffs add over the battlefields."""
