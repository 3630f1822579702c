"""Standard output and standard error, and the line of progress that a terminal shows below them."""

from __future__ import annotations

import logging
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from tvsat.cli.gauge import Gauge
from tvsat.runtime.files import system_error
from tvsat.runtime.progress import watching
from tvsat.runtime.text import printable

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.2

_lock = threading.RLock()
_gauge = Gauge()
_drawn = 0  # the width of the progress line that is on the screen


def write(text: str) -> None:
    """Put text on standard output at once."""
    with _lock:
        if sys.stdout is None:
            raise BrokenPipeError
        if _drawn and sys.stdout.isatty():
            _draw("")
        try:
            sys.stdout.write(text)
            sys.stdout.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            raise system_error(error, "cannot write standard output") from None


def tell(message: str) -> None:
    """Put one sentence on standard error."""
    with _lock, suppress(OSError):
        _draw("")
        if sys.stderr is not None:
            print(f"tvsat: {printable(message)}", file=sys.stderr, flush=True)


def show_rows(done: int, total: int | None, label: str = "") -> None:
    """Say how many rows are finished, and of how many if that is known."""
    _gauge.count_rows(done, total, label)


def is_watched() -> bool:
    return sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


@contextmanager
def attended() -> Iterator[None]:
    """Within this block each notice is told once, and a terminal shows progress."""
    notices, finished = _Notices(), threading.Event()
    logging.getLogger("tvsat").addHandler(notices)
    if is_watched():
        threading.Thread(target=_keep_drawing, args=(finished,), daemon=True).start()
    try:
        with watching(_gauge.report if is_watched() else None):
            yield
    finally:
        logging.getLogger("tvsat").removeHandler(notices)
        with _lock, suppress(OSError):
            finished.set()
            _draw("")


def close(last_words: str | None) -> None:
    """Let a row that is being written end, and no other begin. A reader that has stalled is not waited for."""
    if _lock.acquire(timeout=0.3) and last_words:
        tell(last_words)


class _Notices(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._told: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self._told:
            self._told.add(text)
            tell(text)


def _keep_drawing(finished: threading.Event) -> None:
    start = time.monotonic()
    finished.wait(_QUIET_SECONDS)
    with suppress(OSError):
        while not finished.wait(_REDRAW_SECONDS):
            with _lock:
                if not finished.is_set():
                    columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                    _draw(printable(_gauge.line(time.monotonic() - start))[: columns - 1])


def _draw(line: str) -> None:
    global _drawn
    if line or _drawn:
        sys.stderr.write(f"\r{line:<{_drawn}}\r")
        sys.stderr.flush()
        _drawn = len(line)
