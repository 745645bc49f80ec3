"""From proposals in floats to rational strategies with no regret at all."""
