"""Engines agree with each other, and values depend on the manifold alone."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.moves import disjoint_union, inflated, randoms, relabelled, triangulations

import tvsat

levels = st.integers(3, 7)
unions = st.builds(relabelled, st.builds(disjoint_union, st.sampled_from(["RP3", "bkaagb"]), triangulations), randoms)


@st.composite
def problems(draw):
    """A triangulation, a level and a restriction of the colourings."""
    triangulation = draw(triangulations | triangulations | unions)
    number = draw(st.none() | st.integers(0, (1 << triangulation.cohomology.rank) - 1))
    r = draw(levels if triangulation.is_connected else st.integers(3, 5))
    return triangulation, r, {"cohomology_class": number, "integer": draw(st.sampled_from([False, False, True]))}


@pytest.mark.parametrize("engine", ["contract", "sat", "cpsat"])
@settings(max_examples=30)
@given(problems())
def test_engines_agree_with_backtracking_by_definition(engine, problem):
    triangulation, r, options = problem
    expected = tvsat.invariants(triangulation, r, engine="backtrack", by_definition=True, **options)
    for mode in {}, {"simplify": False}, {"by_definition": True}:
        assert tvsat.invariants(triangulation, r, engine=engine, **mode, **options) == expected
    colourings = sorted(tvsat.colourings(triangulation, r, engine="backtrack", **options))
    assert tvsat.count_colourings(triangulation, r, engine=engine, **options) == len(colourings)
    if engine != "contract":
        assert sorted(tvsat.colourings(triangulation, r, engine=engine, **options)) == colourings


@pytest.mark.parametrize("engine", ["contract", "sat"])
@given(triangulations, levels, randoms, st.integers(0, 1), st.booleans())
def test_values_survive_pachner_moves_and_relabelling(engine, triangulation, r, random, new_vertices, simplify):
    moved = relabelled(inflated(triangulation, triangulation.size + 4, random, new_vertices), random)
    expected = tvsat.invariants(triangulation, r, engine=engine, simplify=False)
    assert tvsat.invariants(moved, r, engine=engine, simplify=simplify) == expected


@given(triangulations, levels, randoms)
def test_counts_survive_relabelling(triangulation, r, random):
    assert tvsat.count_colourings(relabelled(triangulation, random), r) == tvsat.count_colourings(triangulation, r)
