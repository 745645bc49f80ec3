"""One equilibrium of a game that is not zero-sum. Start reading at `method`."""
