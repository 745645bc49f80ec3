"""Opposed games with a score of the whole match."""
