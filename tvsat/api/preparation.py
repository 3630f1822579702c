"""The state sums that an invariant is computed from: the pieces, retriangulated where a long contraction repays it."""

from functools import lru_cache
from math import inf, log2

from tvsat.api import recipes
from tvsat.runtime.run import Run
from tvsat.topology.neighbours import cheapest_neighbour
from tvsat.topology.pieces import Piece, decompose
from tvsat.topology.regina_bridge import library
from tvsat.topology.triangulation import Triangulation

_LONG_RUN_SECONDS = 4.0
_LONG_RUN_BITS = 32  # with fewer colourings than this, admissible or not, no run is long and none is estimated
_SEARCH_SHARE = 0.03
_MOST_SEARCH_SECONDS = 3.0
_STEP_SECONDS_PER_TETRAHEDRON = 1e-4  # steps are counted and not timed, so that the result is repeatable
_SEARCH_SIZES = range(3, 81)
_CLEAR_GAIN = 1.25


def prepare(triangulation: Triangulation, r: int, engine: str, simplify: bool, run: Run) -> recipes.Recipe:
    decomposition = decompose(triangulation, simplify, run.check)
    if simplify and engine == "contract" and any(_may_be_long(piece, r) for piece in decomposition.pieces):
        pieces = [
            _search_from(piece).improve(r, run) if _may_be_long(piece, r) else piece for piece in decomposition.pieces
        ]
        decomposition = decomposition._replace(pieces=tuple(pieces))
    return recipes.for_manifold(decomposition, r)


def _may_be_long(piece: Piece, r: int) -> bool:
    triangulation = piece.triangulation
    return triangulation.edge_count * log2(r // 2) > _LONG_RUN_BITS and triangulation.size in _SEARCH_SIZES


class _Search:
    """The cheapest triangulation of a piece so far. A later level goes on from it if it pays for twice the steps."""

    def __init__(self, piece: Piece) -> None:
        self._best = piece
        self._steps = 0

    def improve(self, r: int, run: Run) -> Piece:
        from tvsat.contraction.engine import rough_seconds
        from tvsat.contraction.ordering import HOPELESS_SECONDS

        start = self._best.triangulation
        seconds = rough_seconds(recipes.model_of_piece(start, r), run)
        # A run that will be refused, or stopped by its timeout, should say so at once.
        if _LONG_RUN_SECONDS < seconds < min(10 * (run.seconds_left() or inf), HOPELESS_SECONDS) and library():
            budget = min(_SEARCH_SHARE * seconds, _MOST_SEARCH_SECONDS)
            steps = int(budget / _STEP_SECONDS_PER_TETRAHEDRON / start.size)
            if steps > 2 * self._steps:
                found = cheapest_neighbour(start, lambda t: _rough_cost(t, r), steps, run.check)
                self._steps = steps
                if _CLEAR_GAIN * _rough_cost(found, r) < _rough_cost(start, r):
                    self._best = Piece(found, self._best.copies)
        return self._best


_search_from = lru_cache(maxsize=8)(_Search)


def _rough_cost(triangulation: Triangulation, r: int) -> float:
    """The work after a short search for an order. Extra tetrahedra cost more than their multiply-adds show."""
    from tvsat.contraction.ordering import Ordering
    from tvsat.contraction.tree import WIDEST, annealed_tree

    ordering = Ordering(triangulation)
    if ordering.tree.width > WIDEST:
        return inf
    _, work = annealed_tree(ordering.tree, (r - 1) / 2, 300 * triangulation.size, 0)
    return work * 1.05**triangulation.size
