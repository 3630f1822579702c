"""Gluings collected one at a time, from formats that list them by tetrahedron and face."""

from tvsat.core.errors import InputError
from tvsat.core.limits import check_tetrahedra
from tvsat.topology.lens import face_map
from tvsat.topology.tetrahedron import INVERSE, Gluing, Permutation
from tvsat.topology.triangulation import Triangulation

Corners = tuple[int, ...]


class Assembly:
    """Tetrahedra go by the file's own numbers, which start at `first`. Vertices start at `first_vertex`."""

    def __init__(self, first: int = 0, first_vertex: int = 0) -> None:
        self.first, self._first_vertex = first, first_vertex
        self._faces: dict[tuple[int, int], Gluing | None] = {}

    def glue_corners(self, t: int, corners: Corners, u: int, images: Corners) -> None:
        self.glue(t, *self._face_map(corners, images), u)

    def glue(self, t: int, face: int, p: Permutation, u: int) -> None:
        if min(t, u) < self.first:
            raise InputError(f"tetrahedron {min(t, u)} does not exist, as the numbers start at {self.first}")
        check_tetrahedra(max(t, u) + 1 - self.first)
        if (t, face) == (u, p[face]):
            raise InputError(f"{self._face_name(t, face)} is glued to itself")
        self._set(t, face, (u, p))
        self._set(u, p[face], (t, INVERSE[p]))

    def leave_unglued(self, t: int, corners: Corners) -> None:
        self._set(t, self._face_map(corners, corners)[0], None)

    def build(self, name: str, size: int | None = None) -> Triangulation:
        """With no `size`, the largest number sets it."""
        needed = max((t for t, _ in self._faces), default=self.first - 1) + 1 - self.first
        if size is not None and needed > size:
            raise InputError(f"a face is glued to tetrahedron {needed + self.first - 1}, and only {size} are listed")
        numbers = range(self.first, self.first + (size or needed))
        rows = ([self._faces.get((t, face)) for face in range(4)] for t in numbers)
        return Triangulation([[g and (g[0] - self.first, g[1]) for g in row] for row in rows], name)

    def _face_map(self, corners: Corners, images: Corners) -> tuple[int, Permutation]:
        shifted = [tuple(v - self._first_vertex for v in triple) for triple in (corners, images)]
        for given, triple in zip((corners, images), shifted):
            if len(set(triple) & {0, 1, 2, 3}) != 3:
                span = f"{self._first_vertex} to {self._first_vertex + 3}"
                raise InputError(f"({''.join(map(str, given))}) is not three different vertices from {span}")
        return face_map(*shifted)

    def _set(self, t: int, face: int, gluing: Gluing | None) -> None:
        earlier = self._faces.setdefault((t, face), gluing)
        if earlier != gluing:
            u, p = earlier or gluing or (t, ())
            sides = f"{self._face_name(u, p[face])} and {self._face_name(t, face)}"
            raise InputError(f"the two sides of a gluing disagree: {sides}")

    def _face_name(self, t: int, face: int) -> str:
        return f"tetrahedron {t} face {''.join(str(v + self._first_vertex) for v in range(4) if v != face)}"
