"""The paper's two figures: nodes that backtracking visits at r = 5, over all colours and over integer colours only.

The two censuses come with Regina, and are passed as lists of signatures. Only one-vertex triangulations are used.
With neither, it takes the 36 homology spheres, which are part of the minimal census. --quick takes the first 20 of
each list. A part of a census has to stay within the paper's range of ratios; a whole one has to match it.
"""

from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import common
import published

import tvsat

QUICK_ROWS = 20
TITLES = {"minimal": "minimal census", "hodgson-weeks": "Hodgson-Weeks census"}


class Trees(NamedTuple):
    size: int
    naive: int
    integer: int

    @property
    def ratio(self) -> Fraction:
        return Fraction(self.naive, self.integer)


def measure(triangulation: tvsat.Triangulation) -> Trees:
    naive, integer = (tvsat.search_tree_size(triangulation, 5, integer=only) for only in (False, True))
    return Trees(triangulation.size, naive, integer)


def one_vertex(source: str, limit: int | None) -> list[tvsat.Triangulation]:
    found = list(islice((t for t in tvsat.read(source) if t.vertex_count == 1 and t.is_closed), limit))
    if not found:
        raise tvsat.InputError(f"{source} has no closed one-vertex triangulation")
    return found


def compare(census: str, trees: list[Trees], whole: bool) -> int:
    sizes, ratios = [t.size for t in trees], [t.ratio for t in trees]
    least, greatest = published.rounded(min(ratios), 2), published.rounded(max(ratios), 2)
    print(f"{TITLES[census]}: {len(trees):,} triangulations, with ratios from {least} to {greatest}.\n")
    if whole:
        row = [len(trees), max(sizes), min(ratios), max(ratios), min(sizes)]
        return published.show(published.SEARCH_TREES, {census: row}, [census])
    low, high = published.SEARCH_TREES.rows()[census][2:4]
    places = len(low.partition(".")[2])
    outside = sum(Fraction(published.rounded(x, places)) < Fraction(low) or round(x) > int(high) for x in ratios)
    print(f"Outside the paper's range for the whole census, {low} to {high}: {outside}\n")
    return outside


def plot(census: str, trees: list[Trees], folder: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log")
    sizes, naive, integer = zip(*sorted(set(trees)))
    dots = axes.scatter(naive, integer, c=sizes, s=14 if len(trees) < 1000 else 4, linewidths=0)
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim(), xlabel="nodes, all colours", ylabel="nodes, integer colours")
    for ratio, style in ((min(t.ratio for t in trees), "--"), (max(t.ratio for t in trees), ":")):
        ends = axes.get_xlim()
        axes.plot(ends, [x / ratio for x in ends], style, color="grey", label=f"ratio {published.rounded(ratio, 2)}")
    axes.set_title(f"Search trees at r = 5: {len(trees):,} of the {TITLES[census]}", fontsize=11)
    axes.legend(loc="upper left")
    figure.colorbar(dots, label="tetrahedra", ticks=MaxNLocator(integer=True))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        figure.savefig(folder / f"search-trees-{census}.png", dpi=90)
    except OSError as error:
        raise tvsat.InputError(f"cannot write a figure in {folder}: {error.strerror}") from None


def main() -> int:
    flags = common.parser(__doc__)
    flags.add_argument("--minimal", metavar="FILE", help="the closed orientable minimal census up to 11 tetrahedra")
    flags.add_argument("--hodgson-weeks", metavar="FILE", help="that census by volume, of which the first 500 are used")
    flags.add_argument("--plots", metavar="FOLDER", type=Path, help="where to write the figures")
    options = flags.parse_args()
    files = {"minimal": (options.minimal, None), "hodgson-weeks": (options.hodgson_weeks, 500)}
    given = {
        census: one_vertex(path, QUICK_ROWS if options.quick else limit)
        for census, (path, limit) in files.items()
        if path is not None
    }
    spheres = [tvsat.load(sphere["sig"]) for sphere in published.homology_spheres()]
    differences = 0
    for census, triangulations in (given or {"minimal": spheres[: QUICK_ROWS if options.quick else None]}).items():
        trees = common.parallel_map(measure, triangulations, options.jobs, census)
        differences += compare(census, trees, whole=bool(given) and not options.quick)
        if options.plots:
            plot(census, trees, options.plots)
    return published.verdict(differences)


if __name__ == "__main__":
    common.run(main)
