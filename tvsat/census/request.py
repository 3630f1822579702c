"""Which values are wanted, and how to compute them. All of it is checked before any work."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from tvsat.api.engines import check_engine
from tvsat.census.store import Record, stored_q
from tvsat.core.errors import InputError
from tvsat.core.roots import all_q, check_level, check_root, is_root, whole_number
from tvsat.core.value import Value, vertex_weight

Numbers = int | Iterable[int]

DEFAULT_LEVELS = range(3, 11)
BOTH_PARITIES = (1, 2)


@dataclass(frozen=True)
class Method:
    """Keywords of `invariants` that change the work and never the value, so they are no part of a store's key."""

    engine: str
    encoding: str | None
    simplify: bool
    by_definition: bool
    prove: bool


class Request:
    """The roots (r, q) in increasing order, without the q that are not coprime to r. `q=None` is every q."""

    def __init__(self, r: Numbers, q: Numbers | None, method: Method, normalise: str | None) -> None:
        if normalise not in (None, "sphere"):
            raise InputError(f"unknown normalisation {normalise!r}: the only one is 'sphere'")
        self.method, self._normalise = method, normalise
        levels = sorted_levels(r)
        self._qs = None if q is None else _checked_qs(q, levels)
        self.levels = [level for level in levels if self._qs is None or self.qs(level)]
        if not self.levels:
            raise InputError("no q given is both coprime to a level r and less than 2r")
        for level in self.levels:
            check_engine(method.engine, method.encoding, "value", level)

    def qs(self, r: int) -> list[int]:
        return all_q(r) if self._qs is None else [q for q in self._qs if is_root(r, q)]

    def stored_qs(self, r: int) -> list[int]:
        """The one or two values to compute at this level. The others are their Galois conjugates."""
        return sorted(set(map(stored_q, self.qs(r))))

    def value(self, record: Record, q: int) -> Value:
        """What the user sees of a stored value, which is never normalised."""
        value = record.value(q)
        return value if self._normalise is None else value / vertex_weight(record.r, q)


def sorted_levels(r: Numbers) -> list[int]:
    levels = sorted({check_level(level) for level in _each(r)})
    if not levels:
        raise InputError("at least one level r is needed")
    return levels


def _checked_qs(q: Numbers, levels: list[int]) -> list[int]:
    qs = sorted({whole_number(power, "q") for power in _each(q)})
    for power in qs:
        # "Both parities" is a fair request at a single even level too, where it means q = 1.
        if power < 1 or (len(levels) == 1 and tuple(qs) != BOTH_PARITIES):
            check_root(levels[-1], power)
    return qs


def _each(numbers: Any) -> Iterable[Any]:
    return numbers if isinstance(numbers, Iterable) and not isinstance(numbers, str | bytes) else [numbers]
