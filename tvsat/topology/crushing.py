"""Crushing normal spheres in a closed triangulation, and accounting for the summands that this removes."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from math import prod
from typing import NamedTuple

from tvsat.topology.homology import AbelianGroup, invariant_factors
from tvsat.topology.regina_bridge import ReginaTriangulation

# A link takes time in proportion to the size, so a search looks at this many edges times tetrahedra at most.
_SEARCH_EFFORT = 2_000_000


class Removed(NamedTuple):
    """Summands that crushing deletes without a word. Those that are 3-spheres do not matter."""

    projective_spaces: int
    lens_spaces: int  # L(3,1)
    sphere_bundles: int  # over the circle, twisted or not


def crush_once(triangulation: ReginaTriangulation, check: Callable[[], None]) -> list[ReginaTriangulation] | None:
    """The components left by crushing a sphere, with fewer tetrahedra in all. None if no edge's link gives a valid one.

    With a two-sided projective plane a crush can leave an invalid edge. Such a result is never used.
    """
    edges = list(triangulation.edges())
    joining = (edge for edge in edges if edge.vertex(0).index() != edge.vertex(1).index())
    loops = (edge for edge in edges if edge.vertex(0).index() == edge.vertex(1).index())
    for candidates in joining, loops:
        for edge in islice(candidates, _SEARCH_EFFORT // triangulation.size()):
            check()
            spheres = list(_spheres(edge.linkingSurface()[0]))
            if candidates is joining and not spheres:
                return []  # the outside of a ball normalises to nothing, so this is the 3-sphere
            for sphere in spheres:
                crushed = sphere.crush()
                if crushed.isValid() and crushed.isClosed():
                    return list(crushed.triangulateComponents())
    return None


def _spheres(link: ReginaTriangulation) -> Iterator[ReginaTriangulation]:
    if not link.isVertexLinking():
        yield from (part for part in link.components() if part.eulerChar() == 2 and not part.isVertexLinking())


def removed_summands(before: AbelianGroup, after: Sequence[AbelianGroup]) -> Removed | None:
    """What was removed, from the first homology of the manifold and of the pieces left. None if nothing explains it."""
    orders = Counter(order for group in after for order in group.torsion)
    lost = prod(before.torsion) // prod(orders.elements())
    removed = Removed(_multiplicity(2, lost), _multiplicity(3, lost), before.rank - sum(group.rank for group in after))
    orders += Counter({2: removed.projective_spaces, 3: removed.lens_spaces})
    return removed if removed.sphere_bundles >= 0 and invariant_factors(orders) == before.torsion else None


def _multiplicity(prime: int, number: int) -> int:
    count = 0
    while number and number % prime == 0:
        number //= prime
        count += 1
    return count
