"""Race tvsat against Regina's faster algorithm, side by side on one core, and check that the values agree.

Every time is taken in a fresh process that has warmed up on another manifold, so no result, plan or table of the
race's level is cached. tvsat's time runs from the signature to the proved value. The full race takes about 40 minutes.
"""

import csv
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import common

import tvsat

ALGORITHMS = ("Backtrack", "Treewidth")
# The Weeks manifold, and two more closed hyperbolic manifolds of nine tetrahedra.
HYPERBOLIC = {
    "Weeks": "jLvAMPQadfgghhiiijaqgjqxims",
    "volume 0.9814": "jLvALQQadfgfihhiijaqjvuxxec",
    "volume 1.2637": "jLLvQMQcdfeghiihihsqaggqtni",
}
WARM_UP = "pLLvLLQLQMQacghljhlkmmmonnonkjatxxkcwkwhdrk"  # large enough to load all that a race uses
CENSUS_LEVELS = range(3, 11)
TRIAL_LEVEL = 15  # above it, Regina's algorithm is chosen at this level, as the slower one would take hours
REPEATS = 3


class Race(NamedTuple):
    name: str
    sig: str
    r: int
    exact: bool  # Regina's routine
    targets: dict[str, float]  # by tvsat's engine


def races(quick: bool) -> list[Race]:
    if quick:
        weeks = HYPERBOLIC["Weeks"]
        return [
            Race("Weeks", weeks, 7, True, {"contract": 0, "sat": 0}),
            Race("Weeks", weeks, 13, False, {"contract": 0}),
        ]
    levels = (
        (11, True, {"contract": 2000, "sat": 50, "cpsat": 10}),
        (21, False, {"contract": 10}),
        (31, False, {"contract": 50}),
    )
    hyperbolic = [Race(name, sig, *level) for level in levels for name, sig in HYPERBOLIC.items()]
    return [*hyperbolic, Race("Weber-Seifert", tvsat.load("weber-seifert").sig, 8, False, {"contract": 100})]


def time_tvsat(sig: str, r: int, engine: str) -> tuple[float, list[str]]:
    tvsat.turaev_viro(WARM_UP, 6 if engine == "contract" else 5, engine=engine)
    start = time.perf_counter()
    value = tvsat.turaev_viro(sig, r, engine=engine)
    return time.perf_counter() - start, value.exact


def time_regina(sig: str, r: int, exact: bool, algorithm: str) -> tuple[float, Any]:
    import regina

    chosen = getattr(regina.Algorithm, algorithm)
    regina.Example3.poincare().turaevViro(4, True, chosen)
    start = time.perf_counter()
    triangulation = regina.Triangulation3(sig)
    value = triangulation.turaevViro(r, True, chosen) if exact else triangulation.turaevViroApprox(r, 1, chosen)
    seconds = time.perf_counter() - start
    return seconds, [str(value[i]) for i in range(value.degree())] if exact else value


def in_child(*call: Any, limit: float | None = None) -> tuple[float, Any]:
    """The seconds and the result of time_tvsat or time_regina, or infinite seconds past the limit."""
    try:
        return json.loads(_run([__file__, "--call", json.dumps(call)], limit))
    except subprocess.TimeoutExpired:
        return math.inf, None


def _run(arguments: list[str], limit: float | None = None, cwd: str | None = None) -> str:
    return subprocess.run(
        [sys.executable, *arguments], stdout=subprocess.PIPE, text=True, timeout=limit, check=True, cwd=cwd
    ).stdout


def regina_best(race: Race) -> tuple[float, Any, str]:
    """Each algorithm is stopped once it is slower than the best so far."""
    best: tuple[float, Any, str] = (math.inf, None, "")
    for algorithm in ALGORITHMS:
        limit = best[0] + 2 if best[2] else None
        seconds, value = in_child("time_regina", race.sig, min(race.r, TRIAL_LEVEL), race.exact, algorithm, limit=limit)
        best = min(best, (seconds, value, algorithm), key=lambda result: result[0])
    return best if race.r <= TRIAL_LEVEL else (*in_child("time_regina", race.sig, race.r, race.exact, best[2]), best[2])


def run_race(race: Race, repeats: int) -> list[list[Any]]:
    theirs, expected, algorithm = regina_best(race)
    rows = []
    for engine, target in race.targets.items():
        runs = [in_child("time_tvsat", race.sig, race.r, engine) for _ in range(repeats)]
        for _, exact in runs:
            if not (exact == expected if race.exact else _close(float(tvsat.Value(race.r, 1, exact)), expected)):
                raise tvsat.DisagreementError(
                    f"{race.name} at r = {race.r}: {engine} gave {exact}, and Regina {expected}"
                )
        ours, routine = statistics.median(seconds for seconds, _ in runs), "exact" if race.exact else "floating"
        rows.append([f"{race.name}, r = {race.r}", engine, ours, f"{routine}, {algorithm}", theirs, target])
    return rows


def _close(ours: float, theirs: float) -> bool:
    return math.isclose(ours, theirs, rel_tol=1e-6, abs_tol=1e-6)


REGINA_SWEEP = f"""
import sys, regina
algorithm = getattr(regina.Algorithm, sys.argv[1])
for sig in open("list.sig").read().split():
    triangulation = regina.Triangulation3(sig)
    for r in {CENSUS_LEVELS}:
        for q in (1, 2) if r % 2 else (1,):
            print(sig, r, q, triangulation.turaevViroApprox(r, q, algorithm))
"""


def run_sweep(sigs: list[str], repeats: int, target: float) -> list[Any]:
    """Whole processes. The values are compared in a further run, as a sweep need not print them."""

    def timed(arguments: list[str], limit: float | None = None) -> tuple[float, str]:
        start = time.perf_counter()
        try:
            output = _run(arguments, limit, folder)
        except subprocess.TimeoutExpired:
            return math.inf, ""
        return time.perf_counter() - start, output

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "list.sig").write_text("\n".join(sigs) + "\n")
        best = (math.inf, "", "")
        for algorithm in ALGORITHMS:
            best = min(best, (*timed(["-c", REGINA_SWEEP, algorithm], best[0] if best[2] else None), algorithm))
        sweep = ["-m", "tvsat", "census", "list.sig", "-r", "3..10", "-q", "1,2", "--jobs", "1"]
        rows = csv.DictReader(timed([*sweep, "--csv"])[1].splitlines())
        ours = statistics.median(timed([*sweep, "--json"])[0] for _ in range(repeats))
    values = {(row["sig"], row["r"], row["q"]): float(row["value"]) for row in rows}
    for *key, theirs in map(str.split, best[1].splitlines()):
        if not _close(values[tuple(key)], float(theirs)):
            raise tvsat.DisagreementError(f"{key}: tvsat gave {values[tuple(key)]}, and Regina {theirs}")
    return [f"{len(sigs):,} manifolds, r = 3..10", "contract", ours, f"floating, {best[2]}", best[0], target]


def main() -> int:
    flags = common.parser(__doc__)
    flags.add_argument("census", nargs="?", help="a list of closed triangulations to sweep as well")
    flags.add_argument("-r", type=int, choices=[8, 11, 21, 31], help="only the races at this level")
    flags.add_argument("--call", help="for the script's own child processes")
    options = flags.parse_args()
    if options.call:
        name, *arguments = json.loads(options.call)
        print(json.dumps({"time_tvsat": time_tvsat, "time_regina": time_regina}[name](*arguments)))
        return 0
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    repeats = 1 if options.quick else REPEATS
    todo = [race for race in races(options.quick) if options.quick or options.r in (None, race.r)]
    rows = [row for race in common.progress(todo, len(todo), "races") for row in run_race(race, repeats)]
    if options.census:
        sigs = [triangulation.sig for triangulation in tvsat.read(options.census)]
        rows.append(run_sweep(sigs[:20] if options.quick else sigs, repeats, 0 if options.quick else 2))
    header = ["work", "engine", "tvsat, s", "Regina's routine", "Regina, s", "ratio", "target"]
    cells = [
        [
            work,
            engine,
            f"{ours:.3g}",
            routine,
            f"{theirs:.3g}",
            f"{theirs / ours:,.1f}",
            f"{target:,}" if target else "",
        ]
        for work, engine, ours, routine, theirs, target in rows
    ]
    common.print_table(header, cells)
    missed = sum(theirs / ours < target for _, _, ours, _, theirs, target in rows)
    print(f"All values agree. Targets missed: {missed}.")
    return 1 if missed else 0


if __name__ == "__main__":
    common.run(main)
