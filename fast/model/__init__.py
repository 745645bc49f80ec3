"""A Blotto game with sunk costs, as the methods hold it: in floats of ordinary size."""
