"""Test another solver on many games, and shrink the first one that it gets wrong."""
