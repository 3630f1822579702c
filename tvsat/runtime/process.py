"""The parent's end of a worker process.

`multiprocessing` is not used, as its spawned children import the user's script again, and its pools can neither kill
one worker nor outlive one.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, NamedTuple

from tvsat.core.errors import LimitError
from tvsat.runtime.child import FINISH_COMPILING, Order

# Ctrl-C reaches the whole process group, and only the parent should act on it.
_BOOT = (
    "import sys; sys.path[:] = sys.argv[1:]; import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "from tvsat.runtime.child import serve; serve()"
)
_UNREAD_CHUNKS = 8
_LONGEST_NAP = 0.03


class Message(NamedTuple):
    sender: Process
    kind: str
    serial: int
    content: bytes
    seconds_to_go: float = 0  # the rest of the batch, at its pace so far


class Process:
    """A spawned worker, whose messages arrive in `inbox`. The last is of the kind "died"."""

    def __init__(self, inbox: SimpleQueue[Message]) -> None:
        self.room_for_items = threading.Semaphore(_UNREAD_CHUNKS)
        self._inbox = inbox
        self._is_killed = False
        self._woke = 0.0
        self._parted = threading.Event()
        started: Future[subprocess.Popen[bytes]] = Future()
        # Linux ends a worker with the thread that spawned it, so that must be a thread that lives as long.
        threading.Thread(target=self._spawn_and_listen, args=(started,), daemon=True).start()
        self._process = started.result()

    def send(self, serial: int, order: Order | None) -> None:
        assert self._process.stdin is not None
        message = pickle.dumps((serial, pickle.dumps(order)))
        with suppress(OSError):  # its death is on its way to the inbox
            self._process.stdin.write(message)
            self._process.stdin.flush()

    def kill(self) -> int:
        """End the process, if it has not ended, and return its exit status."""
        assert self._process.stdin is not None
        self._is_killed = True
        self._process.kill()
        self.room_for_items.release()
        with suppress(OSError):
            self._process.stdin.close()
        return self._process.wait()

    def leave_compiling(self) -> bool:
        """Let the process end by itself once it has compiled, even after this one. True if it has agreed."""
        self.send(FINISH_COMPILING, None)
        return self._parted.wait(0.5)

    def resident_bytes(self) -> int:
        import psutil

        try:
            return int(psutil.Process(self._process.pid).memory_info().rss)
        except psutil.Error:
            return 0

    def _spawn_and_listen(self, started: Future[subprocess.Popen[bytes]]) -> None:
        try:
            process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            )
        except OSError as error:
            started.set_exception(LimitError(f"cannot start a worker process: {str(error.strerror).lower()}"))
            return
        started.set_result(process)
        assert process.stdout is not None
        with process.stdout, suppress(Exception):  # a message cut short by death fails in many ways
            while not self._is_killed:
                self._pass_on(process.stdout)
        self._inbox.put(Message(self, "died", 0, pickle.dumps(None)))
        if self._parted.is_set():
            self.kill()

    def _pass_on(self, replies: IO[bytes]) -> None:
        message = Message(self, *pickle.load(replies))
        if message.kind == "items":
            self.room_for_items.acquire()
        elif message.kind == "parted":
            self._parted.set()
        self._inbox.put(message)
        # Waking for each cheap row would cost a tenth of its time, so answers gather in the pipe for a moment.
        nap = min(message.seconds_to_go / 2, _LONGEST_NAP)
        if nap > 0.001 and time.monotonic() - self._woke > nap / 10:
            time.sleep(nap)
            self._woke = time.monotonic()
