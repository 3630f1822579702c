"""A plan for a model. Quick work runs unsliced, on a rough estimate; longer work is surveyed and sliced."""

from dataclasses import replace
from math import exp, log

from tvsat.contraction.layout import VECTOR_BYTES
from tvsat.contraction.ordering import Ordering, ordering_of, rough_entries
from tvsat.contraction.plan import PROGRAM_BYTES, SHARING_SECONDS, Load, Plan, Room
from tvsat.contraction.tables import memo_rows, table_bytes
from tvsat.contraction.terms import Split, splits
from tvsat.contraction.tree import WIDEST
from tvsat.model import Model
from tvsat.runtime.run import Run

_QUICK_SECONDS = 0.015  # in one pass: below this, a survey would cost more than it saves
_CACHED_BYTES = 8 << 20  # nor does slicing help tensors that are all this small
_FEW_TERMS = 8
_MODEST_BUDGET = 256 << 20


def make_plan(model: Model, load: Load, run: Run, caution: float = 1.0) -> Plan:
    """`caution` is the factor by which sizes have turned out to be underestimated."""
    ordering, ways = ordering_of(model.triangulation), splits(model)
    if ways[0].count <= _FEW_TERMS or len(ways) == 1:
        plan = _plan_split(model, ordering, ways[0], load, run, caution)
    else:
        rough = [_rough_seconds(ordering, split, load) * split.repeats for split in ways]
        close = [split for split, seconds in zip(ways, rough) if seconds <= 30 * min(rough)]
        plans = [_plan_split(model, ordering, split, load, run, caution) for split in close]
        plan = min(plans, key=lambda plan: (plan.program is None, plan.seconds))
    if plan.program is None and run.memory < _MODEST_BUDGET < plan.peak_bytes:
        modest = make_plan(model, load, replace(run, memory=_MODEST_BUDGET), caution)
        return plan if modest.program is None else plan._replace(peak_bytes=_MODEST_BUDGET)
    return plan


def _colours(split: Split) -> float:
    """Of a typical edge. The triangles remove most of the colourings that a free parity adds."""
    if split.pinned:
        return len(split.domains[0])
    sizes = [len(domain) * (0.7 if domain.step == 1 else 1) for domain in split.domains]
    return max(1.0, exp(sum(map(log, sizes)) / len(sizes)))


def _seconds_per_entry(load: Load) -> float:
    return (6 + 2 * load.vectors) * 1e-9


def _rough_seconds(ordering: Ordering, split: Split, load: Load) -> float:
    """For one pass over one term."""
    return ordering.rough_work(_colours(split)) * _seconds_per_entry(load) + ordering.tree.leaves * 2e-6


def _room(model: Model, split: Split, load: Load, run: Run) -> Room:
    # A budget too small for Python itself is taken to be meant for the tensors.
    budget = max(run.memory - PROGRAM_BYTES, run.memory / 4)
    memo = memo_rows(model, split.pinned, budget / 8 / run.jobs / (load.vectors * VECTOR_BYTES))
    return Room(budget, table_bytes(model.r, memo, load.vectors), memo)


def _plan_split(model: Model, ordering: Ordering, split: Split, load: Load, run: Run, caution: float) -> Plan:
    colours, repeats, room = _colours(split), load.passes * split.repeats, _room(model, split, load, run)
    seconds = _rough_seconds(ordering, split, load)
    if ordering.improve(colours, _seconds_per_entry(load) * repeats, run):
        seconds = _rough_seconds(ordering, split, load)
    tree = ordering.tree
    arena = 3 * rough_entries(colours, tree.width) * load.vectors * VECTOR_BYTES + exp(
        min(2 + tree.width * log(colours), 350)
    )
    is_quick = seconds < _QUICK_SECONDS or arena < _CACHED_BYTES
    program, jobs = None, 1
    if is_quick and caution == 1 and 4 * arena < room.arena_limit(1):
        program = ordering.unsliced()
        if seconds * repeats > SHARING_SECONDS:
            jobs = min(run.jobs, int(repeats), int(room.budget / (room.tables + 4 * arena)))
    work, peak = ordering.rough_work(colours) * split.repeats, room.peak_bytes(jobs, arena)
    limit = room.arena_limit(jobs)
    plan = Plan(split, program, tree.width, work, seconds * repeats / jobs, peak, arena, limit, room.memo_rows, jobs)
    if program is not None or tree.width > WIDEST:
        return plan
    from tvsat.contraction.survey import surveyed

    return surveyed(plan, ordering, model.r, load, room, caution, run)
