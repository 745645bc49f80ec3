"""Linear programs in floats."""
