"""Linear programs: by HiGHS, by an interior-point method of our own, and in integers."""
