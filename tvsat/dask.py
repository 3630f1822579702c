"""`python -m tvsat.dask scheduler` and `worker`: Dask's own commands, which fail to start where SnapPy is installed."""

import sys

from tvsat.core.errors import TvsatError
from tvsat.runtime.cluster import import_distributed

# Dask's nanny spawns its worker as a process that imports this module under the second name.
if __name__ in ("__main__", "__mp_main__"):
    try:
        import_distributed()
    except TvsatError as error:
        print(f"tvsat: {error}", file=sys.stderr)
        sys.exit(2)

if __name__ == "__main__":
    from dask.cli import run_cli

    run_cli()
