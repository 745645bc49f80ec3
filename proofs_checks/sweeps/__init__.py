"""A sweep solves a game over a grid of parameters, for a file or for the test of a claim."""
