"""Go past the sweep at r = 3..10: how many of its groups does each of r = 11..20 split?

With no list, it takes the lens spaces L(p,q) up to p = 60.
"""

import sys
from math import gcd

import common

import tvsat

FIRST_SWEEP = range(3, 11)


def lens_spaces(largest: int) -> list[str]:
    """One name for each manifold: L(p,q) is L(p,-q), and L(p,q') where q q' = 1 modulo p."""
    pairs = ((p, q) for p in range(2, largest + 1) for q in range(1, p // 2 + 1) if gcd(p, q) == 1)
    return [f"L({p},{q})" for p, q in pairs if q <= min(pow(q, -1, p), pow(-q, -1, p))]


def is_lens_group(group) -> bool:
    return all(member.name.startswith("L(") for member in group)


def show(done: int, total: int | None, label: str) -> None:
    if done == total:
        print(f"{label or 'first homology'}: {total:,} triangulations done", file=sys.stderr)


def main() -> int:
    parser = common.parser(__doc__)
    parser.add_argument("list", nargs="?", help="a file with one triangulation of each manifold")
    parser.add_argument("--store", help="a store, so that the run can be resumed")
    arguments = parser.parse_args()
    source = arguments.list or lens_spaces(13 if arguments.quick else 60)
    levels = range(FIRST_SWEEP.start, 14 if arguments.quick else 21)
    result = tvsat.sweep(source, levels, refine=True, store=arguments.store, jobs=arguments.jobs, progress=show)

    print(f"{result.triangulations:,} triangulations, {result.computed + result.reused:,} values\n")
    stages = [stage for stage in result.stages if stage.r and stage.r >= FIRST_SWEEP[-1]]
    common.print_table(["r", "classes", "groups", "manifolds in groups", "groups split"], stages)
    print(f"{sum(map(is_lens_group, result.groups))} of the {len(result.groups)} groups left hold lens spaces only.")
    return 2 if result.invalid else 3 if result.failures else 0


if __name__ == "__main__":
    common.run(main)
