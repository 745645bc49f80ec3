"""The double oracle, and a shortcut for games whose allocations can all be listed."""
