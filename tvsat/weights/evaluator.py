"""The exact sum of the weights of given colourings."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import islice
from operator import itemgetter
from typing import Any

from tvsat.core.value import Value, vertex_weight
from tvsat.runtime.run import Run
from tvsat.topology.triangulation import Triangulation
from tvsat.weights.order import edge_order
from tvsat.weights.quantum import Element, Weights, element_bytes

Colours = tuple[int, ...]
Polynomial = Any  # sympy's representative of a field element

MAX_MEMO_BYTES = 128 << 20
BATCH_COLOURS = 1 << 19


class Evaluator:
    """Sums over a tree of shared prefixes, so that a weight is multiplied in once per prefix that fixes it.

    Colourings may come in any order. Memory is bounded: they are taken in batches, and full memos are emptied.
    """

    def __init__(self, triangulation: Triangulation, r: int, q: int, run: Run) -> None:
        self.run = run
        self._weights = Weights(r, q, lambda: self.run.check())
        self._modulus = self._weights.field.mod
        self._vertices = vertex_weight(r, q) ** triangulation.finite_vertex_count
        order = edge_order(triangulation)
        self._in_order = _picker(order)
        self._faces = _faces_by_depth(triangulation, order, self._weights)
        self._keys = [_picker(sorted({d for _, depths in faces for d in depths})) for faces in self._faces]
        self._pickers = [[(weight, _picker(depths)) for weight, depths in faces] for faces in self._faces]
        self._factors: list[dict[Colours, Polynomial]] = [{} for _ in order]
        self._products: dict[tuple[int, int], tuple[Polynomial, ...]] = {}
        self._capacity = min(run.memory // 8, MAX_MEMO_BYTES) // element_bytes(self._weights.degree)
        self._remembered = 0

    def sum(self, colourings: Iterable[Sequence[int]]) -> Value:
        """The sum of the whole weights of these admissible colourings, finite vertices included."""
        total: Element = self._weights.field.zero
        rows = map(self._in_order, colourings)
        while batch := sorted(islice(rows, max(1, BATCH_COLOURS // len(self._keys)))):
            total += total.per(self._nested_sum(batch).rem(self._modulus))
        return self._weights.to_value(total) * self._vertices

    def _nested_sum(self, rows: list[Colours]) -> Polynomial:
        """Horner's rule on sorted rows: after each, close the sums below the depth at which the next row differs."""
        keys, factors, modulus, last = self._keys, self._factors, self._modulus, len(self._keys) - 1
        siblings: list[Polynomial] = [None] * len(keys)
        for row, following in zip(rows, [*rows[1:], (-1,)]):
            fork = 0
            while fork < last and row[fork] == following[fork]:
                fork += 1
            if fork < last - 1:
                self.run.check()
            total: Polynomial = None
            for depth in range(last, fork - 1, -1):
                factor = factors[depth].get(keys[depth](row))
                if factor is None:
                    factor = self._new_factor(depth, row)
                if total is not None and (last - depth) % 3 == 0:  # reducing costs more than a longer product
                    total = total.rem(modulus)
                total = factor if total is None else factor.mul(total)
                if siblings[depth] is not None:
                    total, siblings[depth] = total.add(siblings[depth]), None
            siblings[fork] = total
        return siblings[0]

    def _new_factor(self, depth: int, row: Colours) -> Polynomial:
        """The product of the weights that the colour at this depth completes."""
        self.run.check()
        if self._remembered > self._capacity:
            for memo in (self._products, *self._factors):
                memo.clear()
            self._remembered = 0
        product, *others = [weight(*pick(row)).to_DMP() for weight, pick in self._pickers[depth]]
        for other in others:
            # Equal weights are mostly one object. The entry holds both operands, so their ids stay theirs.
            known = self._products.get(key := (id(product), id(other)))
            if known is None:
                known = self._products[key] = (product.mul(other).rem(self._modulus), product, other)
                self._remembered += 1
            product = known[0]
        self._factors[depth][self._keys[depth](row)] = product
        self._remembered += 1
        return product


def sum_weights(triangulation: Triangulation, r: int, q: int, colourings: Iterable[Sequence[int]]) -> Value:
    return Evaluator(triangulation, r, q, Run.start()).sum(colourings)


def colouring_weight(triangulation: Triangulation, r: int, q: int, colouring: Sequence[int]) -> Value:
    """The weight of one admissible colouring. Calls in a row on one triangulation share their memos."""
    return _shared_evaluator(triangulation, r, q).sum([colouring])


@lru_cache(maxsize=4)
def _shared_evaluator(triangulation: Triangulation, r: int, q: int) -> Evaluator:
    return Evaluator(triangulation, r, q, Run.start())


def _faces_by_depth(
    triangulation: Triangulation, order: list[int], weights: Weights
) -> list[list[tuple[Callable[..., Element], list[int]]]]:
    """Each edge, triangle and tetrahedron as (its weight function, the depths of its edges), filed under the deepest."""
    depth_of = {edge: depth for depth, edge in enumerate(order)}
    faces: list[list[tuple[Callable[..., Element], list[int]]]] = [[(weights.edge, [d])] for d in range(len(order))]
    kinds: list[tuple[Callable[..., Element], Any]] = [
        (weights.triangle, triangulation.triangle_edges),
        (weights.tetrahedron, triangulation.tetrahedron_edges),
    ]
    for weight, table in kinds:
        for edges in table:
            depths = [depth_of[edge] for edge in edges]
            faces[max(depths)].append((weight, depths))
    return faces


def _picker(places: Sequence[int]) -> Callable[[Sequence[int]], Colours]:
    """itemgetter, but giving a tuple for one place too."""
    return itemgetter(*places) if len(places) > 1 else lambda row: (row[places[0]],)
