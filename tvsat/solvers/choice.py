"""The solvers and encodings that can be asked for by name."""

from importlib.util import find_spec
from typing import NamedTuple

from tvsat.core.errors import InputError, MemoryLimitError
from tvsat.model import Model
from tvsat.runtime.units import format_size
from tvsat.solvers import cnf, integer_model

# The first encoding of each is its default. From this many colours on an edge, that of clauses is `order` instead.
ENCODINGS = {"sat": ("support", "order"), "cpsat": ("linear", "table"), "ganak": ("support", "order"), "backtrack": ()}
ORDER_FROM_COLOURS = 12

# Those that take clauses between calls and keep to a budget of conflicts. Kissat, Lingeling and MapleCM do not.
SAT_SOLVERS = (
    "cadical153",
    "cadical195",
    "glucose3",
    "glucose4",
    "glucose42",
    "gluecard3",
    "gluecard4",
    "maplechrono",
    "maplesat",
    "mergesat3",
    "minicard",
    "minisat22",
)


class Choice(NamedTuple):
    family: str  # a key of ENCODINGS
    solver: str  # the NAME of sat:NAME, or empty
    encoding: str  # empty for `backtrack`
    seed: int = 0


def check(engine: str, encoding: str | None) -> None:
    """Refuse an unknown engine or encoding, without importing a solver."""
    family, colon, solver = engine.partition(":") if isinstance(engine, str) else ("", "", "")
    if family not in ENCODINGS or (colon and family != "sat"):
        raise InputError(f"there is no solver {engine!r}: choose from sat, sat:NAME, cpsat, ganak and backtrack")
    if colon and solver not in SAT_SOLVERS:
        raise InputError(
            f"{solver!r} is not a SAT solver that can list colourings: choose from {', '.join(SAT_SOLVERS)}"
        )
    if encoding is not None and not ENCODINGS[family]:
        raise InputError(f"the engine {engine} takes no encoding")
    if encoding is not None and encoding not in ENCODINGS[family]:
        raise InputError(f"the engine {engine} has no encoding {encoding!r}: choose {' or '.join(ENCODINGS[family])}")
    if family == "ganak" and find_spec("pyganak") is None:
        raise InputError("the engine ganak needs the package pyganak: install tvsat[ganak]")


def choose(model: Model, engine: str, encoding: str | None, memory: int) -> Choice:
    """Fill in the default encoding, and refuse one that would not fit in this many bytes."""
    check(engine, encoding)
    family, _, solver = engine.partition(":")
    if family == "backtrack":
        return Choice(family, solver, "")
    if encoding is None:
        many_colours = family != "cpsat" and max(map(len, model.domains)) >= ORDER_FROM_COLOURS
        encoding = "order" if many_colours else ENCODINGS[family][0]
    needed = (integer_model if family == "cpsat" else cnf).needed_bytes(model, encoding)
    if family == "ganak":
        needed *= 8  # it holds several copies while it preprocesses
    if needed > memory:
        raise MemoryLimitError(
            f"the {encoding} encoding at r = {model.r} needs about {format_size(needed)}, "
            f"and the memory budget is {format_size(memory)}"
        )
    return Choice(family, solver, encoding)
