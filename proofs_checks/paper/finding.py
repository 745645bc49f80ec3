"""What became of one claim."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

PROVED, CHECKED, REFUTED, MEASURED, BROKEN = "proved", "checked", "refuted", "measured", "broken"
ON_PAPER = "proved on paper"


@dataclass(frozen=True)
class Finding:
    """`status` is "proved" (symbolically), "proved on paper" (in the manual, and by no machine),
    "checked" (on `cases`), "refuted" (see `witness`), or "measured". It is "broken" if the check
    itself went wrong, and nothing is established."""

    id: str
    claim: str
    status: str
    evidence: str
    cases: int | None = None
    witness: Any = None

    @property
    def label(self) -> str:
        """The status, with its count."""
        return f"checked on {self.cases:,} cases" if self.status == CHECKED else self.status
