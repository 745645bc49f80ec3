"""The former name of `totals`."""

from blotto.files.spreadsheets.totals import likely_total, require_battlefield

__all__ = ["likely_total", "require_battlefield"]
