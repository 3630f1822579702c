"""Isomorphism signatures (Regina's first generation), both ways."""

from string import ascii_letters, digits

from tvsat.topology.tetrahedron import IDENTITY, INVERSE, PERMUTATIONS, Gluing, Gluings

ALPHABET = ascii_letters + digits + "+-"


def decode(signature: str) -> list[list[Gluing | None]]:
    """The gluings of a connected signature of fewer than 63 tetrahedra."""
    size, *rest = map(ALPHABET.index, signature)
    actions: list[int] = []
    while sum(2 if action else 1 for action in actions if action >= 0) < 4 * size:
        digit = rest.pop(0)
        actions += [digit & 3, digit >> 2 & 3, digit >> 4]
    joins = zip(rest, rest[actions.count(2) :])
    gluings: list[list[Gluing | None]] = [[None] * 4 for _ in range(size)]
    reached, steps = 1, iter(actions)
    for t in range(size):
        for face in range(4):
            if gluings[t][face] is None and (action := next(steps)):
                u, code = (reached, 0) if action == 1 else next(joins)
                p = PERMUTATIONS[code] if code else IDENTITY
                reached += action == 1
                gluings[t][face], gluings[u][p[face]] = (u, p), (t, INVERSE[p])
    return gluings


def encode(gluings: Gluings) -> str:
    raise NotImplementedError
