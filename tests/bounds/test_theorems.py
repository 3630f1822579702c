from itertools import product

import pytest
from support.reference import CLOSED, IDEAL

import tvsat
from tvsat.bounds.report import Bound
from tvsat.bounds.theorems import claims
from tvsat.runtime.run import Run

NAMES = {"naive", "r3", "r4-kernel", "r4-size", "integer", "sphere"}


def bounds_of(source, r, **options):
    report = tvsat.check_bounds(source, r, **options)
    assert sorted(entry.name for entry in (*report.bounds, *report.skipped)) == sorted(NAMES)
    assert report.holds
    return {bound.name: bound.bound for bound in report.bounds}


def reasons(source, r):
    return {entry.name: entry.reason for entry in tvsat.check_bounds(source, r).skipped}


def disjoint_union(*sources):
    gluings = []
    for source in sources:
        gluings += [[(u + len(gluings), p) for u, p in row] for row in tvsat.load(source).gluings]
    return tvsat.Triangulation(gluings)


@pytest.mark.parametrize(("sig", "r", "count"), sorted({(row[0], row[1], row[4]) for row in CLOSED}))
def test_reference_counts_meet_their_bounds(sig, r, count):
    report = tvsat.check_bounds(sig, r)
    assert report.count == count
    assert all(
        bound.holds and count <= bound.bound and bound.sharp == (count == bound.bound) for bound in report.bounds
    )


def test_a_one_vertex_homology_sphere_at_each_level():
    assert [bounds_of("fvPQcdecedekrsnrs", r) for r in range(3, 9)] == [
        {"naive": 2**6, "r3": 1, "integer": 1, "sphere": 1},
        {"naive": 3**6, "r4-kernel": 1, "r4-size": 1, "integer": 2**6, "sphere": 1},
        {"naive": 4**6, "integer": 2**6, "sphere": 2**5 + 1},
        {"naive": 5**6, "integer": 3**6, "sphere": 3**5 + 1},
        {"naive": 6**6, "integer": 3**6, "sphere": 3**5 + 1},
        {"naive": 7**6, "integer": 4**6},
    ]


@pytest.mark.parametrize("sig", ["bkaagb", "bkaajj", "dLQacccjjjj", "dLQbcccajqs", "fLAPcccbedeaxfjfo", "T3"])
def test_the_level_four_bounds_against_cocycles_found_by_brute_force(sig):
    triangulation = tvsat.load(sig)
    cochains = product((0, 1), repeat=triangulation.edge_count)
    cocycles = [c for c in cochains if not any(c[x] ^ c[y] ^ c[z] for x, y, z in triangulation.triangle_edges)]
    found = bounds_of(sig, 4)
    assert bounds_of(sig, 3)["r3"] == len(cocycles)
    assert found["r4-kernel"] == sum(2 ** c.count(0) for c in cocycles[1:]) + len(cocycles)
    assert found["r4-size"] == (len(cocycles) - 1) * (2 ** (triangulation.edge_count - 1) + 1) + 1


def test_correction_the_sphere_bound_does_not_carry_over_to_class_zero():
    assert [tvsat.count_colourings("bkaajj", r, cohomology_class=0) for r in (6, 7)] == [5, 6]  # 3^1 + 1 is less
    assert "homology sphere" in reasons("bkaajj", 6)["sphere"]


def test_cohomologous_cocycles_need_not_have_equally_many_colourings():
    integer = tvsat.count_colourings("bkaagb", 4, integer=True)
    assert (integer, tvsat.count_colourings("bkaagb", 4, cohomology_class=0) - integer) == (2, 4)


def test_a_sphere_with_two_vertices():
    assert bounds_of("bkaagb", 5) == {"naive": 4**3}
    assert reasons("bkaagb", 5)["integer"] == reasons("bkaagb", 5)["sphere"] == "needs one vertex, not 2"


def test_disconnected_triangulations_would_break_the_formula():
    union = disjoint_union("bkaagj", "bkaagj")
    assert tvsat.check_bounds(union, 3).count == 1  # not 2^(v + beta_1 - 1) = 2
    assert bounds_of(union, 3).keys() == bounds_of(union, 4).keys() == {"naive"}
    assert "connected" in reasons(union, 3)["r3"]


@pytest.mark.parametrize("sig", sorted({row[0] for row in IDEAL} | {"cPcbbbiht"}))
def test_ideal_triangulations_have_only_the_naive_bound(sig):
    assert all(bounds_of(sig, r).keys() == {"naive"} for r in (3, 4, 5))
    assert "ideal" in reasons(sig, 3)["sphere"]


@pytest.mark.parametrize("sig", sorted({row[0] for row in CLOSED + IDEAL} | {"cPcbbbiht"}))
def test_betti_numbers_are_reginas(sig):
    group = pytest.importorskip("regina").Triangulation3.fromIsoSig(sig).homology()
    betti = group.rank() + group.torsionRank(2)
    assert tvsat.check_bounds(sig, 3).betti_z2 == betti
    assert tvsat.check_bounds(disjoint_union(sig, "RP3", "cPcbbbiht"), 3).betti_z2 == betti + 2


def test_too_many_cocycles_are_not_summed():
    subdivided = pytest.importorskip("regina").Triangulation3.fromIsoSig("fvPQcdecedekrsnrs")
    subdivided.subdivide()
    made, skipped = claims(tvsat.load(subdivided), 4, Run())
    assert made.keys() == {"naive", "r4-size"}
    assert ("r4-kernel", "sums over 2^21 cocycles, past the limit of 2^20") in [(s.name, s.reason) for s in skipped]


def test_the_sum_over_cocycles_heeds_the_timeout():
    subdivided = pytest.importorskip("regina").Triangulation3.fromIsoSig("dLQacccjjjj")
    subdivided.subdivide()
    with pytest.raises(tvsat.TimeLimitError):
        claims(tvsat.load(subdivided), 4, Run(deadline=0))


def test_integers_of_any_length_have_a_repr():
    huge = Bound("naive", 10**5000, True, False)
    assert "bound=1" + "0" * 5000 + "," in repr(huge)
