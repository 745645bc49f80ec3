"""Linear programming: HiGHS, simplex methods for matrix games, and an interior-point method."""
