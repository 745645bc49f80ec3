"""Which arguments of a run have no effect. The command and `check_solver` both warn of them."""

from __future__ import annotations


def idle_arguments(*, games: bool, ladder: bool, corpus: bool) -> dict[str, str]:
    """Map each argument that has no effect to the reason, given which of these three are used.

    A reason has "{games}" or "{ladder}" where the caller puts its own name for that argument. The
    key "sizes" stands for the bounds of the scope, and "scope" for its other fields.
    """
    idle = [] if not games else ["cases", "sizes"]
    if games and not ladder:
        idle += ["seed"] if corpus else ["seed", "scope"]
    reasons = dict.fromkeys(idle, "beside {games}")
    if not ladder:
        reasons |= dict.fromkeys(["ladder_battlefields", "ladder_budget"], "without {ladder}")
    return reasons
