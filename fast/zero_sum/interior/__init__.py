"""An interior-point method on both players' flows."""
