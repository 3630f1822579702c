"""A manifold as pieces whose invariants multiply, prepared once for all levels."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from tvsat.topology.classes import signed_count
from tvsat.topology.simplify import summands
from tvsat.topology.triangulation import Triangulation

_REMEMBERED = 8


@dataclass(frozen=True)
class Piece:
    triangulation: Triangulation
    copies: int

    @cached_property
    def signed_classes(self) -> int:
        """The sum of (-1)^chi over the cohomology classes."""
        return signed_count(self.triangulation, 0, self.triangulation.cohomology.basis)


class Decomposition(NamedTuple):
    """TV is TV(S3)^spheres times the product of the pieces' invariants. Each connected sum lowers `spheres` by one."""

    pieces: tuple[Piece, ...]
    spheres: int


_recent: dict[tuple[Triangulation, bool], Decomposition] = {}


def decompose(triangulation: Triangulation, simplify: bool, check: Callable[[], None]) -> Decomposition:
    """The components, or with `simplify` their simplified summands. `check` is called often, and may raise."""
    key = triangulation, simplify
    found = _recent.get(key)
    if found is None:
        found = _recent[key] = _decompose(triangulation, simplify, check)
        for oldest in list(_recent)[:-_REMEMBERED]:
            _recent.pop(oldest, None)
    return found


def _decompose(triangulation: Triangulation, simplify: bool, check: Callable[[], None]) -> Decomposition:
    pieces = Counter(triangulation.components())
    spheres = 0
    if simplify:
        components, pieces = pieces, Counter()
        for component, copies in components.items():
            found = summands(component, check)
            for piece, times in found.pieces.items():
                pieces[piece] += copies * times
            spheres += copies * (1 - found.pieces.total() - found.sphere_bundles)  # a sphere bundle has TV = 1
    return Decomposition(tuple(Piece(*item) for item in pieces.items()), spheres)
