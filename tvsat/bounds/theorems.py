"""The paper's bounds on the number of admissible colourings, each behind its hypotheses."""

from collections.abc import Callable
from typing import NamedTuple

from tvsat.bounds.report import Bound, Skipped
from tvsat.runtime.run import Run
from tvsat.topology.triangulation import Triangulation

# r4-kernel has a term for each cocycle, and is skipped past 2^20 of them.
MAX_COCYCLE_DIMENSION = 20


class Claim(NamedTuple):
    """The count is at most `bound`, or exactly that."""

    bound: int
    is_equality: bool = False

    def judge(self, name: str, count: int) -> Bound:
        sharp = count == self.bound
        return Bound(name, self.bound, sharp if self.is_equality else count <= self.bound, sharp)


class _Unmet(Exception):
    """A hypothesis does not hold."""


def claims(triangulation: Triangulation, r: int, run: Run) -> tuple[dict[str, Claim], tuple[Skipped, ...]]:
    """What each theorem that applies says, by name, and why the others say nothing."""
    made, skipped = {}, []
    for name, theorem in THEOREMS.items():
        try:
            made[name] = theorem(triangulation, r, run)
        except _Unmet as reason:
            skipped.append(Skipped(name, str(reason)))
    return made, tuple(skipped)


def betti_z2(triangulation: Triangulation) -> int:
    """The first Betti number over Z2 of the manifold, with its ideal vertices cut off."""
    if triangulation.is_closed:
        return triangulation.cohomology.rank
    # Here the classes are those of H^1(M, boundary), or H_2(M) by duality, and chi(M) is half that of the boundary.
    boundary = sum(link.euler_characteristic for link in triangulation.vertex_links if not link.is_sphere)
    bounded_components = sum(not part.is_closed for part in triangulation.components())
    return triangulation.cohomology.rank + bounded_components - boundary // 2


def _naive(triangulation: Triangulation, r: int, run: Run) -> Claim:
    # No hypothesis: a closed triangulation has n + v edges, and an ideal one has fewer.
    return Claim((r - 1) ** (triangulation.size + triangulation.vertex_count))


def _r3(triangulation: Triangulation, r: int, run: Run) -> Claim:
    _require(r == 3, "needs r = 3")
    return Claim(2 ** _cocycle_dimension(triangulation), is_equality=True)


def _r4_kernel(triangulation: Triangulation, r: int, run: Run) -> Claim:
    _require(r == 4, "needs r = 4")
    dimension = _cocycle_dimension(triangulation)
    too_many = f"sums over 2^{dimension} cocycles, past the limit of 2^{MAX_COCYCLE_DIMENSION}"
    _require(dimension <= MAX_COCYCLE_DIMENSION, too_many)
    by_support = _nonzero_cocycles_by_support(triangulation, run)
    edges = triangulation.edge_count
    return Claim(sum(number << (edges - support) for support, number in enumerate(by_support)) + 2**dimension)


def _r4_size(triangulation: Triangulation, r: int, run: Run) -> Claim:
    _require(r == 4, "needs r = 4")
    return Claim((2 ** _cocycle_dimension(triangulation) - 1) * (2 ** (triangulation.edge_count - 1) + 1) + 1)


def _integer(triangulation: Triangulation, r: int, run: Run) -> Claim:
    _require_one_vertex_sphere(triangulation)
    return Claim((r // 2) ** (triangulation.size + 1))


def _sphere(triangulation: Triangulation, r: int, run: Run) -> Claim:
    _require(r <= 7, "needs r <= 7")
    _require_one_vertex_sphere(triangulation)
    return Claim(1, is_equality=True) if r <= 4 else Claim((2 if r == 5 else 3) ** triangulation.size + 1)


THEOREMS: dict[str, Callable[[Triangulation, int, Run], Claim]] = {
    "naive": _naive,
    "r3": _r3,
    "r4-kernel": _r4_kernel,
    "r4-size": _r4_size,
    "integer": _integer,
    "sphere": _sphere,
}


def _require(hypothesis: bool, reason: str) -> None:
    if not hypothesis:
        raise _Unmet(reason)


def _require_closed_and_connected(triangulation: Triangulation) -> None:
    _require(triangulation.is_closed, "needs a closed triangulation, and this one is ideal")
    _require(triangulation.is_connected, "needs a connected triangulation")


def _require_one_vertex_sphere(triangulation: Triangulation) -> None:
    _require_closed_and_connected(triangulation)
    vertices, betti = triangulation.vertex_count, triangulation.cohomology.rank
    _require(vertices == 1, f"needs one vertex, not {vertices}")
    _require(betti == 0, f"needs a Z2 homology sphere, and the first Z2 Betti number is {betti}")


def _cocycle_dimension(triangulation: Triangulation) -> int:
    """v + beta_1 - 1, which is right only for a closed, connected triangulation."""
    _require_closed_and_connected(triangulation)
    return triangulation.vertex_count + triangulation.cohomology.rank - 1


def _nonzero_cocycles_by_support(triangulation: Triangulation, run: Run) -> list[int]:
    """Entry k is the number of cocycles that are 1 on exactly k > 0 edges."""
    coboundaries = [0] * triangulation.vertex_count
    for edge, (u, v) in enumerate(triangulation.edge_ends):
        if u != v:
            coboundaries[u] |= 1 << edge
            coboundaries[v] |= 1 << edge
    basis = [*triangulation.cohomology.basis, *coboundaries[1:]]
    numbers, cocycle = [0] * (triangulation.edge_count + 1), 0
    for step in range(1, 1 << len(basis)):
        # A Gray code: each step adds one basis vector.
        cocycle ^= basis[(step & -step).bit_length() - 1]
        numbers[cocycle.bit_count()] += 1
        if step % 4096 == 0:
            run.check()
    return numbers
