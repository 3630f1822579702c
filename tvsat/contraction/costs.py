"""What a node of a contraction costs in time and memory, from sampled numbers of admissible colourings.

Times are in nanoseconds, fitted on one core of an AMD EPYC (Zen 5).
"""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

from tvsat.contraction.kernels.entry import compiled
from tvsat.contraction.layout import VECTOR_BYTES
from tvsat.contraction.network import Array, is_pinned, walker, words

Edges = frozenset[int]

_SECOND_LEVEL_CACHE = 1 << 20
_THIRD_LEVEL_CACHE = 16 << 20
_UNEVENNESS = 2.5  # the slices that do most of the work are this much larger than the average one
NODE_NANOSECONDS = 500.0


class NodeCost(NamedTuple):
    nanoseconds: float
    multiply_adds: float
    rows: float  # over all slices
    size: float  # bytes, in a typical slice


class Costs:
    """Prices one pass, with rows of this many vectors. Sets of edges are frozen sets, so that counts can be kept."""

    def __init__(self, r: int, graph: Array, domains: Sequence[range], vectors: float, samples: int) -> None:
        self.r, self.vectors, self.row_bytes = r, vectors, vectors * VECTOR_BYTES
        self._walker, self._samples = walker(r, graph, domains), samples
        self._estimate = compiled("estimate_count")
        self._extents = [domain[-1] // (2 if is_pinned(domain) else 1) + 1.0 for domain in domains]
        self._counts: dict[Edges, float] = {}

    def count(self, edges: Edges) -> float:
        if (count := self._counts.get(edges)) is None:
            count = self._counts[edges] = max(1.0, self._sample(sorted(edges), 0, 0))
        return count

    def _sample(self, edges: Sequence[int], held: int, colour: int) -> float:
        """Samples again, with more descents, where nearly all of them die."""
        for samples in (self._samples, 16 * self._samples):
            if count := self._estimate(*self._walker, words(edges), held, colour, samples):
                return count
        return prod([self._extents[edge] for edge in edges[held:]]) / 2.0 ** (len(edges) - held)

    def table_bytes(self, free: Edges) -> float:
        return 4 * prod([self._extents[edge] for edge in free]) + VECTOR_BYTES

    def largest_size(self, edges: Edges, prefix: Sequence[int]) -> float:
        """The bytes of a tensor in its largest slice, which is one where the sliced edges have middling colours."""
        free = edges.difference(prefix)
        if not prefix:
            return self.count(edges) * self.row_bytes + self.table_bytes(free)
        colours = {round(share * (self.r - 2)) for share in (0.4, 0.5, 0.6)}
        rows = max(self._sample([*prefix, *sorted(free)], len(prefix), colour) for colour in colours)
        return rows * self.row_bytes + self.table_bytes(free)

    def node(self, edges: Edges, operands: Sequence[Edges], prefix: Edges) -> NodeCost:
        """A leaf if there are no operands. It is computed once for each colouring of `prefix`."""
        vectors, slices, rows = self.vectors, self.count(prefix), self.count(edges | prefix)
        table = self.table_bytes(edges - prefix)
        size = rows / slices * (_UNEVENNESS if prefix else 1) * self.row_bytes + table
        multiply_adds = rows
        if not operands:
            time = rows * (22 + 3.5 * vectors + self._tetrahedra_share(edges) * self.r * vectors)
        elif (union := operands[0] | operands[1]) - edges:
            multiply_adds = max(rows, self.count(union | prefix))
            listed = min(self.count(operand | prefix) for operand in operands)
            time = multiply_adds * (0.7 + 0.5 * vectors) + rows * (5 + 1.2 * vectors) + listed * 4
        else:
            time = rows * (4 + 1.0 * vectors)
        time += slices * NODE_NANOSECONDS + self.traffic(rows * self.row_bytes + slices * table, size)
        return NodeCost(time, multiply_adds, rows, size)

    def _tetrahedra_share(self, edges: Edges) -> float:
        """A tetrahedron with few edges has few symmetric copies, so most of its weights are computed afresh."""
        return 0.3 if len(edges) <= 4 else 0.05 if len(edges) == 5 else 0.01

    @staticmethod
    def traffic(moved: float, size: float) -> float:
        """The time to write or read this many bytes of a tensor of this size."""
        past_second, past_third = size / (size + _SECOND_LEVEL_CACHE), size / (size + _THIRD_LEVEL_CACHE)
        return moved * (0.002 + 0.012 * past_second + 0.05 * past_third)
