"""A folder per method, whose `method.run` works on a `Search`. The loose files are shared."""
