"""How the long loops of reading and checking a game report that they are alive.

They call `tick` often. It does nothing, unless the caller has said by `ticking` what it should do:
show progress, say, or raise an exception when a time limit has passed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[], object] | None] = ContextVar("listener", default=None)


def tick() -> None:
    """Call the function of the innermost `ticking` block, if there is one."""
    if listener := _listener.get():
        listener()


@contextmanager
def ticking(listener: Callable[[], object] | None) -> Iterator[None]:
    """Have every `tick` inside this block call `listener`, or do nothing if that is None."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
