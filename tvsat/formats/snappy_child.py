"""The process in which SnapPy runs. It answers each line of JSON, [task, text], with [outcome, result]."""

import ctypes
import faulthandler
import json
import os
import random
import signal
import sys
from contextlib import suppress
from typing import Any

_PATIENCE_SECONDS = 120
_BELOW_LEAST_VOLUME = 0.94  # the Weeks manifold has the least, so anything under this is rounding
_GEOMETRIC = "all tetrahedra positively oriented"


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever SnapPy prints is no answer
    for request in sys.stdin:
        # This timer needs no interpreter lock, so it ends a stuck kernel even after the parent has gone.
        faulthandler.dump_traceback_later(_PATIENCE_SECONDS, exit=True)
        answer = _answer(*json.loads(request))
        faulthandler.cancel_dump_traceback_later()
        print(json.dumps(answer), file=answers, flush=True)


def _answer(task: str, text: str) -> tuple[str, Any]:
    try:
        import snappy
    except Exception as error:
        return "unusable", str(error)
    if not hasattr(snappy, "Manifold"):
        return "impostor", None
    _seed()
    try:
        if task == "volume":
            return "done", _volume(snappy, text)
        found = snappy.Triangulation(text)
        return "done", (found.filled_triangulation() if task == "fill" else found)._to_string()
    except OSError:
        return "unknown", None
    except (ValueError, IndexError) as error:
        return "refused", str(error)
    except Exception as error:
        return "failed", str(error)


def _seed() -> None:
    """SnapPy simplifies at random. With a fixed seed a filling keeps its signature from run to run."""
    random.seed(0)
    with suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).srand(1)


def _volume(snappy: Any, sig: str) -> float | None:
    """Only a solution with positively oriented tetrahedra shows that the manifold is hyperbolic, so look for one."""
    manifold = snappy.Manifold(sig)
    for attempt in range(60):
        if manifold.solution_type() == _GEOMETRIC and manifold.volume() > _BELOW_LEAST_VOLUME:
            return float(manifold.volume())
        if attempt % 3 == 2 and not all(manifold.cusp_info("is_complete")):
            # A closed manifold is held as a filling, and the curve that was drilled may be no geodesic.
            closed = manifold.filled_triangulation()
            closed.randomize()
            manifold = snappy.Manifold(closed._to_string())
        else:
            manifold.randomize()
    return None
