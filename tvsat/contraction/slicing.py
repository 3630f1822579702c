"""Which edges to slice, and at which level to compute each node.

Slicing keeps tensors in the cache and within the budget, and gives threads their work. A node at level k is computed
once for each colouring of the first k sliced edges; it holds the other sliced edges as ordinary axes.
"""

from typing import NamedTuple

from tvsat.contraction.costs import Costs, Edges, NodeCost
from tvsat.contraction.program import carried_edges
from tvsat.contraction.tree import Tree
from tvsat.runtime.run import Run

_MOST_SLICED = 32
_SMALL_BYTES = 64 << 10  # a subtree whose tensors are all smaller is left at level 0
_WORTHWHILE = 0.97
_PAGE_NANOSECONDS_PER_BYTE = 0.1
PARTS_PER_JOB = 6


class Slicing(NamedTuple):
    score: float  # nanoseconds, with a penalty for tensors that are too large
    sliced: tuple[int, ...]
    levels: dict[int, int]


class Slicer:
    """`cap` is the most bytes that one tensor should have. `parts` are wanted, to share among `jobs` workers."""

    def __init__(self, tree: Tree, costs: Costs, cap: float, jobs: int, parts: float) -> None:
        self.tree, self.costs, self._cap, self._jobs, self._parts = tree, costs, cap, jobs, parts
        self._known: dict[tuple[int, Edges, Edges], NodeCost] = {}
        self._whole = [self.cost(node, {}, frozenset()) for node in range(tree.root + 1)]
        total = sum(cost.nanoseconds for cost in self._whole)
        self._heavy = {tree.root}
        self._below = [cost.nanoseconds for cost in self._whole]
        for node, cost in enumerate(self._whole):
            children = tree.children(node)
            self._below[node] += sum(self._below[child] for child in children)
            large = cost.size > min(cap, _SMALL_BYTES) or cost.nanoseconds > total / 100
            if large or not self._heavy.isdisjoint(children):
                self._heavy.add(node)

    def cost(self, node: int, changed: dict[int, Edges], prefix: Edges) -> NodeCost:
        key = node, changed.get(node, self.tree.edges[node]), prefix
        if key not in self._known:
            operands = [changed.get(child, self.tree.edges[child]) for child in self.tree.children(node)]
            self._known[key] = self.costs.node(key[1], operands, prefix)
        return self._known[key]

    def shared_depth(self, sliced: tuple[int, ...]) -> int | None:
        """How many sliced edges are coloured to make the parts, if there are enough."""
        enough = (k for k in range(len(sliced) + 1) if self.costs.count(frozenset(sliced[:k])) >= self._parts)
        return next(enough, None)

    def _shares(self, sliced: tuple[int, ...]) -> list[float]:
        """A worker's share of each level. Every worker repeats the levels above its parts."""
        shared = self.shared_depth(sliced)
        return [1 / self._jobs if shared is not None and k >= shared else 1.0 for k in range(len(sliced) + 1)]

    def best_levels(self, sliced: tuple[int, ...]) -> Slicing:
        """By dynamic programming up the tree: a node's level is at most its parent's, and the root's is the last."""
        tree, costs, changed = self.tree, self.costs, carried_edges(self.tree, sliced)
        prefixes, shares = [frozenset(sliced[:k]) for k in range(len(sliced) + 1)], self._shares(sliced)
        best: dict[int, list[tuple[float, int]]] = {}  # for each level of the parent: the least time, and its level
        active = sorted(self._heavy.union(changed))
        for node in active:
            edges, options, best[node] = changed.get(node, tree.edges[node]), [], []
            children = tree.children(node)
            for level, prefix in enumerate(prefixes):
                cost = self.cost(node, changed, prefix)
                own = cost.nanoseconds * shares[level] + cost.size * _PAGE_NANOSECONDS_PER_BYTE
                own *= max(1.0, min(cost.size / self._cap, 1e50)) ** 2
                own += sum(
                    [best[child][level][0] if child in best else self._below[child] * shares[0] for child in children]
                )
                options.append((own, cost.size))
                read = costs.count(edges | prefix) * costs.row_bytes * shares[level]
                best[node].append(min([(t + costs.traffic(read, size), k) for k, (t, size) in enumerate(options)]))
        levels = {tree.root: len(sliced)}
        for node in reversed(active[:-1]):
            levels[node] = best[node][levels[tree.parents[node]]][1]
        return Slicing(options[-1][0], sliced, levels)

    def _candidates(self, slicing: Slicing) -> set[int]:
        """The edges of the nodes that cost most, and of the largest."""
        changed = carried_edges(self.tree, slicing.sliced)
        costs = {node: self.cost(node, changed, frozenset(slicing.sliced[:k])) for node, k in slicing.levels.items()}
        slowest = max(costs, key=lambda node: costs[node].nanoseconds)
        nodes = [slowest, *self.tree.children(slowest), max(costs, key=lambda node: costs[node].size)]
        return {edge for node in nodes for edge in self.tree.edges[node]}.difference(slicing.sliced)

    def search(self, beam: int, run: Run) -> Slicing:
        """Add one edge at a time, keeping the `beam` best slicings, until a longer one is no faster."""
        best = self.best_levels(())
        kept, patience = [best], beam > 1
        while len(kept[0].sliced) < _MOST_SLICED:
            longer = []
            for slicing in kept:
                for edge in sorted(self._candidates(slicing)):
                    run.check()
                    longer.append(self.best_levels((*slicing.sliced, edge)))
            kept = sorted(longer, key=lambda slicing: slicing.score)[:beam]
            if kept and kept[0].score < _WORTHWHILE * best.score:
                best = kept[0]
            elif kept and patience:
                patience = False
            else:
                break
        return best

    def peak_bytes(self, slicing: Slicing) -> float:
        """The most that the stacks hold, when each tensor is at its largest."""
        tree, changed, levels = self.tree, carried_edges(self.tree, slicing.sliced), slicing.levels
        held: dict[int, float] = {}
        total = peak = 0.0
        for node in sorted(tree.postorder, key=lambda node: levels.get(node, 0)):
            level = levels.get(node, 0)
            held[node] = self.costs.largest_size(changed.get(node, tree.edges[node]), slicing.sliced[:level])
            total += held[node]
            peak = max(peak, total)
            total -= sum(held[child] for child in tree.children(node) if levels.get(child, 0) == level)
        return peak

    def node_costs(self, slicing: Slicing) -> list[NodeCost]:
        changed = carried_edges(self.tree, slicing.sliced)
        prefixes = [frozenset(slicing.sliced[: slicing.levels.get(node, 0)]) for node in range(self.tree.root + 1)]
        return [self.cost(node, changed, prefix) for node, prefix in enumerate(prefixes)]

    def seconds(self, slicing: Slicing) -> float:
        """On the clock, for one pass."""
        tree, levels, shares = self.tree, slicing.levels, self._shares(slicing.sliced)
        changed, total = carried_edges(tree, slicing.sliced), 0.0
        for node, cost in enumerate(self.node_costs(slicing)):
            reader = levels.get(tree.parents.get(node, node), 0)
            read = self.costs.count(changed.get(node, tree.edges[node]).union(slicing.sliced[:reader]))
            total += cost.nanoseconds * shares[levels.get(node, 0)] + cost.size * _PAGE_NANOSECONDS_PER_BYTE
            total += self.costs.traffic(read * self.costs.row_bytes, cost.size) * shares[reader]
        return total * 1e-9
