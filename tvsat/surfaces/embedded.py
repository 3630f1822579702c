"""The embedded surface of an admissible colouring: one disc for each loop on each tetrahedron."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from tvsat.core.errors import InputError
from tvsat.core.roots import whole_number
from tvsat.surfaces.loops import TetrahedronLoops
from tvsat.topology.triangulation import Triangulation

# A listing meets the same few tetrahedron colourings again and again.
_loops = lru_cache(maxsize=1 << 14)(TetrahedronLoops.from_colours)


@dataclass(frozen=True)
class Surface:
    """A closed surface, perhaps disconnected or empty, that meets edge e in `colours[e]` points.

    `loops[t]` is where it meets the boundary of tetrahedron t.
    """

    colours: tuple[int, ...]
    loops: tuple[TetrahedronLoops, ...]
    euler_characteristic: int

    @classmethod
    def from_colours(cls, triangulation: Triangulation, colours: Iterable[int]) -> Surface:
        """The surface of a colouring: one colour for each edge, twice the paper's."""
        if not isinstance(triangulation, Triangulation) or not isinstance(colours, Iterable):
            raise InputError("a surface needs a tvsat.Triangulation, as tvsat.load gives, and a list of colours")
        points = tuple(whole_number(colour, "a colour") for colour in colours)
        if len(points) != triangulation.edge_count:
            raise InputError(f"{len(points)} colours were given for {triangulation.edge_count} edges")
        tetrahedra = tuple(_loops(tuple([points[e] for e in edges])) for edges in triangulation.tetrahedron_edges)
        arcs = sum(points[a] + points[b] + points[c] for a, b, c in triangulation.triangle_edges) // 2
        discs = sum(loops.a + loops.b + loops.c + loops.d + loops.p for loops in tetrahedra)
        return cls(points, tetrahedra, sum(points) - arcs + discs)

    @cached_property
    def _discs(self) -> Counter[int]:
        discs: Counter[int] = Counter()
        for system in self.loops:
            discs.update(system.pieces)
        return discs

    @property
    def pieces(self) -> dict[int, int]:
        """How many discs there are, by their number of sides: 3, 4, 8, or 12, 16, ... for helicoids."""
        return dict(sorted(self._discs.items()))

    @property
    def is_normal(self) -> bool:
        """Whether every piece is a triangle or a quadrilateral."""
        return all(sides <= 4 for sides in self._discs)

    @property
    def is_almost_normal(self) -> bool:
        """Whether exactly one piece is an octagon, and all others are triangles and quadrilaterals."""
        return self._discs[8] == 1 and all(sides <= 8 for sides in self._discs)
