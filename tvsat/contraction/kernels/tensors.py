"""How a tensor is stored: a row of residues for each admissible entry, and a dense table that points to the rows.

Both lie in the arena, which holds two stacks that grow towards each other. A node goes on one and its operands on the
other, so that they can be popped at once. A cell of 0 points to the arena's first row, which is zero.
"""

from collections import namedtuple
from typing import Any

from tvsat.contraction.kernels.native import clear, inlined, kernel
from tvsat.contraction.kernels.walk import OFFSETS, STRIDES, shift_of
from tvsat.contraction.layout import DOMAIN, END_AXIS, FIRST_AXIS, HIGHEST, LEVEL, NODE, STACK, VECTOR_BYTES

# For each node, `held` has its table's address, and where its stack stood before it. `tops` has both stacks' ends.
Machine = namedtuple("Machine", "walker weights nodes axes tetrahedra arena tops held terms control counting")

LEFT_TABLE, RIGHT_TABLE, OUT_TABLE = range(3)


@inlined
def field(m: Any, node: int, name: int) -> int:
    return m.nodes[NODE * node + name]


@kernel
def set_strides(m: Any, node: int, table: int, header: int, level: int) -> int:
    """Tell the walk being laid out how to index a node's table. Returns the table's cells, or over 2^40 if more."""
    w = m.walker
    stride = 1
    for at in range(field(m, node, END_AXIS) - 1, field(m, node, FIRST_AXIS) - 1, -1):
        edge = m.axes[at]
        if edge < level:
            w.steps[header + OFFSETS + table] += (w.colours[edge] >> shift_of(w, edge)) * stride
        else:
            w.steps[w.places[edge] + STRIDES + table] = stride
        stride = min(stride * ((w.domains[DOMAIN * edge + HIGHEST] >> shift_of(w, edge)) + 1), 1 << 41)
    return stride


@kernel
def push_table(m: Any, node: int, header: int) -> bool:
    """Put a node's empty table on its stack, if there is room."""
    cells = set_strides(m, node, OUT_TABLE, header, field(m, node, LEVEL))
    size = (4 * cells + VECTOR_BYTES - 1) & -VECTOR_BYTES
    if size > m.tops[1] - m.tops[0]:
        return False
    stack = field(m, node, STACK)
    m.held[2 * node] = m.tops[1] - size if stack else m.tops[0]
    m.held[2 * node + 1] = m.tops[stack]
    m.tops[stack] += -size if stack else size
    clear(m.held[2 * node], size)
    return True


@inlined
def free_rows(m: Any, node: int) -> tuple[int, int, int]:
    """The address of a node's first row, the gap to each next one, and how many fit."""
    width = m.weights.lanes[1]
    room = (m.tops[1] - m.tops[0]) // width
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
