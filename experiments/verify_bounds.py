"""Every bound of the paper against a solver's count, for r = 3..7, on all closed triangulations up to 6 tetrahedra.

Files take the place of that census. --quick stops at 3 tetrahedra, or at the first 20 triangulations of the files.
The status is 1 if a bound fails.
"""

from collections import Counter
from functools import partial
from itertools import islice

import common

import tvsat

LEVELS = range(3, 8)


def check(source: str | tvsat.Triangulation, engine: str) -> tuple[list[int], list[tuple[int, str, bool, bool]]]:
    """The count at each level, and (r, name, holds, sharp) for each bound that applies."""
    triangulation = tvsat.load(source)
    reports = [tvsat.check_bounds(triangulation, r, engine=engine) for r in LEVELS]
    outcomes = [(report.r, bound.name, bound.holds, bound.sharp) for report in reports for bound in report.bounds]
    return [report.count for report in reports], outcomes


def main() -> int:
    flags = common.parser(__doc__)
    flags.add_argument("files", nargs="*", help="lists of triangulations to use in place of the census")
    flags.add_argument("--engine", default="sat", help="the engine that counts (default: sat)")
    options = flags.parse_args()
    given = islice((t for path in options.files for t in tvsat.read(path)), 20 if options.quick else None)
    sources = list(given) if options.files else common.closed_census(3 if options.quick else 6, options.jobs)
    results = common.parallel_map(partial(check, engine=options.engine), sources, options.jobs, "counting")

    checked, sharp, failed = Counter(), Counter(), Counter()
    for source, (_, outcomes) in zip(sources, results):
        for r, name, holds, is_sharp in outcomes:
            checked[r, name] += 1
            sharp[r, name] += is_sharp
            failed[r, name] += not holds
            if not holds:
                print(f"FAILED: {name} at r = {r} on {tvsat.load(source).sig}")
    order = sorted(checked, key=lambda key: key[0])
    common.print_table(
        ["r", "bound", "checked", "sharp", "failed"], ([*key, checked[key], sharp[key], failed[key]] for key in order)
    )
    common.print_table(["r", *LEVELS], [["colourings in all", *map(sum, zip(*(counts for counts, _ in results)))]])
    print(f"{len(sources):,} triangulations, {checked.total():,} bounds checked, {failed.total():,} failed")
    return 1 if failed.total() else 0


if __name__ == "__main__":
    common.run(main)
