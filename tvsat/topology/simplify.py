"""A connected triangulation as a connected sum of small ones, found with Regina."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from tvsat.topology import patches, regina_bridge
from tvsat.topology.crushing import crush_once, removed_summands
from tvsat.topology.homology import first_homology
from tvsat.topology.lens import layered_lens_space
from tvsat.topology.regina_bridge import ReginaTriangulation, from_regina, to_regina
from tvsat.topology.triangulation import Triangulation

_CENSUS_SIZE = 12  # up to here, a local minimum is seldom improved, and the attempt costs more than the invariant
_ONE_CALL_SIZE = 500  # up to here, Regina simplifies the whole triangulation within a second


class Summands(NamedTuple):
    """The connected sum of the pieces, with their multiplicities, and of some sphere bundles over the circle."""

    pieces: Counter[Triangulation]
    sphere_bundles: int = 0


def summands(triangulation: Triangulation, check: Callable[[], None]) -> Summands:
    """Simplify, and crush if closed. The result is the same on every run. `check` is called often, and may raise."""
    if not regina_bridge.is_installed() or _is_settled(triangulation) or regina_bridge.library() is None:
        return Summands(Counter([triangulation]))
    if triangulation.size > _ONE_CALL_SIZE:
        triangulation = _shrunk_by_patches(triangulation, check)
    if triangulation.is_closed and (found := _crushed(triangulation, check)):
        return found
    working = to_regina(triangulation.gluings)
    return Summands(Counter([Triangulation(from_regina(working)) if _simplify(working) else triangulation]))


def _is_settled(triangulation: Triangulation) -> bool:
    """Whether it is small, has no vertex to spare, and has no edge of a kind that a move could remove."""
    if triangulation.size > _CENSUS_SIZE or (triangulation.vertex_count > 1 and triangulation.finite_vertex_count):
        return False
    if triangulation.size <= 2:
        return True
    tetrahedra = triangulation.tetrahedron_edges
    return not any(
        degree < 3 or sum(edge in edges for edges in tetrahedra) == 3
        for edge, degree in enumerate(triangulation.edge_degrees)
        if degree <= 3
    )


def _shrunk_by_patches(triangulation: Triangulation, check: Callable[[], None]) -> Triangulation:
    gluings = patches.shrink(triangulation.gluings, _ONE_CALL_SIZE, check)
    return Triangulation(gluings) if len(gluings) < triangulation.size else triangulation


def _simplify(working: ReginaTriangulation) -> bool:
    """Simplify in place, and say whether anything changed."""
    if working.size() > _ONE_CALL_SIZE:
        return False
    regina_bridge.library().RandomEngine.reseedWithDefault()
    return working.simplify()


def _crushed(triangulation: Triangulation, check: Callable[[], None]) -> Summands | None:
    """Crush and simplify in turn until neither helps. None if homology cannot account for the result."""
    waiting, pieces = [to_regina(triangulation.gluings)], Counter[Triangulation]()
    while waiting:
        check()
        working = waiting.pop()
        # Crushing goes first, because simplification can hide the spheres of a connected sum.
        if (parts := crush_once(working, check)) is not None:
            waiting += parts
        elif _simplify(working):
            waiting.append(working)
        elif working.size() == triangulation.size:
            return Summands(Counter([triangulation]))
        else:
            if working.size() <= _ONE_CALL_SIZE:
                working.makeCanonical()  # so that equal summands are computed once
            pieces[Triangulation(from_regina(working))] += 1
    left = [group for piece, copies in pieces.items() for group in [first_homology(piece)] * copies]
    removed = removed_summands(first_homology(triangulation), left)
    if removed is None:
        return None
    pieces += Counter(
        {layered_lens_space(2, 1): removed.projective_spaces, layered_lens_space(3, 1): removed.lens_spaces}
    )
    return Summands(pieces, removed.sphere_bundles)
