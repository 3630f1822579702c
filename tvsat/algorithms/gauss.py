"""r = 4 without enumeration: a rank for each cocycle gives the count, and a Gauss sum the value.

Over one cocycle the odd edges have colour 1, and each even edge has colour 2x for a bit x. A triangle with two odd
edges allows both values of x, and one with none needs its three bits to add up to zero.
"""

from collections import Counter

from tvsat.algorithms.reductions import cocycles
from tvsat.core.value import Value, vertex_weight
from tvsat.model import Model
from tvsat.runtime.run import Run
from tvsat.topology.cohomology import Cohomology, bits
from tvsat.topology.quadratic import QuadraticForm, coordinates
from tvsat.topology.triangulation import Triangulation


def count(model: Model, run: Run) -> int:
    return sum(1 << len(_solutions(model.triangulation, set(bits(cocycle)))) for cocycle in cocycles(model, run))


def state_sum(model: Model, q: int, run: Run) -> Value:
    """Vertices aside, a colouring weighs (-[2])^chi times a sign, where chi is that of its reduction's surface."""
    triangulation = model.triangulation
    signs_by_chi: Counter[int] = Counter()
    for cocycle in cocycles(model, run):
        chi = triangulation.cohomology.euler_characteristic(cocycle)
        signs_by_chi[chi] += _sum_of_signs(triangulation, set(bits(cocycle)))
    minus_two = Value(4, q, [0, -1, 0, 1])  # -[2] = -zeta - 1/zeta
    total = sum((minus_two**chi * signs for chi, signs in signs_by_chi.items()), Value(4, q, []))
    return total * vertex_weight(4, q) ** triangulation.finite_vertex_count


def _solutions(triangulation: Triangulation, odd: set[int]) -> tuple[int, ...]:
    """A basis of the admissible bits x: the cocycles of the even triangles, with all vertices taken as one."""
    equations = [edges for edges in triangulation.triangle_edges if odd.isdisjoint(edges)]
    equations += [(edge, edge, edge) for edge in odd]
    return Cohomology([(0, 0)] * triangulation.edge_count, equations, ()).basis


def _sum_of_signs(triangulation: Triangulation, odd: set[int]) -> int:
    """Each triangle and tetrahedron with an odd edge changes the sign if it also has an edge of colour 2."""
    solutions = _solutions(triangulation, odd)
    bit = coordinates(0, solutions, triangulation.edge_count)
    sign = QuadraticForm(len(solutions))
    for a, b, c in triangulation.triangle_edges:
        if not odd.isdisjoint((a, b, c)):
            sign.add(bit[a] ^ bit[b] ^ bit[c])
    for edges in triangulation.tetrahedron_edges:
        if not odd.isdisjoint(edges):
            # The even edges are an opposite pair, or a triangle, whose third bit is the sum of the other two.
            first, second, *_ = (bit[edge] for edge in edges if edge not in odd)
            sign.add_either(first, second)
    return sign.gauss_sum()
