"""Sums over Z2 cohomology classes, and the share of each component in a class."""

from collections.abc import Sequence

from tvsat.topology.quadratic import QuadraticForm, coordinates
from tvsat.topology.skeleton import find_components
from tvsat.topology.triangulation import Triangulation


def signed_count(triangulation: Triangulation, base: int, directions: Sequence[int]) -> int:
    """The sum of (-1)^chi over the cocycles in base + span(directions), chi being that of the dual surface.

    chi mod 2 is a quadratic form, so this takes polynomial time.
    """
    if not base and not directions:
        return 1
    on_edge = coordinates(base, directions, triangulation.edge_count)
    chi = QuadraticForm(len(directions))
    for form in on_edge:
        chi.add(form)
    for first, second, _ in triangulation.triangle_edges:
        chi.add_either(on_edge[first], on_edge[second])
    for edges in triangulation.tetrahedron_edges:
        # The surface meets a tetrahedron where a or b or c, that is a + b + c + ab + ac + bc + abc. The terms of abc
        # in three different variables cancel over the whole triangulation; the others are those with a repeat.
        a, b, c = on_edge[edges[0]], on_edge[edges[1]], on_edge[edges[2]]
        chi.add(a ^ b ^ c)
        chi.add_product(a, b ^ b & c)
        chi.add_product(b, c ^ c & a)
        chi.add_product(c, a ^ a & b)
    return chi.gauss_sum()


def split_class(triangulation: Triangulation, number: int | None) -> list[tuple[Triangulation, int | None]]:
    """Each component, with the number that this class has on it. None stands for all classes."""
    components = triangulation.components()
    if number is None:
        return [(component, None) for component in components]
    cocycle = triangulation.cohomology.cocycle(number)
    shares: list[tuple[Triangulation, int | None]] = []
    for component, tetrahedra in zip(components, find_components(triangulation.gluings)[0]):
        # A component keeps the order of its edges, and the highest edge of a basis cocycle is in no other.
        edges = sorted({edge for t in tetrahedra for edge in triangulation.tetrahedron_edges[t]})
        highest = [edges[vector.bit_length() - 1] for vector in component.cohomology.basis]
        shares.append((component, sum((cocycle >> edge & 1) << i for i, edge in enumerate(highest))))
    return shares
