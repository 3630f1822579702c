"""The plan for longer work: sliced for speed, and then further until the tensors fit."""

from math import ceil, inf

from tvsat.contraction.costs import Costs
from tvsat.contraction.ordering import HOPELESS_SECONDS, Ordering
from tvsat.contraction.plan import SHARING_SECONDS, Load, Plan, Room
from tvsat.contraction.program import write_program
from tvsat.contraction.slicing import Slicer, Slicing, mask
from tvsat.runtime.run import Run

_CLUSTER_JOBS = 8  # a cluster's size is not known, and can change
_PARTS_PER_JOB = 6
_SHARES = (4, 12, 40, 150, 600)  # the arena over its largest tensor, as tried in turn
_SLACK = 1.3  # for the error in a sampled size
_BEARABLE_SECONDS = 3600.0
_BEARABLE_SLOWDOWN = 1000.0
_NANOSECONDS_PER_TRIAL = 1e5  # of one slicing, for each leaf


def surveyed(rough: Plan, ordering: Ordering, r: int, load: Load, room: Room, caution: float, run: Run) -> Plan:
    tree, split, repeats = ordering.tree, rough.split, load.passes * rough.split.repeats
    costs = Costs(r, ordering.graph, split.domains, load.vectors, 64 if rough.seconds < 2 else 400)
    whole, unsliced = Slicing(0, (), {}), Slicer(tree, costs, inf, 1, 1)
    least = sum(cost.nanoseconds for cost in unsliced.node_costs(whole)) * 1e-9 * repeats
    likely = min(least, 2 * rough.seconds)  # unsliced tables can be vast, and slicing narrows them
    is_shared = likely >= SHARING_SECONDS
    threads = max(1, min(run.jobs, int(room.budget / room.tables / 4))) if is_shared and not run.scheduler else 1
    jobs, limit = _CLUSTER_JOBS if is_shared and run.scheduler else threads, room.arena_limit(threads)
    parts = 1 if jobs == 1 or (repeats >= 4 * jobs and not run.scheduler) else _PARTS_PER_JOB * jobs / repeats
    bearable = min(
        max(_BEARABLE_SECONDS, _BEARABLE_SLOWDOWN * least), HOPELESS_SECONDS * (1000 if run.scheduler else 1)
    )
    beam, breadth = _effort(likely, tree.leaves)

    for share in _SHARES if limit > 0 and least / jobs < bearable else ():
        slicer = Slicer(tree, costs, limit / caution / share, jobs, parts)
        slicing = slicer.search(beam, breadth, beam * breadth * tree.leaves * _NANOSECONDS_PER_TRIAL / repeats, run)
        arena, seconds = slicer.peak_bytes(slicing) * caution, slicer.seconds(slicing) * repeats
        if seconds > bearable:
            break
        if _SLACK * arena <= limit:
            nodes, sliced = slicer.node_costs(slicing), slicing.sliced
            shared = len(sliced) if (depth := slicer.shared_depth(sliced)) is None else depth
            return rough._replace(
                program=write_program(tree, sliced, slicing.levels, [cost.rows for cost in nodes]),
                multiply_adds=sum(cost.multiply_adds for cost in nodes[tree.leaves :]) * split.repeats,
                seconds=seconds,
                peak_bytes=room.peak_bytes(threads, arena),
                arena_bytes=arena,
                arena_limit=limit,
                jobs=min(jobs, ceil(repeats * costs.count(mask(sliced[:shared])))),
                shared_depth=shared,
                parts=costs.count(mask(sliced[:shared])),
                slices=costs.count(mask(sliced)),
            )
    needed = room.peak_bytes(1, 2 * _SLACK * caution * unsliced.peak_bytes(whole))
    return rough._replace(seconds=least, peak_bytes=max(needed, run.memory + 1))


def _effort(seconds: float, leaves: int) -> tuple[int, int]:
    """The beam and the breadth of a search that takes a small share of this time."""
    share = min(seconds, 100) / leaves**2
    return (1, 1) if share < 0.002 else (1, 3) if share < 0.01 else (3, 6) if share < 0.2 else (6, 10)
