"""The solving methods. Each module has one `run`, which is a `fast.search.Method`."""
