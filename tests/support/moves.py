"""Random triangulations, and changes to a triangulation that keep its manifold."""

from itertools import permutations
from random import Random

import pytest
from hypothesis import strategies as st

import tvsat
from tvsat.topology.regina_bridge import from_regina, to_regina

PERMUTATIONS = list(permutations(range(4)))


def inverse(p):
    return tuple(p.index(v) for v in range(4))


def random_triangulation(size, random, closed=None):
    """Faces glued at random until the result is valid, and closed or ideal if that is asked for."""
    while True:
        faces = random.sample([(t, face) for t in range(size) for face in range(4)], 4 * size)
        gluings = [[None] * 4 for _ in range(size)]
        for (t, face), (u, other) in zip(faces[::2], faces[1::2]):
            p = random.choice([p for p in PERMUTATIONS if p[face] == other])
            gluings[t][face], gluings[u][other] = (u, p), (t, inverse(p))
        try:
            triangulation = tvsat.Triangulation(gluings)
        except tvsat.InputError:
            continue
        if closed in (None, triangulation.is_closed):
            return triangulation


randoms = st.integers(0, 2**32).map(Random)
closed_triangulations = st.builds(random_triangulation, st.integers(1, 4), randoms, st.just(True))
ideal_triangulations = st.builds(random_triangulation, st.integers(2, 4), randoms, st.just(False))
triangulations = closed_triangulations | ideal_triangulations


def relabelled(triangulation, random):
    """The tetrahedra, and the vertices of each, in a random order."""
    place = random.sample(range(triangulation.size), triangulation.size)
    turn = [random.choice(PERMUTATIONS) for _ in place]
    gluings = [[None] * 4 for _ in place]
    for t, row in enumerate(triangulation.gluings):
        for face, (u, p) in enumerate(row):
            gluings[place[t]][turn[t][face]] = place[u], tuple(turn[u][p[v]] for v in inverse(turn[t]))
    return tvsat.Triangulation(gluings)


def disjoint_union(*sources):
    gluings = []
    for source in sources:
        gluings += [[(u + len(gluings), p) for u, p in row] for row in tvsat.load(source).gluings]
    return tvsat.Triangulation(gluings)


def in_regina(source):
    """The source as Regina's triangulation. Skips the test where Regina is not installed."""
    pytest.importorskip("regina")
    return to_regina(tvsat.load(source).gluings)


def inflated(source, size, random, new_vertices=0):
    """After this many 1-4 moves, random 2-3 moves up to this size."""
    working = in_regina(source)
    for _ in range(max(new_vertices, working.size() == working.countComponents())):  # a 2-3 move needs two neighbours
        working.pachner(working.tetrahedron(random.randrange(working.size())))
    while working.size() < size:
        working.pachner(working.triangle(random.randrange(working.countTriangles())))
    return tvsat.Triangulation(from_regina(working))


def subdivided(source, times=1):
    working = in_regina(source)
    for _ in range(times):
        working.subdivide()
    return tvsat.Triangulation(from_regina(working))


def connected_sum(first, *others):
    working = in_regina(first)
    for other in others:
        working.connectedSumWith(in_regina(other))
    return tvsat.Triangulation(from_regina(working))
