"""Questions to SnapPy. Its kernel aborts the interpreter on input that it dislikes, so it runs in a child process."""

import atexit
import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

from tvsat.core.errors import InputError
from tvsat.formats.entry import shorten

_START = "import sys; sys.path[:] = sys.argv[1:]; from tvsat.formats.snappy_child import serve; serve()"
_ABSENT = "which is not installed (pip install 'tvsat[snappy]')"
_IMPOSTOR = (
    "but `import snappy` finds the compression library python-snappy "
    "(pip uninstall python-snappy, then pip install --force-reinstall snappy)"
)

_lock = threading.Lock()
_children: dict[int, "subprocess.Popen[str]"] = {}  # by parent, as a forked process must not share its parent's


def ask(task: str, text: str, subject: str) -> Any:
    """Have SnapPy "open" a name or "fill" a SnapPea file, both giving a SnapPea file, or find a signature's "volume".

    `subject` names the thing in messages, such as "the filling (5,1)".
    """
    if obstacle := _obstacle():
        raise InputError(f"{subject} needs SnapPy, {obstacle}")
    with _lock:
        outcome, result = _exchange(json.dumps([task, text]))
    if outcome == "done":
        return result
    if outcome == "impostor":
        raise InputError(f"{subject} needs SnapPy, {_IMPOSTOR}")
    if outcome == "unknown":
        raise InputError(f"{subject} is not known to SnapPy")
    reason = shorten(" ".join(result.split()).rstrip("."), 120)
    if outcome == "unusable":
        raise InputError(f"{subject} needs SnapPy, which fails to load ({reason})")
    raise InputError(f"SnapPy refuses {subject} ({reason})")


def _obstacle() -> str | None:
    if (loaded := sys.modules.get("snappy")) is not None:
        return None if hasattr(loaded, "Manifold") else _IMPOSTOR
    try:
        return None if find_spec("snappy") else _ABSENT
    except ImportError:
        return _ABSENT


def _exchange(request: str) -> tuple[str, Any]:
    answer = ""
    try:
        child = _child()
        assert child.stdin and child.stdout
        print(request, file=child.stdin, flush=True)
        answer = child.stdout.readline()
    except OSError as error:
        return "unusable", str(error)
    finally:
        if not answer.endswith("\n"):  # it died, or Ctrl-C left its answer unread
            _stop()
    outcome, result = json.loads(answer) if answer.endswith("\n") else ("failed", "its kernel gave up")
    if outcome == "failed":  # its kernel may be in no state to go on
        _stop()
    return outcome, result


def _child() -> "subprocess.Popen[str]":
    child = _children.get(os.getpid())
    if child is None or child.poll() is not None:
        _stop()
        child = _children[os.getpid()] = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
    return child


@atexit.register
def _stop() -> None:
    if child := _children.pop(os.getpid(), None):
        with suppress(OSError), child:
            child.kill()
