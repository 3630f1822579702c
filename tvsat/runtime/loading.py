"""Whether this process is still getting ready: importing a library, or compiling with numba."""

import sys
from collections.abc import Iterator
from types import FrameType

_COMPILER = "numba.core.compiler"
_LOADERS = ("importlib._bootstrap", "numba.core.caching", _COMPILER)


def is_compiling() -> bool:
    return any(module == _COMPILER and function.startswith("compile") for module, function in _calls())


def is_loading() -> bool:
    """Importing, compiling, or reading compiled code from the cache."""
    return any(module in _LOADERS for module, _ in _calls())


def _calls() -> Iterator[tuple[str | None, str]]:
    """The module and name of each function that some thread is inside."""
    for innermost in sys._current_frames().values():
        frame: FrameType | None = innermost
        while frame is not None:
            yield frame.f_globals.get("__name__"), frame.f_code.co_name
            frame = frame.f_back
