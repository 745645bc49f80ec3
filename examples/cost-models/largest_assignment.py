"""reference-only: a cost on the largest single assignment, as a Python function."""

from fractions import Fraction

import blotto
import proofs_checks


def peak(own: tuple[int, ...]) -> Fraction:
    return Fraction(max(own), 2)


game = blotto.Game(
    3, blotto.Player(5, allocation_cost=peak), blotto.Player(4, allocation_cost=peak)
)
audit = proofs_checks.audit(game)
print(audit.verdict)
for check in audit.checks:
    print(f"{check.name}: {check.status}. {check.detail}")
