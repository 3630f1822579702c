"""Who is told how far a computation is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[float, float], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
current_watcher = _watcher.get


@contextmanager
def watching(watcher: Watcher | None) -> Iterator[None]:
    """Each run started in this block reports (done, total) to `watcher`, from any of its threads."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
