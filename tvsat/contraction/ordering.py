"""The best order found so far for a triangulation. It is shared between levels, and improved when a run is worth it."""

from functools import cached_property, lru_cache

from tvsat.contraction.network import Array, graph_array
from tvsat.contraction.program import Program, write_program
from tvsat.contraction.sizes import rough_entries
from tvsat.contraction.tree import WIDEST, Tree, annealed_tree, greedy_tree
from tvsat.runtime.run import Run
from tvsat.topology.triangulation import Triangulation

HOPELESS_SECONDS = 3e7  # a year

_SECONDS_BEFORE_REFUSAL = 0.5
_PLANNING_SHARE = 0.06
_MOST_SECONDS = 6.0
_SECONDS_PER_MOVE = 5e-8  # and as much again for each hundred tetrahedra
_FEWEST_MOVES_PER_LEAF = 300
_LONGEST_ROUND_SECONDS = 0.25  # a round cannot be interrupted
_ANNEALED_LEAVES = range(4, 4097)  # the memory grows with their square


class Ordering:
    def __init__(self, triangulation: Triangulation) -> None:
        self.tree = greedy_tree(triangulation)
        self._program: tuple[Tree, Program] | None = None
        self._moves = 0

    @cached_property
    def graph(self) -> Array:
        triangulation = self.tree.triangulation
        return graph_array({tuple(sorted(edges)) for edges in triangulation.triangle_edges}, triangulation.edge_degrees)

    def rough_work(self, colours: float) -> float:
        """The multiply-adds in one lane, to within a factor of three or so."""
        return _rough_work(self.tree.widths, colours)

    def unsliced(self) -> Program:
        tree, known = self.tree, self._program
        if known is None or known[0] is not tree:
            rows = [3.0 ** len(edges) for edges in tree.edges[: tree.leaves]]
            known = self._program = tree, write_program(tree, (), {}, rows)
        return known[1]

    def improve(self, colours: float, seconds_per_entry: float, run: Run) -> bool:
        """Anneal, for a small share of the time that the contraction would take. Many short rounds beat a long one."""
        start, leaves, cost, is_falling = self.tree, self.tree.leaves, None, True
        per_move = _SECONDS_PER_MOVE * (1 + leaves / 100)
        while leaves in _ANNEALED_LEAVES and self.tree.width <= WIDEST:
            seconds = seconds_per_entry * self.rough_work(colours)
            allowed = min(_PLANNING_SHARE * seconds, _MOST_SECONDS)
            if seconds > HOPELESS_SECONDS and not is_falling:
                allowed = _SECONDS_BEFORE_REFUSAL
            moves = min(max(_FEWEST_MOVES_PER_LEAF * leaves, self._moves // 20), int(_LONGEST_ROUND_SECONDS / per_move))
            if self._moves + moves > min(allowed / per_move, 100 * leaves**3):
                break
            run.check()
            cost = cost or annealed_tree(self.tree, colours, 0, 0)[1]
            self._moves += moves
            tree, new_cost = annealed_tree(self.tree, colours, moves, self._moves)
            is_falling = 4 * new_cost < cost
            if new_cost < cost:
                self.tree, cost = tree, new_cost
        return self.tree is not start


@lru_cache(maxsize=4096)
def _rough_work(widths: tuple[tuple[int, int], ...], colours: float) -> float:
    return sum([count * rough_entries(colours, edges) for edges, count in widths])


@lru_cache(maxsize=32)
def ordering_of(triangulation: Triangulation) -> Ordering:
    return Ordering(triangulation)
