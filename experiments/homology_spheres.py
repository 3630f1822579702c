"""Tables 4 and 5 of the paper: which of the 36 homology spheres TV(r, 1) tells from the 3-sphere, for r = 3..9.

Values are compared exactly. --quick stops at 8 tetrahedra. The status is 1 if a cell differs from the paper's.
"""

from functools import partial

import common
import published

import tvsat

LEVELS = range(3, 10)


def telling_levels(sig: str, engine: str) -> set[int]:
    return {r for r in LEVELS if tvsat.turaev_viro(sig, r, engine=engine) != tvsat.turaev_viro("S3", r, engine=engine)}


def told_apart(group: list[set[int]], choices: list[set[int]]) -> list[int]:
    """The size of the group, then for each choice of levels the number that one of them tells from the 3-sphere."""
    return [len(group), *(sum(bool(levels & choice) for levels in group) for choice in choices)]


def main() -> int:
    flags = common.parser(__doc__)
    flags.add_argument("--engine", default="sat", help="the engine for the values (default: sat)")
    options = flags.parse_args()
    largest = 8 if options.quick else 11
    sizes = {sphere["sig"]: tvsat.load(sphere["sig"]).size for sphere in published.homology_spheres()}
    spheres = [sphere for sphere in published.homology_spheres() if sizes[sphere["sig"]] <= largest]
    sigs = [sphere["sig"] for sphere in spheres]
    found = common.parallel_map(partial(telling_levels, engine=options.engine), sigs, options.jobs, "summing")

    choices = [*({r} for r in LEVELS), {5, 7}]
    by_size = {
        str(size): told_apart([levels for sig, levels in zip(sigs, found) if sizes[sig] == size], choices)
        for size in {sizes[sig] for sig in sigs}
    }
    labels = [label for label in published.SPHERES_TOLD_APART.rows() if int(label) <= largest]
    differences = published.show(published.SPHERES_TOLD_APART, by_size, labels)

    rows = []
    for sphere, levels in zip(spheres, found):
        ours = "".join(str(int(r in levels)) for r in LEVELS)
        wrong = sum(a != b for a, b in zip(ours, sphere["paper"], strict=True))
        rows.append([sizes[sphere["sig"]], sphere["name"], ours, sphere["paper"] + " DIFFERS" * bool(wrong)])
        differences += wrong
    print("Table 5: a digit for each of r = 3..9, which is 1 if TV(r, 1) differs from that of the 3-sphere.\n")
    common.print_table(["n", "manifold", "tvsat", "paper"], rows)
    if not options.quick:
        totals = told_apart(found, [{5}, {7}, {9}, {5, 7}, {5, 7, 9}])
        differences += published.show(published.SPHERE_TOTALS, {"all": totals})
    return published.verdict(differences)


if __name__ == "__main__":
    common.run(main)
