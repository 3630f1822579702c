"""The best order found so far for a triangulation. It is shared between levels, and improved when a run is worth it."""

import threading
from collections.abc import Sequence
from functools import cached_property, lru_cache

from tvsat.contraction.network import Array, graph_array
from tvsat.contraction.program import Program, write_program
from tvsat.contraction.tree import WIDEST, Tree, annealed_tree, greedy_tree
from tvsat.runtime.run import Run
from tvsat.topology.triangulation import Triangulation

_PLANNING_SHARE = 0.06
_MOST_SECONDS = 20.0
_SECONDS_PER_MOVE = 2.5e-7
_FEWEST_MOVES_PER_NODE = 100
_MOST_MOVES = 2_000_000  # in one call, which cannot be interrupted


def rough_entries(colours: float, edges: int) -> float:
    """The admissible colourings of a typical tensor's edges. Each edge past the first two is left part of its colours."""
    return colours ** min(edges, 2) * (0.42 * colours + 0.55) ** min(max(edges - 2, 0), WIDEST)


class Ordering:
    def __init__(self, triangulation: Triangulation) -> None:
        self.tree = greedy_tree(triangulation)
        self._program: tuple[Tree, Program] | None = None
        self._moves = 0
        self._lock = threading.Lock()

    @cached_property
    def graph(self) -> Array:
        triangulation = self.tree.triangulation
        return graph_array({tuple(sorted(edges)) for edges in triangulation.triangle_edges}, triangulation.edge_degrees)

    def rough_work(self, colours: float) -> float:
        """The multiply-adds in one lane, to within a factor of ten or so."""
        return sum([count * rough_entries(colours, edges) for edges, count in self.tree.widths.items()])

    def unsliced(self) -> tuple[Tree, Program]:
        tree = self.tree
        if self._program is None or self._program[0] is not tree:
            rows: Sequence[float] = [3.0 ** len(edges) for edges in tree.edges[: tree.leaves]]
            self._program = tree, write_program(tree, (), {}, rows)
        return self._program

    def improve(self, colours: float, seconds_per_entry: float, run: Run) -> None:
        """Anneal, for a small share of the time that the contraction would take. Each round is longer than the last."""
        fewest = _FEWEST_MOVES_PER_NODE * self.tree.leaves
        if self.tree.leaves < 4 or fewest > _MOST_MOVES:
            return
        with self._lock:
            cost = None
            while self.tree.width <= WIDEST:
                seconds = min(_MOST_SECONDS, _PLANNING_SHARE * seconds_per_entry * self.rough_work(colours))
                moves = min(max(fewest, self._moves // 2), _MOST_MOVES)
                if self._moves + moves > min(seconds / _SECONDS_PER_MOVE, 2000 * self.tree.leaves**2):
                    return
                run.check()
                if cost is None:
                    cost = annealed_tree(self.tree, self.graph, colours, 0, 0)[1]
                self._moves += moves
                tree, new_cost = annealed_tree(self.tree, self.graph, colours, moves, self._moves)
                if new_cost < cost:
                    self.tree, cost = tree, new_cost


@lru_cache(maxsize=32)
def ordering_of(triangulation: Triangulation) -> Ordering:
    return Ordering(triangulation)
