"""Bytes, TOML, JSON and spreadsheets: reading them, and writing them atomically."""
