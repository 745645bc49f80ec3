"""The double oracle, and its warm starts."""
