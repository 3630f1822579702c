"""A disconnected triangulation's model, as one model for each component. Counts and sums multiply over these."""

from tvsat.model import Model
from tvsat.topology.cohomology import bits


def components(model: Model) -> list[Model]:
    whole = model.triangulation
    if whole.is_connected:
        return [model]
    odd = set(bits(model.coset or 0))
    models = []
    for part, edges in zip(whole.components(), _edges_by_component(model)):
        coset = None if model.coset is None else sum(1 << i for i, edge in enumerate(edges) if edge in odd)
        models.append(Model(part, model.r, tuple(model.domains[edge] for edge in edges), coset))
    return models


def _edges_by_component(model: Model) -> list[list[int]]:
    """A component keeps its tetrahedra in order, and so its edges too."""
    whole = model.triangulation
    seen: set[int] = set()
    parts = []
    for start in range(whole.size):
        if start not in seen:
            seen.add(start)
            reached = [start]
            for t in reached:
                neighbours = {u for u, _ in whole.gluings[t]} - seen
                seen |= neighbours
                reached += neighbours
            parts.append(sorted({edge for t in reached for edge in whole.tetrahedron_edges[t]}))
    return parts
