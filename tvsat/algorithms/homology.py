"""r = 3 in polynomial time: the admissible colourings are the Z2 cocycles."""

from collections.abc import Iterator
from fractions import Fraction

from tvsat.algorithms.reductions import cocycles, reductions
from tvsat.core.value import Value
from tvsat.model import Model
from tvsat.runtime.run import Run
from tvsat.topology.classes import signed_count


def colourings(model: Model, run: Run) -> Iterator[tuple[int, ...]]:
    for cocycle in cocycles(model, run):
        yield tuple(cocycle >> edge & 1 for edge in range(len(model.domains)))


def count(model: Model, run: Run) -> int:
    space = reductions(model, run)
    return 0 if space is None else 1 << len(space.directions)


def state_sum(model: Model, q: int, run: Run) -> Value:
    """A finite vertex weighs 1/2, and each edge, triangle and tetrahedron that the dual surface meets (-1)^q."""
    space = reductions(model, run)
    if space is None:
        return Value(3, q, [])
    total = signed_count(model.triangulation, *space) if q % 2 else 1 << len(space.directions)
    return Value(3, q, [Fraction(total, 2**model.triangulation.finite_vertex_count)])
