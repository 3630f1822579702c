"""The typical number of admissible colourings of a set of edges, fitted to sampled counts on hyperbolic manifolds."""

from functools import lru_cache
from math import exp, log
from typing import Any

import numpy as np

from tvsat.contraction.network import Array

_LARGEST_LOG = 350


def _log_entries(colours: float, edges: Any, triangles: Any) -> Any:
    return edges * log(colours) - (1 - 0.95 / colours) * (0.2 * triangles + 0.41 * edges - 0.2)


def rough_entries(colours: float, edges: int) -> float:
    """With as many triangles among the edges as a tensor usually has."""
    return exp(min(max(_log_entries(colours, edges, max(0.0, 1.25 * edges - 4)), 0), _LARGEST_LOG))


@lru_cache(maxsize=16)
def entries_table(colours: float, widest: int) -> Array:
    """By the numbers of edges and of triangles among them. `widest` edges count as infinitely many entries."""
    entries = np.exp(np.clip(_log_entries(colours, *np.ogrid[: widest + 1, : 4 * widest]), 0, _LARGEST_LOG))
    entries[widest] = np.inf
    return entries
