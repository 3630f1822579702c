"""The state sums that an invariant is computed from."""

from tvsat.api import recipes
from tvsat.runtime.run import Run
from tvsat.topology.pieces import decompose
from tvsat.topology.triangulation import Triangulation


def prepare(triangulation: Triangulation, r: int, engine: str, simplify: bool, run: Run) -> recipes.Recipe:
    return recipes.for_manifold(decompose(triangulation, simplify, run.check), r)
