"""A plan for a model: how to split it into terms, the order, the slices, and what running it will cost."""

from math import ceil, exp, inf, log
from typing import NamedTuple

from tvsat.contraction.costs import Costs
from tvsat.contraction.layout import MOST_ARENA_BYTES, VECTOR_BYTES
from tvsat.contraction.ordering import Ordering, ordering_of, rough_entries
from tvsat.contraction.program import Program, write_program
from tvsat.contraction.slicing import Slicer, Slicing
from tvsat.contraction.tables import memo_rows, table_bytes
from tvsat.contraction.terms import Split, splits
from tvsat.contraction.tree import WIDEST
from tvsat.model import Model
from tvsat.runtime.run import Run

PROGRAM_BYTES = 200 << 20  # Python with its libraries, which the budget has to hold too
CLUSTER_JOBS = 8  # a cluster's size is not known, and can change

_QUICK_SECONDS = 0.02  # in one pass: below this, a survey would cost more than it saves
_SURVEY_SECONDS_PER_NODE = 2e-4
_SHARING_SECONDS = 0.15
_PARTS_PER_JOB = 6
_FEW_TERMS = 8
_HOPELESS_SECONDS = 3600.0
_HOPELESS_SLOWDOWN = 1000.0


class Plan(NamedTuple):
    """Without a program, the work does not fit in the budget, and `peak_bytes` is what it would need."""

    split: Split
    program: Program | None
    width: int
    multiply_adds: float
    seconds: float
    peak_bytes: float
    arena_bytes: float  # for each worker
    arena_limit: float
    memo_rows: int
    jobs: int = 1
    shared_depth: int = 0  # a worker takes one colouring of this many sliced edges at a time
    parts: float = 1  # such colourings, in one pass over one term
    slices: float = 1  # likewise


class Load(NamedTuple):
    """The lanes of a contraction, as `passes` over the network with rows of up to `vectors`."""

    passes: int
    vectors: int


def make_plan(model: Model, load: Load, run: Run, caution: float = 1.0) -> Plan:
    """`caution` is the factor by which sizes have turned out to be underestimated."""
    ordering, ways = ordering_of(model.triangulation), splits(model)
    if ways[0].count <= _FEW_TERMS:
        ways = ways[:1]
    else:
        rough = [_rough_seconds(ordering, split, load) * _times(split) for split in ways]
        ways = [split for split, seconds in zip(ways, rough) if seconds <= 30 * min(rough)]
    plans = [_plan_split(model, ordering, split, load, run, caution) for split in ways]
    return min(plans, key=lambda plan: (plan.program is None, plan.seconds))


def _times(split: Split) -> float:
    return float(min(split.count, 1 << 200))


def _colours(split: Split) -> float:
    """Of a typical edge. Parity removes most of the colourings that a free parity adds."""
    if split.pinned:
        return len(split.domains[0])
    sizes = [len(domain) * (0.7 if domain.step == 1 else 1) for domain in split.domains]
    return max(1.0, exp(sum(map(log, sizes)) / len(sizes)))


def _seconds_per_entry(load: Load) -> float:
    return (4 + 1.5 * load.vectors) * 1e-9


def _rough_seconds(ordering: Ordering, split: Split, load: Load) -> float:
    """For one pass over one term."""
    return ordering.rough_work(_colours(split)) * _seconds_per_entry(load) + ordering.tree.leaves * 2e-6


def _plan_split(model: Model, ordering: Ordering, split: Split, load: Load, run: Run, caution: float) -> Plan:
    colours, repeats = _colours(split), load.passes * _times(split)
    ordering.improve(colours, _seconds_per_entry(load) * repeats, run)
    seconds, width = _rough_seconds(ordering, split, load), ordering.tree.width
    row_bytes = load.vectors * VECTOR_BYTES
    # A budget too small for Python itself is taken to be meant for the tensors.
    budget = max(run.memory - PROGRAM_BYTES, run.memory / 4)
    memo = memo_rows(model, split.pinned, budget / 8 / run.jobs / row_bytes)
    fixed = table_bytes(model.r, memo, load.vectors)
    size = 3 * rough_entries(colours, width) * row_bytes + 8 * colours ** min(width, WIDEST)
    plan = Plan(
        split, None, width, ordering.rough_work(colours) * _times(split), seconds * repeats,
        PROGRAM_BYTES + fixed + size, size, min(budget - fixed, MOST_ARENA_BYTES), memo,
    )  # fmt: skip
    is_quick = seconds < max(_QUICK_SECONDS, ordering.tree.leaves * _SURVEY_SECONDS_PER_NODE / repeats)
    if is_quick and caution == 1 and 4 * size < plan.arena_limit:
        jobs = min(run.jobs, int(repeats), int(budget / (fixed + 4 * size))) if plan.seconds > _SHARING_SECONDS else 1
        limit = min(budget / jobs - fixed, MOST_ARENA_BYTES)
        return plan._replace(program=ordering.unsliced()[1], jobs=jobs, seconds=plan.seconds / jobs, arena_limit=limit)
    if width > WIDEST:
        return plan
    costs = Costs(model.r, ordering.graph, split.domains, load.vectors, 64 if plan.seconds < 1 else 400)
    return _sliced(plan, ordering, costs, load, run, (budget, fixed, caution))


def _sliced(
    plan: Plan, ordering: Ordering, costs: Costs, load: Load, run: Run, memory: tuple[float, float, float]
) -> Plan:
    """Slice for speed, and then further until the tensors fit."""
    budget, fixed, caution = memory
    tree, repeats = ordering.tree, load.passes * _times(plan.split)
    whole, free = Slicing(0, (), {}), Slicer(tree, costs, inf, 1, 1)
    unsliced_seconds = sum(cost.nanoseconds for cost in free.node_costs(whole)) * 1e-9 * repeats
    jobs = 1 if unsliced_seconds < _SHARING_SECONDS else max(1, min(run.jobs, int(budget / fixed / 4)))
    limit = min(budget / jobs - fixed, MOST_ARENA_BYTES)
    if run.scheduler and unsliced_seconds >= _SHARING_SECONDS:
        jobs, limit = CLUSTER_JOBS, min(budget - fixed, MOST_ARENA_BYTES)
    parts = 1 if jobs == 1 or repeats % jobs == 0 else _PARTS_PER_JOB * jobs / repeats
    seconds = plan.seconds
    effort = min(seconds, 1e3) / tree.leaves
    beam, breadth = (1, 1) if effort < 0.02 else (1, 3) if effort < 0.1 else (3, 6) if effort < 2 else (6, 10)
    least_gain = beam * breadth * tree.leaves * 1e5 / repeats

    for share in (4, 10, 30) if limit > 0 else ():
        slicer = Slicer(tree, costs, limit / caution / share, jobs, parts)
        slicing = slicer.search(beam, breadth, least_gain, run)
        arena = slicer.peak_bytes(slicing) * caution
        seconds = slicer.seconds(slicing) * repeats
        if seconds > max(_HOPELESS_SECONDS, _HOPELESS_SLOWDOWN * unsliced_seconds):
            break
        if 1.3 * arena <= limit:
            nodes, shared = slicer.node_costs(slicing), slicer.shared_depth(slicing.sliced)
            shared = len(slicing.sliced) if shared is None else shared
            jobs = min(jobs, ceil(repeats * costs.count(sum(1 << edge for edge in slicing.sliced))))
            return plan._replace(
                program=write_program(tree, slicing.sliced, slicing.levels, [cost.rows for cost in nodes]),
                multiply_adds=sum(cost.multiply_adds for cost in nodes[tree.leaves :]) * _times(plan.split),
                seconds=seconds,
                peak_bytes=PROGRAM_BYTES + (1 if run.scheduler else jobs) * (fixed + arena),
                arena_bytes=arena,
                arena_limit=limit,
                jobs=jobs,
                shared_depth=shared,
                parts=costs.count(sum(1 << edge for edge in slicing.sliced[:shared])),
                slices=costs.count(sum(1 << edge for edge in slicing.sliced)),
            )
    return plan._replace(seconds=unsliced_seconds, peak_bytes=PROGRAM_BYTES + fixed + 1.3 * free.peak_bytes(whole))
