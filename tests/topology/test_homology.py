from collections import Counter
from random import Random

import pytest
from hypothesis import given, settings
from support.moves import connected_sum, disjoint_union, in_regina, inflated, subdivided, triangulations

import tvsat
from tvsat.topology.homology import AbelianGroup, first_homology, invariant_factors
from tvsat.topology.lens import layered_lens_space


@pytest.mark.parametrize(
    ("source", "group"),
    [
        ("S3", "0"),
        ("poincare", "0"),
        ("T3", "3 Z"),
        ("weeks", "2 Z_5"),
        ("weber-seifert", "3 Z_5"),
        ("dLQbcccajqs", "Z + Z_2"),  # RP2 x S1
        ("cPcbbbiht", "Z"),  # the figure-eight knot complement
        ("eLPkbcdddlfffg", "2 Z"),
    ],
)
def test_known_groups(source, group):
    assert str(first_homology(tvsat.load(source))) == group


@settings(max_examples=80)
@given(triangulations)
def test_agrees_with_regina(triangulation):
    assert str(first_homology(triangulation)) == str(in_regina(triangulation).homology())


def test_components_add_up():
    assert first_homology(disjoint_union("L(4,1)", "L(6,1)", "S2xS1", "L(9,2)")) == AbelianGroup(1, (6, 36))


def test_large_input():
    p, q = 2, 1
    for _ in range(3000):
        p, q = p + q, p
    assert first_homology(layered_lens_space(p, q)) == AbelianGroup(0, (p,))
    assert first_homology(layered_lens_space(3003, 1)) == AbelianGroup(0, (3003,))
    assert str(first_homology(subdivided("weeks", 2))) == "2 Z_5"
    assert str(first_homology(inflated("T3", 500, Random(0)))) == "3 Z"
    assert str(first_homology(connected_sum(*["RP3", "L(3,1)", "S2xS1"] * 20))) == "20 Z + 20 Z_6"


def test_orders_of_any_length_are_printed():
    assert str(AbelianGroup(0, (10**5000,))) == "Z_1" + "0" * 5000


def test_invariant_factors():
    assert invariant_factors(Counter({1: 3, 2: 2, 3: 1, 4: 1, 10: 1})) == (2, 2, 2, 60)
