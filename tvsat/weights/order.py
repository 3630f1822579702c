"""The order of edges that the solvers search in, and that the evaluator nests its sums in."""

from heapq import heappop, heappush

from tvsat.topology.triangulation import Triangulation


def edge_order(triangulation: Triangulation) -> list[int]:
    """Put last the edge in the fewest triangles, strike those out, and repeat.

    So the first edges close many triangles, which prunes a search early, and few weights wait for the last edges.
    """
    triangles = [set(edges) for edges in triangulation.triangle_edges]
    around: list[set[int]] = [set() for _ in range(triangulation.edge_count)]
    for t, edges in enumerate(triangles):
        for edge in edges:
            around[edge].add(t)
    queue = sorted((len(held), edge) for edge, held in enumerate(around))
    placed: dict[int, None] = {}
    while queue:
        edge = heappop(queue)[1]
        if edge in placed:
            continue
        placed[edge] = None
        for t in around[edge]:
            for other in triangles[t] - {edge}:
                around[other].remove(t)
                heappush(queue, (len(around[other]), other))
    return list(reversed(placed))
