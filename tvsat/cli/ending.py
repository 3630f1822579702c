"""How the process ends: promptly, with the right status, and with no file half written.

Workers need no word, as they end with their parent.
"""

import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from types import FrameType
from typing import NoReturn

from tvsat.runtime.loading import is_compiling

_SECONDS_TO_UNWIND = 1.0
_stopped_by: list[int] = []


def watch_for_signals() -> None:
    """Ctrl-C raises KeyboardInterrupt. If a library call holds that up or swallows it, a thread ends the process."""
    alarm, bell = socket.socketpair()
    bell.setblocking(False)
    signal.set_wakeup_fd(bell.detach())
    numbers = {int(signal.SIGINT), int(signal.SIGTERM)}
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup ignores it
        numbers.add(signal.SIGHUP)
    for number in numbers:
        signal.signal(number, _interrupt)
    threading.Thread(target=_end_if_stuck, args=(alarm, numbers), daemon=True).start()


def _interrupt(number: int, _frame: FrameType | None) -> None:
    _stopped_by.append(number)
    sys.unraisablehook = lambda _: None
    # An exception inside numba's compiler surfaces as other errors, and a second one would break the clean-up.
    if len(_stopped_by) == 1 and not is_compiling():
        raise KeyboardInterrupt


def _end_if_stuck(alarm: socket.socket, numbers: set[int]) -> None:
    while (number := alarm.recv(1)[0]) not in numbers:
        pass
    time.sleep(_SECONDS_TO_UNWIND)
    _stopped_by.append(number)
    leave(128 + number)


def status_after(error: BaseException) -> int:
    """The status for what no command caught. Unless it follows a signal, it is a fault in tvsat, and is shown."""
    if _stopped_by or isinstance(error, KeyboardInterrupt):
        return 128 + signal.SIGINT
    sys.excepthook(type(error), error, error.__traceback__)
    return 70  # EX_SOFTWARE: 1 would say that a bound failed


def leave(status: int) -> NoReturn:
    """Exit without the interpreter's teardown, which is slow once numba is loaded and waits for solvers' threads."""
    try:
        from tvsat.cli import terminal
        from tvsat.runtime.files import discard_drafts

        discard_drafts()
        with suppress(OSError):
            terminal.close("interrupted" if _stopped_by else None)
    finally:
        os._exit(128 + _stopped_by[0] if _stopped_by else status)
