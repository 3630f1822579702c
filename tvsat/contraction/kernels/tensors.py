"""How a tensor is stored: a row of residues for each admissible entry, and a dense table that points to the rows.

Both lie in the arena, which holds two stacks that grow towards each other. A node goes on one and its operands on the
other, so that they can be popped at once. A cell of 0 points to the arena's first row, which is zero.
"""

from collections import namedtuple
from typing import Any

from tvsat.contraction.kernels.native import clear, inlined, kernel, prefetch
from tvsat.contraction.kernels.walk import HIGH, LOW, OFFSETS, SHIFT, STRIDES, shift_of
from tvsat.contraction.layout import END_AXIS, FIRST_AXIS, LEVEL, NODE, STACK, VECTOR_BYTES

# For each node, `held` has its table's address, where its stack stood before it, and the cell of the colouring 0.
# `strides` runs parallel to `axes`. `tops` has both stacks' ends. `tapes` are four addresses.
Machine = namedtuple("Machine", "walker weights nodes axes tetrahedra arena tops held strides tapes control counting")

LEFT_TABLE, RIGHT_TABLE, OUT_TABLE = range(3)


@inlined
def field(m: Any, node: int, name: int) -> int:
    return m.nodes[NODE * node + name]


@inlined
def table_of(m: Any, node: int) -> int:
    return m.held[3 * node]


@kernel
def set_strides(m: Any, node: int, table: int, header: int, level: int) -> None:
    """Tell the walk being laid out, at this level, how to index a node's table."""
    w = m.walker
    w.steps[header + OFFSETS + table] = m.held[3 * node + 2]
    for at in range(field(m, node, FIRST_AXIS), field(m, node, END_AXIS)):
        edge = m.axes[at]
        if edge < level:
            w.steps[header + OFFSETS + table] += (w.colours[edge] >> shift_of(w, edge)) * m.strides[at]
        else:
            w.steps[w.places[edge] + STRIDES + table] = m.strides[at]


@kernel
def push_table(m: Any, node: int, header: int) -> bool:
    """Put a node's empty table on its stack, if there is room. It spans the colours that its slice allows."""
    w = m.walker
    cells, origin, reach = 1, 0, 0
    for at in range(field(m, node, END_AXIS) - 1, field(m, node, FIRST_AXIS) - 1, -1):
        step = w.places[m.axes[at]]
        low, high = w.steps[step + LOW] >> w.steps[step + SHIFT], w.steps[step + HIGH] >> w.steps[step + SHIFT]
        m.strides[at] = cells
        origin -= low * cells
        reach += max(low, high) * cells
        cells *= max(high - low + 1, 1)
        if reach >= 1 << 31:  # tapes hold offsets in 32 bits
            return False
    size = (4 * cells + VECTOR_BYTES - 1) & -VECTOR_BYTES
    if size > m.tops[1] - m.tops[0]:
        return False
    stack = field(m, node, STACK)
    m.held[3 * node] = m.tops[1] - size if stack else m.tops[0]
    m.held[3 * node + 1], m.held[3 * node + 2] = m.tops[stack], origin
    m.tops[stack] += -size if stack else size
    clear(table_of(m, node), size)
    set_strides(m, node, OUT_TABLE, header, field(m, node, LEVEL))
    return True


@inlined
def free_rows(m: Any, node: int) -> tuple[int, int, int]:
    """The address of a node's first row, the gap to each next one, and the bytes that are free."""
    width = m.weights.lanes[1]
    room = m.tops[1] - m.tops[0]
    return (m.tops[1] - width, -width, room) if field(m, node, STACK) else (m.tops[0], width, room)


@inlined
def keep_rows(m: Any, node: int, following: int) -> None:
    stack = field(m, node, STACK)
    m.tops[stack] = following + stack * m.weights.lanes[1]


@inlined
def cell_of(m: Any, row: int) -> int:
    return (row - m.arena) >> 6


@inlined
def row_of(m: Any, cell: int) -> int:
    return m.arena + cell * VECTOR_BYTES


@inlined
def prefetch_row(m: Any, row: int) -> None:
    end = row + m.weights.lanes[1]
    while True:
        prefetch(row)
        row += VECTOR_BYTES
        if row == end:
            return
