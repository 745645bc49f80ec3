"""A Blotto game as the methods hold it, in floats of ordinary size, with its best responses."""
