"""Figures of games, strategies and ranges.

Matplotlib is slow to import, so these modules are imported only inside the functions that draw.
"""
