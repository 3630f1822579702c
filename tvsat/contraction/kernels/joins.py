"""The join of two tensors, over their admissible entries only.

Its edges are kept (in both operands and the result), private to the left or the right operand, or summed.
"""

from typing import Any

from tvsat.contraction.kernels.native import cells_at, inlined, is_set, kernel
from tvsat.contraction.kernels.tensors import (
    LEFT_TABLE,
    OUT_TABLE,
    RIGHT_TABLE,
    cell_of,
    field,
    free_rows,
    keep_rows,
    push_table,
    row_of,
    set_strides,
)
from tvsat.contraction.kernels.vectors import dot, multiply
from tvsat.contraction.kernels.walk import OFFSETS, add_step, advance, constrain, next_run, run_cells, run_length
from tvsat.contraction.layout import (
    DONE,
    END_AXIS,
    FIRST_AXIS,
    LEFT,
    LEVEL,
    MULTIPLY_ADDS,
    OUT_OF_ROOM,
    RIGHT,
    STEP,
    STOPPED,
    TERM_BYTES,
)


@kernel
def _has_axis(m: Any, node: int, edge: int) -> bool:
    found = False
    for at in range(field(m, node, FIRST_AXIS), field(m, node, END_AXIS)):
        found |= m.axes[at] == edge
    return found


@kernel
def _add_steps(m: Any, last: int, operand: int, node: int, summed: bool, other: int, shared: bool) -> int:
    """Add steps for the free axes of `operand` that `node` does or does not sum, and `other` does or does not have."""
    for at in range(field(m, operand, FIRST_AXIS), field(m, operand, END_AXIS)):
        edge = m.axes[at]
        if edge >= field(m, node, LEVEL) and _has_axis(m, node, edge) != summed and _has_axis(m, other, edge) == shared:
            last = add_step(m.walker, last, edge)
    return last


@inlined
def _end_walk(w: Any, header: int, last: int) -> int:
    return add_step(w, last, w.edges) if last == header else last


@kernel
def join(m: Any, node: int, header: int, used: int) -> int:
    w, level = m.walker, field(m, node, LEVEL)
    left, right = field(m, node, LEFT), field(m, node, RIGHT)

    last = _add_steps(m, add_step(w, header - STEP, w.edges), left, node, False, right, True)
    last = _add_steps(m, last, left, node, False, right, False)
    summed_axes = 0
    for operand in (left, right):
        for at in range(field(m, operand, FIRST_AXIS), field(m, operand, END_AXIS)):
            summed_axes += m.axes[at] >= level and not _has_axis(m, node, m.axes[at])
    private = summed = 0
    if summed_axes:
        private = add_step(w, _end_walk(w, header, last), w.edges)
        last = _add_steps(m, private, right, node, False, left, False)
        summed = add_step(w, _end_walk(w, private, last), w.edges)
        last = _add_steps(m, summed, left, node, True, right, False)
        last = _add_steps(m, last, right, node, True, left, False)
        last = _add_steps(m, last, left, node, True, right, True)
    else:
        last = _end_walk(w, header, _add_steps(m, last, right, node, False, left, False))
    set_strides(m, left, LEFT_TABLE, header, level)
    set_strides(m, right, RIGHT_TABLE, header, level)
    fits = push_table(m, node, header)
    constrain(w, header, last, level, private, summed, used)
    if not fits:
        return OUT_OF_ROOM
    return _sum_products(m, node, header, private, summed, last) if summed else _multiply(m, node, header, last)


@kernel
def _multiply(m: Any, node: int, header: int, last: int) -> int:
    """A join that sums nothing: one product for each entry."""
    w, lanes = m.walker, m.weights.lanes
    lefts, rights = cells_at(m.held[2 * field(m, node, LEFT)]), cells_at(m.held[2 * field(m, node, RIGHT)])
    table = cells_at(m.held[2 * node])
    row, gap, room = free_rows(m, node)
    start, fresh = room, True
    while next_run(w, header + STEP, last, fresh):
        fresh = False
        length = run_length(w, last)
        if length > room or is_set(m.control):
            return OUT_OF_ROOM if length > room else STOPPED
        a, a_gap = run_cells(w, last, LEFT_TABLE)
        b, b_gap = run_cells(w, last, RIGHT_TABLE)
        cell, cell_gap = run_cells(w, last, OUT_TABLE)
        for i in range(length):
            left, right = lefts[a + i * a_gap], rights[b + i * b_gap]
            if left and right:
                multiply(row, (row_of(m, left), row_of(m, right)), lanes)
                table[cell + i * cell_gap] = cell_of(m, row)
                row += gap
                room -= 1
    m.control[MULTIPLY_ADDS] += start - room
    keep_rows(m, node, row)
    return DONE


@kernel
def _sum_products(m: Any, node: int, header: int, private: int, summed: int, last: int) -> int:
    """For each colouring of the kept and left edges: list the left operand's terms, then dot them with each right one.

    The three walks have their headers at `header`, `private` and `summed`.
    """
    w, lanes, terms = m.walker, m.weights.lanes, m.terms
    lefts, rights = cells_at(m.held[2 * field(m, node, LEFT)]), m.held[2 * field(m, node, RIGHT)]
    table = cells_at(m.held[2 * node])
    row, gap, room = free_rows(m, node)
    outer, batch, work = private - STEP, TERM_BYTES // lanes[1], 0
    fresh = True
    while advance(w, header + STEP, outer, header + STEP if fresh else outer, fresh):
        fresh = False
        w.steps[summed + OFFSETS + LEFT_TABLE] = w.steps[outer + OFFSETS + LEFT_TABLE]
        w.steps[private + OFFSETS + RIGHT_TABLE] = w.steps[outer + OFFSETS + RIGHT_TABLE]
        w.steps[private + OFFSETS + OUT_TABLE] = w.steps[outer + OFFSETS + OUT_TABLE]
        more, fresh_terms = True, True
        while more:
            count = 0
            while count < batch:
                more = next_run(w, summed + STEP, last, fresh_terms)
                fresh_terms = False
                if not more:
                    break
                a, a_gap = run_cells(w, last, LEFT_TABLE)
                b, b_gap = run_cells(w, last, RIGHT_TABLE)
                for i in range(run_length(w, last)):
                    left = lefts[a + i * a_gap]
                    terms[2 * count], terms[2 * count + 1] = row_of(m, left), b + i * b_gap
                    count += left != 0
            fresh_outputs = True
            while count and next_run(w, private + STEP, summed - STEP, fresh_outputs):
                fresh_outputs = False
                length = run_length(w, summed - STEP)
                if length > room or is_set(m.control):
                    return OUT_OF_ROOM if length > room else STOPPED
                b, b_gap = run_cells(w, summed - STEP, RIGHT_TABLE)
                cell, cell_gap = run_cells(w, summed - STEP, OUT_TABLE)
                work += length * count
                for i in range(length):
                    out = carry = row_of(m, table[cell + i * cell_gap])
                    if carry == m.arena:
                        out = row
                        table[cell + i * cell_gap] = cell_of(m, row)
                        row += gap
                        room -= 1
                    dot(out, carry, terms, count, rights + 4 * (b + i * b_gap), m.arena, lanes)
    m.control[MULTIPLY_ADDS] += work
    keep_rows(m, node, row)
    return DONE
