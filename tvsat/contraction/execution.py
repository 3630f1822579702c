"""Runs a plan in a range of lanes: in this thread, in several, or on a cluster."""

import logging
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from math import ceil

from tvsat.contraction.layout import MULTIPLY_ADDS, SLICES_DONE
from tvsat.contraction.plan import Plan
from tvsat.contraction.program import Program
from tvsat.contraction.tables import Block
from tvsat.contraction.terms import Term
from tvsat.contraction.watching import new_control, run_watched
from tvsat.contraction.worker import Job, Part, Sums, add_to, sum_parts
from tvsat.model import is_admissible
from tvsat.runtime.run import Run

_UNWATCHED_SECONDS = 0.03
_CLUSTER_TASK_SECONDS = 20.0


def run_plan(plan: Plan, blocks: Sequence[Block], run: Run) -> Sums:
    assert plan.program is not None
    job = Job(plan.program, plan.arena_bytes, plan.arena_limit, plan.memo_rows)
    parts = _parts(plan, plan.program, blocks)
    run.check()
    if plan.seconds < _UNWATCHED_SECONDS and plan.jobs == 1:
        return sum_parts(job, parts, new_control())
    slices = plan.slices * len(blocks) * plan.split.repeats
    if run.scheduler and plan.jobs > 1:
        return _merged(_on_cluster(job, parts, plan, slices, run))
    return _merged(_in_threads(job, parts, plan.jobs, slices, run))


def _parts(plan: Plan, program: Program, blocks: Sequence[Block]) -> Iterator[Part]:
    for block in blocks:
        for term in plan.split.terms():
            for prefix in _prefixes(program, term, block.r, plan.shared_depth):
                yield Part(block, term, prefix)


def _prefixes(program: Program, term: Term, r: int, depth: int) -> list[tuple[int, ...]]:
    """The admissible colourings of the first sliced edges. Middling colours are most work, so they go first."""
    prefixes: list[tuple[int, ...]] = [()]
    for edge in range(depth):
        colours = sorted(term.domains[program.order[edge]], key=lambda colour: abs(2 * colour - r + 2))
        closed = [triangle for triangle in program.sliced_triangles if triangle[2] == edge]
        longer = ((*prefix, colour) for prefix in prefixes for colour in colours)
        prefixes = [p for p in longer if all(is_admissible(p[a], p[b], p[c], r) for a, b, c in closed)]
    return prefixes


def _in_threads(job: Job, parts: Iterator[Part], jobs: int, slices: float, run: Run) -> list[Sums]:
    lock, controls = threading.Lock(), [new_control() for _ in range(jobs)]

    def take() -> Part | None:
        with lock:
            return next(parts, None)

    def look() -> None:
        run.check()
        run.report(min(sum(int(control[SLICES_DONE]) for control in controls), 0.99 * slices), slices)

    start = time.perf_counter()
    sums = run_watched([partial(sum_parts, job, iter(take, None), control) for control in controls], controls, look)
    work = sum(int(control[MULTIPLY_ADDS]) for control in controls)
    logging.getLogger("tvsat").debug("kernels did %d multiply-adds in %.3f s", work, time.perf_counter() - start)
    return sums


def _on_cluster(job: Job, parts: Iterator[Part], plan: Plan, slices: float, run: Run) -> Iterator[Sums]:
    """In batches, as each task computes the outer levels afresh."""
    count = slices / plan.slices * plan.parts
    tasks = max(4 * plan.jobs, plan.seconds * plan.jobs / _CLUSTER_TASK_SECONDS)
    size = ceil(min(count / tasks, 10_000))
    batches = iter(lambda: list(islice(parts, size)), [])
    for done, sums in enumerate(run.map(partial(_sum_batch, job), batches), 1):
        run.report(min(done * size, 0.99 * count), count)
        yield sums


def _sum_batch(job: Job, parts: list[Part], run: Run) -> Sums:
    control = new_control()
    return run_watched([partial(sum_parts, job, parts, control)], [control], run.check)[0]


def _merged(all_sums: Iterable[Sums]) -> Sums:
    total: Sums = {}
    for sums in all_sums:
        for key, residues in sums.items():
            add_to(total, key, residues)
    return total
