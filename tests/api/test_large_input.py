"""Large but easy input, through the installed command."""

import cmath
from math import pi, sin
from random import Random

import pytest
from support.command import installed
from support.moves import connected_sum, inflated, subdivided

WEEKS = 0.601662257411  # TV(7, 1)
MODES = [[], ["--no-simplify"]]


def sphere(r, q=1):
    return 2 * sin(pi * q / r) ** 2 / r


def lens_p_1(p, r):
    """TV(r, 1) of L(p, 1), as the squared modulus of the formula for surgery on the unknot."""
    twists = (cmath.exp(1j * pi * (p * (n * n - 1) % (4 * r)) / (2 * r)) * sin(pi * n / r) ** 2 for n in range(1, r))
    return abs(2 / r * sum(twists)) ** 2


def values(sources, *arguments):
    """The command's values for these triangulations or names, given on standard input."""
    text = "\n".join(getattr(source, "sig", source) for source in sources)
    done = installed("invariant", "-", "--json", "--jobs", 1, *arguments, input=text)
    assert done.status == 0, done.err
    assert all(row["proved"] for row in done.rows)
    return [float(row["value"]) for row in done.rows]


@pytest.mark.parametrize("mode", MODES, ids=str)
def test_layered_lens_spaces_of_3000_tetrahedra(mode):
    expected = [lens_p_1(3003, r) for r in (5, 6)]
    assert values(["L(3003,1)"], "-r", "5,6", *mode) == pytest.approx(expected)


def test_a_small_lens_space_at_large_r():
    assert values(["L(7,1)"], "-r", "60,101") == pytest.approx([lens_p_1(7, 60), lens_p_1(7, 101)])


@pytest.mark.parametrize("engine", ["contract", "sat"])
def test_subdivided_and_inflated_manifolds(engine):
    sources = [subdivided("weeks"), inflated("weeks", 100, Random(0), new_vertices=5), subdivided("L(4,1)", 2)]
    assert values(sources, "-r", 7, "--engine", engine) == pytest.approx([WEEKS, WEEKS, lens_p_1(4, 7)])


def test_subdivided_and_inflated_manifolds_as_given():
    sources = [subdivided("L(4,1)"), inflated("L(7,1)", 100, Random(0), new_vertices=20)]
    expected = [lens_p_1(p, r) for p in (4, 7) for r in (4, 5)]
    assert values(sources, "-r", "4,5", "--no-simplify") == pytest.approx(expected)


@pytest.mark.parametrize("mode", [*MODES, ["--engine", "sat"]], ids=str)
def test_sums_of_30_summands(mode):
    sources = [connected_sum(*[name] * 30) for name in ("S2xS1", "RP3")]
    levels = [(5, 1), (5, 2), (6, 1)]
    summands = [1, 1, 1, 0, 0.276393202250, lens_p_1(2, 6)]
    expected = [value**30 / sphere(r, q) ** 29 for value, (r, q) in zip(summands, 2 * levels)]
    assert values(sources, "-r", "5,6", "-q", "1,2", *mode) == pytest.approx(expected, rel=1e-9, abs=0)
