from itertools import islice

import pytest
from support.reference import CLOSED

import tvsat
from tvsat import InputError, Surface

# One and several vertices, non-orientable, ideal
SIGNATURES = ["bkaagj", "cMcabbgqw", "dLQacccjjjj", "dLQbcccajqs", "fvPQcdecedekrsnrs", "cPcbbbiht"]


def regina_coordinates(surface):
    """Triangles, quadrilaterals and octagons. Regina numbers the last two by the edges 01, 02, 03, or ab, ac, ad."""
    for loops in surface.loops:
        ab, bc, ac = loops.balanced_loop.row if loops.p else (1, 1, 1)
        yield from loops.coordinates[:4]
        yield from (loops.p * (crossings == marker) for marker in (0, 2) for crossings in (ab, ac, bc))


@pytest.mark.parametrize("sig", SIGNATURES)
def test_surfaces_are_reginas(sig):
    regina = pytest.importorskip("regina")
    theirs, compared = regina.Triangulation3.fromIsoSig(sig), 0
    for surface in tvsat.embedded_surfaces(sig, 7):
        if max(surface.pieces, default=0) <= 8:
            same = regina.NormalSurface(theirs, regina.NormalCoords.AlmostNormal, list(regina_coordinates(surface)))
            assert tuple(same.edgeWeight(e).longValue() for e in range(theirs.countEdges())) == surface.colours
            assert same.eulerChar() == surface.euler_characteristic
            assert same.normal() == surface.is_normal
            compared += 1
    assert compared > 1


@pytest.mark.parametrize("sig", SIGNATURES)
def test_reginas_normal_and_almost_normal_surfaces_are_colourings(sig):
    regina = pytest.importorskip("regina")
    theirs = regina.Triangulation3.fromIsoSig(sig)
    listed = regina.NormalSurfaces(theirs, regina.NormalCoords.AlmostNormal)
    assert listed.size()
    for same in listed:
        colours = [same.edgeWeight(e).longValue() for e in range(theirs.countEdges())]
        surface = Surface.from_colours(tvsat.load(sig), colours)
        octagons = sum(same.octs(t, k).longValue() for t in range(theirs.size()) for k in range(3))
        assert list(regina_coordinates(surface)) == [x.longValue() for x in same.vector()]
        assert same.eulerChar() == surface.euler_characteristic
        assert (surface.is_normal, surface.is_almost_normal) == (octagons == 0, octagons == 1)


@pytest.mark.parametrize("sig", SIGNATURES[:-1])
def test_euler_characteristics_with_helicoids_have_the_parity_of_their_class(sig):
    triangulation = tvsat.load(sig)
    for surface in tvsat.embedded_surfaces(triangulation, 8):
        reduction = sum(colour % 2 << edge for edge, colour in enumerate(surface.colours))
        assert surface.euler_characteristic % 2 == triangulation.cohomology.euler_characteristic(reduction) % 2


def test_a_helicoid_by_hand():
    # On two tetrahedra glued by the identity, the two discs on one loop make a sphere.
    double = tvsat.Triangulation([[(1 - t, (0, 1, 2, 3))] * 4 for t in range(2)])
    surface = Surface.from_colours(double, [1, 3, 2, 2, 3, 1])
    assert (surface.pieces, surface.euler_characteristic) == ({12: 2}, 2)
    assert not surface.is_normal and not surface.is_almost_normal
    two_octagons = Surface.from_colours(double, [1, 2, 1, 1, 2, 1])
    assert two_octagons.pieces == {8: 2} and not two_octagons.is_almost_normal


def test_restrictions():
    sig, r, _, _, count, integer = CLOSED[2]
    assert len(list(tvsat.embedded_surfaces(sig, r))) == count
    assert len(list(tvsat.embedded_surfaces(sig, r, integer=True, engine="backtrack"))) == integer


def test_the_listing_is_lazy_and_its_arguments_are_checked_at_once():
    assert len(list(islice(tvsat.embedded_surfaces("weeks", 31), 3))) == 3
    with pytest.raises(InputError):
        tvsat.embedded_surfaces("S3", 2)


@pytest.mark.parametrize("colours", [[2], [1, 1], [2, 2.0], None])
def test_bad_colourings(colours):
    with pytest.raises(InputError):
        Surface.from_colours(tvsat.load("bkaagj"), colours)
