"""What planning starts from, and what it ends with."""

from math import ceil
from typing import NamedTuple

from tvsat.contraction.layout import LANES_PER_VECTOR, MOST_ARENA_BYTES, MOST_VECTORS
from tvsat.contraction.primes import Lanes
from tvsat.contraction.program import Program
from tvsat.contraction.terms import Split

PROGRAM_BYTES = 160 << 20  # Python with its libraries, which the budget has to hold too
SHARING_SECONDS = 0.15  # less work than this stays in one thread


class Load(NamedTuple):
    """The lanes of a contraction, as `passes` over the network with rows of up to `vectors`."""

    passes: int
    vectors: int

    @classmethod
    def of(cls, count: float, lanes: Lanes) -> "Load":
        """Where 4 divides the order, as a rule only every second lane is computed."""
        vectors = ceil(count / (1 if lanes.order % 4 else 2) / LANES_PER_VECTOR)
        passes = ceil(vectors / MOST_VECTORS)
        return cls(passes, ceil(vectors / passes))


class Room(NamedTuple):
    """The memory for all workers, and what each of them spends on its tables of weights."""

    budget: float
    tables: float
    memo_rows: int

    def arena_limit(self, jobs: int) -> float:
        return min(self.budget / jobs - self.tables, MOST_ARENA_BYTES)

    def peak_bytes(self, jobs: int, arena: float) -> float:
        return PROGRAM_BYTES + jobs * (self.tables + arena)


class Plan(NamedTuple):
    """Without a program, the work does not fit in the budget, and `peak_bytes` is what it would need."""

    split: Split
    program: Program | None
    width: int
    multiply_adds: float
    seconds: float
    peak_bytes: float
    arena_bytes: float  # for each worker
    arena_limit: float
    memo_rows: int
    jobs: int = 1
    shared_depth: int = 0  # a worker takes one colouring of this many sliced edges at a time
    parts: float = 1  # such colourings, in one pass over one term
    slices: float = 1  # likewise
