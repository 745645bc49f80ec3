"""The result of checking one claim of the paper."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

PROVED, CHECKED, REFUTED, MEASURED, BROKEN = "proved", "checked", "refuted", "measured", "broken"
ON_PAPER = "proved on paper"


@dataclass(frozen=True)
class PaperFinding:
    """One claim, with its status and the evidence for that.

    `status` is "proved" (symbolically), "proved on paper" (in the manual, and by no machine),
    "checked" (on `cases`), "refuted" (see `witness`), or "measured". It is "broken" if the check
    itself went wrong, and nothing is established.
    """

    id: str
    claim: str
    status: str
    evidence: str
    cases: int | None = None
    witness: Any = None

    @property
    def label(self) -> str:
        """The status as it is printed, with the number of cases that were checked."""
        return f"checked on {self.cases:,} cases" if self.status == CHECKED else self.status


def checked_unless(
    failures: Iterable[tuple[str, str]], name: str, claim: str, evidence: str, cases: int
) -> PaperFinding:
    """Report the first of `failures`, each a status with its evidence, or else a checked claim.

    A check that had no cases is broken.
    """
    for failure in failures:
        return PaperFinding(name, claim, *failure)
    return PaperFinding(name, claim, CHECKED if cases else BROKEN, evidence, cases)
