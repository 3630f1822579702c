"""A plan for a model. Quick work runs unsliced, on a rough estimate; longer work is surveyed and sliced."""

from dataclasses import replace
from math import ceil

from tvsat.contraction.layout import VECTOR_BYTES
from tvsat.contraction.network import is_pinned
from tvsat.contraction.ordering import Ordering, ordering_of
from tvsat.contraction.plan import PROGRAM_BYTES, SHARING_SECONDS, Load, Plan, Room
from tvsat.contraction.sizes import index_bytes, rough_entries
from tvsat.contraction.tables import memo_rows, table_bytes
from tvsat.contraction.terms import Split, splits
from tvsat.contraction.tree import WIDEST
from tvsat.model import Model
from tvsat.runtime.run import Run

_CACHED_BYTES = 8 << 20  # slicing does not help tensors that are all this small
_QUICK_SECONDS = 0.015  # in one pass: below this, a survey would cost more than twice that memory does
_FEW_TERMS = 8
_MODEST_BUDGET = 256 << 20


def make_plan(model: Model, load: Load, run: Run, caution: float = 1.0) -> Plan:
    """`caution` is the factor by which sizes have turned out to be underestimated."""
    ordering, ways = ordering_of(model.triangulation), splits(model)
    if ways[0].count <= _FEW_TERMS or len(ways) == 1:
        plan = _plan_split(model, ordering, ways[0], load, run, caution)
    else:
        rough = [_pass_seconds(ordering, model.r, split, load) * split.repeats for split in ways]
        close = [split for split, seconds in zip(ways, rough) if seconds <= 30 * min(rough)]
        plans = [_plan_split(model, ordering, split, load, run, caution) for split in close]
        plan = min(plans, key=lambda plan: (plan.program is None, plan.seconds))
    if plan.program is None and run.memory < _MODEST_BUDGET < plan.peak_bytes:
        modest = make_plan(model, load, replace(run, memory=_MODEST_BUDGET), caution)
        return plan if modest.program is None else plan._replace(peak_bytes=_MODEST_BUDGET)
    return plan


def rough_seconds(model: Model, load: Load, run: Run) -> float:
    """On one core, without a survey."""
    ordering = ordering_of(model.triangulation)
    split = min(splits(model), key=lambda split: _pass_seconds(ordering, model.r, split, load) * split.repeats)
    repeats = load.passes * split.repeats
    ordering.improve(_colours(model.r, split), _seconds_per_entry(load) * repeats, run)
    return _pass_seconds(ordering, model.r, split, load) * repeats


def _colours(r: int, split: Split) -> float:
    """Of a typical edge. The triangles remove most of the colourings that a free parity adds."""
    free = 0 if split.pinned else sum(not is_pinned(domain) for domain in split.domains) / len(split.domains)
    return (r - 1) / 2 * 1.4**free


def _seconds_per_entry(load: Load) -> float:
    return (6 + 2 * load.vectors) * 1e-9


def _pass_seconds(ordering: Ordering, r: int, split: Split, load: Load) -> float:
    """For one pass over one term."""
    return ordering.rough_work(_colours(r, split)) * _seconds_per_entry(load) + ordering.tree.leaves * 2e-6


def _room(model: Model, split: Split, load: Load, run: Run) -> Room:
    # A budget too small for Python itself is taken to be meant for the tensors.
    budget = max(run.memory - PROGRAM_BYTES, run.memory / 4)
    memo = memo_rows(model, split.pinned, budget / 8 / run.jobs / (load.vectors * VECTOR_BYTES))
    return Room(budget, table_bytes(model.r, memo, load.vectors), memo)


def _plan_split(model: Model, ordering: Ordering, split: Split, load: Load, run: Run, caution: float) -> Plan:
    colours, repeats, room = _colours(model.r, split), load.passes * split.repeats, _room(model, split, load, run)
    seconds = _pass_seconds(ordering, model.r, split, load)
    if ordering.improve(colours, _seconds_per_entry(load) * repeats, run):
        seconds = _pass_seconds(ordering, model.r, split, load)
    tree = ordering.tree
    rows = rough_entries(colours, tree.width)
    arena = 2 * (rows * load.vectors * VECTOR_BYTES + index_bytes(float(ceil(colours) ** min(tree.width, 50)), rows))
    is_quick = arena < _CACHED_BYTES * (2 if seconds < _QUICK_SECONDS else 1)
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
