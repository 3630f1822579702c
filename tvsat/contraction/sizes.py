"""The typical size of a tensor. Its number of entries is fitted to sampled counts on hyperbolic manifolds."""

from functools import lru_cache
from math import exp, log
from typing import Any

import numpy as np

from tvsat.contraction.layout import PAGE_BYTES, PAGE_CELLS, VECTOR_BYTES
from tvsat.contraction.network import Array

_LARGEST_LOG = 350
_MOST_CELLS = 1 << 30  # a larger table would overflow the tapes, so it is priced out
_ROWS_IN_A_PAGE = 6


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


def index_bytes(cells: float, rows: float) -> float:
    """Of the table that finds these rows among so many colourings."""
    if cells > _MOST_CELLS:
        return 4 * cells
    pages = cells / PAGE_CELLS
    return 4 * pages + PAGE_BYTES * (1 + min(pages, rows / _ROWS_IN_A_PAGE)) + VECTOR_BYTES
