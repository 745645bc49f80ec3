"""The former name and signature of `fast.decompose.marginals.realise`."""

from __future__ import annotations

from typing import Any

from fast.decompose import marginals
from fast.decompose.marginals import Unrealisable as Impossible

__all__ = ["Impossible", "realise"]


def realise(*arguments: Any) -> Any:
    """Realise the marginals, without the search for nearby ones."""
    return marginals.realise(*arguments[:5])
