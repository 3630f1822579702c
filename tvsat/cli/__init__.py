"""The command line."""

import gc
import os
import sys
from typing import NoReturn


def main() -> NoReturn:
    from tvsat.cli import ending

    ending.watch_for_signals()
    # No engine uses BLAS, whose threads are slow to start, and imports spend a tenth of their time collecting.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)
    try:
        from tvsat.cli.app import execute

        status = execute(sys.argv[1:])
    except BaseException as error:
        status = ending.status_after(error)
    ending.leave(status)
