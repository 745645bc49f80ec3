"""An interior-point method on both players' flows through their layered graphs."""
