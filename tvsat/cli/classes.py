"""What --by-class and --class add to a command's rows."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tvsat.cli.output import Row
from tvsat.core.errors import LimitError

if TYPE_CHECKING:
    from tvsat.topology.triangulation import Triangulation

MAX_RANK = 20


def all_classes(triangulation: Triangulation) -> range:
    rank = triangulation.cohomology.rank
    if rank > MAX_RANK:
        raise LimitError(f"2^{rank} classes are past the limit of 2^{MAX_RANK} for --by-class, so choose with --class")
    return range(1 << rank)


def class_field(number: int | None) -> Row:
    return {} if number is None else {"class": number}
