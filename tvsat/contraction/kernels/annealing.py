"""Simulated annealing on a contraction tree, by rotations ((a, b), c) -> ((a, c), b)."""

from math import exp, log
from typing import Any

from tvsat.contraction.kernels.native import below, inlined, kernel, next_random

ROW_COST = 5.0  # of writing an entry and reading it back, in multiply-adds


@inlined
def _mark(sets: Any, node: int, marks: Any, bit: int) -> None:
    """Toggle a bit on the edges of a node, which sets[node] lists after their number."""
    for i in range(1, sets[node, 0] + 1):
        marks[sets[node, i]] ^= bit


@kernel
def _entries(sets: Any, node: int, graph: Any, marks: Any, sizes: Any) -> float:
    """The entries of a tensor, which sizes[edges, triangles] estimates."""
    _mark(sets, node, marks, 1)
    triangles = 0
    for i in range(1, sets[node, 0] + 1):
        edge = sets[node, i]
        for at in range(graph[edge], graph[edge + 1], 3):
            triangles += marks[graph[at]] & marks[graph[at + 1]] & marks[graph[at + 2]]
    _mark(sets, node, marks, 1)
    return sizes[sets[node, 0], min(triangles, sizes.shape[1] - 1)]


@kernel
def _unite(sets: Any, out: int, a: int, b: int, marks: Any, needed: int) -> None:
    """sets[out] = the edges of a and b, or only those with the mark `needed`."""
    count = 0
    for node in (a, b):
        for i in range(1, sets[node, 0] + 1):
            edge = sets[node, i]
            sets[out, count + 1] = edge
            count += (marks[edge] & (needed | 1)) == needed
            marks[edge] ^= 1
    _mark(sets, a, marks, 1)
    _mark(sets, b, marks, 1)
    sets[out, 0] = count


@kernel
def _join_cost(sets: Any, a: int, b: int, out: int, rows: float, graph: Any, marks: Any, sizes: Any) -> float:
    union = sets.shape[0] - 1
    _unite(sets, union, a, b, marks, 0)
    return ROW_COST * rows + (_entries(sets, union, graph, marks, sizes) if sets[union, 0] > sets[out, 0] else 0.0)


@kernel
def anneal(tree: Any, sets: Any, costs: Any, graph: Any, marks: Any, sizes: Any, schedule: Any, seed: int) -> float:
    """Change tree[node] = (left, right) in place, and return its cost. Leaves come first, and have left = -1.

    `sets` has each node's edges, with room for twice the widest allowed, and two spare rows. `schedule` is (moves,
    first temperature, last temperature).
    """
    count, spare = tree.shape[0], sets.shape[0] - 2
    leaves, widest = (count + 1) // 2, (sets.shape[1] - 2) // 2
    for node in range(leaves, count):
        costs[node, 0] = _entries(sets, node, graph, marks, sizes)
        costs[node, 1] = _join_cost(sets, tree[node, 0], tree[node, 1], node, costs[node, 0], graph, marks, sizes)
    moves, temperature, coldest = schedule
    cooling, random = exp(log(coldest / temperature) / (moves + 1)), seed
    for _ in range(moves):
        temperature *= cooling
        random = next_random(random)
        choice = below(random, 4 * (count - leaves))
        top, side, part = leaves + (choice >> 2), choice & 1, choice >> 1 & 1
        middle, c = tree[top, side], tree[top, 1 - side]
        if middle < leaves:
            continue
        a, b = tree[middle, part], tree[middle, 1 - part]
        _unite(sets, spare + 1, b, top, marks, 0)
        _mark(sets, spare + 1, marks, 2)
        _unite(sets, spare, a, c, marks, 2)
        _mark(sets, spare + 1, marks, 2)
        if sets[spare, 0] > widest:
            continue
        rows = _entries(sets, spare, graph, marks, sizes)
        lower = _join_cost(sets, a, c, spare, rows, graph, marks, sizes)
        upper = _join_cost(sets, spare, b, top, costs[top, 0], graph, marks, sizes)
        random = next_random(random)
        chance = (below(random, 1 << 30) + 1) / (1 << 30)
        if log((lower + upper) / (costs[middle, 1] + costs[top, 1])) <= -temperature * log(chance):
            tree[middle, 1 - part], tree[top, 1 - side] = c, b
            costs[middle, 0], costs[middle, 1], costs[top, 1] = rows, lower, upper
            for i in range(sets[spare, 0] + 1):
                sets[middle, i] = sets[spare, i]
    total = 0.0
    for node in range(leaves, count):
        total += costs[node, 1]
    return total
