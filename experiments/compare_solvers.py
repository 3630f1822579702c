"""Solvers and encodings on the same models, by the size of the triangulation and by r. Counts that differ are an error.

Each cell is the CPU time of one count of all admissible colourings, in seconds, building included and imports left out.
"""

from functools import partial

import common

import tvsat

# Minimal triangulations of closed hyperbolic manifolds, from the Hodgson-Weeks census as Regina 7.4.1 holds it.
HYPERBOLIC = ["mLLLLwQMQbcgfgijikkllltsmgwjhwppjsf", "pLLLLLLQQMPcdghhhjjmmlmlnoohshovoxaldvbfpqw"]
SERIES = {
    "by size, at r = 7": [(source, 7) for source in ["L(8,3)", "poincare", "weeks", *HYPERBOLIC]],
    "by r, on the Weeks manifold": [("weeks", r) for r in (5, 9, 11)],
    "by r, on L(8,3)": [("L(8,3)", r) for r in (11, 21, 41)],
}
QUICK = {"by size, at r = 5": [("L(8,3)", 5), ("poincare", 5)]}
ENGINES = ["sat", "sat:cadical195", "cpsat", "ganak", "backtrack"]


def time_model(model, engines, **options):
    return tvsat.bench(*model, engines=engines, **options)


def cell(timing):
    return f"{timing.build_seconds + timing.solve_seconds:.3f}" if timing.status == "ok" else timing.status


def table_row(model, timings):
    source, r = model
    count = next((f"{timing.count:,}" for timing in timings if timing.count is not None), "unknown")
    return [tvsat.load(source).size, r, count, *map(cell, timings)]


def main():
    parser = common.parser(__doc__)
    parser.add_argument("--timeout", type=float, default=120, help="seconds for each count (default: 120)")
    parser.add_argument("--repeats", type=int, default=1, help="counts to take the median of (default: 1)")
    parser.add_argument("--seed", type=int, default=0)
    flags = parser.parse_args()
    series, engines = (QUICK, ["sat", "cpsat"]) if flags.quick else (SERIES, ENGINES)
    models = [model for listed in series.values() for model in listed]
    timer = partial(time_model, engines=engines, timeout=flags.timeout, repeats=flags.repeats, seed=flags.seed)
    results = dict(zip(models, common.parallel_map(timer, models, flags.jobs, "models")))
    names = [f"{timing.engine} {timing.encoding or ''}".strip() for timing in results[models[0]]]
    for title, listed in series.items():
        print(f"Seconds {title}\n")
        common.print_table(["tetrahedra", "r", "colourings", *names], [table_row(m, results[m]) for m in listed])


if __name__ == "__main__":
    common.run(main)
