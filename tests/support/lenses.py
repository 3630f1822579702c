"""Lens spaces, whose invariants have a closed form that needs no triangulation."""

from cmath import exp, pi
from math import sin

LENSES = [(p, k) for p, ks in {7: (1, 2), 8: (1, 3), 11: (1, 2, 3), 13: (1, 2, 3, 5), 29: (8, 12)}.items() for k in ks]
NAMES = [f"L({p},{k})" for p, k in LENSES]


def lens_invariant(p, k, r, q):
    """|tau|^2, by surgery on the chain of unknots that the continued fraction of p / k frames."""
    colours = range(1, r)
    s = {(a, b): (2 / r) ** 0.5 * sin(pi * q * a * b / r) for a in colours for b in colours}
    state = {a: s[1, a] for a in colours}
    while k:
        framing = -(-p // k)
        p, k = k, framing * k - p
        twisted = {
            a: state[a] * (-1) ** ((a - 1) * framing) * exp(0.5j * pi * q * (a * a - 1) * framing / r) for a in colours
        }
        state = {b: sum(s[a, b] * twisted[a] for a in colours) for b in colours}
    return abs(state[1]) ** 2


def lens_classes(levels):
    """The names in each class by homology and the formula at q = 1. For these spaces, q = 2 splits no more."""
    classes = {}
    for name, (p, k) in zip(NAMES, LENSES):
        classes.setdefault((p, *(round(lens_invariant(p, k, r, 1), 9) for r in levels)), []).append(name)
    return list(classes.values())
