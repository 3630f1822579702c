"""The arguments and options that commands share."""

import re
from typing import Annotated, Literal

from typer import Argument, Option

from tvsat.core.errors import InputError, LimitError
from tvsat.core.limits import MAX_R
from tvsat.core.roots import all_q, check_level, check_root, is_root

_SOURCE = "a file, - for standard input, a signature, or a name such as poincare, weeks, 'L(7,1)' or m004."
_ENGINES = "contract, sat, sat:NAME, cpsat, backtrack, ganak (counts only), homology (r = 3), kernel or gauss (r = 4)."

Sources = Annotated[list[str], Argument(metavar="SOURCE", help=f"Each is {_SOURCE}", show_default=False)]
Source = Annotated[str, Argument(metavar="SOURCE", help=f"One triangulation: {_SOURCE}", show_default=False)]
Levels = Annotated[str, Option("-r", metavar="LEVELS", help="The levels: 5, 5,7 or 3..10.")]
Roots = Annotated[str, Option("-q", metavar="Q", help="The root is exp(i pi q / r): 2, 1,2 or all.")]
Engine = Annotated[str, Option("--engine", metavar="NAME", help=_ENGINES)]
Encoding = Annotated[str | None, Option("--encoding", metavar="NAME", help="How a solver is told the model.")]
ByClass = Annotated[bool, Option("--by-class", help="One row for each Z2 cohomology class.")]
Class = Annotated[int | None, Option("--class", metavar="K", help="Keep to this Z2 cohomology class.")]
Integer = Annotated[bool, Option("--integer", help="Keep to integer colours.")]
NoSimplify = Annotated[bool, Option("--no-simplify", help="Compute on the triangulation as given.")]
ByDefinition = Annotated[bool, Option("--by-definition", help="Sum every admissible colouring, with no identity.")]
Normalise = Annotated[str | None, Option("--normalise", metavar="sphere", help="Divide by the invariant of S3.")]
NoProof = Annotated[bool, Option("--no-proof", help="Stop when spare residues confirm the value.")]
Digits = Annotated[int, Option("--digits", metavar="D", help="Significant digits of the decimal, all right.")]
Jobs = Annotated[int | None, Option("--jobs", "-j", metavar="N", help="Cores to use.  [default: all]")]
Memory = Annotated[
    str | None, Option("--memory", metavar="SIZE", help="Memory budget, such as 4G.  [default: 60% of what is free]")
]
Timeout = Annotated[float | None, Option("--timeout", metavar="S", help="Seconds for each triangulation and level.")]
Scheduler = Annotated[str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object a line.")]
Csv = Annotated[bool, Option("--csv", help="Print CSV, with a header.")]


def parse_levels(text: str) -> list[int]:
    """The levels of -r, in the order given, each once."""
    spans = _spans(text, "-r takes levels such as 5, 5,7 or 3..10")
    for span in spans:
        check_level(span[0])
        check_level(span[-1])
    return _distinct(spans)


def parse_qs(text: str) -> list[int] | None:
    """The numbers of -q, in the order given, each once; None for all."""
    if text.strip().lower() == "all":
        return None
    spans = _spans(text, "-q takes numbers such as 2 or 1,2, or all")
    for q in (end for span in spans for end in (span[0], span[-1])):
        if not 0 < q < 2 * MAX_R:
            raise InputError(f"q must lie between 1 and 2r - 1, not {q}")
    return _distinct(spans)


def roots_at(r: int, qs: list[int] | None) -> list[int]:
    """Those of `qs` that give a root at this level."""
    return all_q(r) if qs is None else [q for q in qs if is_root(r, q)]


def levels_with_roots(levels: list[int], qs: list[int] | None) -> list[int]:
    """The levels at which some q gives a root. With one level, every q must."""
    if qs is None:
        return levels
    if len(levels) == 1:
        for q in qs:
            check_root(levels[0], q)
    kept = [r for r in levels if any(is_root(r, q) for q in qs)]
    if not kept:
        raise InputError("no q given is both coprime to a level r and less than 2r")
    return kept


def check_engine(engine: str, encoding: str | None, task: Literal["value", "count", "list"], levels: list[int]) -> None:
    """Refuse a bad choice once, rather than in every row."""
    from tvsat.api import engines

    for r in {min(levels), max(levels)}:
        engines.check_engine(engine, encoding, task, r)


def check_classes(by_class: bool, cohomology_class: int | None) -> None:
    if by_class and cohomology_class is not None:
        raise InputError("--by-class and --class cannot be used together")
    if cohomology_class is not None and cohomology_class < 0:
        raise InputError(f"classes are numbered from 0, so there is no class {cohomology_class}")


def _spans(text: str, usage: str) -> list[range]:
    spans = []
    for part in text.split(","):
        if not (found := re.fullmatch(r"\s*(-?[0-9]+)(?:\s*\.\.\s*(-?[0-9]+))?\s*", part)):
            raise InputError(f"{usage}, not {text!r}")
        if max(map(len, found.groups(""))) > 100:
            raise LimitError(f"a number of more than 100 digits is past the limit of {MAX_R:,} on r")
        spans.append(range(int(found[1]), int(found[2] or found[1]) + 1))
        if not spans[-1]:
            raise InputError(f"the range {part.strip()} is empty, as it ends before it starts")
    return spans


def _distinct(spans: list[range]) -> list[int]:
    return list(dict.fromkeys(number for span in dict.fromkeys(spans) for number in span))
