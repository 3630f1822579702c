"""Every engine against values from independent sources."""

import pytest
from support.reference import CLOSED, CUSPED, IDEAL, LARGE_R, agrees

import tvsat

ENGINES = ["contract", "sat", "cpsat", "backtrack", "homology", "kernel", "gauss"]
LEVELS = {"homology": [3], "kernel": [4], "gauss": [4]}
MODES = [{}, {"simplify": False}, {"by_definition": True}]


def within_reach(engine, rows):
    return [row for row in rows if row[1] in LEVELS.get(engine, range(200 if engine == "contract" else 8))]


@pytest.mark.parametrize("mode", MODES, ids=str)
@pytest.mark.parametrize("engine", ENGINES)
def test_closed_values(engine, mode):
    for sig, r, q, exact, *_ in within_reach(engine, CLOSED):
        value = tvsat.turaev_viro(sig, r, q, engine=engine, **mode)
        assert (value.exact, value.r, value.q, value.proved) == (exact, r, q, True), sig


@pytest.mark.parametrize("engine", ENGINES)
def test_closed_counts(engine):
    for sig, r, _, _, count, integer_count in within_reach(engine, CLOSED):
        assert tvsat.count_colourings(sig, r, engine=engine) == count, (sig, r)
        assert tvsat.count_colourings(sig, r, engine=engine, integer=True) == integer_count, (sig, r)


@pytest.mark.parametrize("engine", [engine for engine in ENGINES if engine != "homology"])
def test_ideal_values(engine):
    for sig, r, q, decimal in within_reach(engine, IDEAL + CUSPED):
        for mode in MODES if r < 8 else [{}]:
            assert agrees(tvsat.turaev_viro(sig, r, q, engine=engine, **mode), decimal), (sig, r, q, mode)


@pytest.mark.parametrize(("sig", "r", "q", "decimal"), LARGE_R)
def test_large_levels(sig, r, q, decimal):
    assert agrees(tvsat.turaev_viro(sig, r, q), decimal)


@pytest.mark.parametrize(
    ("source", "r", "q", "decimal"),
    [
        ("bkaagj", 7, 1, "0.053787171163"),
        ("cMcabbgqw", 7, 1, "0"),
        ("cMcabbgqw", 5, 2, "0.276393202250"),  # RP3 vanishes at odd r only for odd q
        ("cMcabbjaj", 7, 1, "1"),
        ("dLQbcccajqs", 7, 1, "1"),
        ("cMcabbjqs", 7, 1, "0.107574342326"),
        ("fvPQcdecedekrsnrs", 7, 1, "0.717779809966"),
        ("jLvAMPQadfgghhiiijaqgjqxims", 7, 1, "0.601662257411"),
        ("L(7,1)", 7, 1, "0.5"),
        ("L(7,2)", 7, 1, "0"),
        ("T3", 6, 1, "25"),
        ("T3", 7, 3, "36"),
        ("gvLQQcdefeffdwnplhe", 5, 1, "-0.618033988750"),  # not a squared modulus, as it is not orientable
        ("mLLPLvQMQcdcffjikillklqsnasluvsamkm", 13, 2, "0.104200375926"),  # doubles lose every digit
        ("cMcabbjxr", 51, 2, "0.0348839328338"),
    ],
)
def test_named_manifolds(source, r, q, decimal):
    assert agrees(tvsat.turaev_viro(source, r, q), decimal, digits=10)
