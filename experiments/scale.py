"""Large contractions within a memory budget, the predictions of `tvsat info`, two cores against one, and start-up.

Each figure is for the whole `tvsat` command, in a process of its own. The full run takes about half an hour.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import Any, NamedTuple

import common

import tvsat

# Two triangulations of each manifold. The second Weber-Seifert is a few Pachner moves from the first.
WEEKS = ("weeks", "jLvMLQQbfefgihhiixiptvvvgof")
WEBER_SEIFERT = ("weber-seifert", "xvvLvzPAvLQAAQQQchlijgknoruqtoovutvswuwvwaagggofbmeaqbbogffokbfrf")


class Measured(NamedTuple):
    seconds: float
    peak_bytes: int
    rows: list[dict[str, Any]]


def measure(*arguments: Any) -> Measured:
    """Run Python with these arguments. The peak is that of the largest of its processes."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        child = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=output)
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - start, status
        if status:
            raise tvsat.LimitError(f"this failed: {' '.join(map(str, arguments))}")
        output.seek(0)
        return Measured(
            seconds, usage.ru_maxrss << (0 if sys.platform == "darwin" else 10), list(map(json.loads, output))
        )


def command(*arguments: Any) -> Measured:
    return measure("-m", "tvsat", *arguments, "--json")


def large_runs(cases: list[tuple[str, tuple[str, ...], int, str]], jobs: int) -> None:
    rows = []
    for name, sources, r, memory in common.progress(cases, len(cases), "large runs"):
        options, values = ("-r", r, "--memory", memory, "--jobs", jobs, "--no-simplify"), []
        for source in sources:
            predicted, run = command("info", source, *options).rows[0], command("invariant", source, *options)
            values.append(run.rows[0]["exact"])
            seconds = f"{run.seconds:.3g}", f"{predicted['seconds']:.3g}"
            sizes = run.peak_bytes >> 20, predicted["peak_bytes"] >> 20
            rows.append([name, predicted["tetrahedra"], r, memory, run.rows[0]["value"], *seconds, *sizes])
        if any(value != values[0] for value in values):
            raise tvsat.DisagreementError(f"two triangulations of {name} differ at r = {r}")
    header = ["manifold", "tetrahedra", "r", "--memory", "TV(r, 1)", "seconds", "predicted", "peak MiB", "predicted"]
    common.print_table(header, rows)


def two_cores(works: dict[str, tuple[Any, ...]], repeats: int) -> None:
    rows = []
    for name, arguments in common.progress(works.items(), len(works), "two cores"):
        times = [[command(*arguments, "--jobs", jobs).seconds for jobs in (1, 2)] for _ in range(repeats)]
        one, two = map(statistics.median, zip(*times))
        rows.append([name, f"{one:.3g}", f"{two:.3g}", f"{one / two:.2f}"])
    common.print_table(["work", "one core, s", "two cores, s", "ratio"], rows)


def start_up(repeats: int) -> None:
    times = [
        (measure("-c", "import numba").seconds, command("invariant", "poincare", "-r", 7).seconds)
        for _ in range(repeats)
    ]
    numba, ours = map(statistics.median, zip(*times))
    common.print_table(
        ["import numba, s", "invariant poincare -r 7, s", "ratio"],
        [[f"{numba:.2f}", f"{ours:.2f}", f"{ours / numba:.1f}"]],
    )


def main() -> None:
    flags = common.parser(__doc__)
    flags.add_argument("census", nargs="?", help="a list of triangulations, to time a sweep as well")
    flags.add_argument("--only", choices=["start-up", "cores", "large"], help="one of the three tables")
    options = flags.parse_args()
    quick = options.quick
    command("invariant", "poincare", "-r", 5)  # compiles, if need be
    if options.only in (None, "start-up"):
        start_up(1 if quick else 9)
    if options.only in (None, "cores"):
        contracted, listed = (15, 7) if quick else (39, 19)
        works = {
            f"contraction: Weeks, r = {contracted}": ("invariant", "weeks", "-r", contracted, "--no-simplify"),
            f"enumeration by sat: Weeks, r = {listed}": ("count", "weeks", "-r", listed),
        }
        if options.census:
            works["sweep: r = 3..14"] = ("census", options.census, "-r", "3..14")
        two_cores(works, 1 if quick else 3)
    if options.only in (None, "large"):
        large = [("Weeks", WEEKS[:1], 31, "4G"), ("Weeks", WEEKS[:1], 31, "256M"), ("Weeks", WEEKS, 51, "4G")]
        large.append(("Weber-Seifert", WEBER_SEIFERT, 11, "4G"))
        large_runs([("Weber-Seifert", WEBER_SEIFERT, 6, "256M")] if quick else large, options.jobs)


if __name__ == "__main__":
    common.run(main)
