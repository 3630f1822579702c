import subprocess
import sys

import pytest

import tvsat


@pytest.mark.parametrize(
    ("function", "arguments", "options", "message"),
    [
        ("turaev_viro", (2,), {}, "at least 3"),
        ("turaev_viro", (5.0,), {}, "whole number"),
        ("turaev_viro", (6, 2), {}, "not coprime"),
        ("turaev_viro", (5, None), {}, "whole number"),
        ("turaev_viro", (5,), {"engine": "magic"}, "unknown engine 'magic'"),
        ("turaev_viro", (5,), {"engine": ["sat"]}, "unknown engine"),
        ("turaev_viro", (5,), {"engine": "contract:fast"}, "unknown engine"),
        ("turaev_viro", (5,), {"engine": "sat:magic"}, "magic"),
        ("turaev_viro", (5,), {"engine": "sat", "encoding": "magic"}, "magic"),
        ("turaev_viro", (5,), {"engine": "ganak"}, "only counts"),
        ("turaev_viro", (5,), {"engine": "gauss"}, "r = 4 only"),
        ("turaev_viro", (5,), {"encoding": "table"}, "takes no encoding"),
        ("turaev_viro", (5,), {"normalise": True}, "unknown normalisation"),
        ("turaev_viro", (5,), {"cohomology_class": 2}, "no cohomology class 2"),
        ("turaev_viro", (6,), {"cohomology_class": -1, "integer": True}, "no cohomology class -1"),
        ("invariants", (5, 2), {}, "list of whole numbers"),
        ("invariants", (5, [1, 5]), {}, "not coprime"),
        ("count_colourings", (4,), {"engine": "homology"}, "r = 3 only"),
        ("count_colourings", (4,), {"cohomology_class": "0"}, "whole number"),
        ("colourings", (5,), {"engine": "contract"}, "does not list"),
        ("colourings", (5,), {"cohomology_class": 2}, "no cohomology class 2"),
        ("search_tree_size", (2,), {}, "at least 3"),
        ("info", (2,), {}, "at least 3"),
    ],
)
def test_bad_arguments_are_refused_at_the_call(function, arguments, options, message):
    with pytest.raises(tvsat.InputError, match=message):
        getattr(tvsat, function)("RP3", *arguments, **options)


@pytest.mark.parametrize(
    ("engine", "loaded"), [("sat", "pysat"), ("cpsat", "ortools"), ("contract", "numba"), ("gauss", "")]
)
def test_only_the_engine_that_was_asked_for_is_loaded(engine, loaded):
    script = f"""
import sys, tvsat
assert tvsat.turaev_viro("T3", 4, engine={engine!r}) == 9
print(*(name for name in ("pysat", "ortools", "numba", "regina") if name in sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == loaded
