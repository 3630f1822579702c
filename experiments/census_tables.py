"""Tables 1 to 3 of the paper: its bounds beside a solver's counts, on the closed census up to 6 tetrahedra.

--quick stops at 4 tetrahedra. The status is 1 if a cell differs from the paper's and is not a known correction.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

import common
import published

import tvsat


class Measured(NamedTuple):
    """One triangulation. Numbers are by (name, r), where a name is that of a bound, or 'count' or 'tree'."""

    size: int
    vertices: int
    betti: int
    numbers: dict[tuple[str, int], int]

    def is_sharp(self, name: str, *levels: int) -> bool:
        return all(self.numbers[name, r] == self.numbers["count", r] for r in levels)


def measure(sig: str) -> Measured:
    triangulation = tvsat.load(sig)
    vertices, betti = triangulation.vertex_count, triangulation.cohomology.rank
    numbers = {("tree", 4): tvsat.search_tree_size(triangulation, 4)} if betti else {}
    for r in [4] if betti else [5, 6, 7] if vertices == 1 else []:
        report = tvsat.check_bounds(triangulation, r)
        numbers |= {("count", r): report.count} | {(bound.name, r): bound.bound for bound in report.bounds}
    return Measured(triangulation.size, vertices, betti, numbers)


def grouped(census: Iterable[Measured], label: Callable[[Measured], object]) -> Iterable[tuple[str, list[Measured]]]:
    groups = defaultdict(list)
    for measured in census:
        groups[str(label(measured))].append(measured)
    return groups.items()


def sharp(group: list[Measured], name: str, *levels: int) -> list[int]:
    return [len(group), sum(measured.is_sharp(name, *levels) for measured in group)]


def means(group: list[Measured], names: list[str], *levels: int) -> list[Fraction]:
    return [Fraction(sum(m.numbers[name, r] for m in group), len(group)) for r in levels for name in names]


def main() -> int:
    options = common.parser(__doc__).parse_args()
    largest = 4 if options.quick else 6
    census = common.parallel_map(measure, common.closed_census(largest, options.jobs), options.jobs, "counting")
    with_classes = [m for m in census if m.betti]
    spheres = [m for m in census if (m.vertices, m.betti) == (1, 0)]
    tables = {
        published.SHARP_SIZE_BOUND: {
            label: sharp(group, "r4-size", 4)
            for label, group in grouped((m for m in census if (m.vertices, m.betti) == (1, 1)), lambda m: m.size)
        },
        published.LEVEL_FOUR: {
            label: [*sharp(group, "r4-kernel", 4), *means(group, ["naive", "tree", "r4-size", "r4-kernel", "count"], 4)]
            for label, group in grouped(with_classes, lambda m: f"{m.size},{m.betti}")
        },
        published.Z2_SPHERES: {
            label: [*sharp(group, "sphere", 5, 6, 7), *means(group, ["naive", "sphere", "count"], 5, 6, 7)]
            for label, group in grouped(spheres, lambda m: m.size)
        },
    }
    differences = sum(
        published.show(table, ours, [label for label in table.rows() if int(label[0]) <= largest])
        for table, ours in tables.items()
    )
    if not options.quick:
        totals = {name: sharp(with_classes, name, 4) for name in ("r4-kernel", "r4-size")}
        differences += published.show(published.CENSUS_TOTALS, totals | {"sphere": sharp(spheres, "sphere", 5, 6, 7)})
    return published.verdict(differences)


if __name__ == "__main__":
    common.run(main)
