"""What a check of the bounds found."""

from dataclasses import dataclass, fields
from typing import Any


def _long_repr(record: Any) -> str:
    """A dataclass's repr, but for integers of any length: Python's own stops at 4,300 digits."""
    from flint import fmpz

    values = ((field.name, getattr(record, field.name)) for field in fields(record))
    texts = (f"{name}={fmpz(value) if type(value) is int else repr(value)}" for name, value in values)
    return f"{type(record).__name__}({', '.join(texts)})"


@dataclass(frozen=True, repr=False)
class Bound:
    """A bound whose hypotheses hold. Where the paper states an equality, only equality `holds`."""

    name: str
    bound: int
    holds: bool
    sharp: bool

    __repr__ = _long_repr


@dataclass(frozen=True)
class Skipped:
    name: str
    reason: str


@dataclass(frozen=True, repr=False)
class BoundsReport:
    """The number of admissible colourings at one level. Each of the paper's bounds is in `bounds` or in `skipped`."""

    r: int
    tetrahedra: int
    vertices: int
    betti_z2: int
    count: int
    bounds: tuple[Bound, ...]
    skipped: tuple[Skipped, ...]

    __repr__ = _long_repr

    @property
    def holds(self) -> bool:
        """Whether no bound failed."""
        return all(bound.holds for bound in self.bounds)
