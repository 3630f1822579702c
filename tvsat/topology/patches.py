"""Simplification of a large triangulation, a patch at a time.

Regina rebuilds the skeleton after every move, in a call that cannot be interrupted. On patches of bounded size the
time is close to linear, and each call is short.
"""

from collections.abc import Callable
from random import Random

from tvsat.topology.regina_bridge import gluing_of, to_regina
from tvsat.topology.tetrahedron import INVERSE, Gluing, Gluings

PATCH_SIZE = 200

Table = dict[int, list[Gluing]]


def shrink(gluings: Gluings, target: int, check: Callable[[], None]) -> Gluings:
    """Sweep over the triangulation until it has `target` tetrahedra, or a sweep gains less than one in fifty."""
    table = {t: list(row) for t, row in enumerate(gluings)}
    random = Random(0)
    while len(table) > target:
        before, waiting = len(table), set(table)
        for centre in random.sample(list(table), before):
            if centre in waiting:
                check()
                patch = _patch_around(centre, table, waiting)
                waiting.difference_update(patch)
                _simplify_patch(patch, table)
        if 50 * (before - len(table)) < before:
            break
    place = {t: i for i, t in enumerate(table)}
    return tuple(tuple([(place[u], p) for u, p in row]) for row in table.values())


def _patch_around(centre: int, table: Table, allowed: set[int]) -> list[int]:
    patch, reached = [centre], {centre}
    for t in patch:
        for u, _ in table[t]:
            if u in allowed and u not in reached and len(patch) < PATCH_SIZE:
                reached.add(u)
                patch.append(u)
    return patch


def _simplify_patch(patch: list[int], table: Table) -> None:
    """Replace the patch by a smaller one with the same boundary, if Regina finds one."""
    # A locked tetrahedron on each boundary face keeps that face in place, and says where it went.
    place = {t: i for i, t in enumerate(patch)}
    rows: list[list[Gluing | None]] = [[None] * 4 for _ in patch]
    rim: list[tuple[int, int]] = []
    for i, t in enumerate(patch):
        for face, (u, p) in enumerate(table[t]):
            rows[i][face] = (place[u], p) if u in place else (len(rows), p)
            if u not in place:
                rows.append([(i, INVERSE[p]) if side == p[face] else None for side in range(4)])
                rim.append((u, p[face]))
    local = to_regina(rows)
    locked = [local.tetrahedron(i) for i in range(len(patch), len(rows))]
    for tetrahedron in locked:
        tetrahedron.lock()
    local.simplifyToLocalMinimum()
    if local.size() == len(rows):
        return
    outside = {tetrahedron.index(): face for tetrahedron, face in zip(locked, rim)}
    inside = [i for i in range(local.size()) if i not in outside]
    name = dict(zip(inside, patch)) | {i: u for i, (u, _) in outside.items()}
    for t in patch[len(inside) :]:
        del table[t]
    for t, face in [(i, face) for i in inside for face in range(4)] + [(i, face) for i, (_, face) in outside.items()]:
        u, p = gluing_of(local.tetrahedron(t), face)
        table[name[t]][face] = name[u], p
