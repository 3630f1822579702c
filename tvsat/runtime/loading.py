"""Whether this process is still getting ready: importing a library, or compiling with numba."""

import sys
from collections.abc import Iterator
from types import FrameType


def is_compiling() -> bool:
    return "numba.core.compiler" in _running_modules()


def is_loading() -> bool:
    """Importing, compiling, or reading compiled code from the cache."""
    return not {"importlib._bootstrap", "numba.core.compiler", "numba.core.caching"}.isdisjoint(_running_modules())


def _running_modules() -> Iterator[str]:
    for innermost in sys._current_frames().values():
        frame: FrameType | None = innermost
        while frame is not None:
            yield frame.f_globals.get("__name__", "")
            frame = frame.f_back
