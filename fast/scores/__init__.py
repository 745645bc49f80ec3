"""Games with a score of the whole match. Start at `method`, or for one reply at `climbing`."""
