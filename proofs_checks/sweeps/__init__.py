"""Ranges over a grid of parameters: written to a file, or held against a formula."""
