import pytest
from support.moves import connected_sum, disjoint_union, subdivided

import tvsat


def test_a_closed_triangulation():
    found = tvsat.info("weeks")
    assert (found.tetrahedra, found.triangles, found.edges, found.vertices, found.components) == (9, 18, 10, 1, 1)
    assert (found.closed, found.orientable, str(found.homology), found.classes) == (True, True, "2 Z_5", 1)
    assert found.prediction is None


def test_the_gieseking_manifold_beside_projective_space():
    found = tvsat.info(disjoint_union("bkaaid", "L(2,1)"))
    assert (found.closed, found.orientable, found.components, found.ideal_vertices) == (False, False, 2, 1)
    assert found.vertex_links[0] == (0, False)  # a Klein bottle
    assert str(found.homology) == "Z + Z_2"


def test_the_prediction_is_for_the_pieces_that_would_be_contracted():
    assert tvsat.info(subdivided("poincare"), 5).prediction.pieces == (5,)
    assert tvsat.info(subdivided("L(4,1)"), 5, simplify=False).prediction.pieces == (24,)
    assert tvsat.info(connected_sum("weeks", "weeks", "poincare"), 5).prediction.pieces in [(9, 5), (5, 9)]
    nothing = tvsat.info(subdivided("S3"), 5).prediction
    assert (nothing.pieces, nothing.multiply_adds, nothing.peak_bytes) == ((), 0, 0)


def test_the_prediction_grows_with_r_and_keeps_to_the_budget():
    small, large = (tvsat.info("weeks", r, memory="2G", simplify=False).prediction for r in (11, 41))
    assert 0 < 1000 * small.multiply_adds < large.multiply_adds
    assert small.seconds < large.seconds
    assert large.peak_bytes <= 2 << 30


def test_a_description_is_frozen():
    with pytest.raises(AttributeError):
        tvsat.info("S3").edges = 0
